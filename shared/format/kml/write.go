package kml

import (
	"bufio"
	"encoding/xml"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/paulmach/orb"

	"github.com/quadring/quadring/shared/format/batch"
	"github.com/quadring/quadring/shared/format/xmltree"
	"github.com/quadring/quadring/shared/geo"
)

// Write writes a placemark for each feature. Errors are left for out.Flush to report.
func Write(out *bufio.Writer, features []geo.Feature) {
	fmt.Fprintf(out, "%s<kml xmlns=\"http://www.opengis.net/kml/2.2\" %s>\n<Document>\n", xml.Header, xmltree.Namespace)
	for _, feature := range features {
		fmt.Fprint(out, "<Placemark>", details(feature))
		if feature.Geometry.Shape != nil {
			(&shapeWriter{out, feature.Geometry.Heights}).shape(feature.Geometry.Shape)
		}
		fmt.Fprintln(out, "</Placemark>")
	}
	fmt.Fprintln(out, "</Document>\n</kml>")
}

func details(feature geo.Feature) string {
	elements, properties := xmltree.Details(feature, "description")
	var others strings.Builder
	for _, property := range properties {
		fmt.Fprintf(&others, "<Data %s><value>%s</value></Data>", property.Attributes(), property.Value)
	}
	if others.WriteString(xmltree.IDElement(feature.ID)); others.Len() == 0 {
		return elements
	}
	return elements + "<ExtendedData>" + others.String() + "</ExtendedData>"
}

type shapeWriter struct {
	out     *bufio.Writer
	heights batch.Heights
}

func (w *shapeWriter) element(name string, content func()) {
	fmt.Fprintf(w.out, "<%s>", name)
	content()
	fmt.Fprintf(w.out, "</%s>", name)
}

func (w *shapeWriter) shape(shape orb.Geometry) {
	switch shape := shape.(type) {
	case orb.Point:
		w.path("Point", shape)
	case orb.LineString:
		w.path("LineString", shape...)
	case orb.Polygon:
		w.element("Polygon", func() {
			boundary := "outerBoundaryIs"
			for _, ring := range shape {
				w.element(boundary, func() { w.path("LinearRing", ring...) })
				boundary = "innerBoundaryIs"
			}
		})
	default:
		w.element("MultiGeometry", func() {
			for _, part := range batch.Split(shape) {
				w.shape(part)
			}
		})
	}
}

func (w *shapeWriter) path(name string, points ...orb.Point) {
	var text []byte
	for _, vertex := range w.heights.Raise(points...) {
		text = strconv.AppendFloat(append(text, ' '), vertex.Point[0], 'f', -1, 64)
		text = strconv.AppendFloat(append(text, ','), vertex.Point[1], 'f', -1, 64)
		if !math.IsNaN(vertex.Height) {
			text = strconv.AppendFloat(append(text, ','), vertex.Height, 'f', -1, 64)
		}
	}
	fmt.Fprintf(w.out, "<%s><coordinates>%s</coordinates></%[1]s>", name, text[min(1, len(text)):])
}
