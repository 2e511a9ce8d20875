package store

import (
	"slices"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/erasure"
	"github.com/quadring/quadring/shared/quadtree"
	"github.com/quadring/quadring/shared/span"
)

// A holder keeps nothing of what has been deleted but the tombstone, which turns the entry away if it comes again.

// cleanProof is what a flag's Holding has in place of fragments, once its proof has nobody's words in it.
const cleanProof erasure.Mask = 1

func clean(proof *entry.Entry) bool { return len(proof.Inline) == 0 }

// erasedIn reports whether a cell has a tombstone for all of an entry.
func (s *Store) erasedIn(path quadtree.Cell, e *entry.Entry) bool {
	c := s.cells[path]
	return c != nil && len(c.about) > 0 && slices.ContainsFunc(c.about[e.ID().RecordIn(path)], func(t *entry.Entry) bool {
		return t.Erases(e) && s.cfg.Admits(t)
	})
}

// Erased reports whether a tombstone here does away with all of an entry.
func (s *Store) Erased(e *entry.Entry) bool { return s.erasedIn(e.Cells[0], e) }

// eraseTarget drops what a record's entry deletes, if that is here.
func (s *Store) eraseTarget(r *record) {
	target := s.byID[r.entry.Target.RecordIn(r.cell.path)]
	if target != nil && target.entry != nil && s.erasedIn(r.cell.path, target.entry) {
		if s.drop(target); r.entry.Successor != nil {
			s.passHeat(target, s.byID[r.entry.Successor.ID.RecordIn(r.cell.path)])
		}
	}
}

// takeProof has a flag that is held go by another entry. Its first may be a report that has since been deleted.
func (s *Store) takeProof(r *record, proof *entry.Entry) {
	if r.entry == nil && !clean(r.proof) && clean(proof) {
		s.bytes -= r.size()
		r.proof = proof
		s.bytes += r.size()
		s.touch(r)
	}
}

func (s *Store) takeOfferedProof(r *record, raw []byte) {
	if r.entry == nil && !clean(r.proof) && len(raw) > 0 {
		if proof, err := s.cfg.Notary.OpenProof(raw, quadtree.Flag{Cell: r.cell.path, Number: int(r.child)}); err == nil {
			s.takeProof(r, proof)
		}
	}
}

// ReviewRulings takes the news that the moderators' link has been replaced. A tombstone
// that this peer took before it knew may not count, and then others still have its target.
func (s *Store) ReviewRulings() {
	var void span.Set
	for r := range s.since(0) {
		if r.entry == nil || r.entry.Kind != entry.Tombstone {
			continue
		}
		if s.eraseTarget(r); !s.cfg.Admits(r.entry) {
			void = void.Union(span.One(r.cell.key))
		}
	}
	for _, p := range s.partners {
		if len(void) > 0 {
			p.forget(void)
			p.doubt(void, s.clock.Now())
		}
	}
}
