//go:build !js

package boltfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime/debug"
	"strings"
	"sync"
	"syscall"
	"time"

	"go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"
)

const (
	// lockTimeout ends the wait for a process that was suspended during a call.
	lockTimeout = 30 * time.Second
	// lockPoll is short enough to get in between a busy process's calls, which
	// bbolt's own 50 ms seldom does.
	lockPoll = time.Millisecond
	// A file grows by an eighth, within these. bbolt would double it, and so undo a shrink.
	leastGrowthBytes, mostGrowthBytes = 64 << 10, 16 << 20
)

// formatBucket has the file's format version as its sequence number.
var formatBucket = []byte("format")

// File is a bbolt database that is open, and so locked and mapped, only during a call.
type File struct {
	path    string
	version uint64
	fill    func(*bbolt.Tx) error
	// mu spares goroutines from polling for the file's lock.
	mu sync.Mutex
}

// Open opens a file of a format version, or makes one and has fill give it its first contents.
func Open(path string, version uint64, fill func(*bbolt.Tx) error) (*File, error) {
	f := &File{path: path, version: version, fill: fill}
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		if err := f.create(); err != nil {
			return nil, Explain(path, err)
		}
	}
	owed := false
	err := f.View(func(tx *bbolt.Tx) error {
		owed = lastWipe(tx) == ""
		return nil
	})
	if owed {
		// A file that cannot be written can still be read, and its next Update tries again.
		_ = f.Update(Wipe)
	}
	return f, err
}

// create makes the file under another name, so that a crash or a full disk
// cannot leave half of one, and links it, so that only one of many makers wins.
func (f *File) create() error {
	dir := filepath.Dir(f.path)
	draft, err := os.CreateTemp(dir, "draft-*")
	if err != nil {
		return err
	}
	defer func() { _ = os.Remove(draft.Name()) }()
	if err := errors.Join(draft.Close(), f.format(draft.Name())); err != nil {
		return err
	}
	if err := os.Link(draft.Name(), f.path); err != nil && !errors.Is(err, fs.ErrExist) {
		// FAT and some shared folders have no links.
		return f.format(f.path)
	}
	syncFolder(dir)
	return nil
}

// syncFolder does what it can: not every system can sync a folder.
func syncFolder(dir string) {
	if folder, err := os.Open(dir); err == nil {
		_, _ = folder.Sync(), folder.Close()
	}
}

func (f *File) format(path string) error {
	db, err := openWhenFree(path, bbolt.Options{})
	if err != nil {
		return err
	}
	return errors.Join(db.Update(func(tx *bbolt.Tx) error {
		if tx.Bucket(formatBucket) != nil {
			return nil
		}
		if err := errors.Join(Buckets(formatBucket)(tx), markWiped(tx), f.fill(tx)); err != nil {
			return err
		}
		return tx.Bucket(formatBucket).SetSequence(f.version)
	}), db.Close())
}

func openWhenFree(path string, options bbolt.Options) (*bbolt.DB, error) {
	options.Timeout = lockPoll
	for start := time.Now(); ; time.Sleep(lockPoll) {
		db, err := bbolt.Open(path, 0o600, &options)
		if !errors.Is(err, bolterrors.ErrTimeout) || time.Since(start) > lockTimeout {
			return db, err
		}
	}
}

// Buckets gives a step that makes empty buckets.
func Buckets(names ...[]byte) func(*bbolt.Tx) error {
	return func(tx *bbolt.Tx) error {
		for _, name := range names {
			if _, err := tx.CreateBucket(name); err != nil {
				return err
			}
		}
		return nil
	}
}

// View runs a transaction that only reads.
func (f *File) View(do func(*bbolt.Tx) error) error {
	return Explain(f.path, f.hold(false, func(h held) error { return h.View(f.checked(do)) }))
}

// Peek reads a file without making or changing it.
func Peek(path string, version uint64, do func(*bbolt.Tx) error) error {
	return (&File{path: path, version: version}).View(do)
}

// Update runs a transaction, which is durable on return, and then any wipe that the file is owed.
func (f *File) Update(do func(*bbolt.Tx) error) error {
	return Explain(f.path, f.hold(true, func(h held) error {
		owed := false
		err := h.Update(f.checked(func(tx *bbolt.Tx) error {
			err := do(tx)
			owed = lastWipe(tx) == ""
			return err
		}))
		if err != nil || !owed {
			return err
		}
		return f.wipe(h)
	}))
}

// held is a file that is open and locked.
type held struct {
	*bbolt.DB
	file *os.File
}

var errReplaced = errors.New("the file has been replaced")

func (f *File) hold(write bool, do func(held) error) error {
	for start := time.Now(); ; {
		if err := f.holdOnce(write, do); !errors.Is(err, errReplaced) || time.Since(start) > lockTimeout {
			return err
		}
	}
}

func (f *File) holdOnce(write bool, do func(held) error) (err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	// bbolt panics on a damaged page, and faults on a file cut short.
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	var handle *os.File
	defer func() {
		if cause := recover(); cause != nil {
			release(handle)
			err = fmt.Errorf("%w: %v", ErrDamaged, cause)
		}
	}()
	db, err := openWhenFree(f.path, bbolt.Options{
		ReadOnly: !write,
		// A file that has been deleted must not come back unformatted.
		OpenFile: func(path string, flags int, mode os.FileMode) (_ *os.File, err error) {
			handle, err = os.OpenFile(path, flags&^os.O_CREATE, mode)
			return handle, err
		},
	})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, db.Close()) }()
	opened, err := handle.Stat()
	if err != nil {
		return err
	}
	// Another process may have shrunk the file between the opening and the lock.
	if named, err := os.Stat(f.path); err != nil {
		return err
	} else if canReplaceOpenFile && !os.SameFile(opened, named) {
		return errReplaced
	}
	db.AllocSize = int(min(max(opened.Size()/8, leastGrowthBytes), mostGrowthBytes))
	// Pages past the end would be read from whatever lies beside the mapping.
	err = db.View(func(tx *bbolt.Tx) error {
		if tx.Size() > opened.Size() {
			return fmt.Errorf("%w: it is cut short", ErrDamaged)
		}
		return nil
	})
	if err != nil {
		return err
	}
	return do(held{db, handle})
}

// checked has a transaction refuse a file of another format.
func (f *File) checked(do func(*bbolt.Tx) error) func(*bbolt.Tx) error {
	return func(tx *bbolt.Tx) error {
		format := tx.Bucket(formatBucket)
		if format == nil {
			return errors.New("the file is not a Quadring archive")
		}
		if version := format.Sequence(); version > f.version {
			return fmt.Errorf("%w (format version %d, and this build reads %d)", ErrNewerFormat, version, f.version)
		}
		return do(tx)
	}
}

// Explain names a failure's file, and has it match ErrFull or ErrRefused where one fits.
func Explain(path string, err error) error {
	// bbolt passes some of the system's errors on as text only.
	isAny := func(causes ...error) bool {
		for _, cause := range causes {
			if errors.Is(err, cause) || strings.HasSuffix(err.Error(), cause.Error()) {
				return true
			}
		}
		return false
	}
	switch {
	case err == nil:
		return nil
	case isAny(syscall.ENOSPC, syscall.EDQUOT, syscall.EFBIG):
		return fmt.Errorf("%w: %s: %w", ErrFull, path, err)
	case isAny(fs.ErrPermission, syscall.EROFS, syscall.ENOTDIR):
		return fmt.Errorf("%w: %s: %w", ErrRefused, path, err)
	case errors.Is(err, bolterrors.ErrTimeout):
		return fmt.Errorf("%w: another process has held %s for %v", ErrRefused, path, lockTimeout)
	}
	return fmt.Errorf("%s: %w", path, err)
}
