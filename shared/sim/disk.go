package sim

import (
	"bytes"
	"errors"
	"maps"
	"slices"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/keeper"
	"github.com/quadring/quadring/shared/quadtree"
	"github.com/quadring/quadring/shared/wire"
)

// disk is a keeper's lasting copy. Like a device, it outlives its peers.
type disk struct {
	entries      map[quadtree.Cell][]*entry.Entry
	flags        map[quadtree.Cell][]wire.Record
	objects      map[entry.ID][]byte
	bytes, quota int
	whole        bool
	// cellsRead counts the cells that have been asked for.
	cellsRead int
}

func newDisk() *disk {
	return &disk{entries: map[quadtree.Cell][]*entry.Entry{}, flags: map[quadtree.Cell][]wire.Record{}, objects: map[entry.ID][]byte{}, quota: 1 << 30}
}

// mounted is a disk as one peer has it. What it has yet to do when the peer crashes is not done.
type mounted struct {
	*disk
	peer *peer
}

func (m mounted) later(action func()) {
	m.peer.net.events.After(saveTime, func() { m.peer.step(action) })
}

func (m mounted) Cells(done func([]quadtree.Cell, error)) {
	m.later(func() {
		cells := slices.Concat(slices.Collect(maps.Keys(m.entries)), slices.Collect(maps.Keys(m.flags)))
		slices.Sort(cells)
		done(slices.Compact(cells), nil)
	})
}

func (m mounted) Records(cells []quadtree.Cell, done func([]wire.Record, error)) {
	m.later(func() {
		var records []wire.Record
		for _, cell := range cells {
			for _, e := range m.entries[cell] {
				records = append(records, wire.Record{Cell: cell, Entry: e.Bytes()})
			}
			records = append(records, m.flags[cell]...)
		}
		m.cellsRead += len(cells)
		done(records, nil)
	})
}

func (m mounted) Object(id entry.ID, done func([]byte, error)) {
	m.later(func() {
		if object, saved := m.objects[id]; saved {
			done(object, nil)
		} else {
			done(nil, errors.New("the disk has no such object"))
		}
	})
}

func (m mounted) Save(e *entry.Entry, object []byte, owed bool, done func(error)) {
	m.later(func() { done(m.save(e, object, owed, m.peer.net.invitation.Params.Tree())) })
}

func (d *disk) save(e *entry.Entry, object []byte, owed bool, tree quadtree.Tree) error {
	limit := d.quota
	if e.Kind == entry.Note {
		limit += limit / 2
	} else if owed {
		limit += limit / 4
	}
	if _, saved := d.objects[e.ID()]; saved || slices.ContainsFunc(d.entries[e.Cells[0]], func(other *entry.Entry) bool { return other.Erases(e) }) {
		return nil
	} else if d.bytes+len(e.Bytes())+len(object) > limit {
		return keeper.ErrTooBig
	}
	d.objects[e.ID()], d.bytes = object, d.bytes+len(e.Bytes())+len(object)
	var gone []byte
	for _, cell := range e.Cells {
		d.entries[cell] = append(slices.DeleteFunc(d.entries[cell], func(target *entry.Entry) bool {
			if erased, saved := d.objects[target.ID()]; saved && e.Erases(target) {
				d.bytes -= len(target.Bytes()) + len(erased)
				delete(d.objects, target.ID())
				gone = target.Bytes()
			}
			return e.Erases(target)
		}), e)
	}
	for _, flag := range e.Flags(tree) {
		i := slices.IndexFunc(d.flags[flag.Cell], func(r wire.Record) bool { return int(r.Child) == flag.Number })
		if i < 0 {
			d.flags[flag.Cell] = append(d.flags[flag.Cell], wire.Record{Cell: flag.Cell, Child: uint8(flag.Number), Proof: e.Bytes()})
		} else if r := &d.flags[flag.Cell][i]; bytes.Equal(r.Proof, gone) {
			r.Proof = e.Bytes()
		}
	}
	return nil
}

func (m mounted) Usage() (bytes, quota int) { return m.bytes, m.quota }

func (m mounted) Whole() bool { return m.whole }

func (m mounted) SetWhole(done func(error)) {
	m.later(func() {
		m.whole = true
		done(nil)
	})
}

// startKeeping has half the devices keep their copy on a disk, as native peers do, and the rest as tabs do.
func (p *peer) startKeeping() {
	if p.disk == nil && p.author.Public()[0]&1 == 1 {
		p.disk = newDisk()
	}
	if p.disk == nil {
		p.Keeper.Start()
	} else {
		p.Keeper.StartOn(mounted{p.disk, p})
	}
}
