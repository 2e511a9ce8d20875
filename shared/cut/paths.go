package cut

import "github.com/paulmach/orb"

// mapPaths builds a shape like another, with each of its lines, rings and lists
// of points changed in order. A single point is passed too, and stays.
func mapPaths(shape orb.Geometry, change func([]orb.Point) []orb.Point) orb.Geometry {
	line := func(l orb.LineString) orb.LineString { return change(l) }
	polygon := func(p orb.Polygon) orb.Polygon {
		return mapAll(p, func(r orb.Ring) orb.Ring { return change(r) })
	}
	switch s := shape.(type) {
	case orb.Point:
		change([]orb.Point{s})
	case orb.MultiPoint:
		return orb.MultiPoint(change(s))
	case orb.LineString:
		return line(s)
	case orb.MultiLineString:
		return mapAll(s, line)
	case orb.Polygon:
		return polygon(s)
	case orb.MultiPolygon:
		return mapAll(s, polygon)
	case orb.Collection:
		return mapAll(s, func(member orb.Geometry) orb.Geometry { return mapPaths(member, change) })
	}
	return shape
}

func mapAll[List ~[]T, T any](list List, change func(T) T) List {
	changed := make(List, len(list))
	for i, member := range list {
		changed[i] = change(member)
	}
	return changed
}
