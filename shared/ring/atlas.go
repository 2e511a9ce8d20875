package ring

import (
	"errors"
	"slices"
	"time"

	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/internal/timing"
	"github.com/quadring/quadring/shared/mesh"
	"github.com/quadring/quadring/shared/wire"
)

const (
	// ArcLife is how long a distant stretch of the ring is believed.
	ArcLife = timing.Arc
	maxArcs = 128
	// Lookups past maxLookups wait, and are often answered by those before them.
	maxLookups       = 24
	maxQueuedLookups = 16384
)

var errUncovered = errors.New("the ring is changing at that position")

// atlas is what lookups have shown of the ring beyond the neighbours.
type atlas struct {
	arcs     []*arc // the newest last
	followed []identity.ID
	running  []*lookup
	queued   []*lookup
}

type lookup struct {
	key identity.ID
	// since is the oldest knowledge that will do.
	since time.Duration
	done  []func(error)
}

func (r *Ring) arcAt(key identity.ID) *arc {
	if !r.aside && r.own.covers(key) {
		return r.own
	}
	for _, a := range slices.Backward(r.arcs) {
		if a.covers(key) {
			return a
		}
	}
	return nil
}

// Successor gives the first peer at or after a position, if that is known.
func (r *Ring) Successor(key identity.ID) (Contact, bool) {
	if a := r.arcAt(key); a != nil {
		return a.successor(key)
	}
	return Contact{}, false
}

// Lacks reports whether a peer's position is known, and it is not there.
func (r *Ring) Lacks(id identity.ID) bool {
	there, known := r.Successor(id)
	return known && there.ID != id
}

// Fresh reports whether what is known of a position dates from since or later.
func (r *Ring) Fresh(key identity.ID, since time.Duration) bool {
	a := r.arcAt(key)
	return a == r.own || a != nil && a.learnt >= since
}

// Source gives the reply that a position is known from, unless it is known first-hand.
func (r *Ring) Source(key identity.ID) (mesh.Request, bool) {
	if a := r.arcAt(key); a != nil && a != r.own {
		return a.reply, true
	}
	return mesh.Request{}, false
}

// Learn looks a position up, unless what is known of it is younger than maxAge.
func (r *Ring) Learn(key identity.ID, maxAge time.Duration, done func(error)) {
	if len(r.queued) >= maxQueuedLookups {
		r.clock.After(timing.Tick, func() { done(mesh.ErrBusy) })
		return
	}
	r.queued = append(r.queued, &lookup{key, r.clock.Now() - maxAge, []func(error){done}})
	r.startLookups()
}

func (r *Ring) startLookups() {
	for len(r.queued) > 0 && len(r.running) < maxLookups {
		l := r.queued[0]
		r.queued = r.queued[1:]
		if r.Fresh(l.key, l.since) {
			r.clock.After(0, func() { l.done[0](nil) })
		} else if i := slices.IndexFunc(r.running, func(other *lookup) bool { return other.key == l.key }); i >= 0 {
			r.running[i].done = append(r.running[i].done, l.done...)
		} else {
			r.look(l)
		}
	}
}

func (r *Ring) look(l *lookup) {
	r.running = append(r.running, l)
	var request wire.Lookup
	seen := r.arcAt(l.key)
	if seen != nil {
		request.Seen = seen.digest
	}
	mesh.Call(r.mesh, mesh.Target{ID: l.key, Key: true, Authentic: true}, &request, func(n *wire.Neighbourhood, from mesh.Request, err error) {
		r.running = slices.DeleteFunc(r.running, func(other *lookup) bool { return other == l })
		if err == nil {
			r.Lookups++
			r.Hops += from.Hops
			err = r.chart(l.key, from, n, seen)
		}
		for _, done := range l.done {
			done(err)
		}
		r.startLookups()
	})
}

func (r *Ring) chart(key identity.ID, reply mesh.Request, n *wire.Neighbourhood, seen *arc) error {
	a := seen
	if !n.Same {
		a = newArc(reply.From, n)
		a.digest, a.since = digestOf(n), r.clock.Now()
		r.notify()
	}
	if a == nil || !a.covers(key) {
		return errUncovered
	}
	a.learnt, a.reply = r.clock.Now(), reply
	r.arcs = slices.DeleteFunc(r.arcs, func(other *arc) bool { return other.source == a.source })
	r.arcs = append(r.arcs[max(0, len(r.arcs)+1-maxArcs):], a)
	return nil
}

// Follow keeps what is known of some positions up to date, in place of those
// given before.
func (r *Ring) Follow(keys []identity.ID) {
	r.followed = keys
	r.Refresh(timing.CalmArc)
}

// Refresh looks up again the followed positions that are older than maxAge.
func (r *Ring) Refresh(maxAge time.Duration) {
	r.refresh(func(*arc) time.Duration { return maxAge })
}

func (r *Ring) refresh(maxAge func(*arc) time.Duration) {
	var done []*arc
	for _, key := range r.followed {
		a := r.arcAt(key)
		// One lookup does for all the positions on its stretch.
		if a == r.own || slices.ContainsFunc(done, func(other *arc) bool { return other.covers(key) }) {
			continue
		}
		if a == nil {
			r.Learn(key, 0, func(error) {})
		} else if done = append(done, a); r.clock.Since(a.learnt) > maxAge(a) {
			r.Learn(key, maxAge(a), func(error) {})
		}
	}
}

func (r *Ring) refreshAtlas() {
	before := len(r.arcs)
	r.arcs = slices.DeleteFunc(r.arcs, func(a *arc) bool {
		age := r.clock.Since(a.learnt)
		followed := slices.ContainsFunc(r.followed, func(key identity.ID) bool { return a.covers(key) && a.learnt-a.since >= timing.ArcCalm })
		return age > ArcLife && (!followed || age > ArcLife+timing.CalmArc)
	})
	// A holder may have worked out its keys from a stretch that it happened to know, and does not follow.
	if len(r.arcs) < before {
		r.notify()
	}
	r.refresh(func(a *arc) time.Duration {
		if a.learnt-max(a.since, r.changedAt) >= timing.ArcCalm {
			return timing.CalmArc - timing.Upkeep/2
		}
		return timing.Upkeep / 2
	})
}
