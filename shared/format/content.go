package format

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"path"
	"regexp"
	"strconv"
	"strings"

	"github.com/quadring/quadring/shared/format/charset"
	"github.com/quadring/quadring/shared/format/crs"
	"github.com/quadring/quadring/shared/format/geojson"
	"github.com/quadring/quadring/shared/format/gpx"
	"github.com/quadring/quadring/shared/format/kml"
	"github.com/quadring/quadring/shared/format/shapefile"
	"github.com/quadring/quadring/shared/format/wkt"
	"github.com/quadring/quadring/shared/format/xmltree"
	"github.com/quadring/quadring/shared/geo"
)

// headBytes is how much of a file is looked at to tell its format.
const headBytes = 64 << 10

// foreign are formats that are not read here, by how they begin. An empty remedy
// means ogr2ogr.
var foreign = []struct{ magic, name, remedy string }{
	{"\xd0\xcf\x11\xe0", "an old Excel file, or one with a password", "save it as xlsx or CSV, without a password"},
	{"SQLite format 3", "a GeoPackage or SQLite database", ""},
	{"fgb\x03", "a FlatGeobuf file", ""},
	{"PAR1\x15", "a Parquet file", ""},
	{"%PDF-", "a PDF document", "export the data behind it"},
	{"7z\xbc\xaf", "a 7z archive", "unpack it first"},
	{"Rar!\x1a", "a RAR archive", "unpack it first"},
	{"\xfd7zXZ", "an xz archive", "unpack it first"},
}

func (r *reading) readByContent() error {
	data := r.source.Data
	begins := func(magic string) bool { return bytes.HasPrefix(data, []byte(magic)) }
	switch {
	case isZip(data):
		return r.readWorkbook()
	case begins("\x00\x00\x27\x0a"):
		return r.readShapefile()
	case begins("II*\x00"), begins("MM\x00*"), begins("II+\x00"), begins("MM\x00+"):
		return r.readRaster("GeoTIFF")
	case begins("\x89PNG"):
		return r.readRaster("PNG")
	case r.source.IsPhoto():
		return r.readPhoto()
	case begins(jpegMagic):
		return r.readRaster("JPEG")
	case len(data) > 12 && string(data[4:10]) == "ftyphe":
		return errors.New("it is a HEIC photo: save it as JPEG, keeping its location")
	}
	for _, other := range foreign {
		if begins(other.magic) {
			return fmt.Errorf("it is %s: %s", other.name, cmp.Or(other.remedy, "convert it with "+r.conversion(nil)))
		}
	}
	if _, marked := charset.Marked(data); !marked && r.options.Encoding == "" && looksBinary(data) {
		return errors.New("it is not of a format that can be read here: GeoJSON, CSV, xlsx, WKT, GPX, KML, shapefile, JPEG, PNG or GeoTIFF")
	}
	text, encoding, err := charset.Decode(data, r.options.Encoding, xmltree.DeclaredEncoding(data), r.out)
	if err != nil {
		return err
	}
	r.Chosen.Encoding = encoding
	return r.readText(text)
}

// looksBinary allows the stray control characters and the padding that devices write.
func looksBinary(data []byte) bool {
	head, controls := bytes.TrimRight(data[:min(len(data), headBytes)], "\x00"), 0
	for _, b := range head {
		if b < '\t' || b > '\r' && b < 0x1a {
			controls++
		}
	}
	return controls > 2+len(head)/50
}

// A table may begin with a bracket too, as in "[id],lat,lon". JSON behind a comment
// or a Markdown fence is still JSON, and is refused as such.
var jsonStart = regexp.MustCompile(`^((//|/\*|#|\x60{3}).*\n)*[\s\x1e]*(\{\s*(["'}/]|\w+\s*:|$)|\[\s*([\[\]{]|$))`)

// furtherColumns tells a table whose first column is WKT from a file of WKT alone.
var furtherColumns = regexp.MustCompile(`^.*\)[,;\t][^()\n]*[^()\s,;]\r?(\n|$)`)

func (r *reading) readText(text []byte) error {
	head := bytes.TrimSpace(text[:min(len(text), headBytes)])
	switch {
	case len(bytes.TrimSpace(text)) == 0:
		return fmt.Errorf("%w: it is empty", ErrNothing)
	case jsonStart.Match(head):
		return r.readGeoJSON(text)
	case bytes.HasPrefix(head, []byte("<")) && xmltree.Root(head) != "":
		return r.readXML(xmltree.Root(head), bytes.TrimSpace(text))
	case wkt.Begins(string(head)) && !furtherColumns.Match(head):
		r.Format = "WKT"
		system, err := wkt.Read(string(text), r.out)
		return cmp.Or(err, r.declare(system))
	}
	return r.readCSV(string(text))
}

func (r *reading) readGeoJSON(text []byte) error {
	r.Format = "GeoJSON"
	unread := bytes.NewReader(text)
	info, err := geojson.Read(unread, func(feature geo.Feature) error {
		r.out.Add(len(r.out.Features)+1, feature)
		return r.out.Step(len(text)-unread.Len(), len(text))
	})
	if err != nil {
		return err
	}
	if info.LongPositions > 0 {
		r.out.Warn("%d positions have more than three numbers, and keep only longitude, latitude and height", info.LongPositions)
	}
	if info.NotNumbers > 0 {
		r.out.Warn("%d values are NaN or Infinity, which JSON does not have, and become null", info.NotNumbers)
	}
	if info.IsWGS84() {
		return nil
	}
	return r.declare(info.CRS)
}

func (r *reading) readXML(root string, text []byte) error {
	switch root {
	case "gpx":
		r.Format = "GPX"
		return gpx.Read(text, r.out)
	case "kml", "document", "folder", "placemark":
		r.Format = "KML"
		return kml.Read(text, r.out)
	case "html":
		return errors.New("it is a web page, not the data: download the file itself")
	}
	return fmt.Errorf("it is XML that begins with <%.40s>, so neither GPX nor KML: try %s", root, r.conversion(nil))
}

func (r *reading) readShapefile() (err error) {
	r.Format = "shapefile"
	beside := r.source.companions
	files := shapefile.Files{SHP: r.source.Data, SHX: beside[".shx"], DBF: beside[".dbf"], CPG: beside[".cpg"]}
	if files.CPG == nil {
		files.CPG = beside[".cst"] // GeoServer's name for it
	}
	if r.system == nil {
		r.out.Warn("there is no .prj file, so the coordinates are taken as longitude and latitude")
	}
	r.Columns, r.Chosen.Encoding, err = shapefile.Read(files, r.options.Encoding, r.out)
	return err
}

// conversion gives the GDAL command that makes the source readable.
func (r *reading) conversion(system *crs.UnsupportedError) string {
	name := strconv.Quote(path.Base(r.source.Name))
	if strings.ContainsAny(name, "$`!%\\") { // The line is for pasting into a shell.
		name = "FILE"
	}
	if system != nil && system.Code != 0 {
		name = fmt.Sprintf("-s_srs EPSG:%d %s", system.Code, name)
	}
	switch {
	case extensionAmong(r.source.Name, pictureExtensions) != "":
		return "gdalwarp -t_srs EPSG:3857 -dstalpha " + name + " out.tif"
	case extensionAmong(r.source.Name, []string{".csv", ".tsv"}) != "":
		name += fmt.Sprintf(" -oo X_POSSIBLE_NAMES=%q -oo Y_POSSIBLE_NAMES=%q", cmp.Or(r.options.Lon, "x,east*"), cmp.Or(r.options.Lat, "y,north*"))
	}
	return "ogr2ogr -t_srs EPSG:4326 out.geojson " + name
}
