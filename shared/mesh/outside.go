package mesh

import "github.com/quadring/quadring/shared/identity"

// Newcomers in a crowd are mostly introduced to each other. Each dials one that came before it,
// so they form a tree with the ring at its root. Frames for others go up that tree, and never down.

// SetOutside tells every link whether this peer is a newcomer with no neighbours.
func (m *Mesh) SetOutside(outside bool) {
	if outside != m.outside {
		m.outside = outside
		for _, l := range m.links {
			m.ping(l)
		}
	}
}

// Outside reports whether a linked peer has said so of itself.
func (m *Mesh) Outside(id identity.ID) bool {
	l := m.link(id)
	return l != nil && l.outside
}

// Carries reports whether frames for others may leave by a link.
func (m *Mesh) Carries(id identity.ID) bool {
	l := m.link(id)
	return l != nil && m.carries(l)
}

// The word that ends a peer's time outside may be lost, but the ring knows its own neighbours.
func (m *Mesh) carries(l *link) bool {
	return !l.doubted && (!l.outside || m.leadsIn(l) || m.Wants(l.id)) && m.Transit(l.id)
}

func (m *Mesh) leadsIn(l *link) bool { return m.outside && l.door }

// Door reports whether this peer opened a link on the relay's word.
func (m *Mesh) Door(id identity.ID) bool {
	l := m.link(id)
	return l != nil && l.door
}
