package index

import (
	"errors"
	"slices"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/quadtree"
	"github.com/quadring/quadring/shared/wire"
)

// Presence says whether the ring has the map.
func (x *Index) Presence() Presence { return assess(x.census.evidence()) }

// NeedNoSettings takes the news that the map is a commons, or that this peer is making it.
func (x *Index) NeedNoSettings() {
	x.census.bare = true
	x.census.reviewSoon()
}

// PutBack reports whether any device has found that this ring lacked work.
func (x *Index) PutBack() bool {
	return slices.ContainsFunc(x.census.expects, func(one *expectation) bool { return one.inRoot })
}

// RootVouched reports whether holders have vouched for the root, which shows that their ring has a past.
func (x *Index) RootVouched() bool { return x.census.vouched }

// RootExpects reports whether the root lists an entry as expected.
func (x *Index) RootExpects(e *entry.Entry) bool {
	one := x.census.byID[e.ID()]
	return one != nil && one.inRoot
}

// RereadRoot has the Presence wait for a fresh reading of the root.
func (x *Index) RereadRoot() {
	x.census.rootIs = unchecked
	x.census.root.Reread()
}

// Expected lists the entries that the ring should have, whether it has them or the owner has given them up.
func (x *Index) Expected() []*entry.Entry {
	entries := x.census.seen.All()
	for _, one := range x.census.expects {
		entries = append(entries, one.entry)
	}
	return entries
}

// Absent lists the expected entries that were not found when last looked for.
func (x *Index) Absent() (entries []*entry.Entry) {
	for _, one := range x.census.open() {
		entries = append(entries, one.entry)
	}
	return entries
}

// Recount has everything looked for again, since this may be another ring than before.
func (x *Index) Recount() {
	c := x.census
	if c.vigil != nil {
		c.vigil.Stop()
	}
	c.root.Stop()
	c.start()
	c.expectSeen()
}

// StartOver is Recount for a peer that has others to ask from now on. Nothing that it has read still counts.
func (x *Index) StartOver() {
	x.census.arrivals++
	x.shapes.Clear()
	x.DistrustFlags()
	x.Recount()
	x.Doubt()
}

// Restored takes the news that the ring has all of this device's Copy.
func (x *Index) Restored() {
	x.census.arrivals++
	x.census.reviewSoon()
}

// Checked makes a call once the map's Presence is known, and the root lists what this
// device misses. Offline there is nothing to wait for.
func (x *Index) Checked(call func()) {
	if x.census.waiters = append(x.census.waiters, call); x.Presence() == Unread && !x.ring.Stranded() {
		x.census.lookAgain()
	}
	x.census.reviewSoon()
}

// Expecting has the root list an entry, so that the map reads as incomplete until it has come.
func (x *Index) Expecting(e *entry.Entry, done func(error)) {
	listed := func(err error) {
		// A root that will not list it is no reason to hold other work back.
		if errors.Is(err, ErrFull) || errors.Is(err, ErrBarred) {
			err = nil
		}
		done(err)
	}
	if _, guest := x.ring.Host(); guest {
		x.deposit(wire.Deposit{Entry: e.Bytes(), Expected: true}, listed)
	} else {
		x.deliver(wire.Record{Cell: quadtree.Root, Entry: e.Bytes()}, false, func(d *delivery) { listed(d.err) })
	}
}
