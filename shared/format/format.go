// Package format is the way in for every file. Open finds the data sets among
// some files; Read tells each one's format by its content, and gives features
// that are ready to store, with a report of what it chose and what it left out.
package format

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/quadring/quadring/shared/format/batch"
	"github.com/quadring/quadring/shared/format/crs"
	"github.com/quadring/quadring/shared/format/raster"
	"github.com/quadring/quadring/shared/format/table"
	"github.com/quadring/quadring/shared/geo"
)

// The formats that are told apart once they are known.
const (
	csvFormat        = "CSV"
	xlsxFormat       = "xlsx"
	recordsFormat    = "JSON records"
	geoJSONFormat    = "GeoJSON"
	topoJSONFormat   = "TopoJSON"
	esriFormat       = "Esri JSON"
	uMapFormat       = "uMap backup"
	osmFormat        = "OpenStreetMap"
	shapefileFormat  = "shapefile"
	geoPackageFormat = "GeoPackage"
	flatGeobufFormat = "FlatGeobuf"
	// otherXMLFormat is what GDAL reads and we do not, such as GML.
	otherXMLFormat = "XML"
)

// Options settle what a file leaves open. All may be empty. The JSON names are
// those of the command line's flags, and of batch.AmbiguousError's Option.
type Options struct {
	// Lon and Lat, or WKT, name a table's geometry columns.
	Lon string `json:"lon,omitempty"`
	Lat string `json:"lat,omitempty"`
	WKT string `json:"wkt,omitempty"`
	// CRS is an EPSG code or well-known text. It overrides the file's own.
	CRS string `json:"crs,omitempty"`
	// Coordinates is Keep, Swap or Wrap.
	Coordinates string `json:"coordinates,omitempty"`
	Encoding    string `json:"encoding,omitempty"`
	Delimiter   string `json:"delimiter,omitempty"`
	Decimal     string `json:"decimal,omitempty"`
	Sheet       string `json:"sheet,omitempty"`
	// LetterO is "east" or "west": what that letter means in a longitude.
	LetterO string `json:"letter-o,omitempty"`
	// Private is Keep or Omit, for the properties that are named as private.
	Private string `json:"private,omitempty"`
}

// Report says how a data set was read.
type Report struct {
	Format string `json:"format"`
	Count  int    `json:"count"`
	// Extent is west, south, east and north. West is the greater across the antimeridian.
	Extent [4]float64 `json:"extent"`
	// Chosen has the options that applied, whether given or found out.
	Chosen Options `json:"chosen"`
	// System names the coordinate system, unless none was declared.
	System string `json:"system,omitempty"`
	// Columns are those of a table or a shapefile, and Sheets those of a workbook.
	Columns  []string     `json:"columns,omitempty"`
	Sheets   []string     `json:"sheets,omitempty"`
	Skipped  []batch.Skip `json:"skipped,omitempty"`
	Warnings []string     `json:"warnings,omitempty"`
	// Private has the properties that are named as private, such as private_latitude.
	Private []string `json:"private,omitempty"`
	// Photos counts those that come with the features of an exported zip.
	Photos int `json:"photos,omitempty"`
}

// Dataset is what a source holds.
type Dataset struct {
	Report
	// Features are valid and in WGS 84, and no two share an id. A photo has one,
	// its position; so has a raster, its footprint.
	Features []geo.Feature
	// Photo is the JPEG, if the source is a photo.
	Photo  []byte
	Raster *raster.Raster
	// Pictures are the JPEGs of a KMZ, by the text of the properties that stand for them.
	Pictures map[string][]byte

	// origin is an export's. In its photoColumns, the names of photoFiles stand for those.
	origin                   *origin
	photoColumns, photoFiles map[string]bool
}

// ErrNothing says that a file was read, but has nothing that can go on a map.
var ErrNothing = errors.New("nothing can be imported")

// Read reads a source. An error that an option would settle is a
// *batch.AmbiguousError. Beside any error comes the report so far, without
// features. progress may be nil.
func Read(ctx context.Context, source Source, options Options, progress func(fraction float64)) (Dataset, error) {
	r := &reading{source: source, options: options}
	r.out = &batch.Batch{Context: ctx, Progress: progress, Warnings: slices.Clone(source.warnings)}
	err := r.read()
	if unsupported := (*crs.UnsupportedError)(nil); errors.As(err, &unsupported) {
		err = fmt.Errorf("%w: %s", err, r.remedyForSystem(unsupported))
		r.out.Skipped, r.out.Warnings = nil, source.warnings
	}
	curves := r.remedyForCurves()
	if curves != "" && r.Count > 0 {
		r.out.Warn("features with curves or 3D surfaces are skipped: %s", curves)
	}
	r.Skipped, r.Warnings = r.out.Skipped, r.out.Warnings
	slices.SortStableFunc(r.Skipped, func(a, b batch.Skip) int { return cmp.Compare(a.Row, b.Row) })
	if err == nil && r.Count == 0 {
		err = fmt.Errorf("%w: it has no features", ErrNothing)
		if len(r.Skipped) > 0 {
			err = fmt.Errorf("%w: row %d, the first of %d: %s", ErrNothing, r.Skipped[0].Row, len(r.Skipped), r.Skipped[0].Reason)
		}
		if curves != "" {
			err = fmt.Errorf("%w: %s", err, curves)
		}
	}
	if err != nil {
		return Dataset{Report: r.Report}, err
	}
	return r.Dataset, nil
}

// reading is one run of Read.
type reading struct {
	Dataset
	source  Source
	options Options
	out     *batch.Batch
	// system is nil until an option or the file declares one.
	system *crs.System
	// refusal is for a declared system that cannot be converted. Its remedy depends on the file, so that is read first.
	refusal error
	// layout is a table's.
	layout table.Layout
	// accuracy is that of the roughest datum shift, in metres.
	accuracy float64
}

func (r *reading) read() error {
	if !slices.Contains([]string{"", Keep, Swap, Wrap}, r.options.Coordinates) {
		return batch.Ask("coordinates", fmt.Sprintf("%.20q is not a way to read coordinates", r.options.Coordinates), Keep, Swap, Wrap)
	}
	if !slices.Contains([]string{"", Keep, Omit}, r.options.Private) {
		return batch.Ask("private", fmt.Sprintf("%.20q is not a way to treat private columns", r.options.Private), Keep, Omit)
	}
	r.refusal = r.declare(cmp.Or(r.options.CRS, string(r.source.companions[".prj"])))
	r.Chosen.CRS, r.Chosen.Coordinates, r.Chosen.LetterO, r.Chosen.Private = r.options.CRS, r.options.Coordinates, r.options.LetterO, r.options.Private
	if err := cmp.Or(r.refusal, r.readByContent()); err != nil {
		return err
	}
	if r.source.origin == nil {
		return r.finish()
	}
	r.restoreValues()
	if err := r.finish(); err != nil {
		return err
	}
	r.warnOfStatuses()
	return r.findPhotos()
}

// declare takes the first system that is named.
func (r *reading) declare(text string) (err error) {
	if r.system == nil && r.refusal == nil && text != "" {
		if r.system, err = crs.Parse(text); err == nil {
			r.System = r.system.Name
		}
	}
	return err
}
