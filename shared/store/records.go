package store

import (
	"bytes"
	"slices"
	"sort"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/erasure"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/quadtree"
	"github.com/quadring/quadring/shared/span"
	"github.com/quadring/quadring/shared/wire"
)

// flagBytes is what a flag counts for against the quota, without its proof.
const flagBytes = 64

// record is an entry or a flag in one cell.
type record struct {
	id   wire.RecordID
	cell *cell
	// A flag has no entry, but a proof: an entry that it leads to.
	entry, proof *entry.Entry
	child        uint8
	fragments    []erasure.Fragment
	// serial numbers its latest change. It is 0 once the record is dropped.
	serial uint64
	// expects marks an entry in the root that is no note. Its object belongs to other cells.
	expects bool
	// shelved says that a keeper's disk has it, object and all.
	shelved bool
	// others is what other peers have reported holding of the object.
	others []holding
	repair *repairJob
	// lost says that too few fragments were found to rebuild the object.
	lost bool
	// left says that this peer has left its share of the object to a keeper.
	left bool
	// heat is set while the object is in demand. untallied is the reads served here and not yet reported.
	heat      *heat
	untallied int
}

type holding struct {
	peer identity.ID
	held erasure.Mask
}

// reported is what other holders are told of it.
func (r *record) reported() erasure.Mask {
	if r.entry == nil && clean(r.proof) {
		return cleanProof
	}
	return r.held()
}

func (r *record) held() erasure.Mask {
	if r.shelved && r.coded() {
		return erasure.All
	}
	return erasure.MaskOf(r.fragments...)
}

func (r *record) coded() bool {
	return r.entry != nil && r.entry.Coded() && r.serial != 0 && !r.expects
}

func (r *record) heldBy(peer identity.ID) erasure.Mask {
	for _, other := range r.others {
		if other.peer == peer {
			return other.held
		}
	}
	return 0
}

// note takes a peer's word on what it holds, and reports whether that is news.
func (r *record) note(peer identity.ID, held erasure.Mask) bool {
	if !r.coded() || r.heldBy(peer) == held {
		return false
	}
	r.others = slices.DeleteFunc(r.others, func(other holding) bool { return other.peer == peer })
	if held != 0 {
		r.others = append(r.others, holding{peer, held})
	}
	return true
}

// size is what it counts for against the quota. The disk has one of its own.
func (r *record) size() int {
	if r.shelved {
		return 0
	} else if r.entry == nil {
		return flagBytes + len(r.proof.Bytes())
	}
	size := len(r.entry.Bytes())
	for _, f := range r.fragments {
		size += f.Size()
	}
	return size
}

type cell struct {
	path     quadtree.Cell
	key      uint64
	children quadtree.Flags
	entries  []*record
	// about lists the entries that have each target.
	about map[wire.RecordID][]*entry.Entry
	// count and bytes are the objects that its budget pays for.
	count, bytes int
	// sum is its fingerprint, or 0 until that is worked out again.
	sum uint64
}

// records is all that a peer holds, with a log of changes for others to pull.
type records struct {
	byID   map[wire.RecordID]*record
	cells  map[quadtree.Cell]*cell
	log    []change
	serial uint64
	bytes  int
}

type change struct {
	serial uint64
	record *record
}

func (c change) superseded() bool { return c.serial != c.record.serial }

func (rs *records) touch(r *record) {
	rs.serial++
	r.serial = rs.serial
	if len(rs.log) > 2*len(rs.byID)+64 {
		rs.log = slices.DeleteFunc(slices.Clone(rs.log), change.superseded)
	}
	rs.log = append(rs.log, change{rs.serial, r})
}

// since yields the records that changed after a serial, in order of change.
func (rs *records) since(serial uint64) func(func(*record) bool) {
	return func(yield func(*record) bool) {
		first := sort.Search(len(rs.log), func(i int) bool { return rs.log[i].serial > serial })
		for _, c := range rs.log[first:] {
			if !c.superseded() && !yield(c.record) {
				return
			}
		}
	}
}

// insert adds a record that is not yet held.
func (rs *records) insert(r *record, path quadtree.Cell) {
	c := rs.cells[path]
	if c == nil {
		c = &cell{path: path, key: KeyOf(path)}
		rs.cells[path] = c
	}
	e := r.entry
	r.cell, rs.byID[r.id] = c, r
	rs.bytes += r.size()
	rs.touch(r)
	if e == nil {
		c.children |= 1 << r.child
		return
	}
	c.entries, c.sum = append(c.entries, r), 0
	if e.HasObject() {
		c.spend(r, 1)
		return
	}
	if c.about == nil {
		c.about = map[wire.RecordID][]*entry.Entry{}
	}
	target := e.Target.RecordIn(path)
	c.about[target] = append(c.about[target], e)
}

func (c *cell) spend(r *record, objects int) {
	if !r.expects {
		c.count, c.bytes = c.count+objects, c.bytes+objects*r.entry.Size
	}
}

// drop removes the record of an object.
func (rs *records) drop(r *record) {
	c := r.cell
	c.spend(r, -1)
	c.entries, c.sum = slices.DeleteFunc(c.entries, func(other *record) bool { return other == r }), 0
	rs.bytes -= r.size()
	r.serial, r.fragments = 0, nil
	delete(rs.byID, r.id)
}

// gain keeps verified fragments, and gives the number that were new.
func (rs *records) gain(r *record, fragments []erasure.Fragment) (gained int) {
	for _, f := range fragments {
		if r.coded() && !r.held().Has(f.Index) {
			// A copy, or the fragment would keep its whole message alive.
			f.Data = bytes.Clone(f.Data)
			r.fragments, r.lost = append(r.fragments, f), false
			rs.bytes += f.Size()
			gained++
		}
	}
	if gained > 0 {
		rs.touch(r)
	}
	return gained
}

func (rs *records) release(r *record, mask erasure.Mask) {
	if r.held()&mask != 0 {
		rs.bytes -= r.size()
		r.fragments = slices.DeleteFunc(r.fragments, func(f erasure.Fragment) bool { return mask.Has(f.Index) })
		rs.bytes += r.size()
		rs.touch(r)
	}
}

func (rs *records) forget(keys span.Set) {
	for r := range rs.since(0) {
		if keys.Has(r.cell.key) {
			rs.bytes -= r.size()
			r.serial, r.fragments = 0, nil
			delete(rs.byID, r.id)
			delete(rs.cells, r.cell.path)
		}
	}
}
