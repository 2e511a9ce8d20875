package pack

import (
	"github.com/paulmach/orb"

	"github.com/quadring/quadring/shared/geo"
)

// Box gives the box of feature i.
func (r *Reader) Box(i int) geo.Box { return r.boxes[i] }

// Blanked gives the pack again with nothing left of some features. A bare point takes
// the place of each, so that the others keep their indices.
func (r *Reader) Blanked(indices []int) ([]byte, error) {
	features := make([]geo.Feature, r.Len())
	for i := range features {
		features[i] = r.Feature(i)
	}
	for _, i := range indices {
		features[i] = geo.Feature{ID: geo.ID{Text: "-"}, Geometry: geo.Geometry{Shape: orb.Point{}}}
	}
	return new(encoder).encode(features)
}
