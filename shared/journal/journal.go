// Package journal owns what a device remembers of a map for good, and putting
// back whatever of it the ring lacks.
package journal

import (
	"math/rand/v2"
	"slices"

	"github.com/quadring/quadring/shared/clock"
	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/mesh"
	"github.com/quadring/quadring/shared/ring"
	"github.com/quadring/quadring/shared/steps"
	"github.com/quadring/quadring/shared/wire"
)

// Shelf is where on the device a record lies.
type Shelf uint8

// The shelves.
const (
	// Own has the device's writes, moderators' rulings on them, and the map's notes.
	Own Shelf = iota
	// Kept has a keeper's copy of everything else.
	Kept
)

// Config is what a journal is made from.
type Config struct {
	Mesh   *mesh.Mesh
	Ring   *ring.Ring
	Index  *index.Index
	Clock  *clock.Clock
	Random *rand.Rand
	Notary *entry.Notary
	// InTouch says whether the ring that this peer sees is the map's.
	InTouch func() bool
	// Save keeps a record for Restore, and later says whether it could.
	Save func(shelf Shelf, id entry.ID, record []byte, saved func(error))
	// Erase, if set, has the device drop a record once those that were given to Save before it are saved.
	Erase func(shelf Shelf, id entry.ID)
}

// Item is an entry with its object, until a tombstone erases that.
type Item struct {
	Entry  *entry.Entry
	Object []byte
	// Held says that the ring had it when last asked.
	Held bool

	shelf Shelf
	// erased says that the device has been told to drop it.
	erased bool
	// heldAlone says that no other device was there when it was last found to be Held.
	heldAlone bool
	// waiters are told how the delivery under way ends.
	waiters []func(error)
}

// Journal is a device's items, in memory.
type Journal struct {
	// OnAdd is told of each new item, and OnHeld when the ring turns out to have one.
	OnAdd, OnHeld func(*Item)
	// Whole, if set, says whether the items are all that the map had when it could
	// last be read, so that putting them back makes good a loss.
	Whole func() bool
	// OnRestored is told when such a loss has been made good.
	OnRestored func()
	// Keeping, if set, says whether the device keeps the whole map.
	Keeping func() bool
	// Disk, if set, has the keeper's copy.
	Disk Disk

	cfg   Config
	items []*Item
	byID  map[entry.ID]*Item
	about map[entry.ID][]*Item
	// heirs has the rewritten items under the ids of their earlier forms.
	heirs     map[entry.ID][]*Item
	keptBytes int
	// returning says that the device had records of this map already.
	returning bool
	// forgetful says that it has been here with a build that kept no sightings, and has no work to show for it.
	forgetful bool
	// receiving counts the copies that are being taken in, during which no audit starts.
	receiving int
	// restoring says that the ring has yet to be given what it lacks of those.
	restoring bool
	audits
}

// New gives an empty journal.
func New(cfg Config) *Journal {
	j := &Journal{OnRestored: func() {}, cfg: cfg, byID: map[entry.ID]*Item{}, about: map[entry.ID][]*Item{}, heirs: map[entry.ID][]*Item{}}
	j.scheduleAudits()
	mesh.Handle(cfg.Mesh, func(_ mesh.Request, ruled *wire.Ruled) { j.takeRuling(ruled.Entry) })
	cfg.Index.OnNote(func(note index.Note) {
		if j.byID[note.Entry.ID()] == nil {
			j.Add(Own, note.Entry, note.Object, func(error) {}).Held = true
		}
	})
	return j
}

// Restore takes a record from the device, whichever tab saved it.
func (j *Journal) Restore(shelf Shelf, record []byte) error {
	e, object, err := Decode(j.cfg.Notary, record)
	if err != nil {
		return err
	}
	if known := j.byID[e.ID()]; known == nil || shelf < known.shelf {
		j.returning = true
		j.restoring = j.restoring || e.Kind != entry.Note && !j.cfg.Ring.Joined()
		j.remember(shelf, e, object)
		j.AuditSoon()
	} else if known.erased {
		// Another tab has saved it again.
		j.eraseRecord(shelf, e)
	}
	return nil
}

// Recall takes the device's record of what it has seen, after the records for Restore. A
// device that has none is from a build that kept none, and has probably had its work held.
func (j *Journal) Recall(record []byte) error {
	if record == nil {
		for _, it := range j.items {
			j.cfg.Index.See(it.Entry)
		}
		// An empty record would claim that it has seen nothing.
		if j.forgetful = j.returning && !j.cfg.Index.HasSeenWork(); j.forgetful {
			return nil
		}
	}
	return j.cfg.Index.Recall(record)
}

// Returning reports whether the device has been in this map before.
func (j *Journal) Returning() bool { return j.returning }

// Describes reports whether the device has a note of the owner's that it would put back.
func (j *Journal) Describes() bool {
	return j.standsFor(j.cfg.Index.Note(entry.SettingsNote).Entry) || j.standsFor(j.cfg.Index.Note(entry.AcceptedNote).Entry)
}

// standsFor reports whether the device may tell others, by a note of the owner's, that the
// map is here. A forgetful one may have seen any amount of work, and could not miss it.
func (j *Journal) standsFor(note *entry.Entry) bool {
	return note != nil && (!j.forgetful || note.Author == j.cfg.Notary.Author() || j.cfg.Index.HasSeenWork() || j.Keeping != nil && j.Keeping())
}

// Receive adds a whole copy, such as a snapshot. No part of it goes to the ring before all is here.
func (j *Journal) Receive(items []Item, done func(error)) {
	release := j.Await()
	steps.Each(len(items), func(i int, done func(error)) {
		j.Add(Kept, items[i].Entry, items[i].Object, done)
		j.cfg.Index.See(items[i].Entry)
	}, func(err error) {
		release()
		done(err)
	})
}

// Restoring reports whether the ring may still lack some of what the device had when it came.
func (j *Journal) Restoring() bool { return j.restoring }

// Has reports whether an entry is here, or a tombstone for all of it.
func (j *Journal) Has(e *entry.Entry) bool { return j.byID[e.ID()] != nil || j.Erased(e) }

// Add remembers an entry and has the device save it. It never calls saved before returning.
func (j *Journal) Add(shelf Shelf, e *entry.Entry, object []byte, saved func(error)) *Item {
	// A ruling must last as long as its target, or bringing that back would undo it.
	for _, target := range j.targetsOf(e) {
		shelf = min(shelf, target.shelf)
	}
	if known := j.byID[e.ID()]; known != nil && known.shelf <= shelf {
		j.cfg.Clock.After(0, func() { saved(nil) })
		return known
	}
	if shelf == Kept && j.Disk != nil {
		if j.Disk.Save(e, object, saved); e.Kind != entry.Note {
			object = e.Inline
		}
	} else {
		j.cfg.Save(shelf, e.ID(), Encode(e, object), saved)
	}
	return j.remember(shelf, e, object)
}

// SaveAgain has the device try once more an item that it could not save.
func (j *Journal) SaveAgain(it *Item, saved func(error)) {
	j.cfg.Save(it.shelf, it.Entry.ID(), Encode(it.Entry, it.Object), saved)
}

func (j *Journal) remember(shelf Shelf, e *entry.Entry, object []byte) *Item {
	if known := j.byID[e.ID()]; known != nil { // It moves from Kept to Own.
		j.keptBytes -= len(e.Bytes()) + len(known.Object)
		if known.shelf = shelf; known.Object == nil && !j.Erased(e) {
			known.Object = object
		}
		return known
	}
	it := &Item{Entry: e, Object: object, shelf: shelf}
	j.items, j.byID[e.ID()] = append(j.items, it), it
	if shelf == Kept {
		j.keptBytes += len(e.Bytes()) + len(object)
	}
	if e.Kind == entry.Note {
		j.cfg.Index.TakeNote(index.Note{Entry: e, Object: object})
	} else if !e.HasObject() {
		j.about[e.Target] = append(j.about[e.Target], it)
	}
	for _, id := range e.Replaces {
		j.heirs[id] = append(j.heirs[id], it)
	}
	j.OnAdd(it)
	for _, other := range append(j.targetsOf(e), it) {
		j.eraseIfDeleted(other)
	}
	return it
}

// Item gives the item of an entry, or nil.
func (j *Journal) Item(id entry.ID) *Item { return j.byID[id] }

// Notes lists the notes that are in force.
func (j *Journal) Notes() []*Item {
	return slices.DeleteFunc(slices.Clone(j.items), func(it *Item) bool { return it.Entry.Kind != entry.Note || j.obsolete(it) })
}

func (j *Journal) obsolete(it *Item) bool {
	if it.Entry.Kind == entry.Note {
		inForce := j.cfg.Index.Note(it.Entry.Name).Entry
		return inForce == nil || inForce.ID() != it.Entry.ID()
	}
	return j.Erased(it.Entry)
}

// KeptBytes is the size of the keeper's copy.
func (j *Journal) KeptBytes() int { return j.keptBytes }

// DropKept forgets the keeper's copy.
func (j *Journal) DropKept() {
	j.keptBytes = 0
	j.items = slices.DeleteFunc(j.items, func(it *Item) bool {
		if it.shelf == Kept {
			delete(j.byID, it.Entry.ID())
			j.about[it.Entry.Target] = slices.DeleteFunc(j.about[it.Entry.Target], func(other *Item) bool { return other == it })
			for _, id := range it.Entry.Replaces {
				delete(j.heirs, id)
			}
		}
		return it.shelf == Kept
	})
}

// Unsaved counts this author's features, files and deletions that no other
// device is known to hold, or that a closed map keeps out.
func (j *Journal) Unsaved() (count int) {
	company := j.inCompany()
	_, hosted := j.cfg.Ring.Host()
	for _, it := range j.items {
		e, law := it.Entry, j.cfg.Index.Rules()
		// A lone device has no need to worry about deletions and notes that have been out once.
		lonely := (!company || hosted && it.heldAlone) && (e.Kind == entry.Features || e.Kind > entry.Restore)
		if e.Author == j.cfg.Notary.Author() && (!it.Held || lonely || law.Late(e) && e.HasObject()) && !j.obsolete(it) && !law.Void(e) {
			count += max(e.Features(), 1)
		}
	}
	return count
}

func (j *Journal) inCompany() bool {
	contacts, _ := j.cfg.Ring.Known()
	_, hosted := j.cfg.Ring.Host()
	return hosted || slices.ContainsFunc(contacts, func(c ring.Contact) bool { return c.Device != j.cfg.Ring.Self.Device })
}
