package store

import (
	"math"
	"slices"

	"github.com/quadring/quadring/shared/erasure"
	"github.com/quadring/quadring/shared/internal/timing"
	"github.com/quadring/quadring/shared/mesh"
	"github.com/quadring/quadring/shared/wire"
)

// replyBytes is the size past which a reply takes no further item.
const replyBytes = 192 << 10

func (s *Store) onRead(from mesh.Request, read *wire.Read) {
	reply, size := &wire.Contents{Full: s.full()}, 0
	for _, request := range read.Cells {
		contents, listed := s.readCell(from, read, request, reply, replyBytes-size)
		if reply.Cells, size = append(reply.Cells, contents), size+listed; size >= replyBytes {
			break
		}
	}
	if verdict, guest := s.shelf.Hosts(from.From); guest && verdict == wire.Vouches {
		s.answerAhead(from, read, reply, size)
	} else {
		s.mesh.Attest(from, reply)
	}
}

func (s *Store) readCell(from mesh.Request, read *wire.Read, request wire.CellRequest, reply *wire.Contents, room int) (contents wire.CellContents, size int) {
	key := KeyOf(request.Cell)
	contents.Verdict = s.verdictFor(from.From, key)
	s.verdicts[contents.Verdict]++
	if contents.Verdict == wire.OtherHolders {
		s.ring.Refresh(timing.Tick)
	} else if read.Watch != 0 {
		s.leases.grant(from.From, read, request.Cell, key)
	}
	// A peer shows itself what it has, whatever its verdict.
	if c := s.cells[request.Cell]; c != nil && (contents.Verdict.Standing() != wire.CatchingUp || from.From == s.mesh.Self) {
		size = c.list(&contents, &reply.Raised, read.Filter, request, room)
	}
	return contents, size
}

// list fills in what a reader has not seen of a cell, and gives its size.
func (c *cell) list(contents *wire.CellContents, raised *[]wire.Raised, filter wire.Filter, request wire.CellRequest, room int) (size int) {
	contents.Children, contents.Count, contents.Bytes = c.children, c.count, min(c.bytes, math.MaxInt32)
	unseen := c.unseen(filter, request.Seen)
	// A watcher that lacks only the latest would need another round trip to get them.
	request.WithEntries = request.WithEntries || len(unseen) < len(c.entries)
	for _, r := range unseen {
		if !r.entry.Matches(filter) {
			continue
		}
		if r.raised() > 1 && len(*raised) < wire.MaxBatch {
			*raised = append(*raised, wire.Raised{ID: r.id, Share: r.raised()})
		}
		if request.WithEntries && size < room && len(contents.Entries) < wire.MaxBatch {
			contents.Entries = append(contents.Entries, r.entry.Bytes())
			size += len(r.entry.Bytes())
		} else {
			contents.Records = append(contents.Records, r.id)
			size += 8
		}
	}
	return size
}

// unseen gives the entries after the earliest ones, if the matches among those are
// what a reader has seen, and else all.
func (c *cell) unseen(filter wire.Filter, seen wire.RecordID) []*record {
	for i := 0; seen != 0 && i < len(c.entries); i++ {
		if r := c.entries[i]; r.entry.Matches(filter) {
			if seen ^= r.id; seen == 0 {
				return c.entries[i+1:]
			}
		}
	}
	return c.entries
}

func (s *Store) onGet(from mesh.Request, get *wire.Get) {
	s.unshelve(get, func(unshelved map[wire.RecordID][]erasure.Fragment) { s.answerGet(from, get, unshelved) })
}

func (s *Store) answerGet(from mesh.Request, get *wire.Get, unshelved map[wire.RecordID][]erasure.Fragment) {
	var reply wire.Got
	size := 0
	for _, want := range get.Wants {
		var part wire.Part
		if r := s.byID[want.ID]; r != nil {
			part = wire.Part{Found: true, Held: r.held()}
			if part.Share = r.raised(); part.Share != 0 {
				part.Extra, part.Reads = r.servable()&^r.held(), r.heat.Reads()
			}
			if want.Read {
				s.countRead(r)
			}
			if want.Entry {
				part.Cell, part.Child = r.cell.path, r.child
				if r.entry != nil {
					part.Entry = r.entry.Bytes()
				} else {
					part.Proof = r.proof.Bytes()
				}
			}
			sending := (r.held() & want.Among).Lowest(int(want.Count))
			sending |= (part.Extra & want.Among).Lowest(int(want.Count) - sending.Count())
			for _, f := range slices.Concat(r.fragments, r.extras(), unshelved[r.id]) {
				if sending.Has(f.Index) {
					part.Fragments, sending = append(part.Fragments, f), sending&^erasure.MaskOf(f)
					size += f.Size()
				}
			}
		}
		reply.Parts = append(reply.Parts, part)
		if size += len(part.Entry) + len(part.Proof); size >= replyBytes {
			break
		}
	}
	// Fragments prove themselves, but that a record is not here takes this peer's own word.
	if slices.ContainsFunc(get.Wants, func(want wire.Want) bool { return want.Entry }) {
		s.mesh.Attest(from, &reply)
	} else {
		s.mesh.Reply(from, &reply)
	}
}
