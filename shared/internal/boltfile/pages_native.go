//go:build !js

package boltfile

import (
	"encoding/binary"
	"fmt"
	"os"

	"go.etcd.io/bbolt"
)

// Offsets and marks of bbolt's file format, version 2. Its own way to tell a free
// page, Tx.Page, reads each page that it is asked about, and so the whole file.
const (
	headerBytes           = 16
	flagsAt, countAt      = 8, 10
	freelistAt, commitAt  = 48, 64
	freelistFlag          = 0x10
	countInFirstElement   = 0xFFFF
	firstPageAfterTheMeta = 2
)

// span is a range of bytes in a file.
type span struct{ start, end int64 }

// freeSpans lists the free pages as of a transaction that only reads.
func freeSpans(tx *bbolt.Tx, file *os.File) (spans []span, err error) {
	order, pageBytes := binary.NativeEndian, int64(tx.DB().Info().PageSize)
	pages := uint64(tx.Size() / pageBytes)
	errList := fmt.Errorf("%w: its list of free pages is wrong", ErrDamaged)

	meta := make([]byte, commitAt+8)
	if _, err := file.ReadAt(meta, int64(tx.ID()%2)*pageBytes); err != nil {
		return nil, err
	}
	list := order.Uint64(meta[freelistAt:])
	if order.Uint64(meta[commitAt:]) != uint64(tx.ID()) || list >= pages {
		return nil, errList
	}
	header, at := make([]byte, headerBytes+8), int64(list)*pageBytes
	if _, err := file.ReadAt(header, at); err != nil {
		return nil, err
	}
	count := uint64(order.Uint16(header[countAt:]))
	if at += headerBytes; count == countInFirstElement {
		count, at = order.Uint64(header[headerBytes:]), at+8
	}
	if order.Uint64(header) != list || order.Uint16(header[flagsAt:]) != freelistFlag || count >= pages {
		return nil, errList
	}
	ids := make([]byte, 8*count)
	if _, err := file.ReadAt(ids, at); err != nil {
		return nil, err
	}
	for least := uint64(firstPageAfterTheMeta); len(ids) > 0; ids = ids[8:] {
		id := order.Uint64(ids)
		if id < least || id >= pages || id == list {
			return nil, errList
		}
		if start := int64(id) * pageBytes; id == least && len(spans) > 0 {
			spans[len(spans)-1].end += pageBytes
		} else {
			spans = append(spans, span{start, start + pageBytes})
		}
		least = id + 1
	}
	return spans, nil
}
