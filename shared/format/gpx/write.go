package gpx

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

// Write writes GPX 1.1. Each point becomes a waypoint; a feature's lines and
// rings become the segments of one track. Errors are left for out.Flush to report.
func Write(out *bufio.Writer, features []geo.Feature) {
	fmt.Fprintf(out, "%s<gpx version=\"1.1\" creator=\"Quadring\" xmlns=\"http://www.topografix.com/GPX/1/1\" %s>\n", xml.Header, xmltree.Namespace)
	// The schema wants every waypoint before the first track.
	for _, feature := range features {
		for _, point := range flatten(feature.Geometry).points {
			fmt.Fprintf(out, "<wpt %s%s</wpt>\n", position(point), details(feature))
		}
	}
	for _, feature := range features {
		lines := flatten(feature.Geometry).lines
		if len(lines) == 0 {
			continue
		}
		fmt.Fprintf(out, "<trk>%s\n", details(feature))
		for _, line := range lines {
			fmt.Fprintln(out, "<trkseg>")
			for _, vertex := range line {
				fmt.Fprintf(out, "<trkpt %s</trkpt>\n", position(vertex))
			}
			fmt.Fprintln(out, "</trkseg>")
		}
		fmt.Fprintln(out, "</trk>")
	}
	fmt.Fprintln(out, "</gpx>")
}

// position gives the rest of a point's start tag, and its height.
func position(vertex batch.Vertex) string {
	number := func(value float64) string { return strconv.FormatFloat(value, 'f', -1, 64) }
	text := `lat="` + number(vertex.Point[1]) + `" lon="` + number(vertex.Point[0]) + `">`
	if !math.IsNaN(vertex.Height) {
		text += "<ele>" + number(vertex.Height) + "</ele>"
	}
	return text
}

func details(feature geo.Feature) string {
	elements, properties := xmltree.Details(feature, "desc")
	var others strings.Builder
	others.WriteString(xmltree.IDElement(feature.ID))
	for _, property := range properties {
		fmt.Fprintf(&others, "<quadring:property %s>%s</quadring:property>", property.Attributes(), property.Value)
	}
	if others.Len() == 0 {
		return elements
	}
	return elements + "<extensions>" + others.String() + "</extensions>"
}

// flat is a geometry as GPX can hold it.
type flat struct {
	points  []batch.Vertex
	lines   [][]batch.Vertex
	heights batch.Heights
}

func flatten(geometry geo.Geometry) flat {
	all := flat{heights: geometry.Heights}
	all.add(geometry.Shape)
	return all
}

func (f *flat) add(shape orb.Geometry) {
	switch shape := shape.(type) {
	case orb.Point:
		f.points = append(f.points, f.heights.Raise(shape)...)
	case orb.LineString:
		f.lines = append(f.lines, f.heights.Raise(shape...))
	case orb.Polygon:
		for _, ring := range shape {
			f.add(orb.LineString(ring))
		}
	default:
		for _, part := range batch.Split(shape) {
			f.add(part)
		}
	}
}
