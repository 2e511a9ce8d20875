// Package ring owns Chord: who a peer's neighbours are, its fingers, and finding
// the peers at any position.
//
// It follows Zave's corrected protocol, on both sides of the peer. A neighbour
// is adopted only once it has answered with its own list; whole lists are
// copied; a notice from a nearer peer rectifies. Joining is the same as merging:
// a newcomer is a ring of one that has found a link to another.
package ring

import (
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/quadring/quadring/shared/cache"
	"github.com/quadring/quadring/shared/clock"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/internal/timing"
	"github.com/quadring/quadring/shared/mesh"
	"github.com/quadring/quadring/shared/wire"
)

// Contact is a peer on the ring.
type Contact = wire.Contact

// DeviceOf gives the tag of an author's device.
func DeviceOf(author identity.PublicKey) uint32 { return uint32(author.ID()) }

// Ring is one peer's part in the ring.
type Ring struct {
	// Self is this peer.
	Self Contact
	// Lookups and Hops count this peer's answered lookups and their messages.
	Lookups, Hops int

	mesh   *mesh.Mesh
	clock  *clock.Clock
	random *rand.Rand

	sides     [2]side
	asked     *cache.Cache[identity.ID, time.Duration]
	published wire.Neighbourhood
	digest    uint64
	own       *arc
	changedAt time.Duration
	joined    bool
	offline   bool
	// silenced says that the last neighbours fell silent, with no goodbye.
	silenced  bool
	merging   bool
	listeners []func()
	notify    func()

	guest
	turn
	atlas
	fingers    []identity.ID
	nextFinger int
}

// New gives a ring of one that has not joined anything.
func New(m *mesh.Mesh, c *clock.Clock, random *rand.Rand, device uint32) *Ring {
	r := &Ring{
		Self: Contact{ID: m.Self, Device: device}, mesh: m, clock: c, random: random,
		asked: cache.New[identity.ID, time.Duration](256),
	}
	r.sides[predecessors].backward = true
	r.notify = c.Coalesce(0, func() {
		for _, listener := range r.listeners {
			listener()
		}
	})
	r.publish()
	m.Owner, m.OnLinkUp, m.OnLinkDown = r.owner, r.onLinkUp, r.onLinkDown
	m.SetOutside(true)
	r.OnChange(func() { m.SetOutside(r.outside()) })
	mesh.Handle(m, r.onStabilize)
	mesh.Handle(m, r.onLookup)
	mesh.Handle(m, r.onLeave)
	mesh.Handle(m, func(from mesh.Request, n *wire.Neighbourhood) {
		if from.Authentic {
			r.hear(from.From, n)
		}
	})
	c.Every(timing.Tick, r.stabilize)
	c.Every(timing.Tick, r.meetNext)
	c.Every(timing.Upkeep, r.refreshAtlas)
	c.Every(timing.Finger, r.fixNextFinger)
	c.Every(timing.Lease, r.mergeThroughAnyLink)
	return r
}

// OnChange adds a function that is told when anything known of the ring changes.
func (r *Ring) OnChange(listener func()) { r.listeners = append(r.listeners, listener) }

// Start starts a ring, once this peer knows that it is the map's only member.
func (r *Ring) Start() {
	r.joined = true
	r.notify()
}

// Joined reports whether this peer is in the map: it is Placed, has a host, or has been Waiting and is on its way in.
func (r *Ring) Joined() bool { return r.joined || r.host != 0 || r.hasWaited && !r.Alone() }

// Placed reports whether this peer has started a ring or been taken into one.
func (r *Ring) Placed() bool { return r.joined }

// Stranded reports whether this peer has had time to connect and has not, as when offline.
func (r *Ring) Stranded() bool {
	if r.Joined() {
		return r.CutOff() && (r.offline || r.Unchanged() >= timing.Join/2)
	}
	return r.offline || !r.aside && r.clock.Since(r.steppedInAt) >= timing.Join
}

// Strand takes the news that there is no way to join for now.
func (r *Ring) Strand() {
	if !r.offline {
		r.offline = true
		r.notify()
	}
}

// CutOff reports whether this peer is alone, and that may be its own network's
// doing: the others fell silent, and the relay has not been heard since.
func (r *Ring) CutOff() bool { return r.silenced && r.Alone() && r.host == 0 }

// Online takes the news that the relay has answered.
func (r *Ring) Online() {
	if r.CutOff() {
		r.notify()
	}
	r.offline, r.silenced = false, false
}

// Alone reports whether this peer has no neighbours.
func (r *Ring) Alone() bool { return !r.waiting && len(r.own.contacts) == 1 }

// Sound reports whether both nearest neighbours agree on this peer's place, so
// that its lists can be acted on.
func (r *Ring) Sound() bool {
	return r.Alone() || r.sides[successors].mutual && r.sides[predecessors].mutual
}

// Stable reports whether the neighbours are sound, answering and unchanged of late.
func (r *Ring) Stable() bool {
	for i := range r.sides {
		if s := &r.sides[i]; len(s.list) > 0 && (s.broken || r.clock.Now() > s.probeAt) {
			return false
		}
	}
	return r.joined && r.Sound() && r.Unchanged() >= timing.Stable
}

// Unchanged is how long the neighbours have been the same.
func (r *Ring) Unchanged() time.Duration { return r.clock.Since(r.changedAt) }

// Known lists the neighbours and this peer in ring order, and says whether
// they are the whole ring. The caller must not change the list.
func (r *Ring) Known() (contacts []Contact, whole bool) { return r.own.contacts, r.own.whole }

// Has reports whether a peer is one of the neighbours.
func (r *Ring) Has(id identity.ID) bool {
	contact, known := r.own.successor(id)
	return known && contact.ID == id
}

// Successors lists the peers after this one, the nearest first.
func (r *Ring) Successors() []Contact { return r.sides[successors].list }

// Predecessors lists the peers before this one, the nearest first.
func (r *Ring) Predecessors() []Contact { return r.sides[predecessors].list }

// Size is the number of peers: exact where the whole ring is known, and else
// estimated from how closely the known ones stand.
func (r *Ring) Size() int {
	if r.own.whole {
		return len(r.own.contacts)
	}
	gaps, width := 0.0, 0.0
	for _, a := range append([]*arc{r.own}, r.arcs...) {
		gaps += float64(len(a.contacts) - 1)
		width += float64(a.width())
	}
	return max(int(min(gaps*math.Exp2(64)/max(width, 1), math.MaxInt32)), len(r.own.contacts))
}

// Leave tells the neighbours and links that this peer is going.
func (r *Ring) Leave() { r.sayGoodbye(r.acquaintances()) }

func (r *Ring) acquaintances() (told []identity.ID) {
	for _, link := range r.mesh.Links() {
		told = append(told, link.ID)
	}
	for i := range r.sides {
		if list := r.sides[i].list; len(list) > 0 && !slices.Contains(told, list[0].ID) {
			told = append(told, list[0].ID)
		}
	}
	return told
}

func (r *Ring) sayGoodbye(to []identity.ID) {
	for _, id := range to {
		r.mesh.Send(id, &wire.Leave{})
	}
}

// Doubt has the neighbours confirm this peer's place again, as after a sleep.
func (r *Ring) Doubt() {
	r.stopWaiting()
	r.arcs = nil
	for i := range r.sides {
		s := &r.sides[i]
		s.mutual, s.last = false, nil
		if len(s.list) > 0 {
			r.ask(s.list[0].ID)
		}
	}
	r.publish()
}
