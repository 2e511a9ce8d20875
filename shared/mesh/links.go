package mesh

import (
	"cmp"
	"slices"
	"time"

	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/internal/timing"
	"github.com/quadring/quadring/shared/wire"
)

type link struct {
	id identity.ID
	// failures is the dials and short-lived links to this peer before this one opened.
	failures int
	opened   time.Duration
	// heard is when a frame last came, and used when one last carried work.
	heard, used, pinged time.Duration
	// waiting says that an answer has been due since asked.
	waiting bool
	asked   time.Duration
	// doubted has frames go round the link. abandoned says that this peer has slept for
	// so long that the other end has given the link up, unless it slept too.
	doubted, abandoned bool
	wantedByPeer       bool
	// door says that this peer dialled it on the relay's word, and outside that the other end has no neighbours.
	door, outside bool
	hops          []hop
	// acks is the hops that have come and are not yet acknowledged.
	acks  []uint32
	watch stopwatch
}

func (l *link) hear(now time.Duration) {
	l.heard, l.waiting, l.doubted, l.abandoned = now, false, false, false
}

func (l *link) expect(now time.Duration) {
	if !l.waiting {
		l.waiting, l.asked = true, now
	}
}

func (m *Mesh) link(id identity.ID) *link {
	for _, l := range m.links {
		if l.id == id {
			return l
		}
	}
	return nil
}

// Live reports whether there is a link to a peer, and it answers.
func (m *Mesh) Live(id identity.ID) bool {
	l := m.link(id)
	return l != nil && !l.doubted
}

// Linked reports whether there is a link to a peer, answering or not.
func (m *Mesh) Linked(id identity.ID) bool { return m.link(id) != nil }

// LinkInfo describes an open link.
type LinkInfo struct {
	ID      identity.ID
	Purpose Purpose
	Live    bool
}

// Links lists the open links.
func (m *Mesh) Links() []LinkInfo {
	links := make([]LinkInfo, len(m.links))
	for i, l := range m.links {
		links[i] = LinkInfo{l.id, m.wanted[l.id], !l.doubted}
	}
	return links
}

// LinkUp takes the news that a link has opened, whichever end dialled.
func (m *Mesh) LinkUp(id identity.ID) {
	if id == m.Self {
		return
	}
	door := m.dialing[id].met
	delete(m.dialing, id)
	failures := m.stranger(id).failures
	m.strangers.Delete(id)
	m.remove(id)
	now := m.clock.Now()
	m.newUntil = cmp.Or(m.newUntil, now+timing.Newcomer)
	m.links = append(m.links, &link{id: id, door: door, opened: now, failures: failures, heard: now, used: now, watch: stopwatch{peer: id}})
	m.keepToPool()
	if l := m.link(id); l != nil {
		if m.outside {
			m.ping(l)
		}
		m.OnLinkUp(id)
	}
	m.land(id)
}

// LinkDown takes the news that a link has closed, or that a dial has failed.
func (m *Mesh) LinkDown(id identity.ID) {
	delete(m.dialing, id)
	// Or two full pools would push each other's links out for ever.
	if l := m.link(id); l != nil && m.clock.Since(l.opened) < timing.IdlePing && m.wanted[id] != Neighbour {
		m.stranger(id).failures = l.failures
	}
	wasOpen := m.remove(id)
	m.stranger(id).backOff(m.clock.Now(), m.cfg.Random)
	if wasOpen {
		m.OnLinkDown(id)
	}
	m.land(id)
}

// Hangup closes a link.
func (m *Mesh) Hangup(id identity.ID) {
	m.cfg.Transport.Hangup(id)
	m.LinkDown(id)
}

func (m *Mesh) remove(id identity.ID) bool {
	l := m.link(id)
	if l != nil {
		m.links = slices.DeleteFunc(m.links, func(other *link) bool { return other == l })
		l.doubted = true
		m.reroute(l)
	}
	return l != nil
}

// Doubt has every link prove itself again, as after a sleep.
func (m *Mesh) Doubt(slept time.Duration) {
	for _, l := range m.links {
		m.ping(l)
		if slept >= timing.CloseLink {
			l.abandoned, l.asked = true, l.pinged
		}
	}
	m.strangers.Clear()
}

func (m *Mesh) checkLinks() {
	now := m.clock.Now()
	for _, l := range slices.Clone(m.links) {
		switch {
		case !l.waiting:
			overdue := now-l.pinged >= timing.Ping && slices.ContainsFunc(l.hops, func(h hop) bool { return now >= h.due-timing.Ping })
			if now-l.heard >= timing.IdlePing || overdue {
				m.ping(l)
			}
		case now-l.asked >= timing.CloseLink, l.abandoned && now-l.asked >= timing.WakeLink:
			m.Hangup(l.id)
		case now-max(l.asked, l.pinged) >= timing.Ping:
			l.doubted = l.abandoned || now-l.asked >= timing.Silence
			m.ping(l)
		}
		m.reroute(l)
	}
}

func (m *Mesh) ping(l *link) {
	l.pinged = m.clock.Now()
	l.expect(l.pinged)
	m.transmit(l, wire.Frame{Call: l.watch.ping(m.clock), Body: m.pingBody(l, false)})
}

func (m *Mesh) pingBody(l *link, pong bool) []byte {
	return wire.EncodeMessage(&wire.Ping{Pong: pong, Wanted: m.Wants(l.id), Outside: m.outside})
}

// onPing answers on arrival and not by a timer, so that a throttled tab passes.
func (m *Mesh) onPing(r Request, ping *wire.Ping) {
	if l := m.link(r.From); l != nil && r.Authentic {
		l.wantedByPeer, l.outside = ping.Wanted, ping.Outside
		if ping.Pong {
			l.watch.pong(r.call, m.clock)
		} else {
			m.transmit(l, wire.Frame{Call: r.call, Body: m.pingBody(l, true)})
		}
	}
}

// tell sends a message about the link itself, even while it is in doubt.
func (m *Mesh) tell(l *link, message wire.Message) {
	m.transmit(l, wire.Frame{Body: wire.EncodeMessage(message)})
}

func (m *Mesh) transmit(l *link, frame wire.Frame) {
	// A bulk frame may be long in the queue.
	if frame.Acks = nil; !frame.Bulk {
		frame.Acks, l.acks = l.acks, l.acks[:0]
	}
	data := frame.Encode()
	m.countSent(&frame, len(data))
	m.cfg.Transport.Send(l.id, data, frame.Bulk)
}
