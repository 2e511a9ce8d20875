package store

import (
	"cmp"
	"encoding/binary"
	"iter"
	"slices"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/internal/timing"
	"github.com/quadring/quadring/shared/mesh"
	"github.com/quadring/quadring/shared/wire"
)

const (
	// A fingerprint stands for at least fewestSummed ids, and for one in summedShare of
	// its cell's, since a holder that has another must list them all.
	fewestSummed = 8
	summedShare  = 16
	// Each partner lists only so many cells at once, so that a joiner draws on them all.
	cellsListedAtOnce = 8
)

// small reports whether a record is a single report or the like, of which holders need only know that they have it.
func (r *record) small() bool {
	return r.entry != nil && r.entry.HasObject() && !r.entry.Coded() && r.entry.Kind != entry.Note && !r.expects
}

// fingerprint is a hash and not a sum of the ids, or an author could write entries that cancel another's.
func (c *cell) fingerprint() uint64 {
	if c.sum == 0 {
		var ids []wire.RecordID
		for _, r := range c.entries {
			if r.small() {
				ids = append(ids, r.id)
			}
		}
		slices.Sort(ids)
		text := make([]byte, 0, 8*len(ids))
		for _, id := range ids {
			text = binary.BigEndian.AppendUint64(text, uint64(id))
		}
		digest := identity.Hash("fingerprint", text)
		c.sum = binary.BigEndian.Uint64(digest[:])
	}
	return c.sum
}

// fillPage lists those records that are wanted, which come in order of change. With sum it uses fingerprints.
func fillPage(page *wire.Report, records iter.Seq[*record], wanted func(*record) bool, sum bool) {
	small, summed := map[*cell]int{}, map[*cell]bool{}
	for r := range records {
		if sum && r.small() && wanted(r) {
			small[r.cell]++
		}
	}
	for r := range records {
		switch c := r.cell; {
		case !wanted(r):
		case !r.small() || small[c] < max(fewestSummed, len(c.entries)/summedShare):
			page.Holdings = append(page.Holdings, wire.Holding{ID: r.id, Held: r.reported()})
		case !summed[c]:
			summed[c] = true
			page.Sums = append(page.Sums, wire.CellSum{Cell: c.path, Fingerprint: c.fingerprint()})
		}
		if len(page.Holdings)+len(page.Sums) == wire.MaxHoldings {
			page.Serial, page.More = r.serial, true
			return
		}
	}
}

// compare has the partner list the cells whose fingerprints differ. One that another
// partner is listing waits, since it will probably be the same after that.
func (p *pull) compare(sums []wire.CellSum, then func()) {
	sums = slices.DeleteFunc(sums, func(sum wire.CellSum) bool {
		if c := p.cells[sum.Cell]; c != nil && c.fingerprint() == sum.Fingerprint || !p.keys.Has(KeyOf(sum.Cell)) || p.listed[sum.Cell] {
			return true
		}
		if p.beingListed[sum.Cell] || len(p.listing) == cellsListedAtOnce {
			return false
		}
		p.beingListed[sum.Cell], p.listed[sum.Cell], p.listing = true, true, append(p.listing, sum.Cell)
		return true
	})
	switch {
	case p.dropped():
	case len(p.listing) > 0:
		p.ask(&wire.Pull{Cells: p.listing}, func(*wire.Report) { p.compare(sums, then) })
	case len(sums) > 0:
		p.from.await(p.clock.Now())
		p.clock.After(timing.Trip, func() { p.compare(sums, then) })
	default:
		then()
	}
}

func (p *pull) stopListing() {
	for _, cell := range p.listing {
		delete(p.beingListed, cell)
	}
	p.listing = nil
}

func (s *Store) onList(from mesh.Request, request *wire.Pull) {
	var records []*record
	for _, path := range slices.Compact(slices.Sorted(slices.Values(request.Cells))) {
		if c := s.cells[path]; c != nil {
			records = append(records, c.entries...)
		}
	}
	slices.SortFunc(records, func(a, b *record) int { return cmp.Compare(a.serial, b.serial) })
	page := wire.Report{Serial: s.serial}
	fillPage(&page, slices.Values(records), func(r *record) bool { return r.serial > request.After }, false)
	s.mesh.Attest(from, &page)
}
