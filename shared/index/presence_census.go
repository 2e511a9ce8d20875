package index

import (
	"cmp"
	"slices"
	"time"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/internal/sightings"
	"github.com/quadring/quadring/shared/quadtree"
	"github.com/quadring/quadring/shared/steps"
	"github.com/quadring/quadring/shared/wire"
)

// censusWidth is how many expected entries are looked for at once.
const censusWidth = 32

// Copy is what a device can put back by itself.
type Copy interface {
	// Has reports whether it has an entry, or a tombstone for all of it.
	Has(*entry.Entry) bool
	// Restoring reports whether the ring has yet to be compared with it. Index.Restored ends that.
	Restoring() bool
	// Describes reports whether it has the settings, and enough of the map to stand for them.
	Describes() bool
	AuditSoon()
}

type noCopy struct{}

func (noCopy) Has(*entry.Entry) bool { return false }

func (noCopy) Restoring() bool { return false }

func (noCopy) Describes() bool { return false }

func (noCopy) AuditSoon() {}

// census gathers the evidence for a map's Presence. It expects the entries that this
// device has seen and those that the root lists, and looks for each in its own cells.
// What this device alone misses it adds to the root, so that every peer misses it too.
type census struct {
	*Index
	seen     *sightings.Set
	saveSoon func()
	// bare says that the map needs no settings.
	bare bool

	*count
	// announcing counts the entries on their way to the root.
	announcing int

	presence Presence
	// arrivals counts the times that work may have come back. A scan that has seen it change reads again.
	arrivals   int
	scans      []*Scan
	waiters    []func()
	reviewSoon func()
}

// count is what the census has found in one ring.
type count struct {
	root   *Scan
	rootIs finding
	// vouched says that the root has been read in this ring, and described that it has listed a note of the owner's.
	vouched, described bool
	expects            []*expectation
	byID               map[entry.ID]*expectation
	since              time.Duration
	// looking says that a round is under way.
	looking bool
	// vigil watches for one entry that is not found. Until that comes, the others make no difference.
	vigil   *Scan
	watched *expectation
}

type expectation struct {
	entry *entry.Entry
	is    finding
	// inRoot says that the root lists the entry, or is about to.
	inRoot bool
	// tombstone is one for all of it, if that was found. buried says that the root has been given that in its place.
	tombstone *entry.Entry
	buried    bool
}

func newCensus(x *Index) *census {
	c := &census{Index: x, seen: sightings.New(x.notary.Author()), presence: Checking}
	c.reviewSoon = x.clock.Coalesce(0, c.review)
	c.saveSoon = x.clock.Coalesce(0, func() {
		if x.Remember != nil {
			x.Remember(c.seen.Encode())
		}
	})
	return c
}

func (c *census) start() {
	c.count = &count{root: c.watchRoot(), since: c.clock.Now(), byID: map[entry.ID]*expectation{}}
}

func (c *census) expect(e *entry.Entry) *expectation {
	one := c.byID[e.ID()]
	if one == nil {
		one = &expectation{entry: e}
		c.byID[e.ID()], c.expects = one, append(c.expects, one)
		c.reviewSoon()
	}
	return one
}

func (c *census) onRoot(vouched bool) {
	if vouched {
		c.rootIs, c.vouched = present, true
	} else if c.rootIs != present {
		c.rootIs = unknown
	}
	c.reviewSoon()
}

func (c *census) open() []*expectation {
	return slices.DeleteFunc(slices.Clone(c.expects), func(one *expectation) bool { return one.is == present || c.Rules().Excuses(one.entry) })
}

func (c *census) restorable(one *expectation) bool {
	return one.is == lacking && c.Copy.Has(one.entry)
}

func (c *census) evidence() evidence {
	e := evidence{root: c.rootIs, described: c.bare || c.described || c.Copy.Describes()}
	if !c.notes.read || c.rootIs == unknown && c.root.pending > 0 {
		e.root = unchecked
	}
	if c.looking {
		e.unchecked++
	}
	if c.Copy.Restoring() {
		e.restorable++
	}
	for _, one := range c.open() {
		switch {
		case one.is == unchecked:
			e.unchecked++
		case one.is == unknown:
			e.unknown++
		case c.restorable(one):
			e.restorable++
		default:
			e.lacking++
		}
	}
	return e
}

// review takes the next step, and tells those who wait.
func (c *census) review() {
	if c.rootIs == present && c.notes.read && !c.looking {
		if open := c.open(); slices.ContainsFunc(open, func(one *expectation) bool { return one.is == unchecked }) {
			c.look()
		} else {
			c.announce(open)
			c.bury()
			c.keepVigil(open)
		}
	} else if c.rootIs == unknown && c.Pastless() {
		// This ring is about to start anew. Told only then, the root would pass for whole in the meantime.
		for _, one := range c.open() {
			c.tellRoot(one)
		}
	}
	presence := c.Presence()
	if waiters := c.waiters; presence != Checking && c.announcing == 0 || c.ring.Stranded() {
		c.waiters = nil
		for _, call := range waiters {
			c.clock.After(0, call)
		}
	}
	if presence == Checking {
		return
	}
	if presence == Here && c.presence != Here && c.presence != Checking {
		c.arrivals++
	}
	c.presence = presence
	for _, s := range c.scans {
		if s.held || s.presence != presence || s.arrivals != c.arrivals {
			s.idleSoon()
		}
	}
}

func (c *census) expectSeen() {
	for _, e := range c.seen.All() {
		c.expect(e)
	}
}

// lookAgain makes sure that bad news is not stale.
func (c *census) lookAgain() {
	if c.RereadRoot(); c.watched != nil && c.watched.is != present {
		c.watched.is = unchecked
	}
}

// look is one round. It leaves the entries that were not there before as they are, once one of them still is not.
func (c *census) look() {
	open, arrived, of := c.open(), false, c.count
	slices.SortStableFunc(open, func(a, b *expectation) int { return cmp.Compare(a.is, b.is) })
	c.looking = true
	steps.Run(len(open), censusWidth, func(i int, done func(error)) {
		one, was := open[i], open[i].is
		c.seek(one, false, func(is finding) {
			if one.is, arrived = is, arrived || is == present; is != present && was != unchecked {
				done(ErrIncomplete)
			} else {
				done(nil)
			}
		})
	}, func(error) {
		// Whoever brought an entry may be bringing more, and has told the root so first.
		if of.looking = false; arrived && of == c.count {
			c.arrivals++
			c.RereadRoot()
		}
		c.reviewSoon()
	})
}

// seek reads an entry's own cells, once or on every change.
func (c *census) seek(one *expectation, watch bool, tell func(finding)) (scan *Scan) {
	e, there := one.entry, false
	filter := wire.Filter{Window: e.Box, Heights: e.Heights, Layer: e.Layer, Name: e.Name, Kinds: entry.Kinds(e.Kind, entry.Tombstone)}
	scan = c.Scan(ScanOptions{
		Scope: Scope{Filter: filter, Cells: e.Cells, Impatient: true}, Watch: watch,
		OnEntries: func(_ quadtree.Cell, entries []*entry.Entry) {
			for _, other := range entries {
				if other.Erases(e) && c.Rules().Admits(other) {
					one.tombstone = other
				}
				there = there || other.ID() == e.ID() || one.tombstone != nil
			}
		},
		OnIdle: func(unread []quadtree.Cell) {
			if !watch {
				scan.Stop()
			}
			switch {
			case there:
				tell(present)
			case len(unread) > 0:
				tell(unknown)
			default:
				tell(lacking)
			}
		},
	})
	return scan
}

func (c *census) announce(open []*expectation) {
	for _, one := range open {
		switch {
		case c.restorable(one):
			c.Copy.AuditSoon()
		case one.is == lacking:
			c.tellRoot(one)
		}
	}
}

func (c *census) tellRoot(one *expectation) {
	if one.inRoot {
		return
	}
	one.inRoot = true
	c.announcing++
	c.Expecting(one.entry, func(err error) {
		c.announcing--
		one.inRoot = err == nil
		c.reviewSoon()
	})
}

// bury has the root expect a deleted report's tombstone in its place, or every visitor would be handed its text.
func (c *census) bury() {
	for _, one := range c.expects {
		if one.inRoot && one.tombstone != nil && !one.buried && len(one.entry.Inline) > 0 {
			one.buried = true
			c.Expecting(one.tombstone, func(err error) { one.buried = err == nil })
		}
	}
}

// keepVigil prefers an entry that this device is putting back, since answers wait for those.
func (c *census) keepVigil(open []*expectation) {
	var next *expectation
	if len(open) > 0 {
		next = open[max(slices.IndexFunc(open, c.restorable), 0)]
	}
	if next == c.watched {
		return
	} else if c.vigil != nil {
		c.vigil.Stop()
	}
	if c.vigil, c.watched = nil, next; next != nil {
		c.vigil = c.seek(next, true, func(is finding) {
			if next.is != is && next.is != present {
				next.is = unchecked
				c.reviewSoon()
			}
		})
	}
}
