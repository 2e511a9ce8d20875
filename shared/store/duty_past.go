package store

import (
	"slices"
	"time"

	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/internal/timing"
	"github.com/quadring/quadring/shared/span"
	"github.com/quadring/quadring/shared/wire"
)

// memory is how far what a peer holds can be taken for all that there is.
type memory struct {
	// past is the keys of which this peer has all that was ever written: from starting
	// the ring, or handed down from a holder that had it. Without a key's past, an empty
	// cell may be one whose holders all vanished.
	past span.Set
	// awaited is the neighbours that it had when it fell asleep, and those of other
	// sleepers that it has met since. Any of them may have taken writes meanwhile,
	// so it does not vouch until all are back, or a holder that stayed awake has spoken.
	awaited []identity.ID
	// named is the members that the relay gave this peer as a newcomer, at namedAt, and that it has yet to meet.
	named   []identity.ID
	namedAt time.Duration
}

// In a ring of up to smallRing, a newcomer waits for the members that it has heard of.
const smallRing = 8

// HearOf takes the members that the relay has named.
func (s *Store) HearOf(members []identity.ID) {
	if len(s.past) == 0 {
		s.named, s.namedAt = slices.DeleteFunc(slices.Clone(members), s.ring.Has), s.clock.Now()
	}
}

// awaitsMembers reports whether this newcomer's few neighbours may be only a part of the
// map. It has its past from them, so its word would only repeat theirs.
func (s *Store) awaitsMembers() bool {
	return s.clock.Since(s.namedAt) < timing.Join && s.ring.Size() <= smallRing &&
		slices.ContainsFunc(s.named, func(id identity.ID) bool { return !s.mesh.Outside(id) })
}

// InTouch reports whether what this peer takes for the ring is the map's.
func (s *Store) InTouch() bool { return s.ring.Placed() && !s.ring.CutOff() && len(s.awaited) == 0 }

// Unsure reports whether this peer waits to hear from others who may be gone.
func (s *Store) Unsure() bool { return len(s.awaited) > 0 || s.Pastless() }

// Pastless reports whether this peer has the past of no key.
func (s *Store) Pastless() bool { return len(s.past) == 0 }

// StartPast takes the news that the map has no members beyond this peer's ring. There
// is nobody left to wait for, and with no past to be had, it starts here.
func (s *Store) StartPast() {
	if len(s.past) == 0 {
		s.past = span.Of(0, keySpace)
	}
	s.awaited = nil
}

// Restore takes this device's own word that the ring has all that its keys ever had. The
// other holders inherit that. A peer that is unsure which keys are its own does nothing.
func (s *Store) Restore() {
	if !s.outdated {
		s.past = s.past.Union(s.mine)
	}
}

// restoreKey takes another member's word for one key. There is no proof of such a
// word, so it covers no other key, and cannot cut the past into more pieces than a Report holds.
func (s *Store) restoreKey(key uint64) {
	if len(s.past) < wire.MaxSpans/4 {
		s.past = s.past.Union(span.One(key))
	}
}

// Doubt stops this peer vouching until it has compared notes again, as after a sleep.
func (s *Store) Doubt() {
	neighbours, _ := s.ring.Known()
	for _, neighbour := range neighbours {
		s.await(neighbour.ID)
	}
	for _, p := range s.partners {
		p.doubt(p.caughtUp, s.clock.Now())
	}
}

func (s *Store) await(id identity.ID) {
	if id != s.mesh.Self && !slices.Contains(s.awaited, id) && len(s.awaited) < wire.MaxAwaited {
		s.awaited = append(s.awaited, id)
	}
}

// inherit takes the past of some keys from a partner, and its doubts too unless
// this peer has a sure past of its own.
func (s *Store) inherit(keys span.Set, partner identity.ID, awaited []identity.ID) {
	switch {
	case len(awaited) == 0:
		s.awaited = nil
	case s.Unsure():
		for _, id := range append(awaited, partner) {
			s.await(id)
		}
	}
	s.past = s.past.Union(keys)
}

// reviewAwaited ends the doubt once everyone is back, as when a whole device has slept.
func (s *Store) reviewAwaited() {
	if len(s.awaited) == 0 || s.outdated || !s.ring.Stable() || slices.ContainsFunc(s.partners, (*partner).behind) {
		return
	}
	if !slices.ContainsFunc(s.awaited, func(id identity.ID) bool { return !s.ring.Has(id) }) {
		s.awaited = nil
	}
}
