package geo

import (
	"math"
	"slices"

	"github.com/paulmach/orb"
)

// part is one connected piece of a shape: a point or a line as a path, or a
// polygon.
type part struct {
	path    []orb.Point
	polygon orb.Polygon
}

// anyPart visits a shape's parts in order until test is true of one.
func anyPart(shape orb.Geometry, test func(part) bool) bool {
	switch s := shape.(type) {
	case orb.Point:
		return test(part{path: []orb.Point{s}})
	case orb.LineString:
		return test(part{path: s})
	case orb.Polygon:
		return test(part{polygon: s})
	case orb.MultiPoint:
		for i := range s {
			if test(part{path: s[i : i+1]}) {
				return true
			}
		}
	case orb.MultiLineString:
		for _, line := range s {
			if test(part{path: line}) {
				return true
			}
		}
	case orb.MultiPolygon:
		for _, polygon := range s {
			if test(part{polygon: polygon}) {
				return true
			}
		}
	case orb.Collection:
		for _, member := range s {
			if anyPart(member, test) {
				return true
			}
		}
	}
	return false
}

// anyPath visits a shape's points, lines and rings until test is true of one.
func anyPath(shape orb.Geometry, test func([]orb.Point) bool) bool {
	return anyPart(shape, func(p part) bool {
		for _, ring := range p.polygon {
			if len(ring) > 0 && test(ring) {
				return true
			}
		}
		return len(p.path) > 0 && test(p.path)
	})
}

// Vertices counts the geometry's positions.
func (g Geometry) Vertices() (count int) {
	if _, isPoint := g.Shape.(orb.Point); isPoint {
		return 1
	}
	anyPath(g.Shape, func(path []orb.Point) bool {
		count += len(path)
		return false
	})
	return count
}

// edge is a straight line in the plane of longitude and latitude.
type edge struct{ from, to orb.Point }

// anyEdge visits a path's edges until test is true of one. A lone point is an
// edge of no length. An edge over the antimeridian is visited twice, once
// running off each side of the plane, so that tests need only be planar.
func anyEdge(path []orb.Point, test func(edge) bool) bool {
	from := onGlobe(path[0])
	for _, vertex := range path[min(1, len(path)-1):] {
		to := onGlobe(vertex)
		if shift := wrap(from, to); shift == 0 {
			if test(edge{from, to}) {
				return true
			}
		} else if test(edge{from, orb.Point{to[0] + shift, to[1]}}) || test(edge{orb.Point{from[0] - shift, from[1]}, to}) {
			return true
		}
		from = to
	}
	return false
}

// wrap gives what to add to an edge's last longitude for it to go the short
// way. An edge from one side of the plane to the other is meant as drawn: it
// closes Antarctica, or a rectangle around the world.
func wrap(from, to orb.Point) float64 {
	if span := math.Abs(to[0] - from[0]); span <= 180 || span >= 360-2*noiseDegrees {
		return 0
	}
	return math.Copysign(360, from[0])
}

// enclosedPole gives the latitude of the pole that a ring goes around, or 0.
// Of the two, that is the one on whose side the ring mostly runs.
func enclosedPole(ring []orb.Point) float64 {
	var turns, area float64
	for i := 1; i < len(ring); i++ {
		from, to := onGlobe(ring[i-1]), onGlobe(ring[i])
		shift := wrap(from, to)
		turns += shift
		area += (to[0] + shift - from[0]) * (from[1] + to[1])
	}
	switch {
	case math.Mod(turns, 720) == 0:
		return 0
	case area*turns < 0:
		return -90
	}
	return 90
}

// CirclesPole reports whether a ring of the geometry goes around a pole.
func (g Geometry) CirclesPole() bool {
	return anyPart(g.Shape, func(p part) bool {
		return slices.ContainsFunc(p.polygon, func(ring orb.Ring) bool { return enclosedPole(ring) != 0 })
	})
}

// onGlobe takes the rounding noise off a position.
func onGlobe(p orb.Point) orb.Point { return orb.Point{clamp(p[0], 180), clamp(p[1], 90)} }

func clamp(value, limit float64) float64 {
	switch {
	case within(value, limit):
		return value
	case value > 0:
		return limit
	}
	return -limit
}

// box is planar: it may reach past the antimeridian.
func (e edge) box() Box {
	b := Box{e.from[0], e.from[1], e.to[0], e.to[1]}
	if b.West > b.East {
		b.West, b.East = b.East, b.West
	}
	if b.South > b.North {
		b.South, b.North = b.North, b.South
	}
	return b
}
