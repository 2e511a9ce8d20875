package sim

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/index"
)

const (
	visitLength = time.Minute
	visitTick   = 2 * time.Second
)

// poster is a map whose visitors come alone or in pairs, on mobile data.
type poster struct {
	*world
	owner *device
	// away is the devices that have been in the map and are not now.
	away []*device
	// keeper, in some seeds, stays online. In others it comes and goes like anyone.
	keeper *peer
}

func playPoster(w *world, visits int) {
	w.rate = mobileRate
	w.slowSomeDials()
	s := &poster{world: w, owner: w.newDevice(identity.Owner)}
	s.owner.keeps = w.chance(0.7)
	organiser := w.join(s.owner)
	w.settle()
	w.put(organiser, 1+w.random.IntN(2)*w.random.IntN(1500))
	w.ask(1)
	if w.chance(0.4) {
		d := w.newDevice(identity.Viewer)
		d.keeps = true
		s.keeper = w.join(d)
		w.settle()
		w.poll(patience, s.keeper.Keeper.Current)
	}
	s.depart(organiser)
	if w.restarting = s.keeper == nil || w.chance(0.5); w.restarting && s.keeper != nil {
		s.depart(s.keeper)
		s.keeper = nil
	}
	for i := 0; i < visits && w.fault == nil; i++ {
		w.wait(visitLength + w.upTo(visitLength))
		s.visit()
	}
	if reasons := w.report.Reasons; s.keeper != nil && reasons[string(index.Deserted)]+reasons[string(index.Missing)] > 0 {
		w.note(fmt.Errorf("a keeper has followed the map throughout, and answers were incomplete: %v", reasons))
	}
	if w.fault == nil {
		s.conclude()
	}
}

func (s *poster) arrive() *peer {
	if i := s.random.IntN(2*len(s.away) + 1); i < len(s.away) {
		d := s.away[i]
		s.away = slices.Delete(s.away, i, i+1)
		return s.join(d)
	}
	return s.join(nil)
}

func (s *poster) depart(p *peer) {
	if s.away = append(s.away, p.device); s.chance(0.5) {
		s.leave(p)
	} else {
		s.crash(p)
	}
}

// visit has one or two come, look, report and go. Some have no signal, and some go before anything has loaded.
func (s *poster) visit() {
	offline := s.chance(0.1)
	s.relayDown = offline
	var visitors []*peer
	ends := map[*peer]time.Duration{}
	for range 1 + s.random.IntN(3)/2 {
		p, stay := s.arrive(), visitLength/2+s.upTo(visitLength/2)
		if s.chance(0.2) {
			stay = s.upTo(s.upTo(5 * time.Second))
		}
		visitors, ends[p] = append(visitors, p), s.events.Now()+stay
		s.start(p, func(p *peer) func(func(error)) { return s.asking(p, geo.World) })
		s.wait(s.upTo(min(stay, s.upTo(10*time.Second))))
	}
	for len(visitors) > 0 {
		wait := visitTick
		visitors = slices.DeleteFunc(visitors, func(p *peer) bool {
			left := ends[p] - s.events.Now()
			if left <= 0 {
				s.depart(p)
			} else if wait = min(wait, left); s.chance(0.2) {
				s.start(p, s.errand)
			}
			return left <= 0
		})
		s.wait(wait)
	}
	s.relayDown = false
}

func (s *poster) errand(p *peer) func(done func(error)) {
	switch own, kind := s.written[p.device], s.random.IntN(10); {
	case p.role == identity.Viewer || kind < 3:
		return s.asking(p, geo.World)
	case kind < 6:
		return s.asking(p, s.window())
	case kind == 6 && len(own) > 0:
		return s.putting(p, []string{own[s.random.IntN(len(own))]})
	case kind == 7 && len(own) > 0:
		return s.removing(p, []string{own[s.random.IntN(len(own))]})
	}
	return s.putting(p, s.newIDs(p.device, 1))
}

// conclude has the owner accept what some have brought back, and then brings back everyone else.
func (s *poster) conclude() {
	s.wait(2 * visitLength)
	s.away = slices.DeleteFunc(s.away, func(d *device) bool { return d == s.owner })
	owner := s.join(s.owner)
	for range s.random.IntN(3) {
		s.arrive()
	}
	s.settle()
	if s.chance(0.5) {
		s.await(owner, "accepting", owner.Author.Accept)
		s.wait(newsTime)
		// From here on, what a device has seen binds only if it is there.
		for _, p := range s.byID {
			clear(p.knows)
		}
		if hits, unread := s.readAll(owner); len(unread) > 0 {
			s.note(errors.New("the owner has accepted the map, and it is incomplete"))
		} else {
			s.learnAll(owner, featuresOf(hits))
		}
		s.ask(3)
	}
	s.restart(s.away)
	s.ask(4)
}
