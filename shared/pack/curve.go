package pack

import (
	"math/bits"

	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/quadtree"
)

// path is a cell's steps as bits, from the top bit down, so that the order of
// paths is a walk of the tree. It spares an import a string for each feature.
type path uint64

// curve is the order of a tree's cells, down to the last level that a path can name.
type curve struct {
	quadtree.Tree
	stepBits int
}

func curveOf(tree quadtree.Tree) curve {
	c := curve{tree, bits.TrailingZeros(uint(tree.Children()))}
	c.MaxLevel = min(c.MaxLevel, 64/c.stepBits)
	return c
}

// pathTo gives the deepest cell with a position. As in the tree, a face belongs
// to the cell east, north or on top of it.
func (c *curve) pathTo(lon, lat, height float64) path {
	var p path
	box, low, high := c.Bounds, -c.Height, c.Height
	for range c.MaxLevel {
		p <<= c.stepBits
		if middle := (box.West + box.East) / 2; lon >= middle {
			p, box.West = p|1, middle
		} else {
			box.East = middle
		}
		if middle := (box.South + box.North) / 2; lat < middle {
			p, box.North = p|2, middle
		} else {
			box.South = middle
		}
		if c.Height == 0 {
			continue
		}
		if middle := (low + high) / 2; height < middle {
			p, high = p|4, middle
		} else {
			low = middle
		}
	}
	return p << (64 - c.stepBits*c.MaxLevel)
}

// upTo keeps a path's steps down to a level.
func (c *curve) upTo(p path, level int) path { return p >> (64 - c.stepBits*level) }

// sharedLevel is the level of the deepest cell above both.
func (c *curve) sharedLevel(a, b path) int { return bits.LeadingZeros64(uint64(a^b)) / c.stepBits }

// item is what planning needs to know of a feature.
type item struct {
	// corner and opposite lead to the corners of its box.
	corner, opposite path
	index            int
	// level is that of the deepest cell that contains it.
	level int32
	// bytes estimates its packed size.
	bytes int32
}

func (c *curve) newItem(index int, f geo.Feature, box geo.Box) item {
	const idBytes, vertexBytes, textRatio = 3, 6, 8
	heights := geo.Between(-c.Height, -c.Height)
	if c.Height > 0 && f.Geometry.Range().Bounded {
		heights = f.Geometry.Range()
	}
	it := item{index: index, corner: c.pathTo(box.West, box.South, heights.Low)}
	if it.opposite = it.corner; box.West != box.East || box.South != box.North || heights.Low != heights.High {
		it.opposite = c.pathTo(box.East, box.North, heights.High)
	}
	if box.West <= box.East {
		it.level = int32(min(c.sharedLevel(it.corner, it.opposite), c.MaxLevel))
	}
	it.bytes = int32(idBytes + vertexBytes*f.Geometry.Vertices() + (len(f.ID.Text)+len(f.Properties))/textRatio)
	return it
}

func (it item) isLarge() bool { return it.bytes > targetBytes/2 }

// sort is a stable radix sort by corner. It uses items as scratch.
func (c *curve) sort(items []item) []item {
	sorted := make([]item, len(items))
	for shift := (64 - c.stepBits*c.MaxLevel) / 8 * 8; shift < 64; shift += 8 {
		var starts [257]int
		for _, it := range items {
			starts[int(byte(it.corner>>shift))+1]++
		}
		for digit := range 256 {
			starts[digit+1] += starts[digit]
		}
		for _, it := range items {
			digit := byte(it.corner >> shift)
			sorted[starts[digit]] = it
			starts[digit]++
		}
		items, sorted = sorted, items
	}
	return items
}
