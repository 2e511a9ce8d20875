package vault

import (
	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/internal/sightings"
)

// Seen gives the record of sightings, or nil.
func (m *Map) Seen() (record []byte, err error) {
	if m.remote != nil {
		return m.remote.seen()
	}
	err = m.view(func(t *tables) (err error) {
		record, err = t.get(seenBucket, only)
		return err
	})
	return record, err
}

// SetSeen replaces the record of sightings. What the old one had of erased entries leaves the store.
func (m *Map) SetSeen(record []byte) error {
	if err := m.Err(); err != nil {
		return err
	} else if m.remote != nil {
		return m.remote.setSeen(record)
	}
	return m.update(func(ed editor) error {
		// Sightings change with each batch of saves, which is too often to wipe for each.
		ed.erased = m.mayShowErased(ed)
		return ed.put(seenBucket, only, record)
	})
}

// mayShowErased reports whether the stored sightings have an erased entry, or cannot be read.
func (m *Map) mayShowErased(ed editor) bool {
	record, err := ed.get(seenBucket, only)
	if err != nil || len(record) == 0 {
		return err != nil
	}
	// The seal vouches for the signatures.
	trusting := entry.NewNotary(m.invitation, identity.KeyFromSeed(identity.Seed{}), func(identity.PublicKey, identity.Digest, identity.Signature) bool {
		return true
	})
	seen := sightings.New(identity.PublicKey{})
	if seen.Merge(trusting, record) != nil {
		return true
	}
	for _, e := range seen.All() {
		if erased, err := ed.hasEraser(e); erased || err != nil {
			return true
		}
	}
	return false
}
