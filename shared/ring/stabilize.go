package ring

import (
	"encoding/binary"
	"slices"
	"time"

	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/internal/timing"
	"github.com/quadring/quadring/shared/mesh"
	"github.com/quadring/quadring/shared/wire"
)

// maxCandidates bounds the nearer peers that one Neighbourhood has us ask.
const maxCandidates = 3

// The two sides of a peer, as in wire.Neighbourhood.
const (
	successors = iota
	predecessors
)

// side is the neighbours in one direction. The first is its head.
type side struct {
	backward bool
	list     []Contact
	// last is the head's latest Neighbourhood, with its digest.
	last   *wire.Neighbourhood
	digest uint64
	// serial is that of the newest word that the head has been taken at.
	serial uint64
	// probeAt is when a head that has not spoken becomes a suspect, and the peers behind it are asked too.
	probeAt time.Duration
	// mutual says that the head names this peer as its nearest in turn.
	mutual bool
	// suspect says that the head has not spoken by probeAt, so the list may be out of date.
	suspect bool
	// broken says that the link to the head closed, and it has not spoken since.
	broken bool
	// merging says that the list has peers that its head, new at headSince, has yet to name.
	merging   bool
	headSince time.Duration
	// alive lists the peers that have spoken since the head last did.
	alive []identity.ID
}

func (s *side) distance(from, to identity.ID) identity.ID {
	if s.backward {
		return from - to
	}
	return to - from
}

func (s *side) headIs(id identity.ID) bool { return len(s.list) > 0 && s.list[0].ID == id }

// nearer reports whether id lies between this peer and the side's head.
func (r *Ring) nearer(s *side, id identity.ID) bool {
	return id != r.Self.ID && (len(s.list) == 0 || s.distance(r.Self.ID, id) < s.distance(r.Self.ID, s.list[0].ID))
}

func (r *Ring) stabilize() {
	if r.waiting && r.clock.Since(r.lookedAt) < timing.Upkeep {
		return
	}
	for i := range r.sides {
		s := &r.sides[i]
		overdue := r.clock.Since(s.probeAt)
		switch {
		case len(s.list) == 0:
			r.mergeThroughAnyLink()
		case overdue >= timing.Evict-timing.Probe:
			r.evict(s)
		case overdue >= 0:
			if !s.suspect {
				s.suspect = true
				r.publish()
			}
			r.probe(s)
		case overdue >= timing.Silence-timing.Probe || !s.mutual:
			r.ask(s.list[0].ID)
		}
	}
}

// probe asks all the neighbours of a side. Where no link is left to ask through, it dials them.
func (r *Ring) probe(s *side) {
	silenced, _ := r.mesh.Silence()
	for _, contact := range s.list {
		if silenced {
			r.mesh.Dial(contact.ID)
		}
		if !slices.Contains(s.alive, contact.ID) {
			r.ask(contact.ID)
		}
	}
}

// evict drops the head, and those behind it that have not answered either.
func (r *Ring) evict(s *side) {
	first := slices.IndexFunc(s.list, func(c Contact) bool { return slices.Contains(s.alive, c.ID) })
	if first < 0 {
		first = len(s.list)
	}
	// With many gone, a question to one that is left may be slow to find its way. It had
	// none if it went by a link that has since fallen silent, or before one opened.
	_, steady := r.mesh.Silence()
	if first > linkedNeighbours && (r.clock.Since(s.probeAt) < timing.EvictRun-timing.Probe || steady < timing.Silence) {
		r.probe(s)
		return
	}
	gone := s.list[:first]
	r.drop(func(c Contact) bool { return slices.Contains(gone, c) })
	r.silenced = r.Alone()
}

func (r *Ring) drop(gone func(Contact) bool) {
	for i := range r.sides {
		s := &r.sides[i]
		headGone := len(s.list) > 0 && gone(s.list[0])
		if slices.ContainsFunc(s.list, gone) {
			// The list is no longer the head's, so the head's next word counts as news.
			s.list, s.last = slices.DeleteFunc(slices.Clone(s.list), gone), nil
		}
		if headGone {
			*s = side{backward: s.backward, list: s.list, probeAt: r.clock.Now() + timing.Silence}
			if len(s.list) > 0 {
				r.ask(s.list[0].ID)
			}
		}
	}
	r.publish()
}

func (r *Ring) onLeave(from mesh.Request, _ *wire.Leave) {
	if from.Authentic {
		r.mesh.Hangup(from.From)
		r.drop(func(c Contact) bool { return c.ID == from.From })
	} else {
		r.onLinkDown(from.From)
	}
}

// onLinkDown hurries the verdict on a head, but gives none: the link may have
// failed while the peer can still be reached through others.
func (r *Ring) onLinkDown(id identity.ID) {
	for i := range r.sides {
		if s := &r.sides[i]; s.headIs(id) {
			s.broken, s.probeAt = true, min(s.probeAt, r.clock.Now())
		}
	}
	if r.replaceFinger(id); len(r.ways()) == 0 {
		r.stopWaiting()
	}
}

func (r *Ring) ask(id identity.ID) {
	if at, ok := r.asked.Get(id); id == r.Self.ID || ok && r.clock.Since(at) < timing.AskGap {
		return
	}
	r.asked.Put(id, r.clock.Now(), 1)
	request := wire.Stabilize{Own: r.digest}
	var seen *wire.Neighbourhood
	for i := range r.sides {
		if s := &r.sides[i]; s.headIs(id) && s.last != nil {
			request.Seen, seen = s.digest, s.last
		}
	}
	mesh.Call(r.mesh, mesh.Target{ID: id, Authentic: true}, &request, func(n *wire.Neighbourhood, _ mesh.Request, err error) {
		switch {
		case err != nil:
		case !n.Same:
			r.hear(id, n)
		case seen != nil:
			// A newer one may have been pushed while this reply was on its way.
			for i := range r.sides {
				if s := &r.sides[i]; s.headIs(id) && s.last != nil {
					seen = s.last
				}
			}
			r.hear(id, seen)
		}
	})
}

// onStabilize is also Chord's notify, and Zave's rectify.
func (r *Ring) onStabilize(from mesh.Request, request *wire.Stabilize) {
	if r.aside || r.waiting {
		return
	}
	r.mesh.Attest(from, r.neighbourhood(request.Seen))
	for i := range r.sides {
		s := &r.sides[i]
		// The same word again may still end a merge, and so change the list.
		if from.Authentic && s.headIs(from.From) && s.mutual && s.last != nil && s.digest == request.Own && r.adopt(i, from.From, s.last) {
			r.publish()
		}
	}
	if r.nearer(&r.sides[successors], from.From) || r.nearer(&r.sides[predecessors], from.From) {
		r.ask(from.From)
	}
}

func (r *Ring) neighbourhood(seen uint64) *wire.Neighbourhood {
	if seen == r.digest {
		return &wire.Neighbourhood{Same: true}
	}
	return &r.published
}

// hear takes a peer's own word on its neighbourhood.
func (r *Ring) hear(from identity.ID, n *wire.Neighbourhood) {
	if n.Same || from == r.Self.ID || r.aside || r.waiting {
		return
	}
	news := false
	for i := range r.sides {
		s := &r.sides[i]
		if s.headIs(from) && n.Serial < s.serial {
			continue
		}
		if s.headIs(from) || r.nearer(s, from) {
			news = r.adopt(i, from, n) || news
		} else if r.clock.Now() >= s.probeAt && !slices.Contains(s.alive, from) && len(s.alive) < 4*wire.Neighbours {
			s.alive = append(s.alive, from)
		}
	}
	if news {
		r.publish()
	}
	r.askNearer(n)
}

// adopt makes a peer the head of a side, and reports whether that is news.
func (r *Ring) adopt(which int, head identity.ID, n *wire.Neighbourhood) bool {
	s := &r.sides[which]
	s.probeAt, s.broken, s.alive = r.clock.Now()+timing.Probe, false, nil
	if s.last == n && !s.merging && !s.suspect {
		return false
	}
	s.suspect = false
	if !s.headIs(head) {
		s.merging, s.headSince = true, r.clock.Now()
	}
	list := r.ordered(s, Contact{ID: head, Device: n.Device}, n.Sides[which])
	// Beyond the end of our list, an unsure head that does not know that end may have passed over any number of peers.
	if last := len(s.list) - 1; !n.Mutual[which] && last >= 0 && !slices.Contains(list, s.list[last]) {
		end := s.distance(r.Self.ID, s.list[last].ID)
		list = slices.DeleteFunc(list, func(c Contact) bool { return c.ID != head && s.distance(r.Self.ID, c.ID) > end })
	}
	// A head must not shorten our list while it is unsure of its own next
	// neighbour, or may be from another ring and still finding ours.
	if !n.Mutual[which] || s.merging && r.clock.Since(s.headSince) < timing.Probe {
		united := r.ordered(s, list[0], slices.Concat(list, s.list))
		// An older word of a new head's may yet arrive after the one that names everybody.
		list, s.merging = united, s.merging && (!slices.Equal(united, list) || r.clock.Since(s.headSince) < timing.Overtake)
	} else {
		s.merging = false
	}
	facing := n.Sides[1-which]
	s.serial = n.Serial
	s.list, s.last, s.digest, s.mutual = list, n, digestOf(n), len(facing) > 0 && facing[0].ID == r.Self.ID
	return true
}

// ordered gives a side's list: a head, and the nearest of some peers beyond it.
func (r *Ring) ordered(s *side, head Contact, others []Contact) []Contact {
	distance := func(c Contact) identity.ID { return s.distance(r.Self.ID, c.ID) }
	list := append(make([]Contact, 0, len(others)+1), head)
	for _, contact := range others {
		if distance(contact) > distance(head) {
			list = append(list, contact)
		}
	}
	slices.SortStableFunc(list, func(a, b Contact) int { return compareIDs(distance(a), distance(b)) })
	list = slices.CompactFunc(list, func(a, b Contact) bool { return a.ID == b.ID })
	return list[:min(len(list), wire.Neighbours)]
}

// askNearer asks the peers of a neighbourhood that would make better heads.
func (r *Ring) askNearer(n *wire.Neighbourhood) {
	for i := range r.sides {
		s := &r.sides[i]
		var nearer []identity.ID
		for _, list := range n.Sides {
			for _, contact := range list {
				if r.nearer(s, contact.ID) {
					nearer = append(nearer, contact.ID)
				}
			}
		}
		slices.SortFunc(nearer, func(a, b identity.ID) int {
			return compareIDs(s.distance(r.Self.ID, a), s.distance(r.Self.ID, b))
		})
		nearer = slices.Compact(nearer)
		// The farthest is the one that the sender itself watches, so it is alive
		// even where the others are stale.
		for rank, id := range nearer {
			if rank < maxCandidates-1 || rank == len(nearer)-1 {
				r.ask(id)
			}
		}
		// Or it watches a dead one too, and only one in between can end the wait.
		if len(nearer) > maxCandidates && !s.mutual {
			r.ask(nearer[r.random.IntN(len(nearer))])
		}
	}
}

// publish acts on a change of the sides. It pushes them to the heads at once,
// so that news crosses a whole list in round trips, not in periods.
func (r *Ring) publish() {
	n := wire.Neighbourhood{Device: r.Self.Device}
	for i := range r.sides {
		n.Sides[i], n.Mutual[i] = r.sides[i].list, r.sides[i].mutual && !r.sides[i].suspect
	}
	digest := digestOf(&n)
	if digest == r.digest {
		return
	}
	before := r.published
	n.Serial = before.Serial + 1
	r.published, r.digest, r.own, r.changedAt = n, digest, newArc(r.Self.ID, &n), r.clock.Now()
	for i, list := range n.Sides {
		other := 1 - i
		if len(list) > 0 && (len(before.Sides[i]) == 0 || before.Sides[i][0] != list[0] ||
			before.Mutual[other] != n.Mutual[other] || !slices.Equal(before.Sides[other], n.Sides[other])) {
			r.mesh.Declare(list[0].ID, &n)
		}
	}
	if !r.joined && !r.Alone() && r.Sound() {
		r.joined = true
		r.fixFingers()
	}
	r.wantLinks()
	r.notify()
}

func digestOf(n *wire.Neighbourhood) uint64 {
	lists := *n
	lists.Serial, lists.Busy = 0, false
	digest := identity.Hash("neighbourhood", wire.EncodeMessage(&lists))
	return binary.BigEndian.Uint64(digest[:])
}
