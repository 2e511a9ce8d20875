package ring

import (
	"cmp"
	"slices"
	"time"

	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/internal/timing"
	"github.com/quadring/quadring/shared/wire"
)

// Quorate is the size of a ring that can serve others: two witnesses, and one to spare.
const Quorate = 3

// turn is how a crowd on a slow network comes in a few at a time. While a ring takes in
// many at once, none of its holders can vouch. So such newcomers wait outside it as
// guests, and read and write as any peer does that is not a cell's holder.
type turn struct {
	// Comparing, if set, says whether this peer is still comparing notes with other holders.
	Comparing func() bool
	// MayWait, if set, says whether this newcomer is one of a crowd, and can do without a place.
	MayWait func() bool

	// knockedAt is when this peer first dialled a member, by the clock's Mark. It dials untried from nextKnock on.
	knockedAt, nextKnock time.Duration
	untried              []identity.ID

	// While it is waiting, its own arc is the ring as it was at lookedAt, without this peer.
	waiting, hasWaited bool
	lookedAt           time.Duration

	// admitted is the newcomer that this peer last let in, at admittedAt.
	admitted   identity.ID
	admittedAt time.Duration
}

// Waiting reports whether this peer uses a ring from outside, until its turn comes.
func (r *Ring) Waiting() bool { return r.waiting }

// outside reports whether this peer wants a place, and has no neighbour yet.
func (r *Ring) outside() bool { return r.waiting || !r.joined && !r.aside && r.Alone() }

// MeetInTurn is Meet for several members. One link is enough to join by, so a
// newcomer tries the next only when the last has led nowhere.
func (r *Ring) MeetInTurn(members []identity.ID) {
	r.untried, r.knockedAt = members, cmp.Or(r.knockedAt, max(r.clock.Mark(), 1))
	r.meetNext()
}

func (r *Ring) meetNext() {
	for len(r.untried) > 0 && (r.joined || !r.mesh.Meeting() && r.clock.Now() >= r.nextKnock) {
		id := r.untried[0]
		r.untried = r.untried[1:]
		r.Meet(id)
	}
}

// admit answers a newcomer that has looked up its own position.
func (r *Ring) admit(id identity.ID) *wire.Neighbourhood {
	reply := r.published
	if r.Comparing != nil && r.own.whole {
		expecting := r.admitted != 0 && !r.Has(r.admitted) && r.clock.Since(r.admittedAt) < timing.Call
		changing := !r.Alone() && r.Unchanged() < timing.Stable
		reply.Busy = id != r.admitted && (r.Comparing() || expecting || changing)
	}
	if !reply.Busy {
		r.admitted, r.admittedAt = id, r.clock.Now()
	}
	return &reply
}

// waitsFor takes the answer to a newcomer's own lookup, and reports whether it is to wait.
func (r *Ring) waitsFor(member identity.ID, n *wire.Neighbourhood) bool {
	// Where links open quickly, joining all at once is quicker still.
	if !r.outside() || r.MayWait == nil || !r.MayWait() || r.clock.Mark()-r.knockedAt <= timing.SlowJoin {
		return false
	}
	ring := newArc(member, n)
	// A crowd's first queries go ahead of its joins.
	early := r.clock.Now() < timing.Stay && len(ring.contacts) >= Quorate
	if !n.Busy && !early || !ring.whole || slices.Contains(ring.contacts, r.Self) {
		return false
	}
	if !slices.Equal(ring.contacts, r.own.contacts) {
		r.own = ring
		r.notify()
	}
	r.waiting, r.hasWaited, r.lookedAt, r.untried = true, true, r.clock.Now(), nil
	return true
}

func (r *Ring) stopWaiting() {
	if r.waiting {
		r.waiting, r.own, r.steppedInAt = false, newArc(r.Self.ID, &r.published), r.clock.Now()
		r.notify()
	}
}
