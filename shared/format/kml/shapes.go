package kml

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/paulmach/orb"

	"github.com/quadring/quadring/shared/format/batch"
	"github.com/quadring/quadring/shared/format/xmltree"
	"github.com/quadring/quadring/shared/geo"
)

type shapeReader struct {
	batch.Shaper
	firstTime, lastTime string
	err                 error
}

// within reads the shapes among an element's children, leaving out empty ones.
func (r *shapeReader) within(node *xmltree.Node, depth int) (shapes []orb.Geometry) {
	if depth > geo.MaxNesting {
		r.err = fmt.Errorf("its geometries nest over %d deep, the limit", geo.MaxNesting)
		return nil
	}
	for _, child := range node.Children {
		if shape := r.shape(child, depth); shape != nil {
			shapes = append(shapes, shape)
		}
	}
	return shapes
}

func (r *shapeReader) shape(node *xmltree.Node, depth int) orb.Geometry {
	switch strings.ToLower(node.Name) {
	case "point":
		switch points := r.Points(r.coordinates(node)...); len(points) {
		case 0:
		case 1:
			return points[0]
		default:
			r.err = fmt.Errorf("its point is %.40q, which is not longitude,latitude", node.Child("coordinates").Text())
		}
	case "linestring", "linearring":
		return r.line(r.coordinates(node))
	case "polygon":
		return r.polygon(append(node.All("outerBoundaryIs"), node.All("innerBoundaryIs")...))
	case "multigeometry", "multitrack":
		return batch.Combine(r.within(node, depth+1))
	case "track":
		return r.track(node)
	case "model":
		location := node.Child("Location")
		return r.Points(r.vertex(location.Child("longitude").Text(), location.Child("latitude").Text()))[0]
	case "latlonquad":
		return orb.Polygon{r.Ring(r.coordinates(node))}
	case "latlonbox":
		return r.outline(node)
	}
	return nil
}

func (r *shapeReader) line(vertices []batch.Vertex) orb.Geometry {
	if len(vertices) == 0 {
		return nil
	}
	return r.Line(vertices)
}

func (r *shapeReader) polygon(boundaries []*xmltree.Node) orb.Geometry {
	var polygon orb.Polygon
	for _, boundary := range boundaries {
		for _, ring := range boundary.All("LinearRing") {
			if vertices := r.coordinates(ring); len(vertices) > 0 {
				polygon = append(polygon, r.Ring(vertices))
			}
		}
	}
	if polygon == nil {
		return nil
	}
	return polygon
}

func (r *shapeReader) track(node *xmltree.Node) orb.Geometry {
	var vertices []batch.Vertex
	for _, child := range node.Children {
		switch text := child.Text(); {
		case text == "":
		case child.Is("coord"):
			vertices = append(vertices, r.vertex(strings.Fields(text)...))
		case child.Is("when"):
			r.firstTime, r.lastTime = cmp.Or(r.firstTime, text), text
		}
	}
	return r.line(vertices)
}

func (r *shapeReader) outline(box *xmltree.Node) orb.Geometry {
	corner := func(lon, lat string) batch.Vertex { return r.vertex(box.Child(lon).Text(), box.Child(lat).Text()) }
	return orb.Polygon{r.Ring([]batch.Vertex{corner("west", "south"), corner("east", "south"), corner("east", "north"), corner("west", "north")})}
}

// coordinates allows the spaces beside commas that KML forbids and people write.
func (r *shapeReader) coordinates(node *xmltree.Node) (vertices []batch.Vertex) {
	words := strings.Fields(node.Child("coordinates").Content())
	for len(words) > 0 && r.err == nil {
		count := 1
		for count < len(words) && (strings.HasSuffix(words[count-1], ",") || words[count][0] == ',') {
			count++
		}
		tuple := strings.TrimSuffix(strings.Join(words[:count], ""), ",")
		vertices, words = append(vertices, r.vertex(strings.Split(tuple, ",")...)), words[count:]
	}
	return vertices
}

func (r *shapeReader) vertex(numbers ...string) batch.Vertex {
	values := [3]float64{2: math.NaN()}
	ok := len(numbers) == 2 || len(numbers) == 3
	for i := 0; ok && i < len(numbers); i++ {
		values[i], ok = batch.Float(numbers[i])
	}
	if !ok {
		r.err = fmt.Errorf("%.40q is not longitude,latitude", strings.Join(numbers, ","))
	}
	return batch.Vertex{Point: orb.Point{values[0], values[1]}, Height: values[2]}
}
