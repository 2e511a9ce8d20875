package index

import (
	"cmp"
	"slices"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/internal/timing"
	"github.com/quadring/quadring/shared/pack"
	"github.com/quadring/quadring/shared/quadtree"
	"github.com/quadring/quadring/shared/wire"
)

const (
	// maxRereads bounds how often a query starts over for features that were edited under it.
	maxRereads = 4
	// Packs past these sizes in memory are reported as unread.
	maxAnswerBytes = 1 << 30
	maxSampleBytes = 128 << 20
	// PhoneQueryBytes is an Index's QueryBytes where a tab is killed for a few hundred MB.
	PhoneQueryBytes = 128 << 20
)

// Query says which features are wanted.
type Query struct {
	Window geo.Box
	// Heights leaves out the features that lie wholly above or below it.
	Heights geo.Range
	// Layer matches every layer when empty.
	Layer string
	// Watch goes on reporting changes after the first answer.
	Watch bool
	// Hidden also gives what moderators have hidden, and blocked authors' features.
	Hidden bool
	// Limit, if not 0, has an area with more features than that give an even sample.
	Limit int
	// Clip lets a cut feature come with a geometry that is exact in the window only.
	Clip bool
}

// Change is a search's news. Removed comes before Added; only a watch has any.
type Change struct {
	Added, Removed []Hit
	// Idle says that nothing is left to read, and that Unread is filled in. It
	// ends a search that is not a watch.
	Idle bool
	// Unread is the areas whose features may be missing.
	Unread []geo.Box
	// Reason says why, if there are any.
	Reason Presence
	// Skipped is at least the number of features that Limit has left out.
	Skipped int
}

// Search turns a scan's entries into features.
type Search struct {
	*Index
	query    Query
	onChange func(Change)
	scan     *Scan

	view
	sample
	outposts []*outpost
	loading  int
	// pinned is the memory of the packs shown.
	pinned   int
	scanning bool
	unread   []quadtree.Cell
	// chased is the successors that a reading of every cell has been spent on.
	chased map[entry.ID]bool
	// edits is the tombstones whose successors the window meets.
	edits      []*entry.Entry
	rereads    int
	reportSoon func()
	last       Change
}

// Search starts a search. It calls nothing back before returning.
func (x *Index) Search(query Query, onChange func(Change)) *Search {
	s := &Search{Index: x, query: query, onChange: onChange, scanning: true, chased: map[entry.ID]bool{}}
	s.view = newView(query, &x.notes.rules)
	// A query cannot withdraw a feature, and the map's rules, its statuses or the tombstones of a returning device may still be coming.
	if s.held = !query.Watch && (x.Presence() != Here || len(s.law.Statuses()) > 0); query.Watch {
		x.searches = append(x.searches, s)
	}
	s.reportSoon = x.clock.Coalesce(0, s.report)
	kinds := entry.Kinds(entry.Features, entry.Tombstone, entry.Hide, entry.Restore, entry.Status)
	x.Nearby.Look(wire.Filter{Window: query.Window, Layer: query.Layer})
	s.scan = x.Scan(ScanOptions{
		Scope: Scope{Filter: wire.Filter{Window: query.Window, Heights: query.Heights, Layer: query.Layer, Kinds: kinds}, Impatient: query.Watch, Whole: true},
		Watch: query.Watch, packs: query.Limit == 0, onHeld: s.fetchEarly, OnEntries: s.onEntries,
		OnIdle: func(unread []quadtree.Cell) {
			s.scanning, s.unread = false, unread
			s.release()
			s.loadSample()
		},
	})
	return s
}

// release shows what a query has held back, once all that bears on it has been read.
func (s *Search) release() {
	if s.held && !s.scanning {
		if s.applyRules(); !s.readingOutposts() {
			s.held = false
			s.applyRules()
		}
	}
	s.reportSoon()
}

// Stop ends the search; nothing more is reported.
func (s *Search) Stop() {
	s.scan.Stop()
	for _, o := range s.outposts {
		o.scan.Stop()
	}
	s.forget(s)
}

// applyRules takes the news that the map's rules have been read, or have changed.
func (s *Search) applyRules() {
	for _, it := range s.items {
		if f := it.family; it == f.forms[0] {
			s.choose(f)
			s.refreshFamily(f)
			s.review(f)
		}
	}
	s.unshadow()
	s.reportSoon()
}

// review loads a form that has come to count, as when it takes the place of an earlier one.
func (s *Search) review(f *family) {
	it := f.current
	if it == nil {
		return
	}
	s.met.Put(it.name, it.entry, len(it.entry.Bytes()))
	s.followAnchors(it)
	if slices.ContainsFunc(f.forms, func(form *item) bool { return form.wanted }) {
		s.load(it)
	}
}

func (s *Search) onEntries(cell quadtree.Cell, entries []*entry.Entry) {
	s.scanning = true
	for _, e := range entries {
		if next := e.Successor; next != nil && next.Kind == entry.Features && next.Box.Meets(s.query.Window) && next.Heights.Meets(s.query.Heights) {
			s.edits = append(s.edits, e)
		}
	}
	fresh, touched := s.take(cell, entries)
	for _, it := range fresh {
		it.name = s.nameOf(it.entry)
		s.consider(it)
	}
	for _, f := range touched {
		s.review(f)
	}
	s.reportSoon()
}

func (s *Search) load(it *item) {
	if it.wanted = true; it.pack != nil || it.loading || !s.alive(it) {
		return
	}
	if cached, ok := s.packs.Get(it.entry.ID()); ok {
		it.partial = false
		s.admit(it, cached)
		s.reportSoon()
		return
	}
	it.loading = true
	s.loading++
	s.unpack(it, func(opened *pack.Reader, err error) {
		it.loading, it.failed = false, err != nil
		s.loading--
		if err == nil {
			if !it.partial {
				s.packs.Put(it.entry.ID(), opened, opened.Size())
			}
			s.admit(it, opened)
		} else if s.refreshFamily(it.family); s.query.Watch {
			s.clock.After(timing.Renew, func() {
				if !s.scan.stopped {
					s.load(it)
				}
			})
		}
		s.reportSoon()
	})
}

func (x *Index) answerRoom() int { return cmp.Or(x.QueryBytes, maxAnswerBytes) }
func (x *Index) sampleRoom() int { return min(x.answerRoom()/2, maxSampleBytes) }

// admit shows a pack, unless the search has its fill of memory.
func (s *Search) admit(it *item, opened *pack.Reader) {
	room := s.answerRoom()
	if s.query.Limit > 0 {
		room = s.sampleRoom()
	}
	// A pack that is not what its entry says has no features that anyone could moderate.
	if it.failed = s.pinned+opened.Size() > room; !it.failed && opened.Len() == it.entry.Count {
		s.pinned += opened.Size()
		s.show(it, opened)
	} else {
		s.refreshFamily(it.family)
	}
}

func (s *Search) report() {
	if s.scan.stopped || s.held {
		return
	}
	var change Change
	if !s.scanning && s.loading == 0 && !s.readingOutposts() && (s.query.Watch || !s.chase()) {
		if change = (Change{Idle: true, Unread: s.gaps()}); len(change.Unread) > 0 {
			change.Reason = s.scan.Reason()
		}
	}
	change.Added, change.Removed = s.drain()
	change.Skipped = s.skippedCount()
	same := change.Idle == s.last.Idle && change.Skipped == s.last.Skipped && change.Reason == s.last.Reason && slices.Equal(change.Unread, s.last.Unread)
	if len(change.Added)+len(change.Removed) == 0 && (same || !change.Idle) {
		return
	}
	s.last = Change{Idle: change.Idle, Unread: change.Unread, Reason: change.Reason, Skipped: change.Skipped}
	if change.Idle && !s.query.Watch {
		s.Stop()
	}
	s.onChange(change)
}

// chase reads every cell again if an edit may have slipped between two reads:
// a tombstone without its successor, or an object that is gone. The successor
// was held before the tombstone was written, so one more reading will show it.
func (s *Search) chase() bool {
	again := false
	for _, successor := range s.missingSuccessors() {
		again, s.chased[successor.ID] = again || !s.chased[successor.ID], true
	}
	for _, it := range s.items {
		if s.lacks(it) && s.rereads == 0 {
			again = true
		}
	}
	if !again || s.rereads == maxRereads || len(s.unread) > 0 {
		return false
	}
	s.rereads++
	s.scanning = true
	s.scan.Reread()
	return true
}

// missingSuccessors lists the newer versions that are neither listed nor deleted in turn.
func (s *Search) missingSuccessors() (missing []*entry.Successor) {
	for _, e := range s.edits {
		id, old := e.Successor.ID, s.byID[e.Target]
		// The older version may never have been listed: nobody sends what has been replaced.
		if (old == nil || e.Binds(old.entry)) && !s.scan.seen[id] && len(s.about[id]) == 0 && !s.law.Late(e) && !s.law.Blocks(e) && !s.law.Lost(e) {
			missing = append(missing, e.Successor)
		}
	}
	return missing
}

func (s *Search) lacks(it *item) bool { return it.failed && s.alive(it) && !s.law.Lost(it.entry) }

func (s *Search) gaps() []geo.Box {
	var gaps []geo.Box
	for _, successor := range s.missingSuccessors() {
		gaps = append(gaps, successor.Box)
	}
	for _, o := range s.outposts {
		if o.unread {
			gaps = append(gaps, o.box)
		}
	}
	for _, cell := range s.unread {
		gaps = append(gaps, s.tree.Reach(cell))
	}
	for _, it := range s.items {
		if s.lacks(it) {
			gaps = append(gaps, it.entry.Box)
		}
	}
	return gaps
}
