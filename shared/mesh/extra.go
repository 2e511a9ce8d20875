package mesh

import "github.com/quadring/quadring/shared/identity"

// wishes is the links last asked for: by the ring, and by Keep.
type wishes struct{ neighbours, fingers, kept []identity.ID }

// Keep replaces the links that something other than the ring needs. They rank as fingers.
func (m *Mesh) Keep(ids []identity.ID) {
	m.wishes.kept = ids
	m.Want(m.wishes.neighbours, m.wishes.fingers)
}

// HasRoom reports whether the pool can take another link without closing one.
func (m *Mesh) HasRoom() bool { return len(m.links)+len(m.dialing) < m.cfg.Pool }

// Dial opens a spare link, which lasts while it is used and the pool has room.
func (m *Mesh) Dial(id identity.ID) { m.dial(id, false) }
