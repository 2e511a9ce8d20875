package index

import (
	"bytes"
	"cmp"
	"reflect"
	"slices"

	"github.com/quadring/quadring/shared/entry"
)

// An author rewrites a pack to be rid of its deleted features, and then deletes the old
// form. A view shows one form at a time, and passes from one to the next without any news.

// current gives the oldest form of an item that still stands, which is sure to be held, or nil.
func (v *view) current(it *item) (oldest *item) {
	for _, form := range v.families[it.entry.Family()] {
		if v.stands(form) && (oldest == nil || older(form.entry, oldest.entry)) {
			oldest = form
		}
	}
	return oldest
}

func older(a, b *entry.Entry) bool {
	first, second := a.ID(), b.ID()
	return cmp.Or(cmp.Compare(len(a.Blanks), len(b.Blanks)), cmp.Compare(len(a.Replaces), len(b.Replaces)), bytes.Compare(first[:], second[:])) < 0
}

// awaitsHeir reports whether an item has made way for a form that is still being fetched.
func (v *view) awaitsHeir(it *item) bool {
	heir := v.current(it)
	return heir != nil && heir != it && heir.pack == nil && !heir.failed
}

// refreshFamily has the forms that are on their way out go first.
func (v *view) refreshFamily(it *item) {
	for _, form := range v.families[it.entry.Family()] {
		if form != it {
			v.refresh(form)
		}
	}
	if v.refresh(it); len(v.families[it.entry.Family()]) > 1 {
		v.unshadow()
	}
}

// inherit takes over the features that another form shows and that this one has unchanged.
func (v *view) inherit(it, other *item) {
	for i := 0; i < min(len(it.shown), len(other.shown)) && it != other; i++ {
		if other.shown[i].state == absent || it.shown[i].state != absent {
			continue
		}
		// What a query has given it cannot take back.
		if v.final || it.entry.Layer == other.entry.Layer && it.entry.Counter == other.entry.Counter && reflect.DeepEqual(it.pack.Borrow(i, nil), other.pack.Borrow(i, nil)) {
			if at := slices.Index(v.added, other.hit(i)); at >= 0 && !v.final {
				v.added[at].Entry, v.added[at].pack = it.entry, it.pack
			}
			it.shown[i], other.shown[i] = other.shown[i], showing{}
		}
	}
}
