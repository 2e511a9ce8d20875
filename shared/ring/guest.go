package ring

import (
	"slices"
	"time"

	"github.com/quadring/quadring/shared/identity"
)

// guest is how a peer is in a map other than by a place in its ring.
type guest struct {
	// aside says that it takes no place, and lets no ring take it in.
	aside bool
	// host, if not 0, is the peer that answers for the whole map in the meantime.
	host identity.ID
	// steppedInAt is when it last began to look for a place, or 0 if it never stood aside.
	steppedInAt time.Duration
}

// StandAside gives up this peer's place, if it has one, and takes none until StepIn.
// It says goodbye to all but one peer, whose link it still needs.
func (r *Ring) StandAside(spared identity.ID) {
	if r.stopWaiting(); !r.Alone() {
		r.sayGoodbye(slices.DeleteFunc(r.acquaintances(), func(id identity.ID) bool { return id == spared }))
	}
	r.aside, r.joined, r.silenced = true, false, false
	r.arcs, r.followed = nil, nil
	r.drop(func(Contact) bool { return true })
	r.notify()
}

// StepIn has this peer look for a place through its links.
func (r *Ring) StepIn() {
	if r.aside {
		r.aside, r.arcs, r.steppedInAt = false, nil, r.clock.Now()
		r.notify()
	}
	r.mergeThroughAnyLink()
}

// Aside reports whether this peer stands aside.
func (r *Ring) Aside() bool { return r.aside }

// Release takes a neighbour's word that it stands aside from now on.
func (r *Ring) Release(id identity.ID) {
	if r.Has(id) {
		r.drop(func(c Contact) bool { return c.ID == id })
	}
}

// SetHost names the peer that answers for the whole map, or with 0 none.
func (r *Ring) SetHost(id identity.ID) {
	r.host = id
	r.notify()
}

// Host gives that peer, if there is one.
func (r *Ring) Host() (identity.ID, bool) { return r.host, r.host != 0 }
