package store

import (
	"cmp"
	"slices"
	"time"

	"github.com/quadring/quadring/shared/erasure"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/internal/timing"
	"github.com/quadring/quadring/shared/ring"
	"github.com/quadring/quadring/shared/span"
)

const (
	// Copying, then rebuilding, is tried this often before an object counts as lost.
	maxRepairTries = 3
	maxRepairs     = 16
)

type repairs struct {
	queue   []*record
	running int
	// regained counts the fragments copied or rebuilt so far.
	regained int
	// budget is the Config's, as last seen.
	budget int
	soon   func()
}

// repairJob is the state of a record whose fragments here are not as planned.
type repairJob struct {
	since time.Duration
	// asOf is how recent the word of the other holders must be to act on it.
	asOf    time.Duration
	next    time.Duration
	tries   int
	running bool
	plan    plan
}

func (s *Store) planOf(r *record, holders []ring.Contact) plan {
	var stray erasure.Mask
	r.others = slices.DeleteFunc(r.others, func(other holding) bool {
		if has(holders, other.peer) {
			return false
		}
		// A displaced holder stays a partner, or becomes one again by its offer.
		p := s.findPartner(other.peer)
		if p != nil && p.offered.Has(r.cell.key) {
			stray |= other.held
			return false
		}
		if p != nil {
			p.forget(span.One(r.cell.key))
		}
		return true
	})
	return s.layout.planFor(s.mesh.Self, holders, func(id identity.ID) erasure.Mask {
		if id == s.mesh.Self {
			return r.held()
		}
		return r.heldBy(id)
	}, stray)
}

// review queues a record whose fragments may not be as planned.
func (s *Store) review(r *record) {
	holders := s.holdersOf(r.cell.key)
	if holders == nil || !r.coded() || r.shelved || r.repair != nil {
		return
	}
	if p := s.planOf(r, holders); p.gain|p.shed != 0 {
		now := s.clock.Now()
		r.repair = &repairJob{since: now, asOf: now}
		s.repairs.queue = append(s.repairs.queue, r)
	}
}

// repair moves the queue on, the most endangered objects first.
func (s *Store) repair() {
	if len(s.repairs.queue) == 0 || s.outdated {
		return
	}
	var ready []*record
	s.repairs.queue = slices.DeleteFunc(s.repairs.queue, func(r *record) bool {
		finished, start := s.assess(r)
		if finished {
			r.repair = nil
		} else if start {
			ready = append(ready, r)
		}
		return finished
	})
	slices.SortStableFunc(ready, func(a, b *record) int {
		return cmp.Compare(a.repair.plan.existing.Count(), b.repair.plan.existing.Count())
	})
	for _, r := range ready[:min(len(ready), maxRepairs-s.repairs.running)] {
		s.regain(r)
	}
	s.pullDue()
}

func (s *Store) assess(r *record) (finished, start bool) {
	job, holders := r.repair, s.holdersOf(r.cell.key)
	if job.running || s.clock.Now() < job.next {
		return false, false
	}
	if holders == nil || !r.coded() || r.shelved {
		return true, false
	}
	if !s.consulted(holders, job) {
		return false, false
	}
	job.plan = s.planOf(r, holders)
	s.release(r, job.plan.shed)
	gain, grace := job.plan.gain&^r.held(), timing.Rebuild
	// An object that one or two more losses would end does not wait.
	if left := job.plan.existing.Count(); left >= erasure.Needed && left < erasure.Needed+2 {
		grace = 0
	}
	switch {
	case gain == 0 || !s.mayRegain(r, gain.Count()):
		return true, false
	case s.leavesToKeeper(r):
		r.left = true
		return true, false
	// The keeper's fetch will bring every fragment, but asks no former holder.
	case s.shelf.Fetching(r.entry) && !slices.ContainsFunc(r.others, func(other holding) bool { return !has(holders, other.peer) }):
		return false, false
	case job.tries < maxRepairTries && gain&job.plan.spare != 0:
		return false, true
	case s.clock.Since(job.since) < grace:
		return false, false
	case job.asOf < job.since+grace:
		job.asOf = s.clock.Now()
		return false, false
	case job.tries >= 2*maxRepairTries || job.plan.existing.Count() < erasure.Needed:
		r.lost = true
		s.cfg.OnLost(r.entry)
		return true, false
	}
	return false, true
}

// mayRegain keeps the last of the headroom for entries: a holder that cannot list one can no longer speak for its cell.
func (s *Store) mayRegain(r *record, fragments int) bool {
	return s.bytes+fragments*erasure.FragmentBytes(r.entry.Size) <= headroom*s.cfg.Quota-s.cfg.Quota/listingParts
}

// leavesToKeeper goes by a holder that has every fragment, as only a disk does. When that goes, the record is reviewed again.
func (s *Store) leavesToKeeper(r *record) bool {
	return s.cfg.Budget != nil && s.bytes+r.entry.Size > s.cfg.Budget() &&
		slices.ContainsFunc(r.others, func(other holding) bool { return other.held == erasure.All })
}

// followBudget takes up again what was left to a keeper, once there is room for more.
func (s *Store) followBudget() {
	if s.cfg.Budget == nil || s.cfg.Budget() == s.repairs.budget {
		return
	}
	s.repairs.budget = s.cfg.Budget()
	for r := range s.since(0) {
		if r.left {
			r.left = false
			s.review(r)
		}
	}
}

// consulted reports whether the holders have been heard from lately enough, and
// asks those that have not.
func (s *Store) consulted(holders []ring.Contact, job *repairJob) bool {
	all := true
	for _, holder := range holders {
		if p := s.findPartner(holder.ID); p != nil && (!p.pulled || p.asOf < job.asOf) {
			p.due, all = p.due || !p.pulling, false
		}
	}
	return all || s.clock.Since(job.asOf) > timing.Partner/2
}

// regain copies the planned fragments that are spare, or else rebuilds them.
func (s *Store) regain(r *record) {
	job := r.repair
	gain := job.plan.gain &^ r.held()
	fetch := Fetch{Record: r.id, Entry: r.entry, Among: erasure.All, Count: erasure.Needed, Each: erasure.Needed, Have: r.fragments}
	copying := job.tries < maxRepairTries && gain&job.plan.spare != 0
	if copying {
		fetch.Among, fetch.Have = gain&job.plan.spare, nil
		fetch.Count = fetch.Among.Count()
	} else if job.tries == 0 {
		// Spread over the holders at first; later one that has enough may be the only one.
		fetch.Each = s.layout.Share(len(s.holdersOf(r.cell.key)))
	}
	for _, other := range r.others {
		if other.held&fetch.Among&^r.held() != 0 {
			fetch.Sources = append(fetch.Sources, other.peer)
		}
	}
	job.running = true
	s.repairs.running++
	s.background.Fetch(fetch, func(fragments []erasure.Fragment) {
		if !copying {
			fragments = recode(r, fragments, gain)
		}
		if !s.mayRegain(r, len(fragments)) {
			fragments = nil // Other repairs have taken the room.
		}
		gained := s.gain(r, fragments)
		s.repairs.regained += gained
		// Another holder may have picked the same, so the job ends only on fresh word.
		job.running, job.next = false, s.clock.Now()+timing.Round
		job.asOf = job.next
		if gained == 0 {
			job.tries++
		}
		s.repairs.running--
		s.repairs.soon()
	})
}

// recode makes the wanted fragments from any that suffice.
func recode(r *record, fragments []erasure.Fragment, wanted erasure.Mask) []erasure.Fragment {
	_, all, err := r.entry.Recode(fragments)
	if err != nil {
		return nil
	}
	return slices.DeleteFunc(all, func(f erasure.Fragment) bool { return !wanted.Has(f.Index) })
}
