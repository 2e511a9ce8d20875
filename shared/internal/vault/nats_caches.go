package vault

import (
	"bytes"
	"errors"
	"io/fs"

	"go.etcd.io/bbolt"

	"github.com/quadring/quadring/shared/internal/boltfile"
)

// erasedPrefix files, for each map, the position of the last tombstone that removed something.
// A keeper where the map sleeps has no link to catch up with, so it deletes a cache that ends earlier.
const erasedPrefix = "erased."

func erasedKey(info Info) string { return erasedPrefix + info.copyName() }

func (s *shared) noteErasure(info Info, tombstone position) error {
	return s.change(erasedKey(info), func(old []byte) ([]byte, error) {
		// A keeper that catches up meets earlier tombstones.
		if bytes.Compare(old, tombstone.key()) > 0 {
			return old, nil
		}
		return tombstone.key(), nil
	})
}

func (s *shared) forgetErasures(info Info) error {
	return s.change(erasedKey(info), func([]byte) ([]byte, error) { return nil, nil })
}

// dropStaleCaches deletes the caches that may have an entry which another keeper has erased.
func (s *Store) dropStaleCaches(maps []Info) error {
	erasures, err := s.shared.all(erasedPrefix)
	if err != nil {
		return err
	}
	settled := map[string][]byte{}
	for _, info := range maps {
		key := erasedKey(info)
		if erasure := erasures[key]; erasure != nil && (bytes.Equal(s.settled[key], erasure) || s.settleCache(info, erasure)) {
			settled[key] = erasure
		}
	}
	s.settled = settled
	return nil
}

// settleCache reports whether a map's cache now has an erasure, or is gone.
func (s *Store) settleCache(info Info, erasure []byte) bool {
	s.caches.Lock()
	defer s.caches.Unlock()
	if _, awake := s.awake.Load(info.ID); awake {
		return false
	}
	has := false
	err := boltfile.Peek(s.path(info), formatVersion, func(tx *bbolt.Tx) error {
		has = tx.Bucket([]byte(entriesBucket)).Get(erasure) != nil
		return nil
	})
	if has || errors.Is(err, fs.ErrNotExist) {
		return true
	}
	err = RemoveFile(s.path(info))
	s.warn(err)
	return err == nil
}
