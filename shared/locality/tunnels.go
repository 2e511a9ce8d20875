package locality

import (
	"slices"

	"github.com/quadring/quadring/shared/clock"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/mesh"
	"github.com/quadring/quadring/shared/wire"
)

// need is how much a group's ring wants a link that the map's ring does not have.
type need uint8

const (
	needless need = iota
	// A useful link is opened where both pools have room.
	useful
	essential
)

// tunnels is a group's mesh.Transport. Each of its links runs inside one link of
// the map's mesh and is never routed, so its frames stay in the network.
type tunnels struct {
	id           identity.ID
	outer, inner *mesh.Mesh
	clock        *clock.Clock
	needs        func(identity.ID) need

	open, awaited []identity.ID
}

func without(ids []identity.ID, id identity.ID) []identity.ID {
	return slices.DeleteFunc(ids, func(other identity.ID) bool { return other == id })
}

func (t *tunnels) Dial(to identity.ID) {
	t.awaited = append(without(t.awaited, to), to)
	t.clock.After(0, func() {
		switch need := t.needs(to); {
		case t.outer.Live(to):
			t.onLinkUp(to)
		case need == essential || need == useful && t.outer.HasRoom():
			t.knock(to, need)
		default:
			t.drop(to)
		}
	})
}

// knock spares a dial to a peer that has left the group, or would have to give up another link.
func (t *tunnels) knock(to identity.ID, need need) {
	mesh.Call(t.outer, mesh.Target{ID: to}, &wire.Knock{Group: t.id}, func(reply *wire.Knock, _ mesh.Request, err error) {
		t.clock.After(0, func() {
			switch {
			case slices.Contains(t.open, to):
			case err != nil || reply.Group != t.id || need != essential && !reply.Room:
				t.drop(to)
			case t.outer.Live(to):
				t.onLinkUp(to)
			default:
				t.outer.Dial(to)
			}
		})
	})
}

// onLinkUp takes the news that the map's mesh has a link.
func (t *tunnels) onLinkUp(id identity.ID) {
	if (slices.Contains(t.awaited, id) || t.inner.Wants(id)) && !slices.Contains(t.open, id) {
		t.outer.Send(id, &wire.Tunnel{Group: t.id})
		t.admit(id)
	}
}

func (t *tunnels) admit(id identity.ID) {
	t.open, t.awaited = append(t.open, id), without(t.awaited, id)
	t.inner.LinkUp(id)
}

// drop ends a link or a dial.
func (t *tunnels) drop(id identity.ID) {
	if slices.Contains(t.open, id) || slices.Contains(t.awaited, id) {
		t.open, t.awaited = without(t.open, id), without(t.awaited, id)
		t.inner.LinkDown(id)
	}
}

func (t *tunnels) receive(from identity.ID, tunnel *wire.Tunnel) {
	if tunnel.Closed {
		t.drop(from)
		return
	}
	if !slices.Contains(t.open, from) {
		t.admit(from)
	}
	if len(tunnel.Frame) > 0 && t.inner.Receive(from, tunnel.Frame) != nil {
		t.inner.Hangup(from)
	}
}

func (t *tunnels) Hangup(to identity.ID) {
	if slices.Contains(t.open, to) && t.outer.Live(to) {
		t.outer.Send(to, &wire.Tunnel{Group: t.id, Closed: true})
	}
	t.open, t.awaited = without(t.open, to), without(t.awaited, to)
}

func (t *tunnels) Send(to identity.ID, frame []byte, _ bool) {
	if t.outer.Live(to) {
		t.outer.Send(to, &wire.Tunnel{Group: t.id, Frame: frame})
	}
}

// The map's mesh does the signalling.
func (*tunnels) Accept(identity.ID, []byte)       {}
func (*tunnels) SendViaRelay(identity.ID, []byte) {}
