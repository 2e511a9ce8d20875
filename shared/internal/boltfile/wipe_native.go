//go:build !js

package boltfile

import (
	"bytes"
	"crypto/rand"
	"os"

	"go.etcd.io/bbolt"
)

// wipedKey, in formatBucket, has a random mark of the last wipe. A file without it is
// owed one: it is an earlier build's, or a crash has cut its wipe short.
var wipedKey = []byte("wiped")

// wipeBytes is how much is read and overwritten at a time.
const wipeBytes = 256 << 10

// Wipe has the Update that runs tx leave no trace in the file of any value that has been removed or replaced.
func Wipe(tx *bbolt.Tx) error { return tx.Bucket(formatBucket).Delete(wipedKey) }

func lastWipe(tx *bbolt.Tx) string { return string(tx.Bucket(formatBucket).Get(wipedKey)) }

func markWiped(tx *bbolt.Tx) error { return tx.Bucket(formatBucket).Put(wipedKey, []byte(rand.Text())) }

// wipe zeroes all but the pages in use, which bbolt writes whole from clean buffers.
// That ruins the tree of the older meta page, which only a torn commit would need, and
// the last commit is on disk. The one that follows syncs the zeros and replaces that page.
func (f *File) wipe(h held) error {
	if err := remove(draftOf(f.path)); err != nil {
		return err
	}
	err := h.View(func(tx *bbolt.Tx) error {
		spans, err := freeSpans(tx, h.file)
		if err != nil {
			return err
		}
		info, err := h.file.Stat()
		if err != nil {
			return err
		}
		// A commit that failed may have written past the last page.
		return zero(h.file, append(spans, span{tx.Size(), info.Size()}))
	})
	if err != nil {
		return err
	}
	return h.Update(markWiped)
}

// zero writes only where there is something to hide, since most free pages have been wiped before.
func zero(file *os.File, spans []span) error {
	buffer := make([]byte, wipeBytes)
	for _, s := range spans {
		for at := s.start; at < s.end; at += wipeBytes {
			part := buffer[:min(wipeBytes, s.end-at)]
			if _, err := file.ReadAt(part, at); err != nil {
				return err
			} else if bytes.Count(part, []byte{0}) == len(part) {
				continue
			}
			clear(part)
			if _, err := file.WriteAt(part, at); err != nil {
				return err
			}
		}
	}
	return nil
}
