package index

import (
	"time"

	"github.com/quadring/quadring/shared/entry"
)

// See takes an entry that the ring is known to have had, for the device to remember.
func (x *Index) See(e *entry.Entry) {
	if e.Kind != entry.Note && !x.Rules().Excuses(e) && x.census.seen.Add(e) {
		x.census.saveSoon()
	}
}

// HasSeenWork reports whether the device remembers any entry of this map.
func (x *Index) HasSeenWork() bool { return !x.census.seen.Empty() }

// HasSeen reports whether the ring has had an entry, or a later one of its author's.
func (x *Index) HasSeen(e *entry.Entry) bool { return x.census.seen.Covers(e) }

// SeeUncopied takes an entry that a keeper has yet to save, or nil if there is none.
// An earlier one stays for as long as the keeper lacks it, whether this ring has it or not.
func (x *Index) SeeUncopied(e *entry.Entry) {
	c := x.census
	if was := c.seen.Uncopied; was != e && (was == nil || x.Copy.Has(was) || x.Rules().Excuses(was)) {
		c.seen.Uncopied = e
		c.saveSoon()
	}
}

// Recall takes the record that Remember was last given, or nil, as the peer starts.
func (x *Index) Recall(record []byte) (err error) {
	if record == nil {
		x.census.saveSoon()
	} else {
		err = x.census.seen.Merge(x.notary, record)
	}
	x.census.expectSeen()
	return err
}

// sight takes what holders have vouched for. A word from before the last Recount may be of a ring that is gone.
func (x *Index) sight(found []listed, asked time.Duration) {
	for _, one := range found {
		if x.See(one.entry); asked < x.census.since && one.entry.Kind != entry.Note && x.census.seen.Has(one.entry) {
			x.census.expect(one.entry)
		}
		// Holders no longer list what it deletes.
		if e, expected := one.entry, x.census.byID[one.entry.Target]; expected != nil && e.Erases(expected.entry) && x.Rules().Admits(e) {
			expected.tombstone = e
			x.census.reviewSoon()
		}
	}
}
