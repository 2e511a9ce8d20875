package geo

import (
	"errors"
	"fmt"
	"math"
)

// Range is a closed range of heights, in the unit of the third coordinate. The
// zero Range is every height: what has no height could be at any.
type Range struct {
	Low, High float64
	Bounded   bool
}

// Between gives the heights from low to high.
func Between(low, high float64) Range { return Range{low, high, true} }

// Validate says what is wrong with a range, if anything.
func (r Range) Validate() error {
	switch {
	case !within(r.Low, math.MaxFloat64) || !within(r.High, math.MaxFloat64):
		return errors.New("a height must be a finite number")
	case r.Low > r.High:
		return fmt.Errorf("the lowest height (%v) is greater than the highest (%v)", r.Low, r.High)
	}
	return nil
}

// Meets reports whether two ranges share a height.
func (r Range) Meets(other Range) bool {
	return !r.Bounded || !other.Bounded || r.Low <= other.High && other.Low <= r.High
}

// Union gives the narrowest range that contains both.
func (r Range) Union(other Range) Range {
	if !r.Bounded || !other.Bounded {
		return Range{}
	}
	return Between(min(r.Low, other.Low), max(r.High, other.High))
}

// Range runs from the geometry's lowest vertex to its highest.
func (g Geometry) Range() (r Range) {
	for _, height := range g.Heights {
		switch {
		case math.IsNaN(height):
		case r.Bounded:
			r.Low, r.High = min(r.Low, height), max(r.High, height)
		default:
			r = Between(height, height)
		}
	}
	return r
}

// ErrBBox says that some numbers are too few or too many for a bbox.
var ErrBBox = errors.New("bbox must be four numbers: west, south, east, north; or six: west, south, low, east, north, high")

// ParseBBox reads and checks a bbox of four or six numbers, in the order of GeoJSON.
func ParseBBox(n []float64) (box Box, heights Range, err error) {
	switch len(n) {
	case 4:
		box = Box{n[0], n[1], n[2], n[3]}
	case 6:
		box, heights = Box{n[0], n[1], n[3], n[4]}, Between(n[2], n[5])
	default:
		return box, heights, ErrBBox
	}
	return box, heights, errors.Join(box.Validate(), heights.Validate())
}
