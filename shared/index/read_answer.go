package index

import (
	"slices"

	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/mesh"
	"github.com/quadring/quadring/shared/wire"
)

type cellRequest struct {
	reading *reading
	wire.CellRequest
}

func (s *Scan) sendReads(to identity.ID, requests []cellRequest, _ int) {
	read := wire.Read{Filter: s.options.Filter, Watch: s.watch, Packs: s.options.packs}
	rounds := make([]int, len(requests))
	for i, request := range requests {
		read.Cells, rounds[i] = append(read.Cells, request.CellRequest), request.reading.rounds
	}
	target := mesh.Target{ID: to, Authentic: true, Bytes: readBytes}
	step := Step{Kind: ReadCells, Asked: s.clock.Now()}
	mesh.Call(s.mesh, target, &read, func(contents *wire.Contents, reply mesh.Request, err error) {
		if step.Reply = reply; err == nil {
			for _, request := range requests {
				step.Cells, step.Won = append(step.Cells, request.Cell), step.Won || request.reading.active()
			}
			step.Cells = append(step.Cells, s.takeAhead(to, contents, step.Asked)...)
			s.observe(step)
			s.noteRaised(contents.Raised)
		}
		for i, request := range requests {
			a := &answer{reading: request.reading, from: to, round: rounds[i], supplier: request.WithEntries}
			switch {
			case !a.active():
			case err != nil || len(contents.Cells) == 0:
				a.end()
			case i >= len(contents.Cells):
				s.reads.Add(to, request, 0)
			default:
				a.contents, a.holderFull = contents.Cells[i], contents.Full
				a.open()
			}
		}
	})
}

// readBytes is the traffic that a read allows time for.
const readBytes = 200 << 10

// answer is one holder's word on a cell, while its entries are gathered. It
// counts only once every entry that it names has been seen and checked.
type answer struct {
	*reading
	from  identity.ID
	round int
	// supplier says that this holder was asked for the entries in full.
	supplier   bool
	contents   wire.CellContents
	holderFull bool
	listed     []listed
}

func (a *answer) open() {
	for _, raw := range a.contents.Entries {
		if !a.admit(raw) {
			a.end()
			return
		}
	}
	if a.resolve(); len(a.contents.Records) > 0 {
		a.scan.Nearby.AfterList(a.complete)
	} else {
		a.count()
	}
}

// complete gets the entries that the answer only names.
func (a *answer) complete() {
	if !a.active() {
		return
	}
	// The other witness is probably sending these entries in full right now.
	if a.resolve(); len(a.contents.Records) > 0 && a.supplied && !a.supplier && a.waiting > 1 && len(a.vouchers) == 0 {
		a.scan.parked = append(a.scan.parked, a)
		a.scan.clock.After(a.scan.mesh.Hedge()/2, func() { a.scan.unpark(a.reading) })
		return
	}
	a.supplied = true
	a.gather()
}

func (a *answer) admit(raw []byte) bool {
	e, err := a.scan.notary.Open(raw)
	if err != nil || !e.ListableIn(a.cell.path) || !e.Matches(a.scan.options.Filter) {
		return false
	}
	id := e.ID().RecordIn(a.cell.path)
	a.scan.entries.Put(id, e, len(raw))
	a.listed = append(a.listed, listed{id, e})
	return true
}

// resolve strikes off the records whose entries are known already.
func (a *answer) resolve() {
	a.contents.Records = slices.DeleteFunc(a.contents.Records, func(id wire.RecordID) bool {
		if a.cell.records[id] {
			return true
		}
		e, known := a.scan.entries.Get(id)
		if held := a.scan.options.Held; !known && held != nil {
			e = held(id)
			known = e != nil
		}
		if known = known && e.ListableIn(a.cell.path) && e.Matches(a.scan.options.Filter); known {
			a.listed = append(a.listed, listed{id, e})
		}
		return known
	})
}

func (a *answer) gather() {
	if a.resolve(); len(a.contents.Records) == 0 {
		a.count()
		return
	}
	var get wire.Get
	for _, id := range a.contents.Records[:min(len(a.contents.Records), wire.MaxBatch)] {
		get.Wants = append(get.Wants, wire.Want{ID: id, Entry: true})
	}
	mesh.Call(a.scan.mesh, mesh.Target{ID: a.from, Bytes: readBytes}, &get, func(got *wire.Got, _ mesh.Request, err error) {
		if !a.active() {
			return
		}
		if err != nil || len(got.Parts) == 0 || len(got.Parts) > len(get.Wants) {
			a.end()
			return
		}
		for i, part := range got.Parts {
			if !a.admit(part.Entry) || a.listed[len(a.listed)-1].record != get.Wants[i].ID {
				a.end()
				return
			}
		}
		a.contents.Records = a.contents.Records[len(got.Parts):]
		a.gather()
	})
}

func (a *answer) count() {
	known := a.scan.shapeOf(a.cell.path)
	known.count, known.bytes = max(known.count, a.contents.Count), max(known.bytes, a.contents.Bytes)
	a.flags = append(a.flags, flagged{a.from, a.contents.Children})
	if a.contents.Verdict != wire.Vouches {
		a.scan.refusers.Put(a.from, a.scan.clock.Now(), 1)
		// What this peer holds itself it knows to be written, though it may not be all.
		if a.refused = true; a.from == a.scan.mesh.Self {
			a.found = append(a.found, a.listed...)
		} else {
			a.unvouched = append(a.unvouched, a.listed...)
		}
		if a.contents.Verdict == wire.PastLost && a.round == a.rounds {
			a.lost++
		}
	} else if !slices.Contains(a.vouchers, a.from) {
		a.vouchers, a.found = append(a.vouchers, a.from), append(a.found, a.listed...)
		if a.holderFull {
			a.full++
		}
		if a.from == a.scan.mesh.Self {
			a.scan.foresee(a.cell.path, a.contents.Children, a.listed)
		}
	}
	a.end()
}

func (a *answer) end() {
	if a.round == a.rounds {
		a.waiting--
	}
	if a.supplier && len(a.vouchers) == 0 {
		a.supplied = false
	}
	a.advance(0)
	a.scan.unpark(a.reading)
}

// unpark lets the answers to a reading go on that waited for another.
func (s *Scan) unpark(r *reading) {
	var due []*answer
	s.parked = slices.DeleteFunc(s.parked, func(a *answer) bool {
		if a.reading == r {
			due = append(due, a)
			return true
		}
		return false
	})
	for _, a := range due {
		if a.active() {
			a.gather()
		}
	}
}
