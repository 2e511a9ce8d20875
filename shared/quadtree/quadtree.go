// Package quadtree owns the arithmetic of the MX-CIF quadtree and octree: the
// names of cells, which of them a box belongs to, and the flags that lead
// there. It stores nothing.
package quadtree

import (
	"strings"

	"github.com/quadring/quadring/shared/geo"
)

// MaxChildren is the number of cells that an octree's cell splits into.
const MaxChildren = 8

// MaxLevel is the deepest level that any map may use.
const MaxLevel = 30

// Cell is a square's path from the root: A upper left, B upper right, C lower
// left, D lower right. In an octree those are the upper half, and E to H the lower.
type Cell string

// Root is the whole tree's square.
const Root Cell = ""

// Level is the cell's depth; the root's is 0.
func (c Cell) Level() int { return len(c) }

// Child gives the child with the given index, counted from A.
func (c Cell) Child(index int) Cell { return c + Cell(rune('A'+index)) }

// Parent gives the cell above c, and c's index in it. The root has none.
func (c Cell) Parent() (parent Cell, index int) {
	return c[:len(c)-1], int(c[len(c)-1] - 'A')
}

// Holds reports whether other is c or lies below it.
func (c Cell) Holds(other Cell) bool { return strings.HasPrefix(string(other), string(c)) }

// Valid reports whether c names a cell.
func (c Cell) Valid() bool {
	return len(c) <= MaxLevel && !strings.ContainsFunc(string(c), func(r rune) bool {
		return r < 'A' || r >= 'A'+MaxChildren
	})
}

// Tree is a quadtree whose entries live between two levels: the papers' f_min
// and f_max.
type Tree struct {
	Bounds             geo.Box
	MinLevel, MaxLevel int
	// Height, if not 0, makes it an octree whose axis runs that far to either
	// side of 0. Heights beyond count as at its ends.
	Height float64
	// Margin is the degrees by which objects grow, and so windows may shrink.
	Margin float64
	// AnyLevel says that writers raise upward flags.
	AnyLevel bool
}

// Globe is the flat tree of a map.
func Globe(minLevel, maxLevel int) Tree {
	return Tree{Bounds: geo.World, MinLevel: minLevel, MaxLevel: maxLevel}
}

// Children is the number of cells that a cell splits into.
func (t Tree) Children() int {
	if t.Height > 0 {
		return MaxChildren
	}
	return MaxChildren / 2
}

// Box gives a cell's square.
func (t Tree) Box(c Cell) geo.Box { return t.cube(c).Box }

// Heights gives a cell's stretch of the height axis.
func (t Tree) Heights(c Cell) geo.Range {
	space := t.cube(c)
	return geo.Range{Low: space.low, High: space.high, Bounded: t.Height > 0}
}

// Reach gives the area in which an answer may lack something for want of a cell.
func (t Tree) Reach(c Cell) geo.Box { return t.grown(t.Box(c)) }

// cube is a cell's space. In a quadtree it is flat.
type cube struct {
	geo.Box
	low, high float64
}

func (t Tree) cube(c Cell) cube {
	space := cube{t.Bounds, -t.Height, t.Height}
	for _, step := range []byte(c) {
		space = space.child(int(step - 'A'))
	}
	return space
}

func (c cube) child(index int) cube {
	lon, lat, height := (c.West+c.East)/2, (c.South+c.North)/2, (c.low+c.high)/2
	if index&1 == 0 {
		c.East = lon
	} else {
		c.West = lon
	}
	if index&2 == 0 {
		c.South = lat
	} else {
		c.North = lat
	}
	if index&4 == 0 {
		c.low = height
	} else {
		c.high = height
	}
	return c
}
