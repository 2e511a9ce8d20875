package sim

import (
	"math"
	"slices"

	"github.com/paulmach/orb"

	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/setting"
)

// geometry gives a shape that exercises the methods which the map has switched on.
func (w *world) geometry(siblings int) geo.Geometry {
	g := geo.Geometry{Shape: w.shape()}
	if w.invitation.Params.Cut == setting.On && w.chance(0.5/float64(siblings)) {
		at, size := w.point(), math.Pow(10, 2-3*w.random.Float64())
		g.Shape = w.coastline(orb.Bound{Min: at, Max: orb.Point{min(at[0]+size, 180), min(at[1]+size, 90)}}, 600)
	}
	if heights := w.heights(); heights.Bounded {
		g.Heights = slices.Repeat([]float64{heights.Low}, g.Vertices())
		g.Heights[len(g.Heights)/2] = heights.High
	}
	return g
}

// coastline is a rectangle with many vertices on each side, which the ledger can still judge.
func (w *world) coastline(b orb.Bound, perSide int) orb.Polygon {
	corners := b.ToRing()
	ring := orb.Ring{corners[0]}
	for side, to := range corners[1:] {
		from := corners[side]
		for step := range perSide {
			share := (float64(step) + w.random.Float64()/2) / float64(perSide)
			ring = append(ring, orb.Point{from[0] + share*(to[0]-from[0]), from[1] + share*(to[1]-from[1])})
		}
		ring = append(ring, to)
	}
	return orb.Polygon{ring}
}

// heights gives, on a map with a height axis, mostly a range that may reach past its ends.
func (w *world) heights() geo.Range {
	axis := w.invitation.Params.Tree().Height
	if axis == 0 || w.chance(0.2) {
		return geo.Range{}
	}
	low := math.Round(w.random.NormFloat64() * axis * math.Pow(10, -3*w.random.Float64()))
	return geo.Between(low, low+math.Floor(axis*math.Pow(10, -6*w.random.Float64())))
}
