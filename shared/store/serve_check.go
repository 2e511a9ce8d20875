package store

import (
	"slices"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/erasure"
	"github.com/quadring/quadring/shared/mesh"
	"github.com/quadring/quadring/shared/quadtree"
	"github.com/quadring/quadring/shared/wire"
)

// onCheck tells an author or a keeper which of its records the ring lacks.
func (s *Store) onCheck(from mesh.Request, check *wire.Check) {
	key := KeyOf(check.Cell)
	if check.Restored && s.verdict(key) == wire.PastLost {
		s.restoreKey(key)
	}
	reply, size := wire.Checked{Verdict: s.verdictFor(from.From, key)}, 0
	_, guest := s.shelf.Hosts(from.From)
	for _, id := range check.Records {
		r := s.byID[id]
		rulings := s.rulingsOn(check.Cell, id)
		for len(rulings) > 0 && len(reply.Rulings) < wire.MaxBatch && size < replyBytes {
			reply.Rulings, size, rulings = append(reply.Rulings, rulings[0].Bytes()), size+len(rulings[0].Bytes()), rulings[1:]
		}
		switch {
		// It may have been deleted, and the next audit will say so.
		case r == nil && len(rulings) > 0:
			reply.Verdict = wire.Repairing
		case r == nil || r.lost || guest && r.entry != nil && !r.shelved:
			reply.Lacking = append(reply.Lacking, id)
		case r.repair != nil && !r.shelved && r.coded() && r.cell.key == key && reply.Verdict.Final() &&
			len(r.fragments) == 0 && s.planOf(r, s.holdersOf(key)).existing.Count() < erasure.Needed:
			reply.Verdict = wire.Repairing
		}
	}
	s.mesh.Attest(from, &reply)
}

// rulingsOn gives what others have signed about a record. Of one that is not here, only the asker can tell which of them bind.
func (s *Store) rulingsOn(path quadtree.Cell, id wire.RecordID) (rulings []*entry.Entry) {
	c, target := s.cells[path], s.Entry(id)
	if c == nil || len(c.about) == 0 {
		return nil
	}
	if target == nil {
		return slices.DeleteFunc(slices.Clone(c.about[id]), func(e *entry.Entry) bool {
			return e.Kind != entry.Tombstone || len(e.Indices) > 0 || !s.cfg.Admits(e)
		})
	}
	rulings = slices.Clone(c.about[id])
	for _, form := range target.Replaces {
		rulings = append(rulings, c.about[form.RecordIn(path)]...)
	}
	return slices.DeleteFunc(rulings, func(e *entry.Entry) bool { return e.Author == target.Author || !e.Binds(target) || !s.cfg.Admits(e) })
}
