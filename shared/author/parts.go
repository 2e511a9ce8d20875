package author

import (
	"fmt"
	"slices"

	"github.com/quadring/quadring/shared/cut"
	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/journal"
	"github.com/quadring/quadring/shared/quadtree"
	"github.com/quadring/quadring/shared/steps"
)

// A cut feature stands or falls with its head, which is an entry like any
// pack's. Its parts are held before it and deleted after it, so a head that
// counts can be merged.

// cutting is the very large features of one put.
type cutting struct {
	parts []Object
	// heads has the head of each of the put's objects that is cut.
	heads []*cut.Head
	names []string
}

// cut turns the very large features among some objects into their heads.
func (e edit) cut(objects []Object) (c cutting) {
	c.heads = make([]*cut.Head, len(objects))
	for i := range objects {
		o := &objects[i]
		if !e.cfg.Cut || o.Count != 1 {
			continue
		}
		head, parts := cut.Split(o.Bytes)
		if c.heads[i] = head; head == nil {
			continue
		}
		o.Name, o.cutBytes, o.Bytes = fmt.Sprintf("%x.%d", e.counter, i), len(o.Bytes), head.Encode()
		c.names = append(c.names, o.Name)
		for at, part := range parts {
			c.parts = append(c.parts, Object{Name: o.Name, Box: head.Parts[at].Box, Bytes: part, cutBytes: o.cutBytes})
		}
	}
	return c
}

// place writes into the heads where their parts are listed.
func (c cutting) place(objects []Object, places [][]quadtree.Cell) {
	for i, head := range c.heads {
		if head != nil {
			for at := range head.Parts {
				head.Parts[at].Cell, places = places[0][0], places[1:]
			}
			objects[i].Bytes = head.Encode()
		}
	}
}

// dropOrphans deletes the parts whose head a failed put has not left standing.
func (a *Author) dropOrphans(c cutting, done func()) {
	steps.All(len(c.names), func(i int, done func(error)) {
		if a.headless(c.names[i]) {
			a.dropOwnParts(c.names[i], done)
		} else {
			done(nil)
		}
	}, func(error) { done() })
}

func (a *Author) headless(name string) bool {
	return !slices.ContainsFunc(a.cutItems[name], func(it *journal.Item) bool { return it.Entry.IsHead() && !a.cfg.Journal.Erased(it.Entry) })
}

// dropParts deletes the parts of a feature that the ring knows to be deleted. A
// failure leaves bytes that no answer shows, and the author's next start tries again.
func (a *Author) dropParts(head *entry.Entry, done func()) {
	if head.Author == a.cfg.Notary.Author() {
		a.dropOwnParts(head.Name, func(error) { done() })
		return
	}
	a.cfg.Index.List(index.PartsOf(head, head.Box), func(entries []*entry.Entry, _ error) {
		var parts []index.Ref
		for _, e := range entries {
			if e.IsPartOf(head) {
				parts = append(parts, index.Ref{Entry: e})
			}
		}
		a.judge(entry.Tombstone, parts, head.Counter, nil, func(error) { done() })
	})
}

func (a *Author) dropOwnParts(name string, done func(error)) {
	var parts []index.Ref
	for _, it := range a.cutItems[name] {
		if !it.Entry.IsHead() && !a.cfg.Journal.Erased(it.Entry) {
			parts = append(parts, index.Ref{Entry: it.Entry})
		}
	}
	if len(parts) == 0 {
		done(nil)
		return
	}
	a.judge(entry.Tombstone, parts, parts[0].Entry.Counter, nil, done)
}

// onHeld finishes what a closing tab has cut short, or what had to wait for the ring.
func (a *Author) onHeld(it *journal.Item) {
	a.supersede(it, false, func(error) {})
	if a.suspect(it.Entry); it.Entry.Kind == entry.Tombstone && a.headless(it.Entry.Name) {
		a.dropOwnParts(it.Entry.Name, func(error) {})
	}
}
