package journal

import (
	"slices"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/ring"
	"github.com/quadring/quadring/shared/wire"
)

// Tell sends a ruling to its author's peers, if they are neighbours. Others hear
// of it at their next audit.
func (j *Journal) Tell(author identity.PublicKey, ruling *entry.Entry) {
	neighbours, _ := j.cfg.Ring.Known()
	for _, contact := range neighbours {
		if contact.Device == ring.DeviceOf(author) {
			j.cfg.Mesh.Send(contact.ID, &wire.Ruled{Entry: ruling.Bytes()})
		}
	}
}

// takeRuling keeps a ruling on one of the items. A deletion cannot be undone, so a moderator's waits until it is known whose link is in force.
func (j *Journal) takeRuling(raw []byte) {
	e, err := j.cfg.Notary.Open(raw)
	take := func() {
		if len(j.targetsOf(e)) == 0 || !j.counts(e) {
			return
		}
		if it := j.Add(Kept, e, nil, func(error) {}); !it.Held {
			it.Held = true
			j.cfg.Index.See(e)
			j.OnHeld(it)
		}
	}
	switch {
	case err != nil || len(j.targetsOf(e)) == 0:
	case e.Grant.Role == identity.Moderator:
		j.cfg.Index.WhenRulesRead(take)
	default:
		take()
	}
}

// counts reports whether a ruling does, as all do but a former moderator's.
func (j *Journal) counts(ruling *entry.Entry) bool {
	return ruling.Grant.Role != identity.Moderator || j.cfg.Index.Rules().Admits(ruling)
}

// targetsOf gives the items that an entry rules on.
func (j *Journal) targetsOf(e *entry.Entry) []*Item {
	return slices.DeleteFunc(append(slices.Clone(j.heirs[e.Target]), j.byID[e.Target]), func(it *Item) bool {
		return it == nil || !e.Binds(it.Entry)
	})
}

// tombstones gives the items that delete some or all of an entry.
func (j *Journal) tombstones(e *entry.Entry) []*Item {
	about := slices.Clone(j.about[e.ID()])
	for _, id := range e.Replaces {
		about = append(about, j.about[id]...)
	}
	return slices.DeleteFunc(about, func(it *Item) bool {
		return it.Entry.Kind != entry.Tombstone || !it.Entry.Binds(e) || !j.counts(it.Entry)
	})
}

// Tombstone gives an item that deletes one of an entry's features, or with -1 all
// of them, or nil. It prefers one that the ring has.
func (j *Journal) Tombstone(e *entry.Entry, feature int) (found *Item) {
	for _, it := range j.tombstones(e) {
		if t := it.Entry; (len(t.Indices) == 0 || slices.Contains(t.Indices, feature)) && (found == nil || it.Held) {
			found = it
		}
	}
	return found
}

// Deleted lists the features of a pack that tombstones name.
func (j *Journal) Deleted(e *entry.Entry) (features []int) {
	for _, it := range j.tombstones(e) {
		features = append(features, it.Entry.Meant(e.Count)...)
	}
	return features
}

// Erased reports whether a tombstone here does away with all of an entry.
func (j *Journal) Erased(e *entry.Entry) bool {
	return slices.ContainsFunc(j.about[e.ID()], func(it *Item) bool { return it.Entry.Erases(e) && j.counts(it.Entry) })
}

// eraseIfDeleted leaves nothing on the device of what is deleted but the tombstone.
func (j *Journal) eraseIfDeleted(it *Item) {
	if it.erased || !j.Erased(it.Entry) {
		return
	}
	if it.shelf == Kept {
		j.keptBytes -= len(it.Object)
	}
	it.Object, it.erased = nil, true
	// One that has moved to the Own shelf is on both.
	j.eraseRecord(Kept, it.Entry)
	if it.shelf == Own {
		j.eraseRecord(Own, it.Entry)
	}
}

func (j *Journal) eraseRecord(shelf Shelf, e *entry.Entry) {
	if j.cfg.Erase != nil && (shelf == Own || j.Disk == nil) {
		j.cfg.Erase(shelf, e.ID())
	}
}
