package index

import (
	"slices"
	"time"

	"github.com/quadring/quadring/shared/clock"
	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/internal/timing"
	"github.com/quadring/quadring/shared/quadtree"
	"github.com/quadring/quadring/shared/ring"
	"github.com/quadring/quadring/shared/wire"
)

// reading is one attempt to have a cell vouched for.
type reading struct {
	scan    *Scan
	cell    *scanned
	started time.Duration

	candidates []identity.ID
	// asked is the peers tried in this round; it starts over when all have been.
	asked    []identity.ID
	vouchers []identity.ID
	waiting  int
	locating bool
	// supplied says that some holder has been asked for the entries in full.
	supplied bool
	rounds   int
	// pauses counts the waits between rounds, each longer than the last.
	pauses int
	// lost counts the holders in this round that said the cell's past is gone.
	lost int
	// refused says that a holder has refused since the last decision.
	refused bool
	timer   *clock.Timer
	over    bool

	// found is what the vouchers and this peer have listed, and unvouched what others have.
	found, unvouched []listed
	flags            []flagged
	// full counts the vouchers that have reached their quota.
	full int
}

type listed struct {
	record wire.RecordID
	entry  *entry.Entry
}

func (r *reading) active() bool { return !r.over && !r.scan.stopped }

func (r *reading) start() {
	r.locating = true
	r.scan.nearHolders(r.cell.path, r.located)
}

func (r *reading) located(holders []ring.Contact) {
	r.locating, r.candidates = false, r.scan.byNearness(holders, 0)
	slices.SortStableFunc(r.candidates, func(a, b identity.ID) int { return r.promise(b) - r.promise(a) })
	r.advance(0)
}

// promise ranks a holder. Those who hold our lease know of the change that they
// announced, and one that has just refused for any cell is likely to again.
func (r *reading) promise(id identity.ID) int {
	if i := slices.Index(r.cell.vouchers, id); i >= 0 {
		return 1 + i
	}
	if at, refused := r.scan.refusers.Get(id); refused && id != r.scan.mesh.Self && r.scan.clock.Since(at) < timing.Silence {
		return -1
	}
	return 0
}

func (r *reading) hearing() hearing {
	s := r.scan
	h := hearing{
		purpose: s.options.purpose, company: amongPeers, stranded: s.ring.Stranded(), impatient: s.options.Impatient,
		holders: min(s.ring.Size(), s.layout.Holders()), maxHolders: s.layout.Holders(),
		vouchers: len(r.vouchers), full: r.full, ownWord: slices.Contains(r.vouchers, s.mesh.Self),
		refused: r.refused, age: s.clock.Since(r.started),
		// The first round asks only the holders that are near.
		allLost: r.rounds > 0 && r.lost > 0 && r.lost == len(r.asked) && len(r.candidates) == 0,
	}
	if host, guest := s.ring.Host(); guest {
		if h.company, h.vouchers = hosted, 0; slices.Contains(r.vouchers, host) {
			h.vouchers = 1
		}
	} else if s.ring.CutOff() {
		h.company = cutOff
	} else if s.ring.Alone() {
		h.company = alone
	}
	return h
}

// advance asks enough holders to make up the quorum, and extra more.
func (r *reading) advance(extra int) {
	if !r.active() || r.locating {
		return
	}
	r.timer.Stop()
	next, missing := decide(r.hearing())
	if r.refused = false; next != askOn {
		r.finish(next == heardEnough)
		return
	}
	for r.waiting < missing+extra && len(r.candidates) > 0 {
		id := r.candidates[0]
		r.candidates = r.candidates[1:]
		if !slices.Contains(r.asked, id) && !slices.Contains(r.vouchers, id) {
			request := r.request(!r.supplied && !r.scan.Nearby.Listing() || r.rounds > 0)
			r.supplied = r.supplied || request.WithEntries
			r.scan.reads.Add(id, cellRequest{r, request}, 0)
			r.asked = append(r.asked, id)
			if r.waiting++; id == r.scan.mesh.Self && r.scan.options.purpose == forRoom {
				break
			}
		}
	}
	switch _, guest := r.scan.ring.Host(); {
	// There is nobody else to ask, and asking again would only lengthen the queue.
	case guest && r.waiting > 0:
	case len(r.candidates) > 0:
		r.timer = r.scan.clock.After(r.scan.mesh.Hedge(), func() { r.advance(r.waiting) })
	case r.waiting > 0:
		r.timer = r.scan.clock.After(2*r.scan.mesh.Hedge(), r.nextRound)
	default:
		r.timer = r.scan.clock.After(r.scan.mesh.Hedge()*3/4*time.Duration(min(r.pauses, 4)), r.nextRound)
		if r.pauses++; r.scan.alone {
			r.scan.lonely = append(slices.DeleteFunc(r.scan.lonely, func(other *reading) bool { return other == r || !other.active() }), r)
		}
	}
}

func (r *reading) request(first bool) wire.CellRequest {
	c, s := r.cell, r.scan
	_, seen := s.shapes.Get(c.path)
	_, guest := s.ring.Host()
	return wire.CellRequest{Cell: c.path, Seen: c.digest, WithEntries: first && !c.familiar, Ahead: guest && !seen && !c.familiar && s.options.Cells == nil}
}

// nextRound asks the ring afresh for all the holders.
func (r *reading) nextRound() {
	// While the neighbours are changing, no holder would vouch.
	if r.scan.ring.Unchanged() < timing.Retry/2 && r.scan.clock.Since(r.started) < timing.Lost {
		r.timer = r.scan.clock.After(timing.Retry/2, r.nextRound)
	} else {
		r.startRound()
	}
}

func (r *reading) startRound() {
	if r.active() && !r.locating {
		r.timer.Stop()
		r.rounds++
		r.locating, r.asked, r.lost, r.waiting = true, nil, 0, 0
		r.scan.Holders(r.cell.path, timing.Retry, r.located)
	}
}

// followRing has cells read again when the ring changes: at once where this peer
// had nobody to ask, and else once the change has had a moment to spread.
func (x *Index) followRing() {
	replaceSoon := x.clock.Coalesce(timing.Retry, x.replaceLostLeases)
	x.alone = true
	joined := false
	x.ring.OnChange(func() {
		_, guest := x.ring.Host()
		alone := x.ring.Alone() && !guest
		news := x.alone && (!alone || !joined && x.ring.Joined())
		if x.alone, joined = alone, x.ring.Joined(); !news {
			replaceSoon()
			return
		}
		lonely := x.lonely
		x.lonely = nil
		for _, r := range lonely {
			r.pauses = 0
			r.startRound()
		}
		x.replaceLostLeases()
	})
}

func (r *reading) finish(vouched bool) {
	r.over = true
	r.timer.Stop()
	if !vouched {
		r.found = append(r.found, r.unvouched...)
	}
	r.proveFlags(vouched, func(children quadtree.Flags, answered bool) {
		if !r.scan.stopped {
			r.scan.onRead(r, children, vouched && answered)
		}
	})
}
