package sim

import (
	"errors"
	"fmt"
	"time"

	"github.com/quadring/quadring/shared/author"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/inspect"
	"github.com/quadring/quadring/shared/pack"
)

// MaxDemoPeers bounds a demonstration.
const MaxDemoPeers = 1000

// Demo is a simulated map for a class to watch, seen from one of its peers.
type Demo struct {
	world *world
	eye   *peer
}

// NewDemo gives a settled ring that holds some features, and those as its peers read them.
func NewDemo(peers int, features []geo.Feature, seed uint64) (*Demo, []index.Hit, error) {
	if peers < 2 || peers > MaxDemoPeers {
		return nil, nil, fmt.Errorf("a simulation has 2 to %d peers, not %d", MaxDemoPeers, peers)
	}
	w, err := newWorld(seed, identity.DefaultParams)
	if err != nil {
		return nil, nil, err
	}
	// Ids from different layers may clash.
	for i := range features {
		features[i].ID = geo.ID{Text: fmt.Sprint(i + 1)}
	}
	packs, err := pack.Build(features, w.invitation.Params.Tree())
	if err != nil {
		return nil, nil, err
	}
	w.assemble(peers)
	d, writer := &Demo{w, w.peers[0]}, w.peers[1]
	w.await(writer, "a put", func(done func(error)) {
		writer.Author.Put(author.Put{Layer: layer, Objects: author.Packs(packs)}, done)
	})
	hits, _ := w.readAll(d.eye)
	return d, hits, w.fault
}

// Advance lets simulated time pass.
func (d *Demo) Advance(period time.Duration) { d.world.wait(period) }

// Inspect gives what the watched peer knows and holds.
func (d *Demo) Inspect() inspect.Inspection { return inspect.Inspect(d.eye.Node) }

// Locate asks a feature's holders what they have of it.
func (d *Demo) Locate(key string) (where inspect.Whereabouts, err error) {
	d.world.await(d.eye, "locating", func(done func(error)) {
		inspect.Locate(d.eye.Node, key, func(found inspect.Whereabouts, failure error) {
			where, err = found, failure
			done(nil)
		})
	})
	return where, err
}

// Trace runs a query and records its requests.
func (d *Demo) Trace(window geo.Box) (trace inspect.Traced) {
	d.world.await(d.eye, "a trace", func(done func(error)) {
		inspect.Trace(d.eye.Node, index.Query{Window: window}, func(traced inspect.Traced) {
			trace = traced
			done(nil)
		})
	})
	return trace
}

// LookUp sends a lookup for a random position through the ring.
func (d *Demo) LookUp() (found inspect.LookedUp, err error) {
	err = d.world.try(d.eye, func(done func(error)) {
		inspect.LookUp(d.eye.Node, identity.ID(d.world.random.Uint64()), func(answer inspect.LookedUp, failure error) {
			found = answer
			done(failure)
		})
	})
	return found, err
}

// DropOut crashes the watched peer's successor, and has its device come back later.
func (d *Demo) DropOut(period time.Duration) error {
	successors := d.eye.Ring.Successors()
	if len(successors) == 0 || d.world.byID[successors[0].ID].dead {
		return errors.New("wait until the ring has closed over the last peer that dropped out")
	}
	victim := d.world.byID[successors[0].ID]
	d.world.crash(victim)
	d.world.events.After(period, func() { d.world.join(victim.device) })
	return nil
}
