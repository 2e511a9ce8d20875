package locality

import (
	"encoding/binary"
	"slices"
	"time"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/wire"
)

const (
	shelfBytes   = 16 << 20
	shelfObjects = 1024
)

// shelf is the whole objects that this peer has read of late.
type shelf struct {
	// copies has the one used last at its end.
	copies []*held
	byKey  map[wire.ObjectKey]*held
	bytes  int
}

// held is an object on the shelf.
type held struct {
	entry  *entry.Entry
	object []byte
	// ahead says that it was prefetched, and has not been wanted yet.
	ahead bool
	// loans is the last few times that it was lent.
	loans []source
	// listed is the peer on the network's ring that was last told of it.
	listed source
}

// source is a peer, and when it had an object.
type source struct {
	id identity.ID
	at time.Duration
}

func keyOf(e *entry.Entry) wire.ObjectKey {
	return wire.ObjectKey(binary.BigEndian.Uint64(e.Content[:]))
}

func (s *shelf) get(e *entry.Entry) *held {
	h := s.byKey[keyOf(e)]
	if h == nil || h.entry.Content != e.Content || len(h.object) != e.Size {
		return nil
	}
	s.copies = append(slices.DeleteFunc(s.copies, func(other *held) bool { return other == h }), h)
	return h
}

func (s *shelf) put(h *held) {
	if s.byKey == nil {
		s.byKey = map[wire.ObjectKey]*held{}
	} else if s.byKey[keyOf(h.entry)] != nil {
		return
	}
	// The object may be part of a frame that has others, or go to a caller that changes it.
	h.object = slices.Clone(h.object)
	s.copies, s.byKey[keyOf(h.entry)], s.bytes = append(s.copies, h), h, s.bytes+len(h.object)
	for s.bytes > shelfBytes || len(s.copies) > shelfObjects {
		s.bytes -= len(s.copies[0].object)
		delete(s.byKey, keyOf(s.copies[0].entry))
		s.copies = slices.Delete(s.copies, 0, 1)
	}
}
