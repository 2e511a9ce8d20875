// Package cut owns how a very large feature is cut along cells and merged again.
//
// Each run of vertices within one cell leaves its two ends in the feature's
// head, and the rest goes to that cell's part. A run and the straight line
// between its ends differ only inside the part's box. So the head, with just the
// parts that meet a window, is exact in that window, outline and inside alike;
// and with all its parts it is the feature bit for bit. No vertex is invented.
package cut

import (
	"slices"

	"github.com/paulmach/orb"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/pack"
	"github.com/quadring/quadring/shared/quadtree"
)

const (
	// MinBytes is the size of the smallest pack that is worth cutting.
	MinBytes = 12 << 10
	// A cell is split past partVertices, or past its share of usualParts in a huge geometry.
	partVertices = 512
	usualParts   = 128
	// Fewer vertices than this would not pay for an entry, and stay in the head.
	minPartVertices = 48
	maxParts        = 2048
)

// cells starts at squares of 90 degrees, so that no run goes over the antimeridian.
var cells = quadtree.Globe(2, 24)

// Split cuts a pack that holds one very large feature. It gives no head where that
// would not pay. The head's parts have yet to be told their cells.
func Split(packed []byte) (head *Head, parts [][]byte) {
	if len(packed) < MinBytes {
		return nil, nil
	}
	whole, err := pack.Open(packed)
	// Which pole a ring encloses depends on all its vertices.
	if err != nil || whole.Len() != 1 || whole.Geometry(0).CirclesPole() {
		return nil, nil
	}
	feature := whole.Feature(0)
	s := newSplitter(feature.Geometry)
	s.divide(quadtree.Root, s.all())
	if len(s.parts) < 2 || len(s.parts) > maxParts {
		return nil, nil
	}
	head = new(Head)
	for _, members := range s.parts {
		part, err := packOf(geo.Feature{ID: geo.ID{Text: "part"}, Geometry: s.points(members)})
		if err != nil {
			return nil, nil
		}
		head.Parts, parts = append(head.Parts, Part{Box: s.box(members), Hash: HashOf(entry.ContentOf(part))}), append(parts, part)
	}
	feature.Geometry, head.gaps = s.outline()
	if head.packed, err = packOf(feature); err != nil || len(head.Encode()) > len(packed)/2 {
		return nil, nil
	}
	return head, parts
}

func packOf(f geo.Feature) ([]byte, error) {
	packs, err := pack.Build([]geo.Feature{f}, cells)
	if err != nil {
		return nil, err
	}
	return packs[0].Bytes, nil
}

// splitter knows vertices by their place in the geometry.
type splitter struct {
	geo.Geometry
	vertices []orb.Point
	// pinned vertices stay in the head.
	pinned []bool
	parts  [][]int
	// partOf counts from 1; 0 is the head.
	partOf []int
}

func newSplitter(g geo.Geometry) *splitter {
	count := g.Vertices()
	s := &splitter{Geometry: g, vertices: make([]orb.Point, 0, count), pinned: make([]bool, count), partOf: make([]int, count)}
	mapPaths(g.Shape, func(path []orb.Point) []orb.Point {
		s.pinned[len(s.vertices)], s.pinned[len(s.vertices)+len(path)-1] = true, true
		s.vertices = append(s.vertices, path...)
		return path
	})
	// With its lowest and highest vertex, the head alone answers for the heights.
	if heights := g.Range(); heights.Bounded {
		s.pinned[slices.Index(g.Heights, heights.Low)], s.pinned[slices.Index(g.Heights, heights.High)] = true, true
	}
	return s
}

func (s *splitter) all() []int {
	members := make([]int, len(s.vertices))
	for i := range members {
		members[i] = i
	}
	return members
}

// divide makes parts of the vertices in a cell, which come in order.
func (s *splitter) divide(cell quadtree.Cell, members []int) {
	crowded := len(members) > max(partVertices, len(s.vertices)/usualParts)
	if cell.Level() >= cells.MinLevel && (!crowded || cell.Level() == cells.MaxLevel) {
		s.addPart(members)
		return
	}
	var children [4][]int
	upperLeft := cells.Box(cell.Child(0))
	for _, i := range members {
		child := 0
		if s.vertices[i][0] >= upperLeft.East {
			child |= 1
		}
		if s.vertices[i][1] < upperLeft.South {
			child |= 2
		}
		children[child] = append(children[child], i)
	}
	for child, inside := range children {
		s.divide(cell.Child(child), inside)
	}
}

// addPart takes those of a cell's vertices that have both their neighbours in it.
func (s *splitter) addPart(members []int) {
	var inner []int
	for at := 1; at < len(members)-1; at++ {
		if i := members[at]; !s.pinned[i] && members[at-1] == i-1 && members[at+1] == i+1 {
			inner = append(inner, i)
		}
	}
	if len(inner) >= minPartVertices {
		s.parts = append(s.parts, inner)
		for _, i := range inner {
			s.partOf[i] = len(s.parts)
		}
	}
}

func (s *splitter) points(members []int) (g geo.Geometry) {
	points := make(orb.MultiPoint, len(members))
	for at, i := range members {
		if points[at] = s.vertices[i]; s.Heights != nil {
			g.Heights = append(g.Heights, s.Heights[i])
		}
	}
	g.Shape = points
	return g
}

// box covers a part's runs with their ends.
func (s *splitter) box(members []int) geo.Box {
	bound := s.vertices[members[0]].Bound()
	for _, i := range members {
		bound = bound.Extend(s.vertices[i-1]).Extend(s.vertices[i]).Extend(s.vertices[i+1])
	}
	return geo.Geometry{Shape: orb.LineString{bound.Min, bound.Max}}.Box()
}

// outline gives what stays in the head, and where the rest belongs in it.
func (s *splitter) outline() (g geo.Geometry, gaps []gap) {
	next, passed := 0, 0
	g.Shape = mapPaths(s.Shape, func(path []orb.Point) (kept []orb.Point) {
		for _, vertex := range path {
			switch part := s.partOf[next]; {
			case part == 0:
				if kept, passed = append(kept, vertex), passed+1; s.Heights != nil {
					g.Heights = append(g.Heights, s.Heights[next])
				}
			case passed > 0:
				gaps, passed = append(gaps, gap{after: passed, part: part - 1, vertices: 1}), 0
			default:
				gaps[len(gaps)-1].vertices++
			}
			next++
		}
		return kept
	})
	return g, gaps
}
