package store

import (
	"errors"
	"slices"

	"github.com/quadring/quadring/shared/internal/throttle"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/erasure"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/internal/timing"
	"github.com/quadring/quadring/shared/mesh"
	"github.com/quadring/quadring/shared/quadtree"
	"github.com/quadring/quadring/shared/span"
	"github.com/quadring/quadring/shared/wire"
)

// A holder takes authorBurst new entries from one author at once, and then one
// each timing.AuthorGap. Flags have no author, so they count against the peer that sends them.
const (
	authorBurst = 2000
	maxAuthors  = 4096
	// Every peer reads the entries that the root expects, so it takes only so many, and so many of one author.
	maxExpectedBytes = 512 << 10
	maxExpectedOfOne = 32
)

// Allow counts a new record against its author's rate, and reports whether that has room for it.
func (s *Store) Allow(author identity.ID) bool {
	a, known := s.allowances.Get(author)
	if !known {
		a = new(throttle.Rate)
		s.allowances.Put(author, a, 1)
	}
	now := s.clock.Now()
	if a.Debt(now) >= authorBurst*timing.AuthorGap {
		return false
	}
	a.Spend(now, timing.AuthorGap)
	return true
}

// open checks a record from outside. It gives the one that is held, or else a new one that has no cell yet.
func (s *Store) open(offered wire.Record) (*record, error) {
	if offered.Entry == nil {
		return s.openFlag(offered)
	}
	e, err := s.cfg.Notary.Open(offered.Entry)
	if err != nil {
		return nil, err
	}
	if !e.ListableIn(offered.Cell) || slices.ContainsFunc(offered.Fragments, func(f erasure.Fragment) bool { return !e.Owns(f) }) {
		return nil, errors.New("a cell or a fragment that is not the entry's")
	}
	id := e.ID().RecordIn(offered.Cell)
	if held := s.byID[id]; held != nil {
		return held, nil
	}
	return &record{id: id, entry: e, expects: offered.Cell == quadtree.Root && e.Kind != entry.Note}, nil
}

func (s *Store) openFlag(offered wire.Record) (*record, error) {
	flag := quadtree.Flag{Cell: offered.Cell, Number: int(offered.Child)}
	id := entry.FlagRecord(flag)
	if held := s.byID[id]; held != nil {
		return held, nil
	}
	proof, err := s.cfg.Notary.OpenProof(offered.Proof, flag)
	if err != nil {
		return nil, err
	}
	return &record{id: id, child: offered.Child, proof: proof}, nil
}

// full refuses new objects also where a keeper's disk has no room for them, or a restart would lose what was shown.
func (s *Store) full() bool { return s.bytes >= min(s.cfg.Quota, s.shelf.Room()) }

// hasRoom holds for any deletion that makes room, or a holder at its limit would stay there.
func (s *Store) hasRoom(r *record, path quadtree.Cell) bool {
	return (s.bytes < headroom*s.cfg.Quota || s.displaces(r.entry, path)) && !s.Crowded(path)
}

// displaces reports whether an entry, if it is one, deletes all of another that is here.
func (s *Store) displaces(e *entry.Entry, path quadtree.Cell) bool {
	if e == nil {
		return false
	}
	target := s.Entry(e.Target.RecordIn(path))
	return target != nil && e.Erases(target)
}

// Crowded reports whether a cell lists as many entries as any may.
func (s *Store) Crowded(path quadtree.Cell) bool {
	c := s.cells[path]
	return c != nil && len(c.entries) >= wire.MaxCellEntries
}

func (s *Store) mayExpect(e *entry.Entry) bool {
	if s.displaces(e, quadtree.Root) {
		return true
	}
	size, ofAuthor := 0, 0
	if root := s.cells[quadtree.Root]; root != nil {
		for _, r := range root.entries {
			if r.expects {
				if size += r.size(); r.entry.Author == e.Author {
					ofAuthor++
				}
			}
		}
	}
	return size < maxExpectedBytes && ofAuthor < maxExpectedOfOne
}

func (s *Store) add(r *record, path quadtree.Cell) {
	work := r.entry != nil && !r.expects
	r.shelved = work && s.shelf.Has(r.entry)
	if s.insert(r, path); work && !r.shelved {
		s.shelf.Want(path, r.entry)
	}
	if !s.mine.Has(r.cell.key) {
		s.handover.strand(r.cell.key)
	}
	if e := r.entry; e != nil && !e.HasObject() {
		s.eraseTarget(r)
		s.countUpdate(s.byID[e.Target.RecordIn(path)])
	}
	if s.extraBytes > 0 {
		s.fitSoon()
	}
	s.leases.announce(r)
}

func (s *Store) onWrite(from mesh.Request, write *wire.Write) {
	reply := wire.Written{Results: make([]wire.WriteResult, len(write.Items))}
	for i, item := range write.Items {
		holders := s.holdersOf(KeyOf(item.Cell))
		if holders == nil {
			reply.Results[i].Outcome = wire.NotHolder
		} else {
			reply.Results[i].Outcome = s.write(from.From, item.Record, len(holders))
		}
		// Naming the holders makes sure that none who is catching up misses the write.
		if Digest(holders) != item.Holders {
			reply.Results[i].Holders = holders
			s.ring.Refresh(timing.Tick)
		}
	}
	s.mesh.Attest(from, &reply)
}

func (s *Store) write(sender identity.ID, offered wire.Record, holders int) wire.Outcome {
	r, err := s.open(offered)
	if err != nil {
		return wire.Invalid
	}
	e, held, own := r.entry, r.cell != nil, sender == s.mesh.Self
	full := e != nil && e.HasObject() && !r.expects && !s.shelf.Has(e) && s.full() && (!held || r.coded() && len(r.fragments) == 0)
	if e != nil {
		sender = e.Author.ID()
	}
	switch {
	case held:
		s.takeOfferedProof(r, offered.Proof)
	case e != nil && s.erasedIn(offered.Cell, e):
		return wire.Stored
	case e != nil && !s.cfg.Admits(e):
		return wire.Barred
	// The limit guards against other peers. A device that puts its own copy back would only hold itself up.
	case !own && !s.Allow(sender):
		return wire.TooFast
	case r.expects && !s.mayExpect(e):
		return wire.Full
	case !r.expects && !s.hasRoom(r, offered.Cell):
		// Other holders may take it, so this one can no longer speak for the cell.
		s.past = s.past.Minus(span.One(KeyOf(offered.Cell)))
		return wire.Full
	default:
		s.add(r, offered.Cell)
	}
	// A writer that offers more than a share may know already that holders have gone.
	if !full && (len(r.fragments) < max(s.layout.Share(holders), len(offered.Fragments)) || r.lost) {
		s.gain(r, offered.Fragments)
	}
	s.review(r)
	if full {
		return wire.Full
	}
	return wire.Stored
}
