package peer

import "time"

// The lag is measured each lagPeriod, but by a peer that is not overloaded only
// after lagEvents: waking up is most of what an idle tab costs.
const (
	lagPeriod = time.Second
	lagEvents = 16
)

// lagSchedule belongs to the core's goroutine.
type lagSchedule struct {
	due    chan struct{}
	events int
	last   time.Time
}

func (s *lagSchedule) count(now time.Time, overloaded bool) {
	if s.events++; (s.events >= lagEvents || overloaded) && now.Sub(s.last) >= lagPeriod {
		s.events, s.last = 0, now
		select {
		case s.due <- struct{}{}:
		default:
		}
	}
}

// measureLag tells the core how long the device's events wait.
func (p *Peer) measureLag(due <-chan struct{}) {
	measure, release := newLagMeter()
	defer release()
	for {
		select {
		case <-due:
		case <-p.closed:
			return
		}
		waited := measure()
		p.post(func() {
			p.node.Clock.NoteLag(waited)
			p.host.links.SetSlowdown(p.node.Clock.Slowdown())
		})
	}
}
