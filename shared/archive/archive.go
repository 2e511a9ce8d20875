// Package archive owns what a device keeps for good: an author's journal, a
// keeper's copy, and keys. It uses bbolt natively and IndexedDB in a browser,
// and any number of processes or tabs may share it.
//
// Every call waits for the store, so in a browser it must come from a goroutine
// and never from a JavaScript callback.
package archive

import (
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/quadring/quadring/shared/internal/boltfile"
)

const formatVersion = 1

// The limits on what is stored. Names and keys cannot be empty.
const (
	MaxNameBytes  = 256
	MaxKeyBytes   = 1 << 10
	MaxValueBytes = 16 << 20
)

// The failures that a user should be told apart.
var (
	ErrFull        = boltfile.ErrFull
	ErrRefused     = boltfile.ErrRefused
	ErrNewerFormat = boltfile.ErrNewerFormat
)

var errClosed = errors.New("the archive is closed")

// Record is an item in a Log.
type Record struct{ Key, Value []byte }

// Log is a list of records with distinct keys.
type Log interface {
	// Append adds all the records or none, and they are durable on return. It
	// skips one whose key is already there.
	Append(records []Record) error
	// Since gives the records after a cursor, the first being 0, in the order of
	// appending by any tab or process. It gives as many as fit in maxBytes and at
	// least one, so none means the end.
	Since(cursor uint64, maxBytes int) (records []Record, next uint64, err error)
	// Clear removes every record. Cursors stay good.
	Clear() error
}

// Eraser is implemented by every Log that this package gives.
type Eraser interface {
	// Erase removes the records with those keys, durably. A key that is absent is
	// no error, and one that has been erased can be appended again. Cursors stay good.
	// Natively their bytes have left the file on return, as after Clear.
	Erase(keys [][]byte) error
}

type erasableLog interface {
	Log
	Eraser
}

// Device is a device's logs and settings, safe for use from any goroutine.
type Device interface {
	// Log opens a log, making it if need be.
	Log(name string) (Log, error)
	// Setting gives a setting, or nil if it is not set.
	Setting(name string) ([]byte, error)
	// SetSetting sets a setting. An empty value unsets it.
	SetSetting(name string, value []byte) error
	// SettingOrInit gives a setting, first setting it to fresh if it is not set.
	// Callers that race all get the same value.
	SettingOrInit(name string, fresh []byte) ([]byte, error)
	Close() error
}

// store is a platform's part of a Device. It is given only checked arguments.
type store interface {
	log(name string) (erasableLog, error)
	setting(name string) ([]byte, error)
	// set gives the value that the setting ends up with.
	set(name string, value []byte, overwrite bool) ([]byte, error)
}

// device holds every store to the same limits.
type device struct {
	store  store
	closed atomic.Bool
}

func (d *device) check(name string, value []byte) error {
	if d.closed.Load() {
		return errClosed
	}
	return errors.Join(checkSize("name", len(name), 1, MaxNameBytes), checkSize("value", len(value), 0, MaxValueBytes))
}

func checkSize(what string, size, least, most int) error {
	if size < least || size > most {
		return fmt.Errorf("a stored %s must have %d to %d bytes, not %d", what, least, most, size)
	}
	return nil
}

func (d *device) Log(name string) (Log, error) {
	if err := d.check(name, nil); err != nil {
		return nil, err
	}
	log, err := d.store.log(name)
	if err != nil {
		return nil, err
	}
	return checkedLog{d, log}, nil
}

func (d *device) Setting(name string) ([]byte, error) {
	if err := d.check(name, nil); err != nil {
		return nil, err
	}
	value, err := d.store.setting(name)
	if len(value) == 0 {
		return nil, err
	}
	return value, err
}

func (d *device) SetSetting(name string, value []byte) error {
	if err := d.check(name, value); err != nil {
		return err
	}
	_, err := d.store.set(name, value, true)
	return err
}

func (d *device) SettingOrInit(name string, fresh []byte) ([]byte, error) {
	if err := d.check(name, fresh); err != nil {
		return nil, err
	}
	// Reading first keeps a key available on a store too full to write.
	if value, err := d.Setting(name); value != nil || err != nil {
		return value, err
	}
	return d.store.set(name, fresh, false)
}

// Close has nothing to release, since stores are held only during a call.
func (d *device) Close() error {
	d.closed.Store(true)
	return nil
}

type checkedLog struct {
	device *device
	log    erasableLog
}

func (l checkedLog) Append(records []Record) error {
	if l.device.closed.Load() {
		return errClosed
	}
	for _, r := range records {
		err := errors.Join(checkSize("key", len(r.Key), 1, MaxKeyBytes), checkSize("value", len(r.Value), 0, MaxValueBytes))
		if err != nil {
			return err
		}
	}
	return l.log.Append(records)
}

func (l checkedLog) Since(cursor uint64, maxBytes int) ([]Record, uint64, error) {
	if l.device.closed.Load() {
		return nil, cursor, errClosed
	}
	records, next, err := l.log.Since(cursor, maxBytes)
	if err != nil {
		return nil, cursor, err
	}
	return records, next, nil
}

func (l checkedLog) Erase(keys [][]byte) error {
	if l.device.closed.Load() {
		return errClosed
	} else if len(keys) == 0 {
		return nil
	}
	return l.log.Erase(keys)
}

func (l checkedLog) Clear() error {
	if l.device.closed.Load() {
		return errClosed
	}
	return l.log.Clear()
}

// page gathers an answer to Since.
type page struct {
	records   []Record
	next      uint64
	roomBytes int
}

// add reports whether the record at a position fitted.
func (p *page) add(position uint64, r Record) bool {
	if p.roomBytes -= len(r.Key) + len(r.Value); p.roomBytes < 0 && len(p.records) > 0 {
		return false
	}
	p.records, p.next = append(p.records, r), position
	return true
}
