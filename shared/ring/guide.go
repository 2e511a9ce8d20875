package ring

import (
	"time"

	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/mesh"
	"github.com/quadring/quadring/shared/setting"
	"github.com/quadring/quadring/shared/wire"
)

// Guide steers lookups by the papers' methods, where a map has chosen them. It
// only advises: a lookup still ends at the peer that knows the position for its own.
type Guide struct {
	ring    *Ring
	methods setting.Methods
	windows
}

// NewGuide has a ring's lookups follow a map's methods.
func NewGuide(r *Ring, methods setting.Methods) *Guide {
	g := &Guide{ring: r}
	r.mesh.Guide = g.advise
	mesh.Handle(r.mesh, g.onShare)
	mesh.Handle(r.mesh, g.onReads)
	g.Use(methods)
	return g
}

// Use starts over with a choice of methods.
func (g *Guide) Use(methods setting.Methods) {
	g.upkeep.Stop()
	g.methods, g.windows = methods, windows{size: methods.WindowSize.Or(usualWindowSize)}
	// A jump must first open a link, which takes longer at every map size than the hops that it saves.
	if methods.Windows == setting.On {
		g.upkeep = g.ring.clock.After(0, g.tendWindows)
	}
}

func (g *Guide) advise(route *wire.Route) (advice mesh.Advice) {
	owner, found := g.gather(route)
	if g.methods.Shortcuts == setting.Off {
		advice.Next = g.ring.closestPreceding(route.To)
		// Plain Chord never goes back.
		found = found && owner != advice.Next && int64(owner-g.ring.Self.ID) > 0
	}
	if found {
		advice.Jump = owner
	}
	return advice
}

// closestPreceding is plain Chord's next hop: the last finger before a position,
// or the successor.
func (r *Ring) closestPreceding(key identity.ID) identity.ID {
	list := r.Successors()
	if len(list) == 0 {
		return 0
	}
	for i := range 64 {
		finger, _ := r.own.successor(r.fingerKey(i))
		if i < len(r.fingers) {
			finger.ID = r.fingers[i]
		}
		if finger.ID-r.Self.ID < key-r.Self.ID && r.mesh.Live(finger.ID) {
			return finger.ID
		}
	}
	return list[0].ID
}

// Found is how a lookup ended.
type Found struct {
	Owner identity.ID
	Hops  int
	Took  time.Duration
}

// Probe looks a position up past all that is remembered of the ring.
func (r *Ring) Probe(key identity.ID, done func(Found, error)) {
	asked := r.clock.Now()
	mesh.Call(r.mesh, mesh.Target{ID: key, Key: true}, &wire.Lookup{}, func(n *wire.Neighbourhood, from mesh.Request, err error) {
		if err != nil {
			done(Found{}, err)
			return
		}
		// Where the position's peer is out of reach, one of its neighbours answers.
		owner, known := newArc(from.From, n).successor(key)
		if !known {
			err = errUncovered
		}
		if from.From == r.Self.ID {
			from.Hops = 0
		}
		done(Found{owner.ID, from.Hops, r.clock.Since(asked)}, err)
	})
}
