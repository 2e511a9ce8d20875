package index

import (
	"errors"
	"slices"
	"time"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/erasure"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/internal/lottery"
	"github.com/quadring/quadring/shared/internal/timing"
	"github.com/quadring/quadring/shared/quadtree"
	"github.com/quadring/quadring/shared/ring"
	"github.com/quadring/quadring/shared/store"
)

// An object is tried for objectRounds rounds of all its holders: its write or
// its hand-over may still be on the way.
const (
	objectRounds = 6
	// turnBytes of objects come from the same holders, in one reply each. A message
	// costs a browser more than its bytes do, until it is too long for a link's first flight.
	turnBytes = 32 << 10
)

// ErrUnreadable says that too few fragments of an object could be found.
var ErrUnreadable = errors.New("too few of its holders can be reached to rebuild it")

// ObjectRequest names an object by its entry, and a cell that lists it.
type ObjectRequest struct {
	Entry *entry.Entry
	Cell  quadtree.Cell
	// Cancelled, if set, says that the object is no longer wanted.
	Cancelled func() bool
}

// Object gets an entry's object and checks it. It never calls done before returning.
func (x *Index) Object(request ObjectRequest, done func([]byte, error)) {
	e := request.Entry
	object := e.Inline
	if e.Coded() {
		object, _ = x.given.Get(e.ID().RecordIn(request.Cell))
	}
	if e.Describes(object) {
		x.clock.After(0, func() { done(object, nil) })
		return
	}
	x.Nearby.Object(e, request.Cancelled, func(done func([]byte, error)) { x.fromHolders(request, done) }, done)
}

func (x *Index) fromHolders(request ObjectRequest, done func([]byte, error)) {
	e := request.Entry
	fetch := store.Fetch{
		Record: e.ID().RecordIn(request.Cell), Entry: e, Count: erasure.Needed, Among: erasure.All, Cancelled: request.Cancelled,
	}
	round := 0
	var try func([]ring.Contact)
	try = func(holders []ring.Contact) {
		fetch.Sources, fetch.Each = x.byNearness(holders, x.turnFor(e.Size)), x.layout.Share(x.ring.Size())
		x.askFewer(&fetch, holders)
		if _, guest := x.ring.Host(); x.keeper != 0 {
			// Tabs carry what they can, so the keeper comes last.
			fetch.Sources = append(slices.DeleteFunc(fetch.Sources, func(id identity.ID) bool { return id == x.keeper }), x.keeper)
			if guest {
				fetch.Each = erasure.Needed
			}
		}
		if round > 0 {
			fetch.Each, fetch.Read = erasure.Needed, false
		}
		x.fetcher.Fetch(fetch, func(fragments []erasure.Fragment) {
			fetch.Have = fragments
			switch {
			case len(fragments) >= erasure.Needed:
				done(e.Rebuild(fragments))
			case round == objectRounds || x.Rules().Lost(e) || request.Cancelled != nil && request.Cancelled():
				done(nil, ErrUnreadable)
			default:
				x.clock.After(timing.Refetch*time.Duration(round), func() { x.Holders(request.Cell, timing.Retry, try) })
				round++
			}
		})
	}
	x.nearHolders(request.Cell, try)
}

// turnFor gives the salt that picks the holders to ask for an object.
func (x *Index) turnFor(size int) uint64 {
	if x.turnSpent += size; x.turnSpent > turnBytes {
		x.turn, x.turnSpent = x.turn+1, size
	}
	return lottery.Draw(uint64(x.mesh.Self)+x.turn, 0)
}
