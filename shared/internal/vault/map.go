// Package vault owns the encrypted copies that native keepers have on disk: one file
// for each map, and for the keeper service a list of maps, which NATS can share
// between several keepers. docs/storage.md has the format.
package vault

import (
	"errors"
	"fmt"
	"io/fs"
	"sync"
	"sync/atomic"

	"go.etcd.io/bbolt"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/internal/boltfile"
)

// The failures that callers can tell apart.
var (
	ErrDamaged = boltfile.ErrDamaged
	// ErrDropped says that a copy has been deleted while it was open.
	ErrDropped = errors.New("the copy of the map has been deleted")
	errClosed  = errors.New("the copy of the map is closed")
)

// Map is one map's copy. Any goroutine may use it, and other processes may have the same file open.
type Map struct {
	keys       keys
	invitation identity.Invitation
	file       *boltfile.File
	room       *room
	// state is the file's as of the last transaction.
	state atomic.Pointer[state]
	// remote, with NATS, has the records. The file is then a cache of all but the objects.
	remote *remote
	queue  queue
	// wiped tells the shrinker that the file may have room to give back.
	wiped    chan struct{}
	shrinker sync.WaitGroup

	lost     chan struct{}
	loseOnce sync.Once
	loss     error
}

// OpenFile opens the copy in a file, making it if need be.
func OpenFile(path string, invitation identity.Invitation, quota int) (*Map, error) {
	return openMap(path, invitation, &room{quota: quota, pool: newPool(0)}, nil, func(error) {})
}

func openMap(path string, invitation identity.Invitation, r *room, records *remote, warn func(error)) (m *Map, err error) {
	m = &Map{invitation: invitation, room: r, remote: records, wiped: make(chan struct{}, 1), lost: make(chan struct{})}
	if m.keys, err = newKeys(invitation); err != nil {
		return nil, err
	}
	if m.file, err = boltfile.Open(path, formatVersion, m.keys.format); err != nil {
		return nil, err
	}
	if err = m.Check(); err == nil && records != nil {
		records.keys = m.keys
		err = m.catchUp()
	}
	if err != nil {
		return nil, err
	}
	m.shrinker.Go(func() { m.shrink(warn) })
	return m, nil
}

func (m *Map) view(do func(*tables) error) error { return m.transact(m.file.View, do) }

// notary is made afresh, since each remembers megabytes of entries.
func (m *Map) notary() *entry.Notary {
	return entry.NewNotary(m.invitation, identity.KeyFromSeed(identity.Seed{}), identity.Verify)
}

func (m *Map) update(do func(editor) error) error {
	notary := m.notary()
	return m.transact(m.file.Update, func(t *tables) error {
		if err := do(editor{t, m.invitation.Params.Tree(), notary}); err != nil {
			return err
		}
		if t.erased {
			t.tx.OnCommit(m.noteWipe)
		}
		return t.commit()
	})
}

func (m *Map) transact(run func(func(*bbolt.Tx) error) error, do func(*tables) error) error {
	if err := m.Err(); err != nil {
		return err
	}
	var t *tables
	err := run(func(tx *bbolt.Tx) (err error) {
		if t, err = m.keys.begin(tx); err != nil {
			return err
		} else if known := m.state.Load(); known != nil && known.birth != t.birth {
			return fs.ErrNotExist
		}
		if tx.Writable() {
			tx.OnCommit(func() { m.note(t.state) })
		} else {
			m.note(t.state)
		}
		return do(t)
	})
	if errors.Is(err, fs.ErrNotExist) {
		m.lose(ErrDropped)
		return ErrDropped
	}
	return err
}

func (m *Map) note(s state) {
	m.state.Store(&s)
	m.room.set(s.bytes)
}

// Check takes up what other processes have done to the file, and fails if it can no longer be used.
func (m *Map) Check() error { return m.view(func(*tables) error { return nil }) }

// Usage is the bytes saved, and the most that there is room for.
func (m *Map) Usage() (bytes, quota int) {
	bytes = m.state.Load().bytes
	return bytes, m.room.most(bytes)
}

// SetQuota changes the room for the copy. Nothing that it has is dropped.
func (m *Map) SetQuota(bytes int) {
	m.room.mu.Lock()
	defer m.room.mu.Unlock()
	m.room.quota = bytes
}

// Whole reports whether the copy has once had all of the map.
func (m *Map) Whole() bool { return m.state.Load().whole }

func (m *Map) object(id entry.ID) (object []byte, err error) {
	n := m.keys.objectName(id)
	if m.remote != nil {
		return m.remote.object(n)
	}
	err = m.view(func(t *tables) error {
		if t.sealed(objectsBucket, n[:]) == nil {
			return errNoObject
		}
		object, err = t.get(objectsBucket, n[:])
		return err
	})
	return object, err
}

var errNoObject = fmt.Errorf("the copy has no such object: it has been erased, or %w", ErrDamaged)

func (m *Map) lose(why error) {
	m.loseOnce.Do(func() {
		m.loss = why
		close(m.lost)
	})
}

// Lost is closed once the copy can no longer be used: it is closed or dropped, or its lease has lapsed.
func (m *Map) Lost() <-chan struct{} { return m.lost }

// Err says why the copy is lost, or is nil.
func (m *Map) Err() error {
	select {
	case <-m.lost:
		return m.loss
	default:
		return nil
	}
}

// Close finishes the saves that wait.
func (m *Map) Close() {
	m.queue.close()
	m.lose(errClosed)
	m.shrinker.Wait()
}
