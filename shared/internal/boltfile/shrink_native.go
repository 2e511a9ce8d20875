//go:build !js

package boltfile

import (
	"errors"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"time"

	"go.etcd.io/bbolt"
)

const (
	// A file shrinks once one part in freeParts of it is free, and at least leastFreeBytes.
	freeParts, leastFreeBytes = 3, 256 << 10
	// One step of a copy, which holds up the file's other users.
	stepBytes, stepKeys = 4 << 20, 16 << 10
	// stepPause lets a process that polls for the lock get in.
	stepPause = 3 * lockPoll
	// maxRounds ends the chase of a file that changes faster than it is copied.
	maxRounds = 4
)

var errOvertaken = errors.New("the file was wiped while it was copied")

// draftOf names the copy that is to take a file's place.
func draftOf(path string) string { return resolve(path) + ".smaller" }

// resolve keeps a copy from replacing a symbolic link, which would leave the old file behind.
func resolve(path string) string {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	return path
}

// Shrink replaces the file with a compact copy, if a good part of it is free. It copies in short
// steps, between which the file is used as ever. It gives up without an error when stop is closed,
// and when the file is wiped, since the copy has what was erased. In the writeOnce buckets a key
// must keep its value until a wipe; the last step then need not read those values.
func (f *File) Shrink(stop <-chan struct{}, writeOnce ...[]byte) error {
	s := shrinking{File: f, draft: &File{path: draftOf(f.path)}, writeOnce: writeOnce}
	begun, err := s.begin()
	if begun {
		err = errors.Join(s.run(stop), remove(s.draft.path))
	}
	// Whoever has wiped or deleted the file, or shrinks it too, has deleted the draft or made its own.
	if errors.Is(err, errOvertaken) || errors.Is(err, fs.ErrNotExist) || errors.Is(err, fs.ErrExist) {
		return nil
	}
	return Explain(f.path, err)
}

type shrinking struct {
	*File
	draft     *File
	writeOnce [][]byte
	// mark is that of the last wipe before the copy began.
	mark string
}

// begin clears away a draft that a crash has left, and makes a new one if that is worthwhile.
func (s *shrinking) begin() (begun bool, err error) {
	err = s.hold(false, func(h held) error {
		return h.View(s.checked(func(tx *bbolt.Tx) error {
			spans, err := freeSpans(tx, h.file)
			if err = errors.Join(err, remove(s.draft.path)); err != nil {
				return err
			}
			if s.mark = lastWipe(tx); s.mark == "" || !worthShrinking(spans, tx.Size()) {
				return nil
			}
			draft, err := os.OpenFile(s.draft.path, os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o600)
			if err != nil {
				return err
			}
			begun = true
			return draft.Close()
		}))
	})
	return begun && err == nil, err
}

func worthShrinking(free []span, fileBytes int64) bool {
	var freeBytes int64
	for _, s := range free {
		freeBytes += s.end - s.start
	}
	return canReplaceOpenFile && freeBytes >= max(leastFreeBytes, fileBytes/freeParts)
}

func (s *shrinking) run(stop <-chan struct{}) error {
	// The last to close a replaced file waits while the system frees it, which must not happen under the lock.
	old, err := os.Open(s.path)
	if err != nil {
		return err
	}
	defer func() { _ = old.Close() }()
	for range maxRounds {
		for at := new(place); at != nil; {
			if at, err = s.step(*at, false); err != nil {
				return err
			}
			select {
			case <-stop:
				return nil
			case <-time.After(stepPause):
			}
		}
		if at, err := s.step(place{}, true); at == nil || err != nil {
			return err
		}
	}
	return nil
}

// step copies what the draft lacks from a place on, and gives where it stopped, or nil at the end.
// A last step compares every key, so nothing rests on the earlier ones, and puts the draft in place.
func (s *shrinking) step(at place, last bool) (next *place, err error) {
	m := mirror{s.writeOnce, stepBytes, stepKeys}
	if last {
		m.keys = math.MaxInt
	}
	err = s.hold(last, func(h held) error {
		return h.View(s.checked(func(from *bbolt.Tx) error {
			if lastWipe(from) != s.mark {
				return errOvertaken
			}
			return s.draft.hold(true, func(draft held) error {
				err := draft.Update(func(to *bbolt.Tx) (err error) {
					next, err = m.run(to, from, at)
					return err
				})
				if err != nil || !last || next != nil {
					return err
				}
				// Both stay locked until the new name lasts, so that no write is acknowledged before.
				err = os.Rename(s.draft.path, resolve(s.path))
				syncFolder(filepath.Dir(s.draft.path))
				return err
			})
		}))
	})
	return next, err
}

// Remove deletes a file and any draft of it, if they are there.
func Remove(path string) error {
	draft := draftOf(path)
	// The draft may take the file's place in between.
	return errors.Join(remove(path), remove(draft), remove(path))
}

func remove(path string) error {
	if err := os.Remove(path); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}
