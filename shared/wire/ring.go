package wire

import (
	"math"

	"github.com/quadring/quadring/shared/identity"
)

// Neighbours is the length of a peer's successor list and of its predecessor list.
const Neighbours = 16

// Contact is a peer, and a tag for the device that it runs on.
type Contact struct {
	ID     identity.ID
	Device uint32
}

func codeContact(c *Codec, contact *Contact) {
	Word(c, &contact.ID)
	Number(c, &contact.Device, math.MaxUint32)
}

// Leave says that the sender is going for good.
type Leave struct{}

func (*Leave) code(*Codec) {}

// Stabilize asks a peer for its Neighbourhood, and tells it of the sender.
type Stabilize struct {
	// Seen is the digest of the Neighbourhood that the sender has, and Own of
	// its own, so that one exchange does for both peers.
	Seen, Own uint64
}

func (m *Stabilize) code(c *Codec) {
	Word(c, &m.Seen)
	Word(c, &m.Own)
}

// Lookup asks the peer at a position for its Neighbourhood.
type Lookup struct {
	Seen uint64
	// Joining says that the sender is a newcomer, and the position its own.
	Joining bool
}

func (m *Lookup) code(c *Codec) {
	Word(c, &m.Seen)
	c.Flags(&m.Joining)
}

// Neighbourhood is what a peer knows of the ring around it.
type Neighbourhood struct {
	// Same says that the asker's digest still holds; nothing else is sent.
	Same   bool
	Device uint32
	// Sides lists successors, then predecessors, the nearest first.
	Sides [2][]Contact
	// Mutual says, for each side, that the nearest peer names this one in turn, and answers.
	Mutual [2]bool
	// Serial rises with each change, so that a word that comes late is known for an old one.
	Serial uint64
	// Busy tells a newcomer that the ring is still taking others in.
	Busy bool
}

func (m *Neighbourhood) code(c *Codec) {
	c.Flags(&m.Same, &m.Mutual[0], &m.Mutual[1], &m.Busy)
	if !m.Same {
		Number(c, &m.Device, math.MaxUint32)
		codeSerial(c, &m.Serial)
		List(c, &m.Sides[0], Neighbours, codeContact)
		List(c, &m.Sides[1], Neighbours, codeContact)
	}
}
