package clock

import (
	"cmp"
	"slices"
	"time"

	"github.com/quadring/quadring/shared/internal/timing"
)

const (
	// Each timing.BusyLag that events wait, here or on their way, slows the clock by its
	// own rate again, up to maxSlowdown times.
	maxSlowdown = 60
	// The latest round trips to maxTrips peers count.
	maxTrips = 15
	minTrips = 3
)

// pace slows a clock on an overloaded device or network. Answers are then late
// because of the queues, and resending, evicting and redialling would lengthen those.
type pace struct {
	lag time.Duration
	// trips show the queues inside WebRTC and at other peers, which lag cannot.
	trips     []trip
	usualTrip time.Duration
}

type trip struct {
	peer        uint64
	ended, took time.Duration
	// sole says that all of this peer's traffic goes that way.
	sole bool
}

// Mark is a moment by the driver's clock, for timing a round trip.
func (c *Clock) Mark() time.Duration {
	if c.trunk != nil {
		return c.trunk.awake
	}
	return c.awake
}

// Slowdown is how many of the driver's seconds make one of this clock's.
func (p *pace) Slowdown() int {
	return min(1+int(max(p.lag, p.usualTrip/2)/timing.BusyLag), maxSlowdown)
}

// Overloaded reports whether the clock is slowed at all.
func (p *pace) Overloaded() bool { return p.Slowdown() > 1 }

// Stretch gives the driver's time that passes during a period of this clock's.
func (p *pace) Stretch(period time.Duration) time.Duration {
	return period * time.Duration(p.Slowdown())
}

// NoteLag takes how long one of the device's own events has waited. The lag rises at once, and falls by halves.
func (p *pace) NoteLag(waited time.Duration) {
	p.lag = min(max(waited, p.lag/2), maxSlowdown*timing.BusyLag)
}

// NoteTrip takes a round trip to a peer that has just ended. A branch keeps the pace of its trunk.
func (c *Clock) NoteTrip(peer uint64, took time.Duration) { c.note(trip{peer: peer, took: took}) }

// NoteSoleTrip is NoteTrip for a peer that all traffic passes through, so that there is no other to compare it with.
func (c *Clock) NoteSoleTrip(peer uint64, took time.Duration) {
	c.note(trip{peer: peer, took: took, sole: true})
}

func (c *Clock) note(latest trip) {
	if c.trunk == nil {
		latest.ended, latest.took = c.awake, min(latest.took, 2*maxSlowdown*timing.BusyLag)
		others := slices.DeleteFunc(c.trips, func(t trip) bool { return t.peer == latest.peer })
		c.keepTrips(append(others[max(0, len(others)+1-maxTrips):], latest))
	}
}

// keepTrips goes by the median, which one slow peer cannot raise.
func (p *pace) keepTrips(trips []trip) {
	p.trips, p.usualTrip = trips, 0
	enough := len(trips) >= minTrips || slices.ContainsFunc(trips, func(t trip) bool { return t.sole })
	if enough && slices.ContainsFunc(trips, func(t trip) bool { return t.took >= 2*timing.BusyLag }) {
		sorted := slices.SortedFunc(slices.Values(trips), func(a, b trip) int { return cmp.Compare(a.took, b.took) })
		p.usualTrip = sorted[(len(sorted)-1)/2].took
	}
}

func (c *Clock) forgetTrips() {
	for len(c.trips) > 0 && c.awake-c.trips[0].ended > timing.TripMemory+c.usualTrip {
		c.keepTrips(c.trips[1:])
	}
}
