package format_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/project"

	"github.com/quadring/quadring/shared/format/export"
	"github.com/quadring/quadring/shared/format/geojson"
	"github.com/quadring/quadring/shared/geo"
)

func features(rows ...[3]string) []geo.Feature {
	var text strings.Builder
	for _, row := range rows {
		fmt.Fprintf(&text, `{"type":"Feature","id":%s,"geometry":{"type":%s},"properties":%s}`, row[0], row[1], row[2])
	}
	return must(geojson.Parse([]byte(text.String())))
}

// travellers are features that every format can hold whole.
var travellers = features(
	[3]string{`"a-1"`, `"Point","coordinates":[-0.13674900000000001,51.513338,12.5]`, `{"name":"Zoë <&> \"Z\"; 张","code":"007","n":1.5,"ok":true,"note":"=1+1"}`},
	[3]string{`"007"`, `"Point","coordinates":[179.5,-1e-7]`, `{"name":"-2","code":"0E8","n":-3,"note":" two\r\nlines, "}`},
	[3]string{`"@b"`, `"LineString","coordinates":[[1,2],[3,4]]`, `{"name":"road","lat":"north","note":"'=x"}`},
	[3]string{`"c"`, `"MultiLineString","coordinates":[[[1,2,3],[3,4,5]],[[5,6,7],[7,8,9]]]`, `{}`},
)

// areas are those that GPX has no word for.
var areas = features(
	[3]string{`"d"`, `"Polygon","coordinates":[[[0,0],[9,0],[9,9],[0,0]],[[5,1],[8,4],[8,1],[5,1]]]`, `{"name":"holed"}`},
	[3]string{`"e"`, `"MultiPolygon","coordinates":[[[[0,0],[1,0],[1,1],[0,0]]],[[[2,2],[3,2],[3,3],[2,2]]]]`, `{}`},
	[3]string{`"f"`, `"MultiPoint","coordinates":[[1,2],[3,4]]`, `{}`},
	[3]string{`"g"`, `"GeometryCollection","geometries":[{"type":"Point","coordinates":[1,2]},{"type":"LineString","coordinates":[[1,2],[3,4]]}]`, `{}`},
)

// typed has the values that CSV cannot tell from text.
var typed = features([3]string{`7`, `"Point","coordinates":[1,2]`, `{"big":18446744073709551615,"none":null,"empty":"","list":[1,{"a":"b"}],"digits":"12"}`})

func exported(name string, features []geo.Feature) []byte {
	return exportedWith(name, export.Options{}, features)
}

func exportedWith(name string, options export.Options, features []geo.Feature) []byte {
	var data bytes.Buffer
	must(must(export.Find(name)).WriteWith(&data, options, export.Layer{Features: features}))
	return data.Bytes()
}

func held(format string) []geo.Feature {
	all := append([]geo.Feature{}, travellers...)
	if format != "csv" {
		all = append(typed[:1:1], all...)
	}
	if format != "gpx" {
		all = append(all, areas...)
	}
	return all
}

// decoded leaves out the order of properties, which formats choose in their own ways.
func decoded(f geo.Feature) (value map[string]any) {
	decoder := json.NewDecoder(bytes.NewReader(geojson.AppendFeature(nil, f, nil)))
	decoder.UseNumber()
	must(0, decoder.Decode(&value))
	return value
}

func expectImport(t *testing.T, file []byte, want []geo.Feature) {
	t.Helper()
	set, err := read(string(file), options{})
	if err != nil || len(set.Features) != len(want) {
		t.Fatalf("%d of %d features: %v", len(set.Features), len(want), err)
	}
	for i, got := range set.Features {
		if !reflect.DeepEqual(decoded(got), decoded(want[i])) {
			t.Errorf("\n got %s\nwant %s", brief(set.Features[i:i+1]), brief(want[i:i+1]))
		}
	}
}

func TestExportThenImportGivesTheSameFeatures(t *testing.T) {
	for _, format := range export.Formats {
		if format.Name == "xlsx" {
			continue // Reading trims its cells, so it has tests of its own.
		}
		t.Run(format.Name, func(t *testing.T) {
			for _, want := range [][]geo.Feature{held(format.Name), travellers[1:2]} {
				expectImport(t, exported(format.Name, want), want)
			}
		})
	}
}

func vertices(features []geo.Feature) (all []orb.Point) {
	for _, f := range features {
		if f.Geometry.Shape != nil {
			project.Geometry(f.Geometry.Shape, func(p orb.Point) orb.Point {
				all = append(all, p)
				return p
			})
		}
	}
	return all
}

func sameVertices(got, want []orb.Point, degrees float64) error {
	if len(got) != len(want) {
		return fmt.Errorf("%d vertices, want %d", len(got), len(want))
	}
	for i := range got {
		if !want[i].Bound().Pad(degrees).Contains(got[i]) {
			return fmt.Errorf("vertex %d is %v, want %v", i, got[i], want[i])
		}
	}
	return nil
}

// byGDAL gives a file's features as ogr2ogr reads them.
func byGDAL(t *testing.T, args ...string) (all []geo.Feature) {
	text := gdal(t, "ogr2ogr", append([]string{"-f", "GeoJSON", "-lco", "COORDINATE_PRECISION=12", "/vsistdout/"}, args...)...)
	must(geojson.Read(bytes.NewReader(text), func(f geo.Feature) error {
		all = append(all, f)
		return nil
	}))
	return all
}

func TestGDALReadsEveryExport(t *testing.T) {
	for _, format := range export.Formats {
		if format.IsArchive() {
			continue // These have tests of their own.
		}
		t.Run(format.Name, func(t *testing.T) {
			t.Parallel()
			want := held(format.Name)
			path := write(t, "map."+format.Name, exported(format.Name, want))
			var got []geo.Feature
			if format.Name == "gpx" {
				got = append(byGDAL(t, path, "waypoints"), byGDAL(t, path, "tracks")...)
			} else {
				got = byGDAL(t, path)
			}
			if err := sameVertices(vertices(got), vertices(want), 1e-11); err != nil || len(got) != len(want) {
				t.Errorf("%d of %d features: %v", len(got), len(want), err)
			}
			if !strings.Contains(brief(got), `"Zoë <&> \"Z\"; 张"`) {
				t.Errorf("a name is lost: %s", brief(got))
			}
		})
	}
}

func TestFilesThatGDALWritesAreRead(t *testing.T) {
	text := `{"name":"Hněvošický háj","n":-1.5,"count":7,"day":"2024-03-01"}`
	place := features([3]string{"null", `"MultiPolygon","coordinates":[[[[-1,51],[0,51],[0,52],[-1,51]],[[-0.4,51.1],[-0.1,51.5],[-0.1,51.1],[-0.4,51.1]]],[[[1,51],[1.5,51],[1.5,52],[1,51]]]]`, text})
	for name, args := range map[string][]string{
		"plain.shp.zip": {"-lco", "ENCODING=UTF-8"},
		"grid.shp.zip":  {"-t_srs", "EPSG:27700", "-lco", "ENCODING=CP1250"},
		"feet.shp.zip":  {"-t_srs", "+proj=lcc +lat_1=50 +lat_2=53 +lat_0=49 +lon_0=1 +x_0=1000 +datum=WGS84 +units=us-ft", "-lco", "ENCODING=UTF-8"},
		"utm.geojson":   {"-t_srs", "EPSG:32630"},
		"book.xlsx":     {"-nlt", "NONE", "-sql", `select name, n, "count", day, OGR_GEOM_WKT from source`},
	} {
		// GDAL takes a folder with .xlsx in its name for the workbook.
		t.Run(strings.Split(name, ".")[0], func(t *testing.T) {
			t.Parallel()
			source := write(t, "source.geojson", exported("geojson", place))
			gdal(t, "ogr2ogr", append(args, source+name, source)...)
			set := must(readFiles(options{}, load(source+name)...))
			if err := sameVertices(vertices(set.Features), vertices(place), 1e-7); err != nil || string(set.Features[0].Properties) != text {
				t.Errorf("%v: %s", err, brief(set.Features))
			}
		})
	}
}
