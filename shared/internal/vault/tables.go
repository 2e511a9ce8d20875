package vault

import (
	"crypto/rand"
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"go.etcd.io/bbolt"

	"github.com/quadring/quadring/shared/internal/boltfile"
	"github.com/quadring/quadring/shared/wire"
)

const formatVersion = 1

// The buckets of a map's file, which docs/storage.md describes.
const (
	stateBucket   = "totals"
	seenBucket    = "sightings"
	cellsBucket   = "cells"
	entriesBucket = "entries"
	idsBucket     = "ids"
	objectsBucket = "objects"
)

// nestedBytes is the size past which a value gets a bucket of its own. In a shared
// leaf it would be written again with each new neighbour.
const nestedBytes = 8 << 10

// only is the key in a bucket that has one value.
var only = []byte{0}

// position numbers entries in the order of saving, from 1.
type position uint64

func (p position) key() []byte { return binary.BigEndian.AppendUint64(nil, uint64(p)) }

func codePosition(c *wire.Codec, p *position) { wire.Number(c, p, math.MaxInt64) }

// state is all that opening a map reads.
type state struct {
	// birth tells a file from one that has been made in its place.
	birth [8]byte
	last  position
	bytes int
	whole bool
}

func (s *state) code(c *wire.Codec) {
	c.Fixed(s.birth[:])
	codePosition(c, &s.last)
	wire.Number(c, &s.bytes, math.MaxInt)
	c.Flags(&s.whole)
}

// tables is one transaction's view of a map's file, in the clear.
type tables struct {
	keys
	state
	tx *bbolt.Tx
	// changed has the cells that commit will write.
	changed map[name]*cell
	// erased has commit wipe the file.
	erased bool
}

func (k keys) format(tx *bbolt.Tx) error {
	for _, bucket := range []string{stateBucket, seenBucket, cellsBucket, entriesBucket, idsBucket, objectsBucket} {
		if _, err := tx.CreateBucket([]byte(bucket)); err != nil {
			return err
		}
	}
	t := &tables{keys: k, tx: tx, changed: map[name]*cell{{}: {}}}
	_, _ = rand.Read(t.birth[:]) // It never fails.
	return errors.Join(t.put(seenBucket, only, nil), t.commit())
}

func (k keys) begin(tx *bbolt.Tx) (*tables, error) {
	t := &tables{keys: k, tx: tx, changed: map[name]*cell{}}
	return t, t.decode(stateBucket, only, t.code)
}

func (t *tables) commit() error {
	for at, c := range t.changed {
		if err := t.put(cellsBucket, at[:], wire.Encode(c.code)); err != nil {
			return err
		}
	}
	if t.erased {
		if err := boltfile.Wipe(t.tx); err != nil {
			return err
		}
		t.bucket(objectsBucket).FillPercent = 1 // Pages that are half empty then merge.
	}
	t.bucket(entriesBucket).FillPercent = 1 // Nothing is ever inserted between entries.
	return t.put(stateBucket, only, wire.Encode(t.code))
}

// bucket is nil in a damaged file, and the panic that follows is reported as that.
func (t *tables) bucket(bucket string) *bbolt.Bucket { return t.tx.Bucket([]byte(bucket)) }

func (t *tables) sealed(bucket string, key []byte) []byte {
	b := t.bucket(bucket)
	if nested := b.Bucket(key); nested != nil {
		return nested.Get(only)
	}
	return b.Get(key)
}

// get gives a value that must be there.
func (t *tables) get(bucket string, key []byte) ([]byte, error) {
	return t.open(bucket, key, t.sealed(bucket, key))
}

func (t *tables) decode(bucket string, key []byte, format func(*wire.Codec)) error {
	plain, err := t.get(bucket, key)
	if err != nil {
		return err
	}
	if err := wire.Decode(plain, format); err != nil {
		return fmt.Errorf("%w: %w", ErrDamaged, err)
	}
	return nil
}

func (t *tables) put(bucket string, key, plain []byte) (err error) {
	b, sealed := t.bucket(bucket), t.seal(bucket, key, plain)
	if bucket == objectsBucket && len(plain) > nestedBytes {
		if b, err = b.CreateBucketIfNotExists(key); err != nil {
			return err
		}
		key = only
	}
	return b.Put(key, sealed)
}

func (t *tables) remove(bucket string, key []byte) error {
	b := t.bucket(bucket)
	if b.Bucket(key) != nil {
		return b.DeleteBucket(key)
	}
	return b.Delete(key)
}

// find gives the position that a name leads to, or 0.
func (t *tables) find(n name) (at position, err error) {
	if t.sealed(idsBucket, n[:]) != nil {
		err = t.decode(idsBucket, n[:], func(c *wire.Codec) { codePosition(c, &at) })
	}
	return at, err
}

func (t *tables) point(n name, at position) error {
	return t.put(idsBucket, n[:], wire.Encode(func(c *wire.Codec) { codePosition(c, &at) }))
}
