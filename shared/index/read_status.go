package index

import (
	"cmp"
	"slices"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/quadtree"
	"github.com/quadring/quadring/shared/rules"
	"github.com/quadring/quadring/shared/wire"
)

// subject is a feature as its statuses and replies name it.
type subject struct{ layer, name string }

// followed is the statuses that name a subject, and the items that have had it shown.
type followed struct {
	statuses []*entry.Entry
	items    []*item
}

func (v *view) follow(at subject) *followed {
	if v.subjects[at] == nil {
		v.subjects[at] = new(followed)
	}
	return v.subjects[at]
}

// statusOf gives the status that the newest entry about a feature names, in whatever order they came.
func (v *view) statusOf(it *item, i int) *rules.Status {
	if len(v.law.Statuses()) == 0 {
		return nil
	}
	f := v.follow(subject{it.entry.Layer, entry.SubjectOf(it.entry.Author, it.pack.ID(i).Text)})
	if !slices.Contains(f.items, it) {
		f.items = append(f.items, it)
	}
	var newest *entry.Entry
	for _, e := range f.statuses {
		if v.law.Admits(e) && !v.erased(e) && e.Newer(newest) {
			newest = e
		}
	}
	if newest == nil {
		return noStatus
	}
	return cmp.Or(v.law.Status(string(newest.Inline)), noStatus)
}

// noStatus is that of a feature without one, in a map that has statuses.
var noStatus = new(rules.Status)

func sameStatus(a, b *rules.Status) bool {
	return a == b || a != nil && b != nil && a.ID == b.ID && a.Name == b.Name
}

// takeStatus gives the items whose status an entry may change.
func (v *view) takeStatus(e *entry.Entry) []*item {
	at := subject{e.Layer, e.Name}
	if e.Kind == entry.Status {
		v.follow(at).statuses = append(v.follow(at).statuses, e)
	}
	if f := v.subjects[at]; f != nil {
		return f.items
	}
	return nil
}

// Past maxOutposts, one more reads the statuses of the whole map.
const maxOutposts = 64

// outpost reads the statuses of a feature that has moved into the window from outside it.
type outpost struct {
	scan   *Scan
	box    geo.Box
	idle   bool
	unread bool
}

// followAnchors has the statuses of an item's moved features read.
func (s *Search) followAnchors(it *item) {
	for _, anchor := range it.entry.Anchors {
		known := slices.ContainsFunc(s.outposts, func(o *outpost) bool { return o.box.Contains(anchor.Box) })
		if known || len(s.law.Statuses()) == 0 || anchor.Box.Meets(s.query.Window) {
			continue
		}
		o := &outpost{box: anchor.Box}
		if len(s.outposts) == maxOutposts {
			o.box = geo.World
		}
		filter := wire.Filter{Window: o.box, Layer: s.query.Layer, Kinds: entry.Kinds(entry.Status, entry.Tombstone)}
		o.scan = s.Scan(ScanOptions{
			Scope: Scope{Filter: filter, Impatient: s.query.Watch}, Watch: s.query.Watch,
			OnEntries: func(cell quadtree.Cell, entries []*entry.Entry) {
				s.take(cell, slices.DeleteFunc(entries, func(e *entry.Entry) bool { return e.Name == "" }))
				s.reportSoon()
			},
			OnIdle: func(unread []quadtree.Cell) {
				o.idle, o.unread = true, len(unread) > 0
				s.release()
			},
		})
		s.outposts = append(s.outposts, o)
	}
}

func (s *Search) readingOutposts() bool {
	return slices.ContainsFunc(s.outposts, func(o *outpost) bool { return !o.idle })
}
