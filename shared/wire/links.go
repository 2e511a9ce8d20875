package wire

// MaxSignalBytes bounds a sealed offer, answer or batch of candidates.
const MaxSignalBytes = 32 << 10

// Ping asks whether a link's other end is there, or with Pong says so.
type Ping struct {
	Pong bool
	// Wanted says that the sender's ring needs this link.
	Wanted bool
	// Outside says that the sender is a newcomer with no neighbours, and so is no way to anyone.
	Outside bool
}

func (m *Ping) code(c *Codec) { c.Flags(&m.Pong, &m.Wanted, &m.Outside) }

// HopAck is the body of a frame that is sent for its Acks alone.
type HopAck struct{}

func (*HopAck) code(*Codec) {}

// Undeliverable is the reply of a peer that found no way on for a request.
type Undeliverable struct{}

func (*Undeliverable) code(*Codec) {}

// Signal carries a sealed offer or answer between peers that have no link yet.
type Signal struct{ Sealed []byte }

func (m *Signal) code(c *Codec) { c.Bytes(&m.Sealed, MaxSignalBytes) }
