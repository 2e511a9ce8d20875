package index

import (
	"bytes"
	"cmp"
	"slices"
)

const (
	// A feature of featureBytes or more counts as several against a limit.
	featureBytes = 400
	// Packs of up to smallPack features are loaded before all entries are known.
	smallPack = 64
)

// sample keeps a search to its limit. An import puts an even choice of its
// features in small packs with wide boxes, so the sparsest packs make an overview.
type sample struct {
	spent   int
	skipped []*item
	// drawn says that the first choice has been made.
	drawn bool
}

func (it *item) cost() int {
	return max(it.entry.Count, max(it.entry.Size, it.entry.CutBytes)/featureBytes)
}

// consider loads a pack at once unless a sparser one may need its share of the limit.
func (s *Search) consider(it *item) {
	live := s.drawn && it.entry.Count == 1 && s.spent < 2*s.query.Limit
	if s.query.Limit == 0 || live || it.cost() <= smallPack && s.spent+it.cost() <= s.query.Limit/4 {
		s.spend(it)
	} else {
		s.skipped = append(s.skipped, it)
	}
}

func (s *Search) spend(it *item) {
	if s.alive(it) {
		s.spent += it.cost()
	}
	s.load(it)
}

// loadSample spends the rest of the limit, once every entry is known.
func (s *Search) loadSample() {
	s.drawn = true
	spacing := func(it *item) (degrees float64) {
		for _, part := range it.entry.Box.Parts() {
			degrees += part.East - part.West
		}
		return (degrees + it.entry.Box.North - it.entry.Box.South) / float64(max(it.entry.Count, 1))
	}
	slices.SortFunc(s.skipped, func(a, b *item) int {
		first, second := a.entry.ID(), b.entry.ID()
		return cmp.Or(cmp.Compare(spacing(b), spacing(a)), bytes.Compare(first[:], second[:]))
	})
	s.skipped = s.eachAreaFirst(s.skipped)
	for len(s.skipped) > 0 && s.spent < s.query.Limit {
		s.spend(s.skipped[0])
		s.skipped = s.skipped[1:]
	}
}

// eachAreaFirst puts the first pack of each layer in each top cell ahead, since no coarser one has a sample of it.
func (s *Search) eachAreaFirst(items []*item) []*item {
	var first, rest []*item
	met := map[[2]string]bool{}
	for _, it := range items {
		area := [2]string{it.entry.Layer, string(it.cell[:s.tree.MinLevel])}
		if met[area] || !s.alive(it) {
			rest = append(rest, it)
		} else {
			first, met[area] = append(first, it), true
		}
	}
	return append(first, rest...)
}

func (s *Search) skippedCount() (count int) {
	for _, it := range s.skipped {
		if s.alive(it) && !it.wanted {
			count += it.entry.Features()
		}
	}
	return count
}
