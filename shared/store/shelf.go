package store

import (
	"math"
	"slices"

	"github.com/quadring/quadring/shared/cache"
	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/erasure"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/mesh"
	"github.com/quadring/quadring/shared/quadtree"
	"github.com/quadring/quadring/shared/span"
	"github.com/quadring/quadring/shared/steps"
	"github.com/quadring/quadring/shared/wire"
)

const (
	// maxUnshelvings bounds the requests that wait for objects from the disk. Further ones go unanswered, and come again.
	maxUnshelvings = 64
	// cachedFragmentBytes lets the holders of one object copy their shares of it for one reading of the disk.
	cachedFragmentBytes = 4 << 20
)

// Shelf is a keeper's disk, as the holder in front of it needs it. A record that
// is shelved takes no memory for its object, and counts as having every fragment.
type Shelf interface {
	// Open calls done, perhaps at once, when Lend has had the disk's records of some cells. If the disk fails, it does not.
	Open(cells []quadtree.Cell, done func())
	// OpenAll starts the same for every cell, and reports whether that has ended.
	OpenAll() bool
	Has(*entry.Entry) bool
	Object(id entry.ID, done func([]byte, error))
	// Room is the bytes that the disk has left.
	Room() int
	// Want is told of each entry that comes to this holder and is not on the disk.
	Want(quadtree.Cell, *entry.Entry)
	// Fetching reports whether the keeper is getting an entry's whole object from its holders.
	Fetching(*entry.Entry) bool
	// Hosts reports whether a peer is this one's guest, and if so with what word on every cell.
	Hosts(identity.ID) (wire.Verdict, bool)
}

// noShelf stands in where there is no disk.
type noShelf struct{}

func (noShelf) Open(_ []quadtree.Cell, done func()) { done() }

func (noShelf) OpenAll() bool { return true }

func (noShelf) Has(*entry.Entry) bool { return false }

func (noShelf) Object(entry.ID, func([]byte, error)) {}

func (noShelf) Room() int { return math.MaxInt }

func (noShelf) Want(quadtree.Cell, *entry.Entry) {}

func (noShelf) Fetching(*entry.Entry) bool { return false }

func (noShelf) Hosts(identity.ID) (wire.Verdict, bool) { return wire.NoVerdict, false }

type shelving struct {
	shelf       Shelf
	unshelvings int
	unshelved   *cache.Cache[entry.ID, []erasure.Fragment]
}

// keeps reports whether there is a disk behind this holder.
func (s *Store) keeps() bool { return s.shelf != noShelf{} }

// UseShelf puts a disk behind this holder. With nil it takes that away, and the holder starts afresh.
func (s *Store) UseShelf(shelf Shelf) {
	if s.shelf = shelf; shelf == nil {
		s.shelf = noShelf{}
		s.Clear()
	}
}

// Clear forgets all that this peer holds, and its past.
func (s *Store) Clear() {
	all := span.Of(0, keySpace)
	s.forget(all)
	s.past, s.handover.occupied = nil, nil
	for _, p := range s.partners {
		p.forget(all)
		p.doubt(all, s.clock.Now())
	}
}

// handleOpened has a request wait until the cells that it names have come from the disk.
func handleOpened[M wire.Message](s *Store, cellsOf func(M) []quadtree.Cell, handle func(mesh.Request, M)) {
	mesh.Handle(s.mesh, func(from mesh.Request, request M) {
		s.shelf.Open(cellsOf(request), func() { handle(from, request) })
	})
}

func cellsOfRead(read *wire.Read) (cells []quadtree.Cell) {
	for _, request := range read.Cells {
		cells = append(cells, request.Cell)
	}
	return cells
}

func cellsOfWrite(write *wire.Write) (cells []quadtree.Cell) {
	for _, item := range write.Items {
		cells = append(cells, item.Cell)
	}
	return cells
}

func cellsOfCheck(check *wire.Check) []quadtree.Cell { return []quadtree.Cell{check.Cell} }

// Lend has a cell list an entry that the keeper has, or is fetching, whoever the cell's holders are.
func (s *Store) Lend(path quadtree.Cell, e *entry.Entry) {
	r := &record{id: e.ID().RecordIn(path), entry: e, expects: path == quadtree.Root && e.Kind != entry.Note}
	if s.byID[r.id] == nil && !s.erasedIn(path, e) && (!r.expects || s.mayExpect(e)) {
		r.shelved = !r.expects && s.shelf.Has(e)
		if s.insert(r, path); !e.HasObject() {
			s.eraseTarget(r)
		}
		s.leases.announce(r)
	}
}

// LendFlag is Lend for a flag.
func (s *Store) LendFlag(flag quadtree.Flag, proof *entry.Entry) {
	if id := entry.FlagRecord(flag); s.byID[id] == nil {
		r := &record{id: id, child: uint8(flag.Number), proof: proof, shelved: true}
		s.insert(r, flag.Cell)
		s.leases.announce(r)
	} else {
		s.takeProof(s.byID[id], proof)
	}
}

// Shelve takes the news that the disk has an entry, and frees its fragments.
func (s *Store) Shelve(e *entry.Entry) {
	for _, path := range e.Cells {
		if r := s.byID[e.ID().RecordIn(path)]; r != nil && !r.shelved {
			s.bytes -= r.size()
			r.shelved, r.lost, r.fragments = true, false, nil
			s.touch(r)
		}
	}
}

// Entry gives the entry of a record that is here, or nil.
func (s *Store) Entry(id wire.RecordID) *entry.Entry {
	if r := s.byID[id]; r != nil {
		return r.entry
	}
	return nil
}

// Entries yields the entries that are here, as records or as flags' proofs, the latest to change first.
func (s *Store) Entries(yield func(*entry.Entry) bool) {
	for _, c := range slices.Backward(s.log) {
		e := c.record.entry
		if e == nil {
			e = c.record.proof
		}
		if !c.superseded() && !yield(e) {
			return
		}
	}
}

// unshelve reads and codes the objects whose fragments the reply to a Get will need.
func (s *Store) unshelve(get *wire.Get, done func(map[wire.RecordID][]erasure.Fragment)) {
	var wanted []*record
	size := 0
	for _, want := range get.Wants {
		if r := s.byID[want.ID]; r != nil && r.shelved && r.coded() && want.Count > 0 && size < replyBytes {
			wanted, size = append(wanted, r), size+int(want.Count)*erasure.FragmentBytes(r.entry.Size)
		}
	}
	if len(wanted) == 0 {
		done(nil)
		return
	} else if s.unshelvings >= maxUnshelvings {
		return
	}
	s.unshelvings++
	found := map[wire.RecordID][]erasure.Fragment{}
	steps.Together(len(wanted), func(i int, done func(error)) {
		s.fragmentsOf(wanted[i].entry, func(fragments []erasure.Fragment) {
			found[wanted[i].id] = fragments
			done(nil)
		})
	}, func(error) {
		s.unshelvings--
		done(found)
	})
}

func (s *Store) fragmentsOf(e *entry.Entry, done func([]erasure.Fragment)) {
	if fragments, known := s.unshelved.Get(e.ID()); known {
		done(fragments)
		return
	}
	s.shelf.Object(e.ID(), func(object []byte, err error) {
		var fragments []erasure.Fragment
		if err == nil {
			fragments, _, err = erasure.Split(object)
		}
		if size := erasure.Total * erasure.FragmentBytes(e.Size); err == nil && size < cachedFragmentBytes {
			s.unshelved.Put(e.ID(), fragments, size)
		}
		done(fragments)
	})
}
