package author

import (
	"slices"

	"github.com/quadring/quadring/shared/cut"
	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/journal"
	"github.com/quadring/quadring/shared/pack"
	"github.com/quadring/quadring/shared/steps"
)

type version struct {
	*journal.Item
	index int
}

// versions is all that this author has written under each name, deleted or not.
type versions struct {
	register
	// objects has all but notes, and files and replies those of their kind.
	objects, files, replies []*journal.Item
	// cutItems has the head and the parts of each cut feature, by the name that they share.
	cutItems map[string][]*journal.Item
	families map[entry.Family][]*journal.Item
	// familyOf also knows the earlier forms that the journal no longer has.
	familyOf map[entry.ID]entry.Family
}

func newVersions() versions {
	return versions{
		register: newRegister(), cutItems: map[string][]*journal.Item{},
		families: map[entry.Family][]*journal.Item{}, familyOf: map[entry.ID]entry.Family{},
	}
}

func (v *versions) add(it *journal.Item) {
	e := it.Entry
	if !e.HasObject() || e.Kind == entry.Note || e.Kind == entry.Status {
		return
	}
	v.objects, v.families[e.Family()] = append(v.objects, it), append(v.families[e.Family()], it)
	for _, id := range append(slices.Clone(e.Replaces), e.ID()) {
		v.familyOf[id] = e.Family()
	}
	if e.CutBytes > 0 {
		v.cutItems[e.Name] = append(v.cutItems[e.Name], it)
	}
	var names []name
	switch {
	case e.Kind == entry.Reply:
		v.replies = append(v.replies, it)
	case e.Kind == entry.Features:
		for _, id := range idsOf(e, it.Object) {
			names = append(names, nameOf(entry.Features, id.Text))
		}
		for _, blank := range e.Blanks {
			if blank < len(names) {
				names[blank] = name{}
			}
		}
	case e.CutBytes == 0:
		names, v.files = []name{nameOf(entry.File, e.Name)}, append(v.files, it)
	}
	v.enter(it, names)
}

// idsOf gives none for an object that does not open, since nothing in it could be named.
func idsOf(e *entry.Entry, object []byte) (ids []geo.ID) {
	if !e.IsHead() {
		ids, _ = pack.IDs(object)
	} else if head, err := cut.Open(object); err == nil {
		ids = []geo.ID{head.Outline.ID(0)}
	}
	return ids
}

// live reports whether a version has no tombstone. Where someone waits to be told
// that it is gone, one that the ring may not have will not do.
func (a *Author) live(v version, awaited bool) bool {
	t := a.cfg.Journal.Tombstone(v.Entry, v.index)
	return t == nil && !slices.Contains(v.Entry.Blanks, v.index) || t != nil && awaited && !t.Held
}

// supersede deletes the versions that an item replaces, now that the ring has it.
// If another tab has written a newer one meanwhile, that replaces the item.
func (a *Author) supersede(it *journal.Item, awaited bool, done func(error)) {
	var successors []*entry.Entry
	older := map[*entry.Entry][]index.Ref{}
	for _, n := range a.names[it] {
		if n == (name{}) || !a.reused(n) {
			continue
		}
		rivals := slices.DeleteFunc(a.named(n), func(v version) bool { return v.Entry.Layer != it.Entry.Layer || !a.live(v, awaited) })
		var newest *entry.Entry
		for _, v := range rivals {
			if (v.Held || v.Item == it) && a.live(v, false) && v.Entry.Newer(newest) {
				newest = v.Entry
			}
		}
		for _, v := range rivals {
			if newest != nil && v.Entry.Counter < newest.Counter {
				if older[newest] == nil {
					successors = append(successors, newest)
				}
				older[newest] = append(older[newest], index.Ref{Entry: v.Entry, Index: v.index})
			}
		}
	}
	steps.All(len(successors), func(i int, done func(error)) {
		e := successors[i]
		a.judge(entry.Tombstone, slices.Concat(older[e], a.photosOf(older[e])), e.Counter, e, done)
	}, done)
}

// judge writes an entry of some kind about each pack that has one of the features.
// All are signed and journalled at once, so that a closing tab loses none.
func (a *Author) judge(kind entry.Kind, features []index.Ref, counter uint64, successor *entry.Entry, done func(error)) {
	var targets []*entry.Entry
	indices := map[entry.ID][]int{}
	for _, f := range features {
		if indices[f.Entry.ID()] == nil {
			targets = append(targets, f.Entry)
		}
		indices[f.Entry.ID()] = append(indices[f.Entry.ID()], f.Index)
	}
	waiting := len(targets) + 1
	var failure error
	written := func(err error) {
		if failure == nil {
			failure = err
		}
		if waiting--; waiting == 0 {
			done(failure)
		}
	}
	for _, target := range targets {
		meant := slices.Compact(slices.Sorted(slices.Values(indices[target.ID()])))
		if len(meant) >= target.Count {
			meant = nil
		}
		draft := target.About(kind, meant)
		if draft.Counter = counter; successor != nil && target.Kind == entry.Features {
			draft.Successor = successorOf(successor)
		}
		a.write(draft, nil, func(it *journal.Item, err error) {
			if it != nil && target.Author != it.Entry.Author {
				a.cfg.Journal.Tell(target.Author, it.Entry)
			}
			if err == nil && kind == entry.Tombstone && target.IsHead() {
				a.dropParts(target, func() { written(nil) })
			} else {
				written(err)
			}
		})
	}
	written(nil)
}

func successorOf(e *entry.Entry) *entry.Successor {
	return &entry.Successor{ID: e.ID(), Box: e.Box, Heights: e.Heights, Kind: e.Kind}
}
