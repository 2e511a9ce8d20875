package mesh

import (
	"slices"
	"time"

	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/internal/timing"
	"github.com/quadring/quadring/shared/wire"
)

const (
	// maxDetours bounds the search for a way to a peer that may be gone.
	maxDetours = 5
	// Limits on the frames that wait for a link's acknowledgement.
	maxHops     = 4096
	maxHopBytes = 16 << 20
	// slowestLink is the bytes a second that timeouts allow for.
	slowestLink = 100_000
)

// TransferTime is how long size bytes may take on a slow link.
func TransferTime(size int) time.Duration { return time.Duration(size) * time.Second / slowestLink }

// Distance is the shorter way round the ring. Links carry frames both ways, so
// a route may run against the fingers as well as along them.
func Distance(a, b identity.ID) uint64 { return uint64(min(a-b, b-a)) }

// hop is a frame, as it arrived, that the next peer has yet to acknowledge.
type hop struct {
	number uint32
	frame  *wire.Frame
	// sent is by the clock's Mark.
	sent, due time.Duration
	// backlog is the bytes sent on the link up to and including this frame.
	backlog int
}

func (m *Mesh) send(to identity.ID, frame *wire.Frame) {
	if to == m.Self {
		m.deliverLocally(frame)
		return
	}
	if l := m.link(to); l != nil && !l.doubted {
		l.used = m.clock.Now()
		if frame.Call != 0 && !frame.Reply {
			l.expect(l.used)
			l.watch.sent(frame, m.clock)
		}
		m.transmit(l, *frame)
		return
	}
	m.noteTraffic(to, len(frame.Body))
	frame.Routed, frame.Route = true, wire.Route{To: to, Hint: m.stranger(to).way}
	_ = m.forward(frame) // Only the bodies of others can be malformed.
}

// deliverLocally waits a turn, so that no handler runs inside its caller.
func (m *Mesh) deliverLocally(frame *wire.Frame) {
	m.clock.After(0, func() { _ = m.deliver(frame, m.Self) })
}

// forward takes a routed frame one hop on, or ends its journey here.
func (m *Mesh) forward(frame *wire.Frame) error {
	route := frame.Route
	goal, known := route.To, false
	if route.ToKey {
		if goal, known = m.Owner(route.To); !known {
			goal = route.To
		}
	}
	if goal == m.Self && (known || !route.ToKey) {
		return m.arrive(frame)
	}
	if route.ToKey && m.follow(frame) {
		return nil
	}
	next, closer := m.nextHop(goal, route)
	switch {
	case known && !closer && len(route.Path) > 0:
		// The position's own peer is out of reach, and this one knows the place.
		return m.arrive(frame)
	case next == nil || len(route.Path) >= wire.MaxHops-1 || !closer && route.Detours >= maxDetours:
		m.bounce(frame)
	default:
		m.pass(next, frame, closer)
	}
	return nil
}

// nextHop picks the goal itself, a peer known to lead there, the unvisited link
// nearest to it, or failing all those the way back.
func (m *Mesh) nextHop(goal identity.ID, route wire.Route) (next *link, closer bool) {
	open := func(l *link) bool { return l != nil && !l.doubted && !slices.Contains(route.Path, l.id) }
	if l := m.link(goal); open(l) {
		return l, true
	}
	for _, id := range slices.Backward(route.Hint) {
		if id == m.Self {
			break
		}
		if l := m.link(id); open(l) {
			return l, true
		}
	}
	for _, l := range m.links {
		if (next == nil || Distance(l.id, goal) < Distance(next.id, goal)) && open(l) && m.carries(l) {
			next = l
		}
	}
	if next != nil {
		nearest := Distance(m.Self, goal)
		for _, id := range route.Path[min(1, len(route.Path)):] {
			nearest = min(nearest, Distance(id, goal))
		}
		return next, len(route.Path) == 0 || m.leadsIn(next) || Distance(next.id, goal) < nearest
	}
	if before := withoutLoops(append(slices.Clip(route.Path), m.Self)); len(before) > 1 && m.Live(before[len(before)-2]) {
		return m.link(before[len(before)-2]), false
	}
	return nil, false
}

func (m *Mesh) pass(next *link, frame *wire.Frame, closer bool) {
	size, queued := frame.Load(), 0
	if count := len(next.hops); count > 0 {
		queued = next.hops[count-1].backlog - next.hops[0].backlog + next.hops[0].frame.Load()
		size += next.hops[count-1].backlog
	}
	if len(next.hops) >= maxHops || queued > maxHopBytes {
		m.bounce(frame)
		return
	}
	m.lastHop++
	out := *frame
	out.Route.Hop, out.Route.Path = m.lastHop, append(slices.Clip(frame.Route.Path), m.Self)
	if !closer {
		out.Route.Detours++
	}
	now := m.clock.Now()
	next.expect(now)
	next.hops = append(next.hops, hop{m.lastHop, frame, m.clock.Mark(), now + timing.Hop + TransferTime(queued+frame.Load()), size})
	m.transmit(next, out)
}

func (m *Mesh) acknowledge(l *link, hop uint32) {
	if l.acks = append(l.acks, hop); len(l.acks) == wire.MaxAcks {
		m.tell(l, &wire.HopAck{})
	}
	m.ackSoon()
}

func (m *Mesh) sendAcks() {
	for _, l := range m.links {
		if len(l.acks) > 0 {
			m.tell(l, &wire.HopAck{})
		}
	}
}

// reroute sends again what a link may have swallowed. On a live link that takes the
// answer to a later ping, for sending again what is only queued would feed the queue.
// Each try counts as a detour, so a frame cannot be tried for ever.
func (m *Mesh) reroute(l *link) {
	var overdue []*wire.Frame
	l.hops = slices.DeleteFunc(l.hops, func(h hop) bool {
		// Nobody waits for it any more, and news that old would do harm.
		if m.clock.Now() >= h.due+CallTimeout {
			return true
		}
		late := l.doubted || m.clock.Now() >= h.due && l.watch.proven > h.sent
		if late {
			overdue = append(overdue, h.frame)
		}
		return late
	})
	for _, frame := range overdue {
		if frame.Route.Detours++; frame.Route.Detours > maxDetours {
			m.bounce(frame)
		} else {
			_ = m.forward(frame) // Its link has had the blame for a bad body, or there is none to blame.
		}
	}
}

func (m *Mesh) arrive(frame *wire.Frame) error {
	if len(frame.Route.Path) == 0 {
		frame.Routed = false
		m.deliverLocally(frame)
		return nil
	}
	m.learnWay(frame.Route.Path)
	return m.deliver(frame, frame.Route.Path[0])
}

// learnWay remembers how a frame came, which is the one way known to work to a
// peer that has not joined yet.
func (m *Mesh) learnWay(path []identity.ID) {
	way := withoutLoops(path)
	slices.Reverse(way)
	m.stranger(path[0]).way = way[:len(way)-1]
}

// bounce fails a request at once, so that its sender need not wait for a timeout.
func (m *Mesh) bounce(frame *wire.Frame) {
	if frame.Call == 0 || frame.Reply {
		return
	}
	origin := m.Self
	if len(frame.Route.Path) > 0 {
		origin = frame.Route.Path[0]
		m.learnWay(frame.Route.Path)
	}
	m.send(origin, &wire.Frame{Call: frame.Call, Reply: true, Body: wire.EncodeMessage(&wire.Undeliverable{})})
}

func withoutLoops(path []identity.ID) []identity.ID {
	straight := make([]identity.ID, 0, len(path))
	for _, id := range path {
		if i := slices.Index(straight, id); i >= 0 {
			straight = straight[:i]
		}
		straight = append(straight, id)
	}
	return straight
}
