package index

import (
	"slices"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/pack"
	"github.com/quadring/quadring/shared/quadtree"
	"github.com/quadring/quadring/shared/rules"
)

// item is a pack that a search has met.
type item struct {
	entry  *entry.Entry
	cell   quadtree.Cell
	name   string
	family *family
	// wanted says that no sample has left it out.
	wanted, loading, failed bool
	pack                    *pack.Reader
	shown                   []showing
	// partial says that it is a cut feature without some of its parts.
	partial bool
	// shadowed says that another version of one of its features is shown instead.
	shadowed bool
}

// state is whether a search shows a feature.
type state uint8

const (
	absent state = iota
	visible
	// marked is shown as hidden, to those who ask for hidden features.
	marked
)

// showing is how a search shows a feature.
type showing struct {
	state  state
	status *rules.Status
}

func (it *item) hit(i int) Hit {
	return Hit{Entry: it.entry, Index: i, Hidden: it.shown[i].state == marked, Partial: it.partial, status: it.shown[i].status, pack: it.pack, name: it.name}
}

// lineage is the features that are versions of one another if their ids match.
type lineage struct {
	author identity.PublicKey
	layer  string
}

// version is the write whose features with some id are shown, and how many.
type version struct {
	counter uint64
	count   int
}

// view works out which features a set of entries leaves visible.
type view struct {
	window  geo.Box
	heights geo.Range
	// final says that what was shown cannot be taken back. So while a query is held, nothing is shown.
	final, held bool
	withHidden  bool
	law         *rules.Rules

	items, shadowed []*item
	byID            map[entry.ID]*item
	families        map[entry.Family]*family
	about           map[entry.ID][]*entry.Entry
	versions        map[lineage]map[string]version
	// heirs has the rewritten items under the ids of their earlier forms.
	heirs    map[entry.ID][]*item
	subjects map[subject]*followed

	added, removed []Hit
}

func newView(query Query, law *rules.Rules) view {
	return view{
		window: query.Window, heights: query.Heights, final: !query.Watch, withHidden: query.Hidden, law: law,
		byID: map[entry.ID]*item{}, families: map[entry.Family]*family{}, about: map[entry.ID][]*entry.Entry{},
		versions: map[lineage]map[string]version{}, heirs: map[entry.ID][]*item{}, subjects: map[subject]*followed{},
	}
}

// take adds a cell's entries. It gives the new packs, and the families that the entries bear on.
func (v *view) take(cell quadtree.Cell, entries []*entry.Entry) (fresh []*item, touched []*family) {
	met := map[*family]bool{}
	touch := func(items ...*item) {
		for _, it := range items {
			if it != nil && !met[it.family] {
				met[it.family], touched = true, append(touched, it.family)
			}
		}
	}
	for _, e := range entries {
		switch {
		case e.Kind == entry.Features:
			fresh = append(fresh, v.add(cell, e))
			touch(v.byID[e.ID()])
		case !e.HasObject():
			v.about[e.Target] = append(v.about[e.Target], e)
			touch(v.byID[e.Target])
			touch(v.heirs[e.Target]...)
		}
		touch(v.takeStatus(e)...)
	}
	for _, f := range touched {
		v.choose(f)
		v.refreshFamily(f)
	}
	if len(v.about) > 0 {
		v.unshadow()
	}
	return fresh, touched
}

func (v *view) add(cell quadtree.Cell, e *entry.Entry) *item {
	f := v.families[e.Family()]
	if f == nil {
		f = new(family)
		v.families[e.Family()] = f
	}
	it := &item{entry: e, cell: cell, family: f}
	v.items, v.byID[e.ID()], f.forms = append(v.items, it), it, append(f.forms, it)
	for _, id := range e.Replaces {
		v.heirs[id] = append(v.heirs[id], it)
	}
	return it
}

// unshadow shows the newer versions whose older ones have gone.
func (v *view) unshadow() {
	shadowed := v.shadowed
	v.shadowed = nil
	for _, it := range shadowed {
		if it.shadowed = false; v.alive(it) {
			v.refresh(it)
		}
	}
}

// rulings yields the entries that count for one that has an object.
func (v *view) rulings(target *entry.Entry) func(func(*entry.Entry) bool) {
	return func(yield func(*entry.Entry) bool) {
		for i := 0; i <= len(target.Replaces) && len(v.about) > 0; i++ {
			id := target.ID()
			if i < len(target.Replaces) {
				id = target.Replaces[i]
			}
			for _, e := range v.about[id] {
				if e.Binds(target) && v.law.Admits(e) && !yield(e) {
					return
				}
			}
		}
	}
}

func (v *view) erased(target *entry.Entry) bool {
	for e := range v.rulings(target) {
		if e.Kind == entry.Tombstone && len(e.Indices) == 0 {
			return true
		}
	}
	return false
}

func (v *view) stands(it *item) bool { return v.barred(it.entry) != absent && !v.erased(it.entry) }

// alive reports whether a pack may have anything to show.
func (v *view) alive(it *item) bool { return it.family.current == it }

// barred gives the best state that the map's rules allow an entry.
func (v *view) barred(e *entry.Entry) state {
	switch {
	case v.law.Blocks(e):
		return v.hiddenState()
	case !v.law.Admits(e):
		return absent
	}
	return visible
}

func (v *view) hiddenState() state {
	if v.withHidden {
		return marked
	}
	return absent
}

func (v *view) show(it *item, opened *pack.Reader) {
	it.pack, it.shown = opened, make([]showing, opened.Len())
	v.refreshFamily(it.family)
}

// states works out whether each of an entry's features should be shown.
func (v *view) states(target *entry.Entry, count int) []state {
	states := slices.Repeat([]state{v.barred(target)}, count)
	for _, i := range target.Blanks {
		states[min(i, count-1)] = absent
	}
	var rulings map[int]*entry.Entry
	for e := range v.rulings(target) {
		for _, i := range e.Meant(count) {
			if e.Kind == entry.Tombstone {
				states[i] = absent
			} else if e.Newer(rulings[i]) {
				if rulings == nil {
					rulings = map[int]*entry.Entry{}
				}
				rulings[i] = e
			}
		}
	}
	for i, ruling := range rulings {
		if ruling.Kind == entry.Hide && states[i] == visible {
			states[i] = v.hiddenState()
		}
	}
	return states
}

func (v *view) refresh(it *item) {
	if it.pack == nil {
		return
	}
	line := lineage{it.entry.Author, it.entry.Layer}
	versions := v.versions[line]
	if versions == nil {
		versions = map[string]version{}
		v.versions[line] = versions
	}
	states := make([]state, len(it.shown))
	if v.alive(it) {
		states = v.states(it.entry, len(states))
	}
	for i, state := range states {
		was, due := it.shown[i], showing{state: state}
		if was.state != absent && v.final || was.state == absent && (state == absent || !v.meets(it.pack, i)) {
			continue
		} else if state != absent {
			due.status = v.statusOf(it, i)
		}
		if due.state == was.state && sameStatus(due.status, was.status) {
			continue
		}
		id := it.pack.ID(i).Text
		current := versions[id]
		if was.state != absent {
			v.retract(it.hit(i))
			it.shown[i] = showing{}
			current.count--
		}
		if state != absent && current.count > 0 && current.counter != it.entry.Counter {
			// An edit writes the new version before it deletes the old.
			if !it.shadowed {
				it.shadowed, v.shadowed = true, append(v.shadowed, it)
			}
		} else if state != absent {
			it.shown[i], current = due, version{it.entry.Counter, current.count + 1}
			v.added = append(v.added, it.hit(i))
		}
		versions[id] = current
	}
}

func (v *view) meets(features *pack.Reader, i int) bool {
	return (!v.heights.Bounded || features.Heights(i).Meets(v.heights)) && features.Meets(i, v.window)
}

func (v *view) retract(hit Hit) {
	if i := slices.Index(v.added, hit); i >= 0 {
		v.added = slices.Delete(v.added, i, i+1)
	} else {
		v.removed = append(v.removed, hit)
	}
}

// drain gives the changes since it was last called.
func (v *view) drain() (added, removed []Hit) {
	added, removed, v.added, v.removed = v.added, v.removed, nil, nil
	return added, removed
}
