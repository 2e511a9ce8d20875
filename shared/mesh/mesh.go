// Package mesh owns a peer's links and what travels on them: the pool, liveness,
// requests and replies, and the way to a peer that is not linked.
package mesh

import (
	"math/rand/v2"
	"slices"
	"time"

	"github.com/quadring/quadring/shared/cache"
	"github.com/quadring/quadring/shared/clock"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/internal/timing"
	"github.com/quadring/quadring/shared/wire"
)

// DefaultPool is the most links that a peer keeps open.
const DefaultPool = 32

// Transport is the outside world: WebRTC and a relay, or a simulated network.
// No method blocks or calls back. Frames may be lost or reordered, but a link's
// other end is always the peer it claims to be.
type Transport interface {
	// Dial starts opening a link. Its signals go to Mesh.Signal, and its end to
	// Mesh.LinkUp or Mesh.LinkDown.
	Dial(to identity.ID)
	// Accept takes a signal that another peer's transport sent.
	Accept(from identity.ID, sealed []byte)
	Hangup(to identity.ID)
	Send(to identity.ID, frame []byte, bulk bool)
	// SendViaRelay passes a signal where no peer can.
	SendViaRelay(to identity.ID, sealed []byte)
}

// Config is what a mesh is made from.
type Config struct {
	Key       identity.Key
	Transport Transport
	Clock     *clock.Clock
	Random    *rand.Rand
	Verify    identity.Verifier
	Pool      int
	// Sign signs frames, with Key unless it is set.
	Sign func(identity.Digest) identity.Signature
}

// Mesh is one peer's end of all its links.
type Mesh struct {
	// Self is this peer.
	Self identity.ID
	// Owner names the peer at a ring position, if the ring knows it first-hand.
	Owner func(key identity.ID) (identity.ID, bool)
	// OnLinkUp and OnLinkDown are told of links that open and of those that break.
	OnLinkUp, OnLinkDown func(identity.ID)
	// Transit says whether a link may carry frames that are for others. A guest's may not.
	Transit func(identity.ID) bool
	// Guide, if set, advises on each hop towards a ring position, and may add to the route.
	Guide func(*wire.Route) Advice
	// Jumps counts the frames that have jumped on its advice.
	Jumps int
	// Traffic counts what has crossed the links.
	Traffic Traffic

	cfg     Config
	clock   *clock.Clock
	links   []*link // in order of opening
	wanted  map[identity.ID]Purpose
	wishes  wishes
	dialing map[identity.ID]attempt
	// strangers is what is known of peers without a link.
	strangers *cache.Cache[identity.ID, *stranger]
	handlers  map[uint8]func(Request, wire.Message)
	calls     map[uint32]*call
	jumps     []jump
	// wasSilenced says that no link answered when last looked at, and has said the same since silenceTurnedAt.
	wasSilenced     bool
	silenceTurnedAt time.Duration
	// outside says that this peer is a newcomer with no neighbours.
	outside bool
	lastHop uint32
	// routedTrips is how long the latest replies took that came through other peers.
	routedTrips []time.Duration
	// newUntil is timing.Newcomer after the first link opened.
	newUntil time.Duration
	tendSoon func()
	ackSoon  func()
}

// New gives a mesh with no links.
func New(cfg Config) *Mesh {
	if cfg.Sign == nil {
		cfg.Sign = cfg.Key.Sign
	}
	m := &Mesh{
		Self: cfg.Key.Public().ID(), cfg: cfg, clock: cfg.Clock, Transit: func(identity.ID) bool { return true },
		wanted: map[identity.ID]Purpose{}, dialing: map[identity.ID]attempt{},
		strangers: cache.New[identity.ID, *stranger](maxStrangers),
		handlers:  map[uint8]func(Request, wire.Message){}, calls: map[uint32]*call{},
	}
	Handle(m, m.onPing)
	Handle(m, m.onSignal)
	m.tendSoon = m.clock.Coalesce(0, m.tendPool)
	m.ackSoon = m.clock.Coalesce(timing.Ack, m.sendAcks)
	m.clock.Every(timing.Tick, func() {
		m.checkLinks()
		m.tendPool()
	})
	return m
}

// Receive takes a frame from a link. An error means that it was malformed and
// has been ignored.
func (m *Mesh) Receive(from identity.ID, data []byte) error {
	l := m.link(from)
	if l == nil {
		return nil
	}
	l.hear(m.clock.Now())
	frame, err := wire.DecodeFrame(data)
	if err != nil {
		return err
	}
	m.countReceived(frame, len(data))
	if len(frame.Acks) > 0 {
		l.hops = slices.DeleteFunc(l.hops, func(h hop) bool { return slices.Contains(frame.Acks, h.number) })
	}
	if l.watch.sole = m.leadsIn(l); l.watch.received(frame, m.clock) {
		m.ping(l)
	}
	if !frame.Routed {
		return m.deliver(frame, from)
	}
	m.acknowledge(l, frame.Route.Hop)
	return m.forward(frame)
}
