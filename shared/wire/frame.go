package wire

import (
	"errors"
	"fmt"
	"math"

	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/upgrade"
)

// Version is the first byte of every frame.
const Version = 4

// Limits on a frame.
const (
	MaxBodyBytes = 6 << 20
	MaxHops      = 40
	MaxAcks      = 64
)

// ErrVersion marks a frame from a build that speaks another protocol.
var ErrVersion = errors.New("a peer speaks another protocol version")

// Frame is what crosses a link: a message, and how it travels.
type Frame struct {
	// Call pairs a request with its reply; 0 asks for none.
	Call  uint32
	Reply bool
	// Hops, in a reply, is the number of messages that carried the request.
	Hops uint8
	// Bulk frames yield to others on every link.
	Bulk bool
	// Routed frames have a Route. Others are from and for the link's two ends.
	Routed bool
	Route  Route
	// Signed frames prove their origin, whoever carried them.
	Signed    bool
	Signer    identity.PublicKey
	Signature identity.Signature
	// Acks are the hop numbers of routed frames that have come over this link.
	Acks []uint32
	Body []byte
}

// Route takes a frame through other peers.
type Route struct {
	// Hop is the number that the next peer acknowledges.
	Hop uint32
	// To is a peer, or with ToKey a position whose peer is wanted.
	To    identity.ID
	ToKey bool
	// Path lists the peers passed so far, the origin first.
	Path []identity.ID
	// Hint lists peers known to lead to To, the nearest to it last.
	Hint []identity.ID
	// Detours counts the hops that came no closer.
	Detours uint8
	// Buckets are the pieces of moving windows that a lookup has gathered.
	Buckets []Bucket
}

func (f *Frame) code(c *Codec) {
	version := uint8(Version)
	Number(c, &version, math.MaxUint8)
	if version > Version {
		c.Fail(fmt.Errorf("%w: it sends %w", ErrVersion, upgrade.Refuse(version, Version)))
	} else if version < Version {
		c.Fail(fmt.Errorf("%w: it is on the older version %d, and must be reloaded or updated", ErrVersion, version))
	}
	gathering := f.Routed && len(f.Route.Buckets) > 0
	c.Flags(&f.Reply, &f.Bulk, &f.Routed, &f.Route.ToKey, &f.Signed, &gathering)
	Number(c, &f.Call, math.MaxUint32)
	if f.Reply {
		Number(c, &f.Hops, MaxHops)
	}
	if f.Routed {
		Number(c, &f.Route.Hop, math.MaxUint32)
		Word(c, &f.Route.To)
		List(c, &f.Route.Path, MaxHops, Word)
		List(c, &f.Route.Hint, MaxHops, Word)
		Number(c, &f.Route.Detours, MaxHops)
		if len(f.Route.Path) == 0 {
			c.Fail(errors.New("its route has no origin"))
		}
	}
	if gathering {
		List(c, &f.Route.Buckets, MaxBuckets, func(c *Codec, b *Bucket) { b.code(c) })
		if !f.Routed || len(f.Route.Buckets) == 0 {
			c.Fail(errors.New("it has buckets without a route, or none"))
		}
	}
	if f.Signed {
		c.Fixed(f.Signer[:])
		c.Fixed(f.Signature[:])
	}
	List(c, &f.Acks, MaxAcks, func(c *Codec, hop *uint32) { Number(c, hop, math.MaxUint32) })
	c.Bytes(&f.Body, MaxBodyBytes)
}

// Load is the bytes that a frame carries: its body and its buckets.
func (f *Frame) Load() int {
	size := len(f.Body)
	for _, b := range f.Route.Buckets {
		size += 16 + 10*len(b.Pieces)
	}
	return size
}

// Encode gives the frame's bytes.
func (f *Frame) Encode() []byte {
	c := Codec{data: make([]byte, 0, len(f.Body)+32+8*(len(f.Route.Path)+len(f.Route.Hint)))}
	f.code(&c)
	return c.data
}

// DecodeFrame reads a frame, leaving its body to DecodeMessage.
func DecodeFrame(data []byte) (*Frame, error) {
	f := new(Frame)
	if err := Decode(data, f.code); errors.Is(err, ErrVersion) {
		return nil, err
	} else if err != nil {
		return nil, fmt.Errorf("malformed frame: %w", err)
	}
	return f, nil
}
