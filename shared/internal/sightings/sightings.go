// Package sightings owns a device's memory of what a map has had: the latest entry
// that it has seen of each author. A ring that lacks one of them is missing work.
package sightings

import (
	"fmt"
	"math"
	"slices"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/upgrade"
	"github.com/quadring/quadring/shared/wire"
)

const (
	// A record has the first version unless it has a tombstone that stands in.
	firstVersion, version = 1, 2
	// Each sighting costs a returning device two small reads. Past these limits the
	// oldest go, since a copy that has the newest work is likely to have the older.
	maxCount = 256
	maxBytes = 256 << 10
)

// slot is what a newer entry replaces. Deletions have their own, for they are work too.
type slot struct {
	author    identity.PublicKey
	hasObject bool
}

func slotOf(e *entry.Entry) slot { return slot{e.Author, e.HasObject()} }

// sighting is an entry or, if that had text in it and has been deleted, its tombstone in its place.
type sighting struct {
	*entry.Entry
	// counter is that of the entry seen.
	counter uint64
}

func (s sighting) standsIn(at slot) bool { return at.hasObject && !s.HasObject() }

// Set is one device's sightings in one map.
type Set struct {
	// Uncopied, on a keeper, is an entry that it has seen and not yet saved. Its copy
	// may have an author's latest entry and lack an earlier one.
	Uncopied *entry.Entry

	own    identity.PublicKey
	latest map[slot]sighting
	order  []slot // the oldest sighting first
	bytes  int
}

// New gives an empty set, which never forgets its own author.
func New(own identity.PublicKey) *Set { return &Set{own: own, latest: map[slot]sighting{}} }

// Add takes an entry that the ring has had, and reports whether that is news.
func (s *Set) Add(e *entry.Entry) (news bool) {
	at := slotOf(e)
	if was := s.latest[at]; was.Entry == nil || e.Counter > was.counter || !was.standsIn(at) && e.Newer(was.Entry) {
		s.put(at, sighting{e, e.Counter})
		news = true
	}
	if e.HasObject() {
		for i := 0; i < len(s.order) && news && len(e.Inline) > 0; i++ {
			s.standIn(at, s.latest[s.order[i]].Entry)
		}
		return news
	}
	for _, other := range s.order {
		news = s.standIn(other, e) || news
	}
	return news
}

func (s *Set) standIn(at slot, tombstone *entry.Entry) bool {
	was := s.latest[at]
	erased := was.Entry != nil && len(was.Inline) > 0 && tombstone.Erases(was.Entry)
	if erased {
		s.latest[at], s.bytes = sighting{tombstone, was.counter}, s.bytes+len(tombstone.Bytes())-len(was.Bytes())
	}
	return erased
}

func (s *Set) put(at slot, seen sighting) {
	s.drop(at)
	s.latest[at], s.order, s.bytes = seen, append(s.order, at), s.bytes+len(seen.Bytes())
	for len(s.order) > maxCount || s.bytes > maxBytes {
		s.drop(s.order[slices.IndexFunc(s.order, func(other slot) bool { return other.author != s.own })])
	}
}

func (s *Set) drop(at slot) {
	if e := s.latest[at].Entry; e != nil {
		i := slices.Index(s.order, at)
		s.order, s.bytes = slices.Delete(s.order, i, i+1), s.bytes-len(e.Bytes())
		delete(s.latest, at)
	}
}

// Forget drops some sightings, and reports whether there were any.
func (s *Set) Forget(void func(*entry.Entry) bool) (changed bool) {
	for _, at := range slices.Clone(s.order) {
		if void(s.latest[at].Entry) {
			s.drop(at)
			changed = true
		}
	}
	return changed
}

// Empty reports whether nothing has been seen.
func (s *Set) Empty() bool { return len(s.order) == 0 && s.Uncopied == nil }

// Has reports whether an entry is one of the sightings.
func (s *Set) Has(e *entry.Entry) bool {
	latest := s.latest[slotOf(e)]
	return latest.Entry != nil && latest.ID() == e.ID()
}

// Covers reports whether an entry, or a later one of its author's, has been seen.
func (s *Set) Covers(e *entry.Entry) bool {
	latest := s.latest[slotOf(e)]
	return latest.Entry != nil && latest.counter >= e.Counter
}

// All lists the sightings, Uncopied included.
func (s *Set) All() (all []*entry.Entry) {
	for _, at := range s.order {
		all = append(all, s.latest[at].Entry)
	}
	if s.Uncopied != nil {
		all = append(all, s.Uncopied)
	}
	return all
}

// stored is a set as the device has it.
type stored struct {
	latest   [][]byte
	uncopied []byte
	standIns []standIn
}

// standIn says whose entry, and of what counter, one of the latest stands for.
type standIn struct {
	index   int
	author  identity.PublicKey
	counter uint64
}

func (r *stored) code(c *wire.Codec) {
	format := uint8(firstVersion)
	if len(r.standIns) > 0 {
		format = version
	}
	if wire.Number(c, &format, math.MaxUint8); format < firstVersion || format > version {
		c.Fail(fmt.Errorf("it has %w", upgrade.Refuse(format, version)))
	}
	wire.List(c, &r.latest, maxCount, func(c *wire.Codec, raw *[]byte) { c.Bytes(raw, wire.MaxEntryBytes) })
	if c.Bytes(&r.uncopied, wire.MaxEntryBytes); format > firstVersion {
		wire.List(c, &r.standIns, maxCount, func(c *wire.Codec, one *standIn) {
			wire.Number(c, &one.index, maxCount)
			c.Fixed(one.author[:])
			wire.Number(c, &one.counter, entry.MaxCounter)
		})
	}
}

// Encode gives what the device stores.
func (s *Set) Encode() []byte {
	var r stored
	for i, at := range s.order {
		seen := s.latest[at]
		if r.latest = append(r.latest, seen.Bytes()); seen.standsIn(at) {
			r.standIns = append(r.standIns, standIn{i, at.author, seen.counter})
		}
	}
	if s.Uncopied != nil {
		r.uncopied = s.Uncopied.Bytes()
	}
	return wire.Encode(r.code)
}

// Check says why a record cannot be read, without testing its signatures.
func Check(record []byte) error { return wire.Decode(record, new(stored).code) }

// Merge adds what Encode gave, on this tab or another, and checks each signature.
func (s *Set) Merge(notary *entry.Notary, record []byte) error {
	var r stored
	err := wire.Decode(record, r.code)
	for i := 0; i < len(r.latest) && err == nil; i++ {
		var e *entry.Entry
		if e, err = notary.Open(r.latest[i]); err != nil {
			break
		}
		if at := slices.IndexFunc(r.standIns, func(one standIn) bool { return one.index == i }); at < 0 || e.HasObject() {
			s.Add(e)
		} else if one := r.standIns[at]; s.latest[slot{one.author, true}].counter <= one.counter {
			s.put(slot{one.author, true}, sighting{e, one.counter})
		}
	}
	if err == nil && len(r.uncopied) > 0 && s.Uncopied == nil {
		s.Uncopied, err = notary.Open(r.uncopied)
	}
	if err != nil {
		return fmt.Errorf("bad record of what this device has seen: %w", err)
	}
	return nil
}
