package store

import (
	"cmp"
	"slices"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/erasure"
	"github.com/quadring/quadring/shared/history"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/internal/lottery"
	"github.com/quadring/quadring/shared/internal/timing"
	"github.com/quadring/quadring/shared/mesh"
	"github.com/quadring/quadring/shared/ring"
	"github.com/quadring/quadring/shared/wire"
)

const (
	// Peers keep what they have read, so a map needs adaptiveFrom of them to have
	// readers left by the time that an object has gained fragments.
	adaptiveFrom = 30
	// Larger objects come faster from four holders side by side than from one.
	maxAdaptiveBytes = 256 << 10
	// maxWarm bounds the objects that a peer keeps a history of.
	maxWarm = 4096
	// The other holders are told again when their copy of a history is staleReads short.
	staleReads = 10
)

// demand is an object's history, and the fragments at each holder that it calls for.
type demand struct {
	history.History
	share int
}

// adjust moves the share to 1, 2 or 4 fragments once r has reached that share's
// own, from either side. So an r that hovers at a threshold moves nothing to and fro.
func (d *demand) adjust(holders int) {
	pieces := history.Pieces(holders, d.Redundancy())
	for share := 1; share <= erasure.Needed; share *= 2 {
		if pieces >= PiecesOf(share, holders) {
			d.share = max(d.share, share)
		}
		if pieces <= PiecesOf(share, holders) {
			d.share = min(d.share, share)
		}
	}
}

// PiecesOf gives a share in the thesis's measure, where as many pieces rebuild an object as it has holders.
func PiecesOf(share, holders int) int { return (share*holders + erasure.Needed - 1) / erasure.Needed }

// heat is what a holder knows of the demand for an object that has been read lately.
type heat struct {
	// demand is first-hand at the object's steward, and elsewhere the steward's last word, aged since.
	demand
	// told is the others' copy as the steward reckons it, and toldTo the digest of those told.
	told   demand
	toldTo uint64
	// read says that a read has been heard of in this timing.Cool.
	read bool
	extras
}

// adaptation is a holder's part in fitting redundancy to demand. Holders count the
// reads that they serve, and one of them, the steward, keeps the object's history
// and says when the share should change. Cooling takes no messages.
type adaptation struct {
	warm []*record
	// served is the objects with reads still to report.
	served            []*record
	tallies           *mesh.Batcher[wire.Tallied]
	announcements     *mesh.Batcher[wire.Adapted]
	tallySoon         func()
	coolLater         func()
	fitSoon           func()
	extraBytes        int
	gatheringsRunning int
}

func (s *Store) startAdapting() {
	s.tallies = mesh.NewBatcher(s.clock, func(to identity.ID, objects []wire.Tallied, _ int) { s.mesh.Send(to, &wire.Tally{Objects: objects}) })
	s.announcements = mesh.NewBatcher(s.clock, func(to identity.ID, objects []wire.Adapted, _ int) { s.mesh.Send(to, &wire.Adapt{Objects: objects}) })
	s.tallySoon, s.coolLater, s.fitSoon = s.clock.Coalesce(timing.Round, s.tally), s.clock.Coalesce(timing.Cool, s.cool), s.clock.Coalesce(0, s.fitExtras)
	mesh.Handle(s.mesh, s.onTally)
	mesh.Handle(s.mesh, s.onAdapt)
}

// Adapts reports whether the redundancy of an object with so many holders follows its demand.
func (s *Store) Adapts(e *entry.Entry, holders int) bool {
	return e.Size <= maxAdaptiveBytes && s.layout.Share(holders) < erasure.Needed && s.cfg.Methods.Adaptive.At(s.ring.Size(), adaptiveFrom)
}

// adaptable gives the holders of an object that is held here and adapts, and else none.
func (s *Store) adaptable(r *record) []ring.Contact {
	if r == nil || !r.coded() {
		return nil
	}
	if holders := s.holdersOf(r.cell.key); s.Adapts(r.entry, len(holders)) {
		return holders
	}
	return nil
}

// stewardOf picks a holder by lot, so that most objects keep theirs when holders come and go. A rewritten pack keeps its own.
func stewardOf(r *record, holders []ring.Contact) identity.ID {
	id := r.entry.Family().First.RecordIn(r.cell.path)
	lot := func(holder ring.Contact) uint64 { return lottery.Draw(uint64(holder.ID), uint64(id)) }
	return slices.MinFunc(holders, func(a, b ring.Contact) int { return cmp.Compare(lot(a), lot(b)) }).ID
}

func (s *Store) countRead(r *record) {
	if s.adaptable(r) == nil {
		return
	}
	if r.untallied++; r.untallied == 1 {
		s.served = append(s.served, r)
		s.tallySoon()
	}
}

func (s *Store) tally() {
	for _, r := range s.served {
		if holders := s.adaptable(r); holders != nil {
			s.tallies.Add(stewardOf(r, holders), wire.Tallied{ID: r.id, Reads: min(r.untallied, history.Length)}, 0)
		}
		r.untallied = 0
	}
	s.served = nil
}

// warmUp gives an object's heat and holders, if a peer may speak of its demand and there is room.
func (s *Store) warmUp(id wire.RecordID, speaker identity.ID) (*heat, []ring.Contact) {
	r := s.byID[id]
	holders := s.adaptable(r)
	if !has(holders, speaker) {
		return nil, nil
	}
	if r.heat == nil && len(s.warm) < maxWarm {
		// An empty history would give r = 1 at the first read.
		cold := demand{history.Full(0), 1}
		r.heat, s.warm = &heat{demand: cold, told: cold}, append(s.warm, r)
		s.coolLater()
	}
	return r.heat, holders
}

func (s *Store) onTally(from mesh.Request, tally *wire.Tally) {
	for _, object := range tally.Objects {
		h, holders := s.warmUp(object.ID, from.From)
		if h == nil {
			continue
		}
		for range object.Reads {
			h.Read()
		}
		h.read = true
		h.adjust(len(holders))
		news := h.share != h.told.share || h.Reads() >= h.told.Reads()+staleReads || h.toldTo != Digest(holders)
		if news && h.share > s.layout.Share(len(holders)) {
			s.announce(object.ID, h, holders)
		}
	}
}

func (s *Store) announce(id wire.RecordID, h *heat, holders []ring.Contact) {
	h.told, h.toldTo = h.demand, Digest(holders)
	for _, holder := range holders {
		if holder.ID != s.mesh.Self {
			s.announcements.Add(holder.ID, wire.Adapted{Raised: wire.Raised{ID: id, Share: h.share}, Reads: h.ReadBits()}, 0)
		}
	}
	s.fitSoon()
}

func (s *Store) onAdapt(from mesh.Request, adapt *wire.Adapt) {
	for _, object := range adapt.Objects {
		if h, holders := s.warmUp(object.ID, from.From); h != nil {
			h.demand = demand{history.Full(object.Reads), object.Share}
			h.told, h.toldTo, h.read = h.demand, Digest(holders), true
		}
	}
	s.fitSoon()
}

// countUpdate enters an edit, a deletion or a ruling in its target's history.
// Every holder gets those, so nobody needs telling.
func (s *Store) countUpdate(target *record) {
	if target != nil && target.heat != nil {
		s.age(target, true)
		s.fitSoon()
	}
}

// passHeat has a rewritten pack go on with the history of its earlier form, and its reads still to report.
func (s *Store) passHeat(from, to *record) {
	if s.adaptable(to) == nil || to.entry.Family() != from.entry.Family() {
		return
	}
	for ; from.untallied > 0; from.untallied-- {
		s.countRead(to)
	}
	if from.heat != nil {
		s.keepExtras(from, 0)
		if to.heat != nil {
			s.keepExtras(to, 0)
			s.warm = slices.DeleteFunc(s.warm, func(r *record) bool { return r == to })
		}
		to.heat, from.heat = &heat{demand: from.heat.demand, told: from.heat.told, read: from.heat.read}, nil
		s.warm[slices.Index(s.warm, from)] = to
		s.fitSoon()
	}
}

// age adds an update to the others' copy of a history and, if so asked, to the history itself.
func (s *Store) age(r *record, own bool) {
	h, holders := r.heat, len(s.holdersOf(r.cell.key))
	if h.told.Update(); own {
		h.Update()
	}
	h.told.adjust(holders)
	h.adjust(holders)
}

// cool counts a period without a read as an update, or a history would never forget.
func (s *Store) cool() {
	s.warm = slices.DeleteFunc(s.warm, func(r *record) bool {
		s.age(r, !r.heat.read)
		if r.heat.read = false; r.heat.Reads() > 0 && s.adaptable(r) != nil {
			return false
		}
		s.keepExtras(r, 0)
		r.heat = nil
		return true
	})
	if s.fitExtras(); len(s.warm) > 0 {
		s.coolLater()
	}
}
