package index

import (
	"fmt"
	"slices"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/quadtree"
	"github.com/quadring/quadring/shared/wire"
)

// Everything picks every entry in the tree. Notes lie outside it.
var Everything = wire.Filter{Window: geo.World, Kinds: entry.EveryKind}

// List gives the entries that a filter picks, without those that its tombstones
// have erased. With ErrIncomplete it gives those that it found.
func (x *Index) List(filter wire.Filter, done func([]*entry.Entry, error)) {
	x.list(Scope{Filter: filter}, done)
}

// ListWhole is List that also fails unless the map is Here.
func (x *Index) ListWhole(filter wire.Filter, done func([]*entry.Entry, error)) {
	x.list(Scope{Filter: filter, Whole: true}, done)
}

func (x *Index) list(scope Scope, done func([]*entry.Entry, error)) {
	var scan *Scan
	scan = x.Collect(scope, func(found []*entry.Entry, unread []quadtree.Cell) {
		if len(unread) > 0 {
			done(found, scan.Reason().Err())
		} else {
			done(found, nil)
		}
	})
}

// Collect lists what a scan finds, and names the cells that it could
// not read. Stopping the scan ends it without an answer.
func (x *Index) Collect(scope Scope, done func(found []*entry.Entry, unread []quadtree.Cell)) *Scan {
	var found []*entry.Entry
	about := map[entry.ID][]*entry.Entry{}
	var scan *Scan
	scan = x.Scan(ScanOptions{
		Scope: scope,
		OnEntries: func(_ quadtree.Cell, entries []*entry.Entry) {
			for _, e := range entries {
				if found = append(found, e); e.Kind == entry.Tombstone {
					about[e.Target] = append(about[e.Target], e)
				}
			}
		},
		OnIdle: func(unread []quadtree.Cell) {
			scan.Stop()
			found = slices.DeleteFunc(found, func(e *entry.Entry) bool {
				return slices.ContainsFunc(about[e.ID()], func(t *entry.Entry) bool { return t.Erases(e) && x.Rules().Admits(t) })
			})
			done(found, unread)
		},
	})
	return scan
}

// FileName says which file is wanted.
type FileName struct {
	Layer, Name string
	// Box is any area that the file's own meets.
	Box geo.Box
	// Author is the ID of the file's author, so that nobody else can replace it.
	Author identity.ID
}

// File gets the newest version of a file.
func (x *Index) File(name FileName, done func([]byte, error)) {
	filter := wire.Filter{Window: name.Box, Layer: name.Layer, Name: name.Name, Kinds: entry.Kinds(entry.File, entry.Tombstone)}
	x.Nearby.Look(filter)
	x.List(filter, func(entries []*entry.Entry, err error) {
		var newest *entry.Entry
		for _, e := range entries {
			if e.Kind == entry.File && e.Author.ID() == name.Author && x.Rules().Admits(e) && e.Newer(newest) {
				newest = e
			}
		}
		switch {
		case newest != nil:
			x.Object(ObjectRequest{Entry: newest, Cell: newest.Cells[0]}, done)
		case err != nil:
			done(nil, err)
		default:
			x.Checked(func() {
				if presence := x.Presence(); presence != Here {
					done(nil, presence.Err())
				} else {
					done(nil, fmt.Errorf("%w: the map has no file %q there", ErrNotFound, name.Name))
				}
			})
		}
	})
}
