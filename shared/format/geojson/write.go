package geojson

import (
	"math"

	"github.com/paulmach/orb"

	"github.com/quadring/quadring/shared/geo"
)

// AppendFeature appends f as one line of GeoJSON. foreign is nil, or further
// members that are already JSON, without braces: `"layer":"pumps","mine":true`.
func AppendFeature(dst []byte, f geo.Feature, foreign []byte) []byte {
	dst = append(dst, `{"type":"Feature"`...)
	if f.ID.Text != "" {
		dst = AppendID(append(dst, `,"id":`...), f.ID)
	}
	dst = AppendGeometry(append(dst, `,"geometry":`...), f.Geometry)
	dst = append(append(dst, `,"properties":`...), f.Properties...)
	if len(f.Properties) == 0 {
		dst = append(dst, "null"...)
	}
	if len(foreign) > 0 {
		dst = append(append(dst, ','), foreign...)
	}
	return append(dst, '}')
}

// AppendID appends an id as a JSON number or string.
func AppendID(dst []byte, id geo.ID) []byte {
	if id.Numeric {
		return append(dst, id.Text...)
	}
	return appendString(dst, id.Text)
}

// AppendGeometry appends a valid geometry, or null if it has no Shape. Numbers
// get the fewest digits that read back the same.
func AppendGeometry(dst []byte, g geo.Geometry) []byte {
	w := writer{dst, g.Heights}
	w.shape(g.Shape)
	return w.text
}

// AppendPosition appends a point's coordinates, with its height if heights has one.
func AppendPosition(dst []byte, p orb.Point, heights []float64) []byte {
	w := writer{dst, heights}
	w.point(p)
	return w.text
}

type writer struct {
	text []byte
	// heights are those of the vertices still to be written.
	heights []float64
}

func (w *writer) shape(shape orb.Geometry) {
	switch s := shape.(type) {
	case orb.Point:
		w.text = append(w.text, `{"type":"Point","coordinates":`...)
		w.point(s)
	case orb.MultiPoint:
		writeList(w.begin("MultiPoint", "coordinates"), s, w.point)
	case orb.LineString:
		w.begin("LineString", "coordinates").line(s)
	case orb.MultiLineString:
		writeList(w.begin("MultiLineString", "coordinates"), s, w.line)
	case orb.Polygon:
		w.begin("Polygon", "coordinates").polygon(s)
	case orb.MultiPolygon:
		writeList(w.begin("MultiPolygon", "coordinates"), s, w.polygon)
	case orb.Collection:
		writeList(w.begin("GeometryCollection", "geometries"), s, w.shape)
	default:
		w.text = append(w.text, "null"...)
		return
	}
	w.text = append(w.text, '}')
}

func (w *writer) begin(kind, member string) *writer {
	for _, piece := range [...]string{`{"type":"`, kind, `","`, member, `":`} {
		w.text = append(w.text, piece...)
	}
	return w
}

func (w *writer) point(p orb.Point) {
	w.text = appendNumber(append(w.text, '['), p[0])
	w.text = appendNumber(append(w.text, ','), p[1])
	if len(w.heights) > 0 {
		if !math.IsNaN(w.heights[0]) {
			w.text = appendNumber(append(w.text, ','), w.heights[0])
		}
		w.heights = w.heights[1:]
	}
	w.text = append(w.text, ']')
}

func (w *writer) line(l orb.LineString) { writeList(w, l, w.point) }
func (w *writer) ring(r orb.Ring)       { writeList(w, r, w.point) }
func (w *writer) polygon(p orb.Polygon) { writeList(w, p, w.ring) }

func writeList[T any](w *writer, list []T, write func(T)) {
	w.text = append(w.text, '[')
	for i, element := range list {
		if i > 0 {
			w.text = append(w.text, ',')
		}
		write(element)
	}
	w.text = append(w.text, ']')
}

func appendString(dst []byte, text string) []byte {
	const hex = "0123456789abcdef"
	dst = append(dst, '"')
	for i := range len(text) {
		switch c := text[i]; {
		case c == '"' || c == '\\':
			dst = append(dst, '\\', c)
		case c < ' ':
			dst = append(dst, '\\', 'u', '0', '0', hex[c>>4], hex[c&15])
		default:
			dst = append(dst, c)
		}
	}
	return append(dst, '"')
}
