//go:build !js

package archive

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"go.etcd.io/bbolt"

	"github.com/quadring/quadring/shared/internal/boltfile"
)

var (
	settingsBucket = []byte("settings")
	// A record is filed under its position. The keys are filed again to find repeats.
	recordsBucket = []byte("records")
	keysBucket    = []byte("keys")
	logBuckets    = boltfile.Buckets(recordsBucket, keysBucket)
)

// Home gives the folder for Open: $QUADRING_HOME, or else quadring in the
// user's config folder.
func Home() (string, error) {
	if home := os.Getenv("QUADRING_HOME"); home != "" {
		return home, nil
	}
	config, err := os.UserConfigDir()
	if err != nil {
		return "", fmt.Errorf("no folder for keys and kept maps: set QUADRING_HOME (%w)", err)
	}
	return filepath.Join(config, "quadring"), nil
}

// Open opens the archive in a folder, making it if need be.
func Open(dir string) (Device, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, boltfile.Explain(dir, err)
	}
	settings, err := boltfile.Open(filepath.Join(dir, "settings.db"), formatVersion, boltfile.Buckets(settingsBucket))
	if err != nil {
		return nil, err
	}
	return &device{store: folder{dir, settings}}, nil
}

type folder struct {
	dir      string
	settings *boltfile.File
}

// LogFile gives the file that has a log, or would have it. It is "" unless the device is from Open.
func LogFile(d Device, name string) string {
	if checked, ok := d.(*device); ok {
		if f, ok := checked.store.(folder); ok {
			return f.logFile(name)
		}
	}
	return ""
}

func (f folder) logFile(name string) string {
	// A hash is a safe file name on every system, whatever the log is called.
	hash := sha256.Sum256([]byte(name))
	return filepath.Join(f.dir, fmt.Sprintf("log-%x.db", hash[:16]))
}

func (f folder) log(name string) (erasableLog, error) {
	opened, err := boltfile.Open(f.logFile(name), formatVersion, logBuckets)
	return fileLog{opened}, err
}

func (f folder) setting(name string) (value []byte, err error) {
	err = f.settings.View(func(tx *bbolt.Tx) error {
		value = slices.Clone(tx.Bucket(settingsBucket).Get([]byte(name)))
		return nil
	})
	return value, err
}

func (f folder) set(name string, value []byte, overwrite bool) ([]byte, error) {
	err := f.settings.Update(func(tx *bbolt.Tx) error {
		settings := tx.Bucket(settingsBucket)
		old := settings.Get([]byte(name))
		switch {
		case len(old) == 0:
			return settings.Put([]byte(name), value)
		case !overwrite:
			value = slices.Clone(old)
			return nil
		}
		return errors.Join(settings.Put([]byte(name), value), boltfile.Wipe(tx))
	})
	if err != nil {
		return nil, err
	}
	return value, nil
}

type fileLog struct{ *boltfile.File }

func positionKey(position uint64) []byte { return binary.BigEndian.AppendUint64(nil, position) }

// encode gives the key's length in 2 bytes, the key and the value.
func (r Record) encode() []byte {
	return slices.Concat(binary.BigEndian.AppendUint16(nil, uint16(len(r.Key))), r.Key, r.Value)
}

func decodeRecord(stored []byte) (Record, error) {
	if len(stored) >= 2 {
		if keyEnd := 2 + int(binary.BigEndian.Uint16(stored)); keyEnd <= len(stored) {
			return Record{stored[2:keyEnd], stored[keyEnd:]}, nil
		}
	}
	return Record{}, fmt.Errorf("%w: a record is cut short", boltfile.ErrDamaged)
}

func (l fileLog) Append(records []Record) error {
	return l.Update(func(tx *bbolt.Tx) error {
		log, keys := tx.Bucket(recordsBucket), tx.Bucket(keysBucket)
		log.FillPercent = 1 // Nothing is ever inserted between records.
		for _, r := range records {
			if keys.Get(r.Key) != nil {
				continue
			}
			position, err := log.NextSequence()
			if err != nil {
				return err
			}
			at := positionKey(position)
			if err := errors.Join(log.Put(at, r.encode()), keys.Put(r.Key, at)); err != nil {
				return err
			}
		}
		return nil
	})
}

func (l fileLog) Since(cursor uint64, maxBytes int) ([]Record, uint64, error) {
	p := page{next: cursor, roomBytes: maxBytes}
	err := l.View(func(tx *bbolt.Tx) error {
		log := tx.Bucket(recordsBucket).Cursor()
		for at, stored := log.Seek(positionKey(cursor)); at != nil; at, stored = log.Next() {
			record, err := decodeRecord(stored)
			if err != nil {
				return err
			}
			if position := binary.BigEndian.Uint64(at); position > cursor && !p.add(position, record.clone()) {
				break
			}
		}
		return nil
	})
	return p.records, p.next, err
}

// remove runs a transaction that removes records, and leaves nothing of them in the file.
func (l fileLog) remove(do func(*bbolt.Tx) error) error {
	err := l.Update(func(tx *bbolt.Tx) error { return errors.Join(do(tx), boltfile.Wipe(tx)) })
	if err == nil {
		// The records are gone even if there is no room for a copy, and the next removal tries again.
		_ = l.Shrink(nil, recordsBucket)
	}
	return err
}

func (l fileLog) Erase(erased [][]byte) error {
	return l.remove(func(tx *bbolt.Tx) error {
		log, keys := tx.Bucket(recordsBucket), tx.Bucket(keysBucket)
		log.FillPercent = 1 // Pages that are half empty then merge.
		for _, key := range erased {
			if at := keys.Get(key); at != nil {
				if err := errors.Join(log.Delete(at), keys.Delete(key)); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

func (l fileLog) Clear() error {
	return l.remove(func(tx *bbolt.Tx) error {
		last := tx.Bucket(recordsBucket).Sequence()
		err := errors.Join(tx.DeleteBucket(recordsBucket), tx.DeleteBucket(keysBucket), logBuckets(tx))
		if err != nil {
			return err
		}
		return tx.Bucket(recordsBucket).SetSequence(last)
	})
}
