// Package keeper owns a device's copy of a whole map: following every entry into
// the journal or onto a disk (shelf.go), and handing all of a map out and taking it back.
// An appointed keeper also hosts guests (host.go), and takes every write (deposit.go).
package keeper

import (
	"errors"
	"fmt"
	"slices"

	"github.com/quadring/quadring/shared/clock"
	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/internal/timing"
	"github.com/quadring/quadring/shared/journal"
	"github.com/quadring/quadring/shared/quadtree"
	"github.com/quadring/quadring/shared/ring"
	"github.com/quadring/quadring/shared/store"
)

// ErrTooBig says that a map has outgrown what this device will keep.
var ErrTooBig = errors.New("the map is too big for this device to keep all of it")

// Config is what a keeper is made from.
type Config struct {
	Index   *index.Index
	Journal *journal.Journal
	Clock   *clock.Clock
	Notary  *entry.Notary
	// Quota bounds the bytes of a copy in the journal. A Disk has its own.
	Quota int
	// Ring and Store are needed only with a Disk.
	Ring  *ring.Ring
	Store *store.Store
}

// Keeper keeps a copy while it is switched on.
type Keeper struct {
	// Err says why the copy lacks something, for as long as it does.
	Err error

	cfg Config
	// host is set on an appointed keeper.
	host *host
	*progress
}

// progress is how far the copy has come since the keeper was switched on.
type progress struct {
	scan *index.Scan
	// shelf is set where the copy is on a disk.
	shelf *shelf
	// wanted is the entries that are on their way to it.
	wanted map[entry.ID]*copying
	// uncopied has the entries that are listed and not yet saved, the latest last,
	// and perhaps some below it that have been saved since.
	uncopied []*copying
	// failed is those that wait to be tried again, and troubled counts those that this device could not take.
	failed    []*copying
	troubled  int
	retrySoon func()
	listed    bool
	// Since this peer last slept, abreast says that it has listed the whole map, and followed that the copy has been current.
	abreast, followed bool
}

// copying is one entry on its way into the copy.
type copying struct {
	of    *progress
	cell  quadtree.Cell
	entry *entry.Entry
	// item is set once the journal has it, which is before the device does.
	item *journal.Item
	// failed says that a try has failed, and troubled that the last was this device's fault.
	failed, troubled, saved bool
}

// New gives a keeper that is switched off.
func New(cfg Config) *Keeper {
	k := &Keeper{cfg: cfg, progress: &progress{wanted: map[entry.ID]*copying{}}}
	k.retrySoon = cfg.Clock.Coalesce(timing.Recopy, k.retry)
	cfg.Journal.Keeping = k.Keeping
	cfg.Journal.Whole = func() bool { return k.followed && len(k.uncopied) == 0 }
	if cfg.Ring != nil {
		cfg.Ring.OnChange(k.followRing)
	}
	cfg.Index.OnNote(func(note index.Note) {
		if k.shelf != nil {
			k.shelf.Want(quadtree.Root, note.Entry)
		}
	})
	return k
}

// Doubt takes the news that writes may have passed this peer by, as in a sleep.
func (k *Keeper) Doubt() {
	// One that has served alone from its disk has no ring to fall behind.
	if k.scan != nil {
		k.abreast, k.followed, k.listed = false, false, false
	}
}

// Keeping reports whether it is switched on.
func (k *Keeper) Keeping() bool { return k.scan != nil || k.shelf != nil }

// Current reports whether the copy has all that the ring is known to have.
func (k *Keeper) Current() bool {
	return k.listed && len(k.uncopied) == 0 && (k.shelf == nil || k.shelf.disk.Whole())
}

// stuck reports whether the copy lacks only what a try has failed to get.
func (k *Keeper) stuck() bool {
	return k.listed && len(k.uncopied) > 0 && !slices.ContainsFunc(k.uncopied, func(c *copying) bool { return !c.saved && !c.failed })
}

// Start follows the whole map from now on.
func (k *Keeper) Start() {
	if !k.Keeping() {
		k.follow()
	}
}

func (k *Keeper) follow() {
	options := index.ScanOptions{
		Scope: index.Scope{Filter: index.Everything, Impatient: true}, Watch: true,
		OnEntries: func(cell quadtree.Cell, entries []*entry.Entry) {
			k.listed = false
			k.underRules(func() {
				// Tombstones go first: they spare a fetch, and a crash in between must not undo a deletion.
				for _, withObject := range []bool{false, true} {
					for _, e := range entries {
						if e.HasObject() == withObject {
							k.want(cell, e)
						}
					}
				}
			})
		},
		OnIdle: func(unread []quadtree.Cell) {
			k.underRules(func() {
				if k.listed = len(unread) == 0; !k.listed {
					k.cfg.Journal.AuditSoon()
				}
				k.abreast = k.abreast || k.listed
			})
		},
	}
	if k.shelf != nil {
		// A disk becomes whole only in a ring that has the map.
		options.Held, options.Whole = k.cfg.Store.Entry, !k.shelf.disk.Whole()
	}
	k.listed, k.scan = false, k.cfg.Index.Scan(options)
}

// underRules waits until it is known whose deletions count, since one that has been saved cannot be undone.
func (k *Keeper) underRules(step func()) {
	of := k.progress
	k.cfg.Index.WhenRulesRead(func() {
		if k.progress == of {
			step()
			k.review()
		}
	})
}

// Stop forgets the copy.
func (k *Keeper) Stop() {
	if k.scan != nil {
		k.scan.Stop()
	}
	s := k.shelf
	k.Err, k.progress = nil, &progress{retrySoon: k.retrySoon, wanted: map[entry.ID]*copying{}}
	k.cfg.Journal.DropKept()
	if s != nil {
		k.cfg.Journal.Disk = nil
		k.cfg.Store.UseShelf(nil)
		k.cfg.Index.StartOver()
		s.runWaiting()
		k.cfg.Journal.AuditSoon()
	}
}

// Has reports whether the copy has an entry, or needs it no more.
func (k *Keeper) Has(e *entry.Entry) bool {
	if k.shelf != nil {
		return k.shelf.Has(e) || k.cfg.Journal.Erased(e) || k.cfg.Store.Erased(e)
	}
	return k.cfg.Journal.Has(e)
}

func (k *Keeper) want(cell quadtree.Cell, e *entry.Entry) {
	if !e.HasObject() && !k.cfg.Index.Rules().Admits(e) {
		return
	}
	if k.host != nil && k.shelf != nil && !k.shelf.Has(e) {
		k.shelf.Open(k.shelf.cellsOf(e), func() { k.shelf.list(e) })
	}
	if !k.Has(e) && k.wanted[e.ID()] == nil {
		c := &copying{of: k.progress, cell: cell, entry: e}
		k.uncopied, k.wanted[e.ID()] = append(k.uncopied, c), c
		k.copy(c)
	}
}

// review has the device remember that its copy is not whole, in case it is all that is left one day.
func (k *Keeper) review() {
	for last := len(k.uncopied) - 1; last >= 0 && k.uncopied[last].saved; last-- {
		k.uncopied = k.uncopied[:last]
	}
	for _, c := range slices.Backward(k.uncopied) {
		if !c.saved && c.entry.Kind != entry.Note {
			k.cfg.Index.SeeUncopied(c.entry)
			return
		}
	}
	if k.listed && len(k.uncopied) == 0 {
		k.followed = true
		k.cfg.Index.SeeUncopied(nil)
		if s := k.shelf; s != nil && !s.disk.Whole() {
			s.setWhole()
		}
	}
}

func (k *Keeper) retry() {
	failed := k.failed
	k.failed = nil
	for _, c := range failed {
		k.copy(c)
	}
}

func (k *Keeper) copy(c *copying) {
	j, e, law := k.cfg.Journal, c.entry, k.cfg.Index.Rules()
	saved := func(err error) { k.finish(c, err, err) }
	needless := func() bool { return k.progress != c.of || j.Erased(e) || c.item == nil && k.Has(e) }
	keep := func(object []byte, err error) {
		switch full := k.room(e); {
		case needless(), err != nil && (!law.Admits(e) || law.Lost(e)):
			saved(nil)
		case err != nil:
			k.finish(c, err, nil)
		case c.item != nil:
			j.SaveAgain(c.item, saved)
		case full != nil:
			saved(full)
		case k.shelf != nil:
			k.shelf.Save(e, object, saved)
		default:
			c.item = j.Add(journal.Kept, e, object, saved)
			c.item.Held = true
		}
	}
	if needless() || c.item != nil || !e.Coded() || k.room(e) != nil {
		keep(e.Inline, nil)
	} else if it := j.Item(e.ID()); it != nil && e.Describes(it.Object) {
		keep(it.Object, nil)
	} else {
		k.cfg.Index.Object(index.ObjectRequest{Entry: e, Cell: c.cell, Cancelled: needless}, keep)
	}
}

// usage gives the copy's bytes, and the most that it may have of what the ring has taken already.
func (k *Keeper) usage() (bytes, quota, limit int) {
	if k.shelf == nil {
		bytes, quota = k.cfg.Journal.KeptBytes(), k.cfg.Quota
	} else {
		bytes, quota = k.shelf.disk.Usage()
	}
	return bytes, quota, quota + quota/4
}

// room spares the fetch of an object that could not be saved.
func (k *Keeper) room(e *entry.Entry) error {
	if bytes, quota, limit := k.usage(); e.HasObject() && (e.Kind != entry.Note || k.shelf == nil) && bytes+e.Size > limit {
		return tooBig(quota)
	}
	return nil
}

func tooBig(quota int) error { return fmt.Errorf("%w (%d MB)", ErrTooBig, quota>>20) }

// finish takes how a try has ended. trouble is set if a failure was this device's own.
func (k *Keeper) finish(c *copying, failure, trouble error) {
	if k.progress != c.of {
		return
	}
	if c.troubled {
		k.troubled--
	}
	if c.troubled = trouble != nil; c.troubled {
		k.troubled, k.Err = k.troubled+1, trouble
	} else if k.troubled == 0 {
		k.Err = nil
	}
	if c.saved = failure == nil; c.saved {
		delete(k.wanted, c.entry.ID())
	} else {
		c.failed, k.failed = true, append(k.failed, c)
		k.retrySoon()
	}
	k.review()
}
