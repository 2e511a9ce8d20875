package ring

import (
	"slices"

	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/internal/timing"
	"github.com/quadring/quadring/shared/mesh"
	"github.com/quadring/quadring/shared/wire"
)

// Meet takes a member that the relay has introduced, and links to it unless it
// is already on this ring.
func (r *Ring) Meet(id identity.ID) {
	if r.waiting {
		return
	}
	if !r.joined || r.Alone() || !r.Sound() {
		r.mesh.Meet(id)
		return
	}
	r.Learn(id, 0, func(error) {
		if there, known := r.Successor(id); !known || there.ID != id {
			r.mesh.Meet(id)
			r.mergeThrough(id)
		}
	})
}

func (r *Ring) onLinkUp(id identity.ID) {
	if r.outside() && r.mesh.Door(id) {
		r.nextKnock = r.clock.Now() + timing.Call
	}
	if r.mesh.Wants(id) || r.waiting {
		return
	}
	// A newcomer's first link is enough to join by.
	if there, known := r.Successor(id); (!known || there.ID != id) && (r.joined || !r.merging) {
		r.mergeThrough(id)
	}
}

// ways lists the links that may lead to members.
func (r *Ring) ways() []mesh.LinkInfo {
	return slices.DeleteFunc(r.mesh.Links(), func(link mesh.LinkInfo) bool { return !r.mesh.Carries(link.ID) })
}

func (r *Ring) mergeThroughAnyLink() {
	if links := r.ways(); len(links) == 0 {
		r.stopWaiting()
	} else if !r.merging {
		r.mergeThrough(links[r.random.IntN(len(links))].ID)
	}
}

// mergeThrough looks up this peer's own position from a link's other end. On
// another ring that finds nearer neighbours, and stabilizing zips up the rest.
func (r *Ring) mergeThrough(link identity.ID) {
	if r.aside || !r.mesh.Carries(link) {
		return
	}
	r.merging = true
	target := mesh.Target{ID: r.Self.ID, Key: true, Via: &link, Authentic: true}
	mesh.Call(r.mesh, target, &wire.Lookup{Joining: r.outside()}, func(n *wire.Neighbourhood, from mesh.Request, err error) {
		if r.merging = false; err == nil && r.waitsFor(from.From, n) {
			return
		}
		if r.stopWaiting(); err == nil {
			r.hear(from.From, n)
		}
	})
}

// owner tells the mesh where a lookup ends. A newcomer lets others in only once it is
// stranded, so that a crowd joins the ring that is there instead of forming its own.
func (r *Ring) owner(key identity.ID) (identity.ID, bool) {
	if r.aside || !r.Sound() || !r.joined && !r.Stranded() {
		return 0, false
	}
	contact, known := r.own.successor(key)
	return contact.ID, known
}

func (r *Ring) onLookup(from mesh.Request, request *wire.Lookup) {
	if request.Joining {
		r.mesh.Attest(from, r.admit(from.From))
	} else {
		r.mesh.Attest(from, r.neighbourhood(request.Seen))
	}
}
