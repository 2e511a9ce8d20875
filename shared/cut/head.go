package cut

import (
	"errors"
	"fmt"
	"math"

	"github.com/paulmach/orb"

	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/pack"
	"github.com/quadring/quadring/shared/quadtree"
	"github.com/quadring/quadring/shared/wire"
)

const version = 1

var errMisfit = errors.New("a cut feature's parts do not fit its head")

// Hash names a part by its content.
type Hash [16]byte

// HashOf shortens an object's content hash.
func HashOf(content identity.Digest) Hash { return Hash(content[:len(Hash{})]) }

// Part is what a head says of one of its parts.
type Part struct {
	Box  geo.Box
	Hash Hash
	// Cell lists the part's entry.
	Cell quadtree.Cell
}

// gap is a run that the head leaves out.
type gap struct {
	// after counts the head's vertices since the gap before.
	after          int
	part, vertices int
}

// Head is a cut feature's id, properties and coarse outline.
type Head struct {
	Parts []Part
	// Outline is the feature without any part, in a head that was opened.
	Outline *pack.Reader

	gaps   []gap
	packed []byte
}

func (h *Head) code(c *wire.Codec) {
	format := uint8(version)
	if wire.Number(c, &format, math.MaxUint8); format != version {
		c.Fail(fmt.Errorf("it has format version %d and this build reads version %d", format, version))
	}
	wire.List(c, &h.Parts, maxParts, func(c *wire.Codec, p *Part) {
		c.Box(&p.Box)
		c.Fixed(p.Hash[:])
		wire.Cell(c, &p.Cell)
	})
	wire.List(c, &h.gaps, geo.MaxVertices/2, func(c *wire.Codec, g *gap) {
		wire.Number(c, &g.after, geo.MaxVertices)
		wire.Number(c, &g.part, maxParts)
		wire.Number(c, &g.vertices, geo.MaxVertices)
	})
	c.Bytes(&h.packed, pack.MaxBytes)
}

// Encode gives the head's object.
func (h *Head) Encode() []byte { return wire.Encode(h.code) }

// Open checks a head, which may come from anyone.
func Open(object []byte) (*Head, error) {
	h := new(Head)
	err := wire.Decode(object, h.code)
	if err == nil {
		h.Outline, err = pack.Open(h.packed)
	}
	if err != nil {
		return nil, fmt.Errorf("a cut feature's head is damaged: %w", err)
	}
	vertices := h.Outline.Geometry(0).Vertices()
	for _, g := range h.gaps {
		if vertices += g.vertices; g.after == 0 || g.part >= len(h.Parts) || vertices > geo.MaxVertices {
			return nil, errMisfit
		}
	}
	if h.Outline.Len() != 1 {
		return nil, errMisfit
	}
	return h, nil
}

// Size estimates the bytes of memory that an opened head holds.
func (h *Head) Size() int {
	const partBytes, gapBytes = 80, 24
	return h.Outline.Size() + len(h.packed) + partBytes*len(h.Parts) + gapBytes*len(h.gaps)
}

// Merge gives the feature with the runs of some parts put back. There is a
// reader for each of Parts, or nil where it is left out.
func (h *Head) Merge(parts []*pack.Reader) (*pack.Reader, error) {
	outline := h.Outline.Geometry(0)
	runs, err := h.runs(parts, outline.Heights != nil)
	if err != nil {
		return nil, err
	}
	var merged geo.Geometry
	next := 0
	merged.Shape = mapPaths(outline.Shape, func(path []orb.Point) (full []orb.Point) {
		for at, vertex := range path {
			if full = append(full, vertex); outline.Heights != nil {
				merged.Heights = append(merged.Heights, outline.Heights[next])
			}
			if next++; at < len(path)-1 {
				full, merged.Heights = append(full, runs[next].points...), append(merged.Heights, runs[next].heights...)
				delete(runs, next)
			}
		}
		return full
	})
	if len(runs) > 0 {
		return nil, errMisfit
	}
	return h.Outline.Reshaped(merged), nil
}

type run struct {
	points  []orb.Point
	heights []float64
}

// runs deals the parts' vertices out to the gaps, by the number of the head's vertices before each.
func (h *Head) runs(parts []*pack.Reader, withHeights bool) (map[int]run, error) {
	left := make([]run, len(parts))
	for i, part := range parts {
		if part != nil {
			g := part.Geometry(0)
			points, _ := g.Shape.(orb.MultiPoint)
			if left[i] = (run{points, g.Heights}); withHeights != (g.Heights != nil) {
				return nil, errMisfit
			}
		}
	}
	runs, before := map[int]run{}, 0
	for _, g := range h.gaps {
		if before += g.after; parts[g.part] == nil {
			continue
		}
		from := &left[g.part]
		if len(from.points) < g.vertices {
			return nil, errMisfit
		}
		taken := run{points: from.points[:g.vertices]}
		if from.points = from.points[g.vertices:]; withHeights {
			taken.heights, from.heights = from.heights[:g.vertices], from.heights[g.vertices:]
		}
		runs[before] = taken
	}
	return runs, nil
}
