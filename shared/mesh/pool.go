package mesh

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/internal/timing"
	"github.com/quadring/quadring/shared/wire"
)

const (
	maxStrangers = 1024
	// A crowd that dialled on while its dials were slow would only slow them further.
	maxMeetings = 2
	maxDials    = 8
	// A dial costs both ends more than a query does, so a newcomer's first queries go ahead of all but a few.
	newcomerDials = 2
	// worthALink is the traffic to a stranger that pays for dialling it.
	worthALink = 64 << 10
)

// Purpose is why a link is kept. When the pool is full, the lowest goes first.
type Purpose uint8

// The purposes.
const (
	Spare Purpose = iota
	Finger
	Neighbour
)

type stranger struct {
	// way leads back along the path of its last frame.
	way        []identity.ID
	bytesSent  int
	failures   int
	retryAt    time.Duration
	relayUntil time.Duration
}

func (m *Mesh) stranger(id identity.ID) *stranger {
	s, ok := m.strangers.Get(id)
	if !ok {
		s = new(stranger)
		m.strangers.Put(id, s, 1)
	}
	return s
}

func (s *stranger) backOff(now time.Duration, random *rand.Rand) {
	wait := min(timing.Silence<<min(s.failures, 8), timing.MaxBackoff)
	s.failures++
	s.retryAt = now + wait + time.Duration(random.Int64N(int64(wait)))
}

// wishes is the links last asked for: by the ring, and by Keep.
type wishes struct {
	neighbours, fingers, kept []identity.ID
	// all is the three in the order of dialling.
	all []identity.ID
}

// Keep replaces the links that something other than the ring needs. They rank as fingers.
func (m *Mesh) Keep(ids []identity.ID) {
	m.wishes.kept = ids
	m.Want(m.wishes.neighbours, m.wishes.fingers)
}

// Want replaces the links that the ring needs.
func (m *Mesh) Want(neighbours, fingers []identity.ID) {
	m.wishes.neighbours, m.wishes.fingers = neighbours, fingers
	fingers = slices.Concat(fingers, m.wishes.kept)
	m.wishes.all = slices.Concat(neighbours, fingers)
	clear(m.wanted)
	for _, id := range fingers {
		m.wanted[id] = Finger
	}
	for _, id := range neighbours {
		m.wanted[id] = Neighbour
	}
	m.tendSoon()
}

// Wants reports whether the ring needs a link to a peer.
func (m *Mesh) Wants(id identity.ID) bool { return m.wanted[id] != Spare }

// HasRoom reports whether the pool can take another link without closing one.
func (m *Mesh) HasRoom() bool { return len(m.links)+len(m.dialing) < m.cfg.Pool }

// Dial opens a spare link, which lasts while it is used and the pool has room.
func (m *Mesh) Dial(id identity.ID) { m.dial(id, false) }

// Meet dials a peer that the relay has introduced.
func (m *Mesh) Meet(id identity.ID) {
	meetings := 0
	for _, dial := range m.dialing {
		if dial.met {
			meetings++
		}
	}
	if meetings >= maxMeetings {
		return
	}
	s := m.stranger(id)
	s.relayUntil, s.retryAt = m.clock.Now()+timing.RelayMemory, 0
	m.dial(id, true)
}

// attempt is a dial under way; met says that the relay introduced its peer.
type attempt struct {
	since time.Duration
	met   bool
	// dueAt is when its next step is overdue, and answered says that the other end has signalled.
	dueAt    time.Duration
	answered bool
}

// Meeting reports whether a dial to a peer that the relay has introduced is making headway.
func (m *Mesh) Meeting() bool {
	for _, dial := range m.dialing {
		if dial.met && m.clock.Now() < dial.dueAt {
			return true
		}
	}
	return false
}

// advance notes a signal of a dial. A peer that is there answers soon, but opening the link can take a crowd much longer.
func (m *Mesh) advance(id identity.ID, answer bool) {
	if dial, dialing := m.dialing[id]; dialing && !dial.answered {
		if dial.answered, dial.dueAt = answer, m.clock.Now()+timing.Hop; answer {
			dial.dueAt = m.clock.Now() + timing.Call
		}
		m.dialing[id] = dial
	}
}

// mayDial spaces the dials of an overloaded device, for nothing costs it more.
func (m *Mesh) mayDial(met bool) bool {
	for _, dial := range m.dialing {
		if m.clock.Overloaded() && m.clock.Since(dial.since) < timing.Silence {
			return false
		}
	}
	if m.clock.Now() < m.newUntil && !met {
		return len(m.dialing) < newcomerDials
	}
	return len(m.dialing) < maxDials
}

func (m *Mesh) dial(id identity.ID, met bool) {
	if _, dialing := m.dialing[id]; dialing || id == m.Self || !m.mayDial(met) || m.link(id) != nil {
		return
	}
	if now := m.clock.Now(); now >= m.stranger(id).retryAt {
		m.dialing[id] = attempt{since: now, met: met, dueAt: now + timing.Call}
		m.cfg.Transport.Dial(id)
		m.clock.After(timing.Dial, func() {
			if current, dialing := m.dialing[id]; dialing && current.since == now {
				m.Hangup(id)
			}
		})
	}
}

// stale reports whether neither end needs a link. A new one has yet to hear from its other end.
func (m *Mesh) stale(l *link) bool {
	return !l.wantedByPeer && !m.Wants(l.id) && m.clock.Since(l.opened) > timing.IdlePing
}

// silenced reports whether no link answers.
func (m *Mesh) silenced() bool {
	return !slices.ContainsFunc(m.links, func(l *link) bool { return !l.doubted })
}

// Silence reports whether no link answers, and for how long that has been so, or not so.
func (m *Mesh) Silence() (silenced bool, period time.Duration) {
	if silenced = m.silenced(); silenced != m.wasSilenced {
		return silenced, 0
	}
	return silenced, m.clock.Since(m.silenceTurnedAt)
}

// startOver has a peer whose links have all just fallen silent try its other
// neighbours afresh, whatever has failed or is stuck: they are about to evict it.
func (m *Mesh) startOver() {
	was := m.wasSilenced
	if m.wasSilenced = m.silenced(); was != m.wasSilenced {
		m.silenceTurnedAt = m.clock.Now()
	}
	if was || !m.wasSilenced || m.clock.Overloaded() {
		return
	}
	for _, id := range m.wishes.neighbours {
		if dial, dialing := m.dialing[id]; dialing && m.clock.Since(dial.since) > timing.Silence {
			m.Hangup(id)
		}
		if s, known := m.strangers.Get(id); known {
			s.retryAt = 0
		}
	}
}

func (m *Mesh) tendPool() {
	m.startOver()
	for _, id := range m.wishes.all {
		if m.link(id) == nil && (m.wanted[id] == Neighbour || m.HasRoom() || slices.ContainsFunc(m.links, m.stale)) {
			m.dial(id, false)
		}
	}
	for _, l := range m.links {
		if m.clock.Since(l.used) > timing.Lease && m.stale(l) {
			m.Hangup(l.id)
			return
		}
	}
}

// noteTraffic opens a link to a stranger that much is being sent to. The
// traffic itself never waits for it.
func (m *Mesh) noteTraffic(to identity.ID, size int) {
	s := m.stranger(to)
	if s.bytesSent += size; s.bytesSent >= worthALink && m.HasRoom() {
		s.bytesSent = 0
		m.dial(to, false)
	}
}

func (m *Mesh) keepToPool() {
	if len(m.links) <= m.cfg.Pool {
		return
	}
	worth := func(l *link) int {
		switch {
		case l.doubted:
			return -1
		case l.wantedByPeer:
			return 2*int(m.wanted[l.id]) + 1
		}
		return 2 * int(m.wanted[l.id])
	}
	// The newest is spared: it may be a joiner's only way in.
	m.Hangup(slices.MinFunc(m.links[:len(m.links)-1], func(a, b *link) int {
		return cmp.Or(cmp.Compare(worth(a), worth(b)), cmp.Compare(a.used, b.used))
	}).id)
}

// Signal sends the transport's offer or answer: through peers, unless the two
// ends know each other only from the relay or no link is left.
func (m *Mesh) Signal(to identity.ID, sealed []byte) {
	if m.advance(to, false); m.clock.Now() < m.stranger(to).relayUntil || m.silenced() {
		m.cfg.Transport.SendViaRelay(to, sealed)
		return
	}
	frame := &wire.Frame{Body: wire.EncodeMessage(&wire.Signal{Sealed: sealed})}
	// A link that is being replaced must not carry its own replacement.
	if l := m.link(to); l != nil {
		l.doubted = true
		m.ping(l)
	}
	m.send(to, frame)
}

// RelaySignal takes a signal that came through the relay.
func (m *Mesh) RelaySignal(from identity.ID, sealed []byte) {
	m.stranger(from).relayUntil = m.clock.Now() + timing.RelayMemory
	m.advance(from, true)
	m.cfg.Transport.Accept(from, sealed)
}

func (m *Mesh) onSignal(r Request, signal *wire.Signal) {
	m.cfg.Transport.Accept(r.From, signal.Sealed)
}
