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

// family is the forms of one pack that a view has met.
type family struct {
	forms []*item
	// current is the oldest that still stands, which is sure to be held, or nil.
	current *item
}

// choose is called whenever an entry or a rule may have changed which forms stand.
func (v *view) choose(f *family) {
	f.current = nil
	for _, form := range f.forms {
		if (f.current == nil || older(form.entry, f.current.entry)) && v.stands(form) {
			f.current = form
		}
	}
}

func older(a, b *entry.Entry) bool {
	first, second := a.ID(), b.ID()
	return cmp.Or(cmp.Compare(len(a.Blanks), len(b.Blanks)), cmp.Compare(len(a.Replaces), len(b.Replaces)), bytes.Compare(first[:], second[:])) < 0
}

// refreshFamily has the forms that are on their way out go first. They stay while the one that takes their place is being fetched.
func (v *view) refreshFamily(f *family) {
	heir := f.current
	if v.held || heir != nil && heir.pack == nil && !heir.failed {
		return
	}
	for _, form := range f.forms {
		if form != heir && heir != nil {
			v.inherit(heir, form)
		}
		if form != heir {
			v.refresh(form)
		}
	}
	if heir != nil {
		v.refresh(heir)
	}
	if len(f.forms) > 1 {
		v.unshadow()
	}
}

// inherit takes over the features that another form shows and that this one has unchanged.
func (v *view) inherit(it, other *item) {
	for i := range min(len(it.shown), len(other.shown)) {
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
