// Package sim owns the simulator: a seeded discrete-event network, with every
// fault that a classroom has, that drives the same core as tabs and native peers.
package sim

import (
	"encoding/binary"
	"hash"
	"hash/fnv"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/quadring/quadring/shared/clock"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/signal"
	"github.com/quadring/quadring/shared/store"
)

const (
	// Delays are even between minDelay and twice that, so frames overtake each other.
	minDelay = 10 * time.Millisecond
	// A dial takes dialTime, or fails after dialPatience.
	dialTime     = 250 * time.Millisecond
	dialPatience = 10 * time.Second
	// A dial costs a browser as much work as dialFrames do.
	dialFrames = 60
	// The relay stops naming a member that has been asleep for relayTimeout.
	relayTimeout = 45 * time.Second
	// frameOverhead is what IP, UDP, DTLS and SCTP add to a small frame.
	frameOverhead = 93
	maxVerified   = 1 << 18
)

// Where a map spans networks, a frame takes withinNetwork, or goes up to the
// backbone, across it and down again.
const (
	withinNetwork  = 5 * time.Millisecond
	acrossNetworks = (20 + 100 + 20) * time.Millisecond
)

// weather is the faults that the whole network has just now.
type weather struct {
	// loss is the share of frames that vanish, and jitter the most that one is held up.
	loss   float64
	jitter time.Duration
	// oneWay is the share of pairs of peers of which one cannot reach the other.
	oneWay    float64
	relayDown bool
	// With a frameCost, all peers share one processor, and frames and dials queue for it until busyUntil.
	frameCost, busyUntil time.Duration
}

// network is the world outside the peers: time, links and the relay.
type network struct {
	weather
	events     clock.Clock
	random     *rand.Rand
	source     *rand.ChaCha8
	invitation identity.Invitation
	quota      int
	peers      []*peer // those alive
	byID       map[identity.ID]*peer
	verified   map[signed]bool
	// rate is the bytes a second that each peer can send. With 0, bytes and signatures take no time.
	rate int
	// slowDial is what half the devices take longer to open a link, so that they wait for their turn as in a crowd.
	slowDial time.Duration
	// sources is the devices that have brought the settings since the map was last empty.
	sources  []source
	refusals map[string]int
	service  *service

	trace    hash.Hash64
	maxLinks int
	// sent counts bytes on the links, with overhead, and fragmentsSent those of fragments alone.
	sent, fragmentsSent int
	// frames counts what sent does.
	frames         int
	countFragments bool
	// tap, if set, sees every frame that is sent.
	tap func(from, to *peer, frame []byte)
	// afterStep, if set, sees every peer after each of its turns.
	afterStep func(*peer)
	fault     error
}

type signed struct {
	key       identity.PublicKey
	digest    identity.Digest
	signature identity.Signature
}

func newNetwork(seed uint64, params identity.Params) (*network, error) {
	source := rand.NewChaCha8(identity.Hash("simulation", binary.BigEndian.AppendUint64(nil, seed)))
	n := &network{
		random: rand.New(source), source: source, quota: store.DefaultQuota,
		byID: map[identity.ID]*peer{}, trace: fnv.New64a(), verified: map[signed]bool{}, refusals: map[string]int{},
	}
	n.events.Advance(0)
	var err error
	n.invitation, err = identity.NewMap("https://relay.invalid", params, source)
	return n, err
}

// verify spares the many holders of an entry from repeating one pure sum.
func (n *network) verify(key identity.PublicKey, digest identity.Digest, signature identity.Signature) bool {
	if signature == stamp(key, digest) {
		return true
	}
	question := signed{key, digest, signature}
	if len(n.verified) > maxVerified {
		clear(n.verified)
	}
	if !n.verified[question] && identity.Verify(key, digest, signature) {
		n.verified[question] = true
	}
	return n.verified[question]
}

// stamp stands in for a frame's signature, which would take most of a run to compute. Entries have real ones.
func stamp(key identity.PublicKey, digest identity.Digest) (signature identity.Signature) {
	copy(signature[copy(signature[:], key[:]):], digest[:])
	return signature
}

func (n *network) newKey() identity.Key {
	key, _ := identity.NewKey(n.source) // ChaCha8 never fails.
	return key
}

func (n *network) countRefusals(p *peer) {
	if p.Store != nil {
		for reason, count := range p.Store.Refusals() {
			n.refusals[reason] += count
		}
	}
}

// note keeps the first thing that went wrong.
func (n *network) note(err error) {
	if n.fault == nil {
		n.fault = err
	}
}

func (n *network) chance(p float64) bool { return n.random.Float64() < p }

func (n *network) upTo(limit time.Duration) time.Duration {
	return time.Duration(n.random.Int64N(int64(limit) + 1))
}

func (n *network) delay() time.Duration {
	if n.jitter > 0 && n.chance(0.2) {
		return minDelay + n.upTo(n.jitter)
	}
	return minDelay + n.upTo(minDelay)
}

// slowSomeDials does so in one seed of three.
func (n *network) slowSomeDials() {
	if n.chance(1.0 / 3) {
		n.slowDial = time.Second + n.upTo(2*time.Second)
	}
}

// between is the delay of a frame from one peer to another.
func (n *network) between(from, to *peer) time.Duration {
	switch from.tag {
	case 0:
		return n.delay()
	case to.tag:
		return withinNetwork
	}
	return acrossNetworks
}

// queue gives the wait for the shared processor, for work that costs so many frames.
func (n *network) queue(frames int) time.Duration {
	n.busyUntil = max(n.busyUntil, n.events.Now()) + time.Duration(frames)*n.frameCost
	return n.busyUntil - n.events.Now()
}

// reaches reports whether what one peer sends can get to another.
func (n *network) reaches(from, to *peer) bool {
	pair := (uint64(from.id) ^ uint64(to.id)>>1) * 0x9e3779b97f4a7c15
	return from.side == to.side && float64(pair>>40)/(1<<24) >= n.oneWay/2
}

// awake lists the peers that can do something just now.
func (n *network) awake() []*peer {
	return slices.DeleteFunc(slices.Clone(n.peers), func(p *peer) bool { return p.asleep })
}

func (n *network) anyPeer() *peer {
	for {
		if p := n.peers[n.random.IntN(len(n.peers))]; !p.asleep && !p.liar {
			return p
		}
	}
}

// introduce is the relay's answer to a member.
func (n *network) introduce(asker *peer) (members []identity.ID) {
	known := func(p *peer) bool { return p != asker && (!p.asleep || n.events.Since(p.sleptAt) < relayTimeout) }
	start, step := n.random.IntN(len(n.peers)), 1+n.random.IntN(len(n.peers))
	for _, stride := range []int{step, 1} {
		for i := 0; i < len(n.peers) && len(members) < signal.MaxMembers; i++ {
			if p := n.peers[(start+i*stride)%len(n.peers)]; known(p) && !slices.Contains(members, p.id) {
				members = append(members, p.id)
			}
		}
	}
	return members
}

// run lets time pass until done says so, or limit is reached.
func (n *network) run(limit time.Duration, done func() bool) {
	for end := n.events.Now() + limit; !done(); {
		wait, pending := n.events.Wait()
		if !pending || n.events.Now()+wait > end {
			n.events.Advance(end)
			return
		}
		n.events.Advance(n.events.Now() + wait)
	}
}

func (n *network) wait(period time.Duration) { n.run(period, func() bool { return false }) }

// poll is run for a condition too costly to test at every event. It reports whether that came true.
func (n *network) poll(limit time.Duration, done func() bool) bool {
	for range limit / time.Second {
		if n.wait(time.Second); done() {
			return true
		}
	}
	return false
}
