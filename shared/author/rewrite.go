package author

import (
	"cmp"
	"slices"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/journal"
	"github.com/quadring/quadring/shared/pack"
	"github.com/quadring/quadring/shared/quadtree"
	"github.com/quadring/quadring/shared/steps"
)

// Only its author can take a deleted feature out of a pack, by signing the rest again. The same
// brings in work that was signed under a link which had been replaced by the time that it arrived.
// The new form keeps the old one's counter and indices, so it outranks no edit and escapes no ruling.

// tidiness is the rewriting that is still to do.
type tidiness struct {
	// untidy is due now, and putOff has failed.
	untidy, putOff []entry.Family
	// tidied is those who wait for the next round.
	tidied               []func()
	tidying              bool
	tidySoon, retryLater func()
}

// rewriting is the rewriting of one entry's family.
type rewriting struct {
	*Author
	// forms is those that are not deleted, and blanks the features that are.
	forms  []*journal.Item
	blanks []int
}

// tidy rewrites all that needs it. A failure leaves bytes that no answer shows, until a later try.
func (a *Author) tidy(done func()) {
	if a.tidied = append(a.tidied, done); a.tidying {
		return
	}
	untidy, waiters := a.untidy, a.tidied
	a.untidy, a.tidied, a.tidying = nil, nil, true
	steps.Each(len(untidy), func(i int, done func(error)) {
		a.rewrite(untidy[i], func(err error) {
			if err != nil && !slices.Contains(a.putOff, untidy[i]) {
				a.putOff = append(a.putOff, untidy[i])
				a.retryLater()
			}
			done(nil)
		})
	}, func(error) {
		a.tidying = false
		for _, waiter := range waiters {
			waiter()
		}
		if len(a.tidied) > 0 {
			a.tidy(func() {})
		}
	})
}

// Tidy makes a call once this device has tried all the rewriting that is due.
func (a *Author) Tidy(done func()) {
	a.untidy, a.putOff = append(a.untidy, a.putOff...), nil
	a.tidy(done)
}

// suspect notes that an own entry, or what one is about, may need rewriting.
func (a *Author) suspect(e *entry.Entry) {
	family, own := a.familyOf[e.Target]
	if e.HasObject() {
		family, own = a.familyOf[e.ID()]
	}
	if own && a.survey(family).due() && !slices.Contains(a.untidy, family) {
		a.untidy = append(a.untidy, family)
		a.tidySoon()
	}
}

// Review takes the news that the map's rules have changed.
func (a *Author) Review() {
	for _, it := range a.objects {
		a.suspect(it.Entry)
	}
}

func (a *Author) survey(family entry.Family) *rewriting {
	r := &rewriting{Author: a}
	for _, it := range a.families[family] {
		if !a.cfg.Journal.Erased(it.Entry) {
			r.forms, r.blanks = append(r.forms, it), slices.Concat(r.blanks, it.Entry.Blanks, a.cfg.Journal.Deleted(it.Entry))
		}
	}
	slices.Sort(r.blanks)
	r.blanks = slices.Compact(r.blanks)
	return r
}

// last gives the form that can take the place of all the others, or nil.
func (r *rewriting) last() *journal.Item {
	for _, it := range r.forms {
		e := it.Entry
		unnamed := func(other *journal.Item) bool { return other != it && !slices.Contains(e.Replaces, other.Entry.ID()) }
		if len(e.Blanks) == len(r.blanks) && !r.cfg.Index.Rules().Revoked(e) && !slices.ContainsFunc(r.forms, unnamed) {
			return it
		}
	}
	return nil
}

// unheldEdit gives an edit's tombstone that the ring may lack. Without it, a blank would not tell a reader that a newer version is due.
func (r *rewriting) unheldEdit() *journal.Item {
	for _, form := range r.forms {
		for _, blank := range r.blanks {
			if t := r.cfg.Journal.Tombstone(form.Entry, blank); t != nil && t.Entry.Successor != nil && !t.Held {
				return t
			}
		}
	}
	return nil
}

func (r *rewriting) due() bool { return len(r.forms) > 1 || len(r.forms) == 1 && r.last() == nil }

func (a *Author) rewrite(family entry.Family, done func(error)) {
	r, law := a.survey(family), a.cfg.Index.Rules()
	if !r.due() {
		done(nil)
		return
	} else if !a.cfg.InTouch() {
		done(index.ErrNotHeld)
		return
	}
	first, last, unheld := r.forms[0].Entry, r.last(), r.unheldEdit()
	switch signed := a.cfg.Notary.Stamp(*first); {
	case law.Replaced(signed) || !law.Admits(signed):
		done(nil)
	case unheld != nil:
		a.cfg.Journal.Publish(unheld, nil, func(err error) {
			if unheld.Held {
				a.rewrite(family, done)
			} else {
				done(cmp.Or(err, index.ErrNotHeld))
			}
		})
	case first.Count > 0 && len(r.blanks) == first.Count:
		r.retire(nil, done)
	case last == nil:
		// Holders that are full would list an object that nobody could rebuild.
		a.cfg.Index.Place([]index.Load{{Box: first.Box, Heights: first.Heights}}, func(_ [][]quadtree.Cell, err error) {
			if r = a.survey(family); err != nil || !r.due() {
				done(err)
			} else {
				r.sign(done)
			}
		})
	case last.Held:
		r.onPublished(last, nil, done)
	default:
		a.cfg.Journal.Publish(last, nil, func(err error) { r.onPublished(last, err, done) })
	}
}

func (r *rewriting) sign(done func(error)) {
	source := r.forms[len(r.forms)-1]
	draft, object := *source.Entry, source.Object
	draft.Inline, draft.Replaces, draft.Blanks = nil, slices.Clone(draft.Replaces), r.blanks
	for _, form := range r.forms {
		if !slices.Contains(draft.Replaces, form.Entry.ID()) {
			draft.Replaces = append(draft.Replaces, form.Entry.ID())
		}
	}
	if len(draft.Replaces) > entry.MaxReplaced {
		done(nil)
		return
	}
	draft.Anchors = slices.DeleteFunc(slices.Clone(draft.Anchors), func(a entry.Anchor) bool { return slices.Contains(r.blanks, a.Index) })
	if len(r.blanks) > len(source.Entry.Blanks) {
		opened, err := pack.Open(object)
		if err == nil {
			object, err = opened.Blanked(r.blanks)
		}
		if err != nil {
			done(err)
			return
		}
	}
	r.write(draft, object, func(it *journal.Item, err error) { r.onPublished(it, err, done) })
}

func (r *rewriting) onPublished(it *journal.Item, err error, done func(error)) {
	if err == nil && !it.Held {
		err = index.ErrNotHeld
	}
	if err != nil || r.cfg.Journal.Erased(it.Entry) {
		done(err)
		return
	}
	r.cfg.Index.Meet(it.Entry)
	r.supersede(it, false, func(error) {})
	r.retire(it.Entry, done)
}

// retire deletes the forms that one takes the place of or, with nil, all of them.
func (r *rewriting) retire(last *entry.Entry, done func(error)) {
	steps.All(len(r.forms), func(i int, done func(error)) {
		form := r.forms[i].Entry
		if last != nil && form.ID() == last.ID() {
			done(nil)
			return
		}
		draft := form.About(entry.Tombstone, nil)
		if draft.Counter = form.Counter; last != nil {
			draft.Successor = successorOf(last)
		}
		r.write(draft, nil, func(_ *journal.Item, err error) { done(err) })
	}, done)
}
