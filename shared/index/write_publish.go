package index

import (
	"errors"
	"time"

	"github.com/quadring/quadring/shared/internal/throttle"

	"github.com/quadring/quadring/shared/cache"
	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/erasure"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/internal/timing"
	"github.com/quadring/quadring/shared/mesh"
	"github.com/quadring/quadring/shared/quadtree"
	"github.com/quadring/quadring/shared/wire"
)

// ErrNotHeld says that a write has not reached its holders.
var ErrNotHeld = errors.New("too few of its holders could be reached")

// ErrBarred says that the holders have refused a write under the map's rules.
var ErrBarred = errors.New("a moderator has closed the map or blocked this device")

// writer is the state that deliveries share.
type writer struct {
	writes   *mesh.Batcher[writeRequest]
	uplink   *throttle.Window
	inFlight int
	// keeper is the appointed keeper, while it answers.
	keeper identity.ID
	// keeperDue says that one is being reached, and forKeeper is the writes that wait for that.
	keeperDue bool
	forKeeper []func()
	flags     *cache.Cache[quadtree.Flag, *flagDelivery]
}

type flagDelivery struct {
	heldAt  time.Duration
	waiters []func(*delivery)
	erasing bool
}

func newWriter(x *Index) writer {
	return writer{
		writes: mesh.NewBatcher(x.clock, x.paceWrites), uplink: throttle.NewWindow(x.clock, uplinkBytes),
		flags: cache.New[quadtree.Flag, *flagDelivery](cachedCells),
	}
}

// DistrustFlags makes the next writes deliver their flags again.
func (x *Index) DistrustFlags() { x.flags.Clear() }

// toHolders has an entry held in each of its cells, and the flags that lead there.
func (x *Index) toHolders(e *entry.Entry, fragments []erasure.Fragment, done func(error)) {
	waiting := 0
	var failure error
	arrived := func(d *delivery) {
		if failure == nil || errors.Is(failure, ErrNotHeld) && d.err != nil {
			failure = d.err
		}
		if waiting--; waiting == 0 {
			done(failure)
		}
	}
	for _, cell := range e.Cells {
		waiting++
		x.deliver(wire.Record{Cell: cell, Entry: e.Bytes(), Fragments: fragments}, false, arrived)
	}
	for _, flag := range e.Flags(x.tree) {
		if x.raiseFlag(flag, e, arrived) {
			waiting++
		}
	}
}

// raiseFlag has a flag held, and reports whether done is to come.
func (x *Index) raiseFlag(which quadtree.Flag, proof *entry.Entry, done func(*delivery)) bool {
	flag, known := x.flags.Get(which)
	// The holders' proof may be the very report that this one deletes.
	erasing := proof.Kind == entry.Tombstone && len(proof.Indices) == 0
	if known = known && (flag.erasing || !erasing); known && len(flag.waiters) == 0 && x.clock.Since(flag.heldAt) < timing.Lease {
		return false
	}
	if !known || len(flag.waiters) == 0 {
		flag = &flagDelivery{erasing: erasing}
		x.flags.Put(which, flag, 1)
		x.deliver(wire.Record{Cell: which.Cell, Child: uint8(which.Number), Proof: proof.Bytes()}, erasing, func(d *delivery) {
			waiters := flag.waiters
			flag.waiters, flag.heldAt = nil, x.clock.Now()
			if d.err != nil {
				x.flags.Delete(which)
			}
			for _, waiter := range waiters {
				waiter(d)
			}
		})
	}
	flag.waiters = append(flag.waiters, done)
	return true
}
