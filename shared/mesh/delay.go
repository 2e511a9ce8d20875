package mesh

import (
	"slices"
	"time"

	"github.com/quadring/quadring/shared/clock"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/internal/timing"
	"github.com/quadring/quadring/shared/wire"
)

// stopwatch times a link: its pings, and one small request at a time. It outlasts
// the call's timeout, for late replies are those that tell most.
type stopwatch struct {
	peer identity.ID
	// sole says that the link is this peer's way to the ring.
	sole   bool
	call   uint32
	called time.Duration
	// pinging says that no pong has come since pinged, and lateness how late it was last noted to be.
	pinging          bool
	pinged, lateness time.Duration
	// proven is when the latest answered ping was sent. What went before it has arrived, or never will.
	proven time.Duration
	// delay is the smoothed round trip.
	delay time.Duration
}

func (w *stopwatch) sent(frame *wire.Frame, c *clock.Clock) {
	if !frame.Bulk && (w.call == 0 || c.Mark()-w.called > c.Stretch(CallTimeout)) {
		w.call, w.called = frame.Call, c.Mark()
	}
}

// received reports whether to ping again, to tell a lost ping from a late one.
func (w *stopwatch) received(frame *wire.Frame, c *clock.Clock) (overdue bool) {
	if !frame.Routed && frame.Reply && frame.Call == w.call && w.call != 0 {
		if w.call = 0; !frame.Bulk {
			w.note(c.Mark()-w.called, c)
		}
	}
	// A peer that talks while its pong is still due is behind a queue. That is
	// news long before the pong, and a queue can double in the meantime.
	if late := c.Mark() - w.pinged; w.pinging && late > max(2*w.lateness, timing.Ping) {
		w.lateness = late
		w.pace(late, c)
		return true
	}
	return false
}

// ping gives the number that the pong repeats: the time in milliseconds.
func (w *stopwatch) ping(c *clock.Clock) uint32 {
	if !w.pinging {
		w.pinging, w.pinged, w.lateness = true, c.Mark(), 0
	}
	return uint32(c.Mark().Milliseconds())
}

func (w *stopwatch) pong(number uint32, c *clock.Clock) {
	trip := time.Duration(uint32(c.Mark().Milliseconds())-number) * time.Millisecond
	if w.pinging = false; trip <= c.Mark() {
		w.proven = max(w.proven, c.Mark()-trip)
		w.note(trip, c)
	}
}

func (w *stopwatch) note(trip time.Duration, c *clock.Clock) {
	if w.pace(trip, c); w.delay == 0 {
		w.delay = max(trip, 1)
	}
	w.delay += (trip - w.delay) / 4
}

func (w *stopwatch) pace(trip time.Duration, c *clock.Clock) {
	if w.sole {
		c.NoteSoleTrip(uint64(w.peer), trip)
	} else {
		c.NoteTrip(uint64(w.peer), trip)
	}
}

// Delay gives the round trip on the link to a peer, if it has been measured.
func (m *Mesh) Delay(id identity.ID) (time.Duration, bool) {
	if l := m.link(id); l != nil {
		return l.watch.delay, l.watch.delay > 0
	}
	return 0, false
}

const rememberedTrips = 5

func (m *Mesh) noteRoutedTrip(took time.Duration) {
	m.routedTrips = append(m.routedTrips[max(0, len(m.routedTrips)+1-rememberedTrips):], took)
}

// Hedge is how long to wait for one peer before asking another too. Where all replies are
// slow, asking more peers would slow them further, so it is twice the usual wait.
func (m *Mesh) Hedge() time.Duration {
	if len(m.routedTrips) == 0 {
		return timing.Hedge
	}
	usual := slices.Sorted(slices.Values(m.routedTrips))[(len(m.routedTrips)-1)/2]
	return min(max(2*usual/time.Duration(m.clock.Slowdown()), timing.Hedge), timing.Silence)
}
