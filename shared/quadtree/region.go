package quadtree

import (
	"math"
	"slices"

	"github.com/quadring/quadring/shared/geo"
)

// Region is the space that an object or a window takes up in a tree. If the two
// share a point, their regions share a cell on every level.
type Region struct {
	tree Tree
	// parts do not cross the antimeridian.
	parts []geo.Box
	// low and high lie on the height axis.
	low, high float64
	// withFloor adds the foot of the axis, where objects without heights lie.
	withFloor bool
}

// Object gives the region in which an object is listed.
func (t Tree) Object(box geo.Box, heights geo.Range) Region {
	r := Region{tree: t, parts: box.Parts(), low: -t.Height, high: -t.Height}
	if heights.Bounded {
		r.low, r.high = t.onAxis(heights.Low), t.onAxis(heights.High)
	}
	for i, part := range r.parts {
		r.parts[i] = t.grown(part)
	}
	return r
}

// Window gives the region that a query must read.
func (t Tree) Window(box geo.Box, heights geo.Range) Region {
	r := Region{tree: t, parts: box.Parts(), low: -t.Height, high: t.Height, withFloor: true}
	if heights.Bounded {
		r.low, r.high = t.onAxis(heights.Low), t.onAxis(heights.High)
	}
	for i := range r.parts {
		if part := &r.parts[i]; t.Margin > 0 {
			part.West, part.East = shrunk(part.West, part.East, t.Margin)
			part.South, part.North = shrunk(part.South, part.North, t.Margin)
		}
	}
	return r
}

func (t Tree) onAxis(height float64) float64 { return min(max(height, -t.Height), t.Height) }

// grown adds a little more than the margin, so that rounding never leaves a gap.
func (t Tree) grown(box geo.Box) geo.Box {
	if t.Margin == 0 {
		return box
	}
	reach := t.Margin + t.Margin/1024
	return geo.Box{
		West: max(box.West-reach, t.Bounds.West), South: max(box.South-reach, t.Bounds.South),
		East: min(box.East+reach, t.Bounds.East), North: min(box.North+reach, t.Bounds.North),
	}
}

func shrunk(from, to, margin float64) (float64, float64) {
	middle := (from + to) / 2
	return math.Min(from+margin, middle), math.Max(to-margin, middle)
}

// meets gives a shared face to the cell east, north or on top of it, so that a
// point is in exactly one cell of each level.
func (r Region) meets(c cube) bool {
	t := r.tree
	level := r.high >= c.low && (r.low < c.high || c.high == t.Height) || r.withFloor && c.low == -t.Height
	return level && slices.ContainsFunc(r.parts, func(box geo.Box) bool {
		return box.East >= c.West && box.North >= c.South &&
			(box.West < c.East || c.East == t.Bounds.East) && (box.South < c.North || c.North == t.Bounds.North)
	})
}

// Below lists the cells of a level that lie in c and meet the region.
func (r Region) Below(c Cell, level int) (cells []Cell) {
	var descend func(Cell, cube)
	descend = func(c Cell, space cube) {
		if c.Level() == level {
			cells = append(cells, c)
			return
		}
		for index := range r.tree.Children() {
			if part := space.child(index); r.meets(part) {
				descend(c.Child(index), part)
			}
		}
	}
	descend(c, r.tree.cube(c))
	return cells
}

// Children lists the children of c that the region meets.
func (r Region) Children(c Cell) []Cell { return r.Below(c, c.Level()+1) }

// Tops lists the cells at MinLevel that the region meets: the thesis's G_min.
func (r Region) Tops() []Cell { return r.Below(Root, r.tree.MinLevel) }

// Floors gives, for each of Tops, the cell where that part of the region stops
// sinking: the thesis's G_eff. An entry's path runs from a top to its floor.
func (r Region) Floors() []Cell {
	cells := r.Tops()
	for i, top := range cells {
		path := []byte(top)
		for space := r.tree.cube(top); len(path) < r.tree.MaxLevel; {
			met, last := 0, 0
			for index := range r.tree.Children() {
				if r.meets(space.child(index)) {
					met, last = met+1, index
				}
			}
			if met != 1 {
				break
			}
			path, space = append(path, byte('A'+last)), space.child(last)
		}
		cells[i] = Cell(path)
	}
	return cells
}
