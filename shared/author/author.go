// Package author owns one device's writes: turning puts, removals and rulings
// into signed entries, which are journalled and then published.
package author

import (
	"errors"
	"fmt"
	"math/rand/v2"

	"github.com/quadring/quadring/shared/clock"
	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/internal/timing"
	"github.com/quadring/quadring/shared/journal"
)

// Why a write is refused before it is signed.
var (
	ErrNotYours = errors.New("only its author or a moderator can remove a feature, and this device has none with that id")
	ErrClosed   = errors.New("a moderator has closed this map to contributions")
	ErrBlocked  = fmt.Errorf("%w: a moderator has blocked this device", entry.ErrForbidden)
	ErrBusy     = fmt.Errorf("%d writes are waiting already", maxEdits)
)

const (
	// A counter's low bits are random, so that two tabs of a device never tie.
	tieBits  = 16
	maxEdits = 100_000
)

// Config is what an author is made from.
type Config struct {
	// InTouch says whether the ring that this peer sees is the map's.
	InTouch func() bool
	Index   *index.Index
	Journal *journal.Journal
	Clock   *clock.Clock
	Random  *rand.Rand
	Notary  *entry.Notary
	Role    identity.Role
	// Cut has very large features cut along cells. Readers merge them either way.
	Cut bool
}

// Author writes for one device.
type Author struct {
	cfg Config
	// counter orders this author's work, and noted its notes, which must also pass other moderators'.
	counter, noted uint64
	versions
	// edits are signed one at a time, so that each sees what those before it wrote.
	edits []func()
	tidiness
}

// New gives an author that has written what the journal says.
func New(cfg Config) *Author {
	a := &Author{cfg: cfg, versions: newVersions()}
	a.tidySoon, a.retryLater = cfg.Clock.Coalesce(timing.Round, func() { a.tidy(func() {}) }), cfg.Clock.Coalesce(timing.MaxAuditGap, func() { a.Tidy(func() {}) })
	cfg.Journal.OnAdd = func(it *journal.Item) {
		if it.Entry.Author == cfg.Notary.Author() {
			if it.Entry.Kind != entry.Note {
				a.counter = max(a.counter, it.Entry.Counter)
			}
			a.add(it)
		}
		a.suspect(it.Entry)
	}
	cfg.Journal.OnHeld = a.onHeld
	return a
}

// edit is one call's worth of writing.
type edit struct {
	*Author
	counter uint64
	// signed lets the next edit begin. It may be called more than once.
	signed func()
}

// begin runs an edit in its turn, if the role and the map's rules allow it.
func (a *Author) begin(role identity.Role, run func(e edit, done func(error)), done func(error)) {
	if len(a.edits) >= maxEdits {
		done(ErrBusy)
		return
	}
	released := false
	release := func() {
		if !released {
			released = true
			if a.edits = a.edits[1:]; len(a.edits) > 0 {
				a.cfg.Clock.After(0, a.edits[0])
			}
		}
	}
	a.edits = append(a.edits, func() {
		inTouch := a.cfg.InTouch()
		finish := func(err error) {
			if release(); err == nil && (!inTouch || !a.cfg.InTouch()) {
				// The holders that have it may be this peer alone.
				a.cfg.Journal.Insist(func(err error) { done(explain(err)) })
			} else if err == nil && (len(a.untidy) > 0 || a.tidying) {
				// The tab may be closed as soon as the write has ended.
				a.tidy(func() { done(nil) })
			} else {
				done(explain(err))
			}
		}
		if err := a.allowed(role); err != nil {
			finish(err)
		} else {
			run(edit{a, a.next(&a.counter, 0), release}, finish)
		}
	})
	if len(a.edits) == 1 {
		a.edits[0]()
	}
}

func explain(err error) error {
	if errors.Is(err, index.ErrNotHeld) || errors.Is(err, index.ErrBarred) {
		return fmt.Errorf("%w; it stays on this device and will be sent when it can be", err)
	}
	return err
}

func (a *Author) allowed(role identity.Role) error {
	law, self := a.cfg.Index.Rules(), a.cfg.Notary.Stamp(entry.Entry{})
	switch own := min(a.cfg.Role, self.Grant.Role); {
	case law.Replaced(self):
		return ErrReplaced
	case own < role:
		return fmt.Errorf("%w: that takes the %s's link, and this is the %s's", entry.ErrForbidden, role, own)
	case law.Blocks(self):
		return ErrBlocked
	case law.Closed() && own < identity.Moderator:
		return ErrClosed
	}
	return nil
}

// next moves a counter past itself, one seen from another author, and the owner's last acceptance.
func (a *Author) next(counter *uint64, seen uint64) uint64 {
	*counter = min((max(*counter, seen, a.cfg.Index.Rules().Era())>>tieBits+1)<<tieBits|a.cfg.Random.Uint64N(1<<tieBits), entry.MaxCounter)
	return *counter
}

// write signs a draft, journals it and then publishes it. The item is nil if it was not signed.
func (a *Author) write(draft entry.Entry, object []byte, done func(*journal.Item, error)) {
	e, fragments, err := a.cfg.Notary.Sign(draft, object)
	if err != nil {
		done(nil, err)
		return
	}
	var it *journal.Item
	// A device that cannot save has said so; the ring can hold the write all the same.
	it = a.cfg.Journal.Add(journal.Own, e, object, func(error) {
		a.cfg.Journal.Publish(it, fragments, func(err error) { done(it, err) })
	})
}
