package store

import (
	"cmp"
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
	var deletions, rulings []*entry.Entry
	for _, id := range check.Records {
		r := s.byID[id]
		if r == nil {
			deletions = append(deletions, s.deletionsOf(check.Cell, id)...)
		} else if r.entry != nil {
			rulings = append(rulings, s.rulingsOn(r)...)
		}
		switch {
		case r == nil || r.lost || guest && r.entry != nil && !r.shelved:
			reply.Lacking = append(reply.Lacking, id)
		case r.repair != nil && !r.shelved && r.coded() && r.cell.key == key && reply.Verdict.Final() &&
			len(r.fragments) == 0 && s.planOf(r, s.holdersOf(key)).existing.Count() < erasure.Needed:
			reply.Verdict = wire.Repairing
		}
	}
	for _, e := range slices.Concat(deletions, rulings) {
		if len(reply.Rulings) < wire.MaxBatch && size < replyBytes {
			reply.Rulings, size = append(reply.Rulings, e.Bytes()), size+len(e.Bytes())
		}
	}
	s.mesh.Attest(from, &reply)
}

// deletionsOf gives a few of the tombstones for a record that is not here, those that are sure to bind first. Only the asker can tell of the others.
func (s *Store) deletionsOf(path quadtree.Cell, id wire.RecordID) []*entry.Entry {
	const few = 2
	if s.cells[path] == nil {
		return nil
	}
	tombstones := slices.DeleteFunc(slices.Clone(s.cells[path].about[id]), func(e *entry.Entry) bool {
		return e.Kind != entry.Tombstone || len(e.Indices) > 0 || !s.cfg.Admits(e)
	})
	slices.SortStableFunc(tombstones, func(a, b *entry.Entry) int { return cmp.Compare(b.Grant.Role, a.Grant.Role) })
	return tombstones[:min(len(tombstones), few)]
}

// rulingsOn gives what moderators have signed about a record's entry.
func (s *Store) rulingsOn(r *record) []*entry.Entry {
	rulings := slices.Clone(r.cell.about[r.id])
	for _, form := range r.entry.Replaces {
		rulings = append(rulings, r.cell.about[form.RecordIn(r.cell.path)]...)
	}
	return slices.DeleteFunc(rulings, func(e *entry.Entry) bool { return e.Author == r.entry.Author || !e.Binds(r.entry) || !s.cfg.Admits(e) })
}
