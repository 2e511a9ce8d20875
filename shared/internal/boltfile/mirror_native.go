//go:build !js

package boltfile

import (
	"bytes"
	"errors"
	"slices"

	"go.etcd.io/bbolt"
)

// place is a key in a top bucket. The zero place is the start of a file.
type place struct{ bucket, key []byte }

// mirror makes one file's buckets like another's, as far as its allowance goes.
type mirror struct {
	// writeOnce names the top buckets in which a key never gets another value.
	writeOnce [][]byte
	// What it may still write, and how many keys it may still look at.
	bytes, keys int
}

// run starts at a place, and gives the one at which it stopped, or nil at the end.
func (m *mirror) run(to, from *bbolt.Tx, at place) (*place, error) {
	names := from.Cursor()
	for name, _ := names.Seek(at.bucket); name != nil; name, _ = names.Next() {
		target, err := to.CreateBucketIfNotExists(name)
		if err != nil {
			return nil, err
		}
		once := slices.ContainsFunc(m.writeOnce, func(other []byte) bool { return bytes.Equal(other, name) })
		if at.key, err = m.bucket(target, from.Bucket(name), at.key, once); err != nil || at.key != nil {
			return &place{bytes.Clone(name), bytes.Clone(at.key)}, err
		}
	}
	return nil, nil
}

// bucket gives the key at which it stopped, or nil at the end.
func (m *mirror) bucket(to, from *bbolt.Bucket, start []byte, writeOnce bool) (stop []byte, err error) {
	// Changes wait, since they would upset the cursor.
	var stale, fresh [][]byte
	source, target := from.Cursor(), to.Cursor()
	key, value := source.Seek(start)
	had, old := target.Seek(start)
	for ; ; key, value = source.Next() {
		for ; had != nil && (key == nil || bytes.Compare(had, key) < 0); had, old = target.Next() {
			stale = append(stale, had)
		}
		if key == nil || m.bytes <= 0 || m.keys <= 0 {
			break
		}
		m.keys--
		if bytes.Equal(had, key) {
			same := writeOnce || value != nil && old != nil && bytes.Equal(value, old)
			if had, old = target.Next(); same {
				continue
			}
			stale = append(stale, key)
		}
		fresh, m.bytes = append(fresh, key), m.bytes-sizeOf(from, key)
	}
	to.FillPercent = 1
	for _, key := range stale {
		if to.Bucket(key) != nil {
			err = errors.Join(err, to.DeleteBucket(key))
		} else {
			err = errors.Join(err, to.Delete(key))
		}
	}
	for _, key := range fresh {
		err = errors.Join(err, copyKey(to, from, key))
	}
	return key, errors.Join(err, to.SetSequence(from.Sequence()))
}

func sizeOf(b *bbolt.Bucket, key []byte) int {
	size := len(key) + len(b.Get(key))
	if nested := b.Bucket(key); nested != nil {
		keys := nested.Cursor()
		for key, _ := keys.First(); key != nil; key, _ = keys.Next() {
			size += sizeOf(nested, key)
		}
	}
	return size
}

func copyKey(to, from *bbolt.Bucket, key []byte) error {
	nested := from.Bucket(key)
	if nested == nil {
		return to.Put(key, from.Get(key))
	}
	target, err := to.CreateBucket(key)
	if err != nil {
		return err
	}
	return errors.Join(target.SetSequence(nested.Sequence()), nested.ForEach(func(key, _ []byte) error { return copyKey(target, nested, key) }))
}
