package index

import (
	"time"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/quadtree"
	"github.com/quadring/quadring/shared/setting"
	"github.com/quadring/quadring/shared/wire"
)

const (
	// maxGuesses bounds the cells read ahead of the flags that lead to them.
	maxGuesses = 64
	// A guess follows a small window down, but not the fan of a large one.
	maxGuessWidth = 4
)

// guessBelow reads ahead, so that a query costs one round trip and not one for
// each level: along flags seen before, and down a narrow window into cells never seen.
func (s *Scan) guessBelow(level []quadtree.Cell) {
	if len(level) == 0 {
		return
	}
	last := s.lastBlindLevel(level[0].Level())
	for len(level) > 0 && level[0].Level() < s.tree.MaxLevel {
		var flagged, blind []quadtree.Cell
		for _, cell := range level {
			known, seen := s.shapes.Get(cell)
			for _, child := range s.window.Children(cell) {
				if _, index := child.Parent(); seen && known.children.Has(index) {
					flagged = append(flagged, child)
				} else if !seen && child.Level() <= last {
					blind = append(blind, child)
				}
			}
		}
		if level = flagged; len(blind) <= maxGuessWidth && s.guesses+len(blind) <= maxGuesses {
			s.guesses += len(blind)
			level = append(level, blind...)
		}
		for _, cell := range level {
			if len(s.cells) < maxScanCells {
				s.visit(cell)
			}
		}
	}
}

// lastBlindLevel says how deep to read from a level before any flag leads there.
// In a ring that is not known whole each cell may cost a lookup, so a scan looks
// only a stride ahead, and only where a flag has shown that the tree goes on.
func (s *Scan) lastBlindLevel(from int) int {
	if _, guest := s.ring.Host(); guest {
		return from // Its keeper follows the flags.
	} else if _, whole := s.ring.Known(); whole {
		return s.tree.MaxLevel
	} else if s.params.AnyLevel != setting.Off && from > s.startLevel {
		return from + quadtree.Stride
	}
	return from
}

// foresee acts on this peer's own word on a cell, which the second witness can
// only add to. So a holder waits once for the others, and not once for each level.
func (s *Scan) foresee(path quadtree.Cell, children quadtree.Flags, held []listed) {
	if s.options.onHeld != nil && len(held) > 0 {
		entries := make([]*entry.Entry, len(held))
		for i, one := range held {
			entries[i] = one.entry
		}
		s.options.onHeld(path, entries)
	}
	if s.options.Cells != nil || s.skips(path.Level()) {
		return
	}
	var fresh []quadtree.Cell
	for _, child := range s.flagged(path, children) {
		for _, cell := range s.below(child) {
			if s.cells[cell] == nil && len(s.cells) < maxScanCells {
				s.visit(cell)
				fresh = append(fresh, cell)
			}
		}
	}
	s.guessBelow(fresh)
}

// takeAhead takes what a guest's keeper has sent unasked as readings of its own, and gives their cells.
func (s *Scan) takeAhead(from identity.ID, contents *wire.Contents, asked time.Duration) (cells []quadtree.Cell) {
	if host, _ := s.ring.Host(); from != host || s.stopped {
		return nil
	}
	for _, pack := range contents.Packs {
		s.given.Put(pack.ID, pack.Object, len(pack.Object))
	}
	for _, below := range contents.Below {
		if s.cells[below.Cell] != nil || len(s.cells) >= maxScanCells {
			continue
		}
		c := &scanned{path: below.Cell, busy: true}
		s.cells[c.path], cells = c, append(cells, c.path)
		s.running++
		r := &reading{scan: s, cell: c, started: asked, asked: []identity.ID{from}, waiting: 1, supplied: true}
		(&answer{reading: r, from: from, supplier: true, contents: below.CellContents, holderFull: contents.Full}).open()
	}
	return cells
}
