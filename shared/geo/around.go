package geo

import (
	"cmp"
	"slices"

	"github.com/paulmach/orb"
)

// Box gives the narrowest box around the geometry, which for Fiji or Russia
// crosses the antimeridian. It is always valid: the zero Box if there is no
// position to cover.
func (g Geometry) Box() Box {
	if point, isPoint := g.Shape.(orb.Point); isPoint {
		point = onGlobe(point)
		return Box{point[0], point[1], point[0], point[1]}
	}
	var pieces []Box
	anyPath(g.Shape, func(path []orb.Point) bool {
		first := len(pieces)
		return anyEdge(path, func(e edge) bool {
			b := e.box()
			b.West, b.East = clamp(b.West, 180), clamp(b.East, 180)
			if last := len(pieces) - 1; last >= first && pieces[last].Meets(b) {
				pieces[last] = pieces[last].stretched(b)
			} else {
				pieces = append(pieces, b)
			}
			return false
		})
	})
	anyPart(g.Shape, func(p part) bool {
		if len(p.polygon) > 0 {
			if pole := enclosedPole(p.polygon[0]); pole != 0 {
				pieces = append(pieces, Box{-180, pole, 180, pole})
			}
		}
		return false
	})
	return Around(pieces)
}

// Union gives the narrowest box that contains both.
func (b Box) Union(other Box) Box { return Around([]Box{b, other}) }

// Around gives the narrowest box that contains all the boxes, by leaving out the
// widest gap in longitude. Repeated Union cannot know which gap that will be.
func Around(boxes []Box) Box {
	if len(boxes) == 0 {
		return Box{}
	}
	plain, crosses := boxes[0], false
	for _, b := range boxes {
		plain, crosses = plain.stretched(b), crosses || b.West > b.East
	}
	if !crosses && plain.East-plain.West <= 180 {
		return plain
	}
	parts := make([]Box, 0, len(boxes))
	for _, b := range boxes {
		parts = append(parts, b.Parts()...)
	}
	slices.SortFunc(parts, func(a, b Box) int { return cmp.Compare(a.West, b.West) })
	if crosses {
		plain.West, plain.East = -180, 180
	}
	best, widest, reached := plain, 360-(plain.East-plain.West), parts[0].East
	for _, b := range parts[1:] {
		if gap := b.West - reached; gap > widest {
			best.West, best.East, widest = b.West, reached, gap
		}
		reached = max(reached, b.East)
	}
	return best
}

// stretched is the union in the plane.
func (b Box) stretched(other Box) Box {
	return Box{min(b.West, other.West), min(b.South, other.South), max(b.East, other.East), max(b.North, other.North)}
}

// Contains reports whether every point of other is in b.
func (b Box) Contains(other Box) bool {
	if other.South < b.South || other.North > b.North {
		return false
	}
	crosses, otherCrosses := b.West > b.East, other.West > other.East
	switch {
	case crosses == otherCrosses:
		return b.West <= other.West && other.East <= b.East
	case crosses:
		return b.West <= other.West || other.East <= b.East
	}
	return b.West == -180 && b.East == 180
}
