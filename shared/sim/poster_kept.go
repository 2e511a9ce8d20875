package sim

import (
	"fmt"
	"slices"
	"time"

	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/identity"
)

// playKept is the poster with a keeper service, which crashes now and then, and with a class coming by.
func playKept(w *world, visits int) {
	w.rate = mobileRate
	w.slowSomeDials()
	s := &poster{world: w, owner: w.newDevice(identity.Owner)}
	s.owner.keeps = w.chance(0.5)
	organiser := w.join(s.owner)
	w.settle()
	w.put(organiser, 1+w.random.IntN(2)*w.random.IntN(1500))
	w.appoint(organiser)
	s.depart(organiser)
	w.restarting = true
	crashes := w.chance(0.7)
	for i := 0; i < visits && w.fault == nil; i++ {
		w.wait(visitLength + w.upTo(visitLength))
		if crashes && w.chance(0.3) {
			w.events.After(w.upTo(w.upTo(visitLength)), func() { w.crashService(w.upTo(w.upTo(3 * visitLength))) })
		}
		if w.chance(0.1) {
			s.gather()
		} else {
			s.visit()
		}
	}
	if w.service.uptime == 1 && w.report.Unserved > 0 {
		w.note(fmt.Errorf("the keeper has never been down, and %d answers were incomplete: %v", w.report.Unserved, w.report.Reasons))
	}
	if w.fault == nil {
		w.wait(4 * visitLength)
		w.restart(s.away)
		w.ask(4)
		s.checkDisk()
	}
}

// gather has a crowd come and work, long enough for its laptops to take the map over. Some phones are locked meanwhile.
func (s *poster) gather() {
	var crowd []*peer
	for range 3 + s.random.IntN(1+s.random.IntN(20)) {
		crowd = append(crowd, s.arrive())
		s.wait(s.upTo(time.Second))
	}
	s.loss, s.jitter = 0.02*s.random.Float64(), s.upTo(s.upTo(500*time.Millisecond))
	for _, p := range crowd {
		p.throttled = s.chance(0.2)
	}
	for end := s.events.Now() + visitLength/2 + s.upTo(visitLength); s.events.Now() < end; s.wait(visitTick) {
		if p := crowd[s.random.IntN(len(crowd))]; !p.asleep && s.chance(0.1) {
			p.sleep(s.upTo(end - s.events.Now()))
		} else if !p.asleep {
			s.start(p, s.errand)
		}
	}
	s.weather = weather{}
	for _, p := range crowd {
		s.depart(p)
		s.wait(s.upTo(s.upTo(3 * time.Second)))
	}
}

// checkDisk has everyone go, and wants a stranger to find all that was ever written.
func (s *poster) checkDisk() {
	if !s.poll(patience, func() bool { return s.service.awake != nil && s.service.awake.Keeper.Current() }) {
		s.note(fmt.Errorf("at %v, the keeper has not caught up", s.events.Now()))
	}
	for _, p := range slices.Clone(s.peers) {
		if p != s.service.awake {
			s.crash(p)
		}
	}
	s.crashService(0)
	s.wait(visitLength)
	stranger, before := s.join(nil), s.report.Incomplete
	if s.await(stranger, "a query", s.asking(stranger, geo.World)); s.report.Incomplete > before {
		s.note(fmt.Errorf("the keeper's disk alone gives an incomplete answer: %v", s.report.Reasons))
	}
}
