package store

import (
	"slices"
	"time"

	"github.com/quadring/quadring/shared/internal/timing"
	"github.com/quadring/quadring/shared/mesh"
	"github.com/quadring/quadring/shared/quadtree"
	"github.com/quadring/quadring/shared/span"
	"github.com/quadring/quadring/shared/wire"
)

const (
	// Thirty peers that each pull from all the others at once swamp a slow network.
	crowdedPulls = 6
	// pullBytes is the traffic that a pull's requests allow time for.
	pullBytes = 64 << 10
)

// pull is one pass over a partner's changes.
type pull struct {
	*Store
	from    *partner
	epoch   int
	started time.Duration
	keys    span.Set
	// listed is the cells that it has asked for in full, and listing those that it is waiting for.
	listed  map[quadtree.Cell]bool
	listing []quadtree.Cell
	// refused is the keys for which something was turned away for lack of room.
	refused span.Set
}

func (s *Store) pullNext() {
	if len(s.partners) > 0 {
		s.nextPartner++
		s.partners[s.nextPartner%len(s.partners)].due = true
	}
}

func (s *Store) pullDue() {
	now := s.clock.Now()
	s.partners = slices.DeleteFunc(s.partners, func(p *partner) bool {
		if len(p.offered) > 0 {
			if p.offered = p.offered.Intersect(s.mine); now-p.offeredAt > timing.Replace {
				p.offered = nil
			}
		}
		return len(p.shared) == 0 && len(p.offered) == 0
	})
	if len(s.partners) > 0 && !s.shelf.OpenAll() {
		// The wait for the disk is not the partners' silence.
		for _, p := range s.partners {
			p.await(now)
		}
		return
	}
	room, passed := len(s.partners), now-s.pulledAt
	s.pulledAt = now
	if s.clock.Overloaded() {
		room = crowdedPulls
	}
	for _, p := range s.partners {
		if p.pulling {
			room--
		}
	}
	for _, p := range s.partners {
		if !p.pulling && !s.postponed && now >= p.next && (p.due || p.behind()) {
			if room--; room < 0 {
				// The wait for a turn is not the partner's silence.
				p.awaitedUntil = min(p.awaitedUntil+passed, now+timing.Partner)
				continue
			}
			keys := p.shared.Union(p.offered)
			p.pulling, p.due = true, false
			pass := &pull{Store: s, from: p, epoch: p.epoch, started: now, keys: keys, listed: map[quadtree.Cell]bool{}}
			pass.ask(&wire.Pull{Known: keys.Intersect(p.known), Since: p.serial, Fresh: keys.Minus(p.known)}, pass.finish)
		}
	}
}

// ask takes in every page of a partner's answer, and gives the last.
func (p *pull) ask(request *wire.Pull, done func(*wire.Report)) {
	mesh.Call(p.mesh, mesh.Target{ID: p.from.id, Authentic: true, ForOthers: true}, request, func(report *wire.Report, _ mesh.Request, err error) {
		if err != nil || report.More && report.Serial <= request.After || len(request.Cells) > 0 && len(report.Sums) > 0 {
			p.end()
			return
		}
		next := func() {
			p.stopListing()
			if request.After = report.Serial; report.More {
				p.ask(request, done)
			} else {
				done(report)
			}
		}
		// Newest first, so that a tombstone never arrives after its target.
		slices.Reverse(report.Holdings)
		p.absorb(report.Holdings, func() {
			if len(report.Sums) > 0 {
				p.compare(report.Sums, next)
			} else {
				next()
			}
		})
	})
}

// dropped ends a pull from a partner that has been dropped. If that was taken on again, it has newer news under way.
func (p *pull) dropped() bool {
	dropped := p.findPartner(p.from.id) != p.from
	if dropped {
		p.stopListing()
	}
	return dropped
}

// absorb gets the reported records that are not held.
func (p *pull) absorb(pending []wire.Holding, then func()) {
	if p.dropped() {
		return
	}
	var get wire.Get
	pending = slices.DeleteFunc(pending, func(h wire.Holding) bool {
		r := p.byID[h.ID]
		if r != nil && r.note(p.from.id, h.Held) {
			p.review(r)
		}
		if r == nil {
			p.from.joiner = nil
		}
		wanted := r == nil || r.entry == nil && h.Held == cleanProof && !clean(r.proof)
		if wanted && !p.fetching[h.ID] && len(get.Wants) < wire.MaxBatch {
			p.fetching[h.ID] = true
			get.Wants = append(get.Wants, wire.Want{ID: h.ID, Entry: true})
		}
		return !wanted
	})
	switch {
	case len(get.Wants) > 0:
		p.get(pending, &get, then)
	case len(pending) > 0:
		p.from.await(p.clock.Now())
		p.clock.After(timing.Trip, func() { p.absorb(pending, then) })
	default:
		then()
	}
}

func (p *pull) get(pending []wire.Holding, get *wire.Get, then func()) {
	mesh.Call(p.mesh, mesh.Target{ID: p.from.id, Authentic: true, ForOthers: true, Bytes: pullBytes}, get, func(got *wire.Got, _ mesh.Request, err error) {
		for _, want := range get.Wants {
			delete(p.fetching, want.ID)
		}
		if err != nil || len(got.Parts) == 0 || len(got.Parts) > len(get.Wants) {
			p.end()
			return
		}
		// Nothing more is to be had of a flag, nor of what was not taken.
		finished := map[wire.RecordID]bool{}
		for i, part := range got.Parts {
			if part.Found {
				p.take(part.Record)
			}
			r := p.byID[get.Wants[i].ID]
			if finished[get.Wants[i].ID] = r == nil || r.entry == nil; r != nil {
				p.from.await(p.clock.Now())
			}
		}
		p.absorb(slices.DeleteFunc(pending, func(h wire.Holding) bool { return finished[h.ID] }), then)
	})
}

func (p *pull) take(offered wire.Record) {
	r, err := p.open(offered)
	key := KeyOf(offered.Cell)
	switch {
	case err != nil || !p.keys.Has(key):
	case r.cell != nil:
		p.takeOfferedProof(r, offered.Proof)
	case r.entry != nil && (p.erasedIn(offered.Cell, r.entry) || !r.entry.HasObject() && !p.cfg.Admits(r.entry)):
	case p.hasRoom(r, offered.Cell):
		p.add(r, offered.Cell)
		p.review(r)
	default:
		p.refused = p.refused.Union(span.One(key))
	}
}

func (p *pull) finish(report *wire.Report) {
	from := p.from
	p.past = p.past.Minus(p.refused)
	if from.epoch == p.epoch {
		from.known, from.serial, from.pulled, from.asOf = p.keys.Intersect(p.mine), report.Serial, true, p.started
		caughtUp := from.known.Minus(report.Unaware).Minus(p.refused)
		if !from.caughtUp.Covers(caughtUp) {
			from.caughtUp, from.caughtUpAt = from.caughtUp.Union(caughtUp), p.clock.Now()
		}
		if inherited := caughtUp.Minus(report.NoPast); len(inherited) > 0 {
			p.inherit(inherited, from.id, report.Awaited)
		}
		if len(report.Unaware) > 0 {
			from.joiner = from.joiner.Minus(report.Unaware)
			p.ring.Refresh(timing.Tick)
		}
		// A past that the partner has yet to inherit, or be sure of, is worth asking for again.
		from.due = from.due || (!p.past.Covers(caughtUp) || len(p.awaited) > 0) && from.responsive(p.clock.Now())
	}
	p.end()
	p.repairs.soon()
}

func (p *pull) end() {
	p.stopListing()
	gap := timing.Hedge
	if p.from.behind() && !p.from.responsive(p.clock.Now()) {
		gap = timing.Recheck
	}
	p.from.pulling, p.from.next = false, p.clock.Now()+gap
}

func (s *Store) onPull(from mesh.Request, request *wire.Pull) {
	if !s.shelf.OpenAll() {
		return
	} else if len(request.Cells) > 0 {
		s.onList(from, request)
		return
	}
	asked := request.Known.Union(request.Fresh)
	report := wire.Report{Serial: s.serial, Awaited: s.awaited, NoPast: asked.Minus(s.past), Unaware: asked.Intersect(s.mine)}
	if p := s.findPartner(from.From); p != nil {
		report.Unaware = report.Unaware.Minus(p.shared).Minus(p.offered)
		// A partner that starts afresh had stopped counting this peer, so writes may have passed it by.
		if forgotten := p.caughtUp.Intersect(request.Fresh); len(forgotten) > 0 && s.clock.Since(p.caughtUpAt) > 2*timing.Hedge {
			p.doubt(forgotten, s.clock.Now())
		}
	}
	if len(report.Unaware) > 0 {
		s.ring.Refresh(timing.Tick)
	}
	if len(report.NoPast) > wire.MaxSpans || len(report.Unaware) > wire.MaxSpans {
		return
	}
	start := request.After
	if len(request.Fresh) == 0 {
		start = max(start, request.Since)
	}
	fillPage(&report, s.since(start), func(r *record) bool {
		return request.Fresh.Has(r.cell.key) || r.serial > request.Since && request.Known.Has(r.cell.key)
	}, true)
	s.mesh.Attest(from, &report)
}
