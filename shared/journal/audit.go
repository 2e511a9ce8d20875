package journal

import (
	"errors"
	"slices"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/erasure"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/internal/timing"
	"github.com/quadring/quadring/shared/mesh"
	"github.com/quadring/quadring/shared/quadtree"
	"github.com/quadring/quadring/shared/ring"
	"github.com/quadring/quadring/shared/steps"
	"github.com/quadring/quadring/shared/wire"
)

// audit is one comparison.
type audit struct {
	*Journal
	cells []*auditedCell
	// lacking says, of each item asked about, whether the ring lacks it or a flag above it.
	lacking map[*Item]bool
}

type auditedCell struct {
	path    quadtree.Cell
	records []wire.RecordID
	items   map[wire.RecordID]*Item
	// pastless is the holders that said that the cell's past is gone.
	pastless []ring.Contact
	// heard says that two holders have answered, or the only one.
	heard bool
}

func (a *audit) run(done func(error)) {
	items := slices.DeleteFunc(slices.Clone(a.items), func(it *Item) bool { return !a.wanted(it) || it.sending() })
	a.list(items)
	online, connected, whole := a.online(), a.cfg.InTouch(), a.Whole != nil && a.Whole()
	alone := !a.inCompany()
	if whole {
		a.listSuspects()
	}
	steps.All(len(a.cells), func(i int, done func(error)) { a.check(a.cells[i], done) }, func(unsure error) {
		heard := !slices.ContainsFunc(a.cells, func(c *auditedCell) bool { return !c.heard })
		var objects, others []*Item
		for _, it := range items {
			found := !a.lacking[it] && unsure == nil && connected
			if found {
				it.heldAlone = alone
			}
			switch {
			case found && !it.Held:
				it.Held = true
				a.cfg.Index.See(it.Entry)
				a.OnHeld(it)
			case !a.lacking[it] || !a.wanted(it):
			// The settings tell a visitor that the map is here, so they wait until what is missing can be known.
			case it.Entry.Kind == entry.Note && !connected:
				it.Held = false
			case !it.Entry.HasObject() || it.Entry.Kind == entry.Note:
				others = append(others, it)
			default:
				// Its tombstones may be among what could not be checked.
				if it.Held = false; heard || len(a.about[it.Entry.ID()])+len(it.Entry.Replaces) == 0 {
					objects = append(objects, it)
				}
			}
		}
		a.putBack(others, objects, heard, func(err error) {
			if heard && online && a.restoring && a.receiving == 0 && !a.again && !errors.Is(err, index.ErrNotHeld) {
				a.restoring = false
				a.cfg.Index.Restored()
			}
			if err = errors.Join(unsure, err); err == nil && whole {
				a.restorePast()
			}
			done(err)
		})
	})
}

// list sorts the items, and the flags that lead to them, into cells.
func (a *audit) list(items []*Item) {
	byPath := map[quadtree.Cell]*auditedCell{}
	add := func(path quadtree.Cell, id wire.RecordID, it *Item) {
		c := byPath[path]
		if c == nil {
			c = &auditedCell{path: path, items: map[wire.RecordID]*Item{}}
			a.cells, byPath[path] = append(a.cells, c), c
		}
		if c.items[id] == nil && len(c.records) < wire.MaxCellEntries {
			c.items[id], c.records = it, append(c.records, id)
		}
	}
	flags := map[quadtree.Flag]bool{}
	for _, it := range items {
		for _, cell := range it.Entry.Cells {
			add(cell, it.Entry.ID().RecordIn(cell), it)
		}
		for _, flag := range it.Entry.Flags(a.cfg.Index.Tree()) {
			if !flags[flag] {
				flags[flag] = true
				add(flag.Cell, entry.FlagRecord(flag), it)
			}
		}
	}
}

// listSuspects adds the cells that watches cannot read, though the items have nothing in them.
func (a *audit) listSuspects() {
	for _, path := range a.cfg.Index.Unread() {
		if !slices.ContainsFunc(a.cells, func(c *auditedCell) bool { return c.path == path }) {
			a.cells = append(a.cells, &auditedCell{path: path})
		}
	}
}

// check asks as many of a cell's holders as an object needs fragments: if one is
// lost, they cannot all have a fragment, so one of them has found out.
func (a *audit) check(c *auditedCell, done func(error)) {
	a.cfg.Index.Holders(c.path, timing.Silence, func(holders []ring.Contact) {
		if len(holders) == 0 {
			done(index.ErrNotHeld)
			return
		}
		order, answers := a.cfg.Random.Perm(len(holders)), 0
		steps.All(min(len(holders), erasure.Needed), func(i int, done func(error)) {
			holder := holders[order[i]]
			request := &wire.Check{Cell: c.path, Records: c.records}
			mesh.Call(a.cfg.Mesh, mesh.Target{ID: holder.ID, Authentic: true, Background: true}, request, func(checked *wire.Checked, _ mesh.Request, err error) {
				offline := holder == a.cfg.Ring.Self && a.cfg.Ring.Alone()
				for i := 0; err == nil && i < len(checked.Rulings); i++ {
					a.takeRuling(checked.Rulings[i])
				}
				if err != nil || !offline && !checked.Verdict.Final() {
					done(index.ErrNotHeld)
					return
				}
				if checked.Verdict == wire.PastLost {
					c.pastless = append(c.pastless, holder)
				}
				answers++
				c.heard = answers >= min(len(holders), 2)
				a.take(c, checked)
				done(nil)
			})
		}, done)
	})
}

func (a *audit) take(c *auditedCell, checked *wire.Checked) {
	for _, id := range checked.Lacking {
		if it := c.items[id]; it != nil {
			a.lacking[it] = true
		}
	}
}

// restorePast says that the cells whose past was lost have everything back.
func (a *audit) restorePast() {
	for _, c := range a.cells {
		a.declareRestored(c.path, c.pastless)
	}
}
