// Package export writes features in the formats that other programs open.
package export

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/quadring/quadring/shared/format/batch"
	"github.com/quadring/quadring/shared/format/geojson"
	"github.com/quadring/quadring/shared/format/gpx"
	"github.com/quadring/quadring/shared/format/internal/manifest"
	"github.com/quadring/quadring/shared/format/kml"
	"github.com/quadring/quadring/shared/format/table"
	"github.com/quadring/quadring/shared/geo"
)

// Format is one kind of file that can be written.
type Format struct {
	// Name is also its files' extension.
	Name string
	// write leaves its errors for Flush to report.
	write writer
	// fill is in its place for a format that is a zip file inside.
	fill func(*archive) error
}

type writer func(*bufio.Writer, []geo.Feature, Options) table.Overflow

// Options are the choices that an export leaves open.
type Options struct {
	// Dialect applies to CSV.
	table.Dialect
	// Rewind turns outer rings anticlockwise and holes clockwise, as RFC 7946 asks.
	Rewind bool
	// Names has layers and questions go by their names, not their ids, as they always do in xlsx and zip.
	Names bool
}

// Formats lists them all, the usual one first.
var Formats = []Format{
	{Name: "geojson", write: plain(writeCollection)},
	{Name: "geojsonl", write: plain(writeLines)},
	{Name: "csv", write: writeCSV},
	{Name: "gpx", write: plain(gpx.Write)},
	{Name: "kml", write: plain(kml.Write)},
	{Name: "xlsx", fill: fillWorkbook},
	{Name: "zip", fill: fillZip},
}

// IsArchive reports whether the format keeps layers apart, and always goes by names.
func (f Format) IsArchive() bool { return f.fill != nil }

// plain adapts a writer that has no options and no limits.
func plain(write func(*bufio.Writer, []geo.Feature)) writer {
	return func(out *bufio.Writer, features []geo.Feature, _ Options) table.Overflow {
		write(out, features)
		return table.Overflow{}
	}
}

func writeCSV(out *bufio.Writer, features []geo.Feature, options Options) table.Overflow {
	return options.Write(out, features)
}

var aliases = map[string]string{"json": "geojson", "ndjson": "geojsonl", "jsonl": "geojsonl"}

// Find gives the format with this name, or the one that a file name ends in.
func Find(name string) (Format, error) {
	wanted := strings.ToLower(name)
	if extension := path.Ext(wanted); extension != "" {
		wanted = extension[1:]
	}
	var names []string
	for _, format := range Formats {
		if format.Name == wanted || format.Name == aliases[wanted] {
			return format, nil
		}
		names = append(names, format.Name)
	}
	return Format{}, fmt.Errorf("%q is not a format that can be written: use %s", name, strings.Join(names, ", "))
}

// Layer is the features of one layer. Its name is the layer's id in a map.
type Layer struct {
	Name     string
	Features []geo.Feature
}

// Write writes one file. Where several layers share it, each feature gains a first
// property that names its own: "layer", or "layer_2" and so on if that is taken.
func (f Format) Write(w io.Writer, layers ...Layer) error {
	_, err := f.WriteWith(w, Options{}, layers...)
	return err
}

// WriteWith is Write with options. For CSV, it also says what Excel would cut off.
func (f Format) WriteWith(w io.Writer, options Options, layers ...Layer) (table.Overflow, error) {
	report, err := f.WriteMap(context.Background(), w, options, Map{}, layers...)
	return report.Overflow, err
}

// Report is what the user should know of a file that has been written.
type Report struct {
	table.Overflow
	// Cut says that the long cells are cut short in the file itself, as a workbook's are.
	Cut    bool     `json:"cut"`
	Sheets []Sheets `json:"sheets,omitempty"`
	// Photos counts those in a zip, and NamedPhotos those that a workbook only names.
	Photos      int       `json:"photos"`
	NamedPhotos int       `json:"namedPhotos"`
	Missing     []Missing `json:"missing,omitempty"`
	// Replies counts those in the file, and IncompleteThreads the features that may have more.
	Replies           int `json:"replies"`
	IncompleteThreads int `json:"incompleteThreads"`
}

// WriteMap is WriteWith for the features of a map, which has names and photos for them.
func (f Format) WriteMap(ctx context.Context, w io.Writer, options Options, m Map, layers ...Layer) (Report, error) {
	if f.Name == "csv" {
		layers = m.Statuses.inLayers(layers)
	}
	if f.IsArchive() {
		return writeArchive(ctx, w, options, m, layers, f.fill)
	}
	if options.Names {
		all := m.name(layers)
		layers = make([]Layer, len(all))
		for i, layer := range all {
			var change func(manifest.Column, []byte) []byte
			if f.Name == "csv" {
				change = joined
			}
			layers[i] = Layer{layer.Name, layer.rewritten(change)}
		}
	}
	features := merge(layers)
	if options.Rewind {
		features = rewound(features)
	}
	out := bufio.NewWriterSize(w, 64<<10)
	overflow := f.write(out, features, options)
	return Report{Overflow: overflow}, out.Flush()
}

func merge(layers []Layer) (all []geo.Feature) {
	if len(layers) == 1 {
		return layers[0].Features
	}
	taken := map[string]bool{}
	for _, layer := range layers {
		for _, feature := range layer.Features {
			for name := range batch.Members(feature) {
				taken[name] = true
			}
		}
	}
	name := "layer"
	for n := 2; taken[name]; n++ {
		name = fmt.Sprint("layer_", n)
	}
	for _, layer := range layers {
		member := batch.AppendString(batch.Key(name), layer.Name)
		for _, feature := range layer.Features {
			members := member
			if own := feature.Properties; len(own) > len("{}") {
				members = slices.Concat(member, []byte{','}, own[1:len(own)-1])
			}
			feature.Properties = batch.Object(members)
			all = append(all, feature)
		}
	}
	return all
}

func writeCollection(out *bufio.Writer, features []geo.Feature) {
	_, _ = out.WriteString(`{"type":"FeatureCollection","features":[`)
	separator := "\n"
	for _, feature := range features {
		_, _ = out.Write(geojson.AppendFeature(append(out.AvailableBuffer(), separator...), feature, nil))
		separator = ",\n"
	}
	_, _ = out.WriteString("\n]}\n")
}

func writeLines(out *bufio.Writer, features []geo.Feature) {
	for _, feature := range features {
		_, _ = out.Write(append(geojson.AppendFeature(out.AvailableBuffer(), feature, nil), '\n'))
	}
}
