// Package rtc owns links: reliable WebRTC data channels between peers, with
// one API in a browser and natively. The caller decides whom to dial, and seals
// and carries the signals.
package rtc

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/pion/webrtc/v4"

	"github.com/quadring/quadring/shared/cache"
	"github.com/quadring/quadring/shared/identity"
)

const (
	maxOpening = 48
	// rememberedPeers bounds the peers whose old offers are known for replays.
	rememberedPeers = 4096
)

// The reasons for which a message or a signal is refused.
var (
	ErrNoLink    = errors.New("there is no open link to that peer")
	ErrTooLarge  = fmt.Errorf("the message is larger than %d MiB", MaxMessageBytes>>20)
	ErrQueueFull = fmt.Errorf("the link already has %d MiB waiting", maxLaneBytes>>20)
	ErrBusy      = fmt.Errorf("%d links are already opening", maxOpening)
	ErrClosed    = errors.New("the links are closed")
)

// Config names this peer and takes its news. The callbacks run one at a time,
// and may block briefly or call any method. Each link gives OnUp, then its
// messages, then OnDown.
type Config struct {
	Self identity.ID
	// OnSignal asks for a signal to be carried to a peer's HandleSignal. It may
	// get there late, twice, out of order or not at all.
	OnSignal func(to identity.ID, signal []byte)
	OnUp     func(identity.ID)
	// OnDown says that a link has ended or a Dial has failed. It never follows
	// from the caller's own Hangup or Close.
	OnDown    func(identity.ID)
	OnMessage func(from identity.ID, message []byte)
}

// Links is one peer's links, at most one to each other peer. Its methods never
// block, and are safe from any goroutine.
type Links struct {
	cfg         Config
	dialTimeout time.Duration
	released    chan struct{}

	// mu guards what follows, and every link's state.
	mu       sync.Mutex
	servers  []webrtc.ICEServer
	slowdown int
	links    map[identity.ID]*link
	// attempt numbers this peer's dials; spent is the last heard from others.
	attempt       uint64
	spent         *cache.Cache[identity.ID, uint64]
	open, opening int
	closed        bool
	news          news
}

// New gives a peer no links yet, and no STUN or TURN servers.
func New(cfg Config) *Links {
	l := &Links{
		cfg:         cfg,
		dialTimeout: dialTimeout,
		slowdown:    1,
		released:    make(chan struct{}),
		links:       map[identity.ID]*link{},
		// A peer that restarts with the same key must not look like a replay.
		attempt: uint64(max(time.Now().UnixMicro(), 0)),
		spent:   cache.New[identity.ID, uint64](rememberedPeers),
	}
	l.news.progress.L = &l.mu
	return l
}

// SetICEServers sets the STUN and TURN servers of links opened from now on.
func (l *Links) SetICEServers(servers []webrtc.ICEServer) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.servers = slices.Clone(servers)
}

// SetSlowdown stretches the waits of a dial by a factor, for an overloaded device or network.
func (l *Links) SetSlowdown(factor int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.slowdown = factor
}

// Dial opens a link, unless there is one. OnUp or OnDown follows.
func (l *Links) Dial(to identity.ID) {
	l.mu.Lock()
	defer l.mu.Unlock()
	switch k := l.links[to]; {
	case l.closed:
	case k != nil:
		k.awaited = true
	case to == l.cfg.Self || l.opening >= maxOpening:
		l.news.post(to, func() { l.cfg.OnDown(to) })
	default:
		l.attempt++
		l.start(to, signal{attempt: l.attempt, spent: l.attempt}).awaited = true
	}
}

// HandleSignal takes what a peer's OnSignal gave. A stale or repeated signal is
// no error.
func (l *Links) HandleSignal(from identity.ID, encoded []byte) error {
	s, err := decodeSignal(encoded)
	if err != nil {
		return err
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	switch k := l.links[from]; {
	case l.closed:
		return ErrClosed
	case from == l.cfg.Self:
		return errors.New("the signal comes from this peer itself")
	case k != nil && k.local.attempt == s.attempt && k.local.answer != s.answer:
		k.hear(s)
	case !s.answer:
		return l.takeOffer(from, s)
	}
	return nil
}

func (l *Links) takeOffer(from identity.ID, offer signal) error {
	old := l.links[from]
	spent, _ := l.spent.Get(from)
	if offer.attempt <= spent || (old != nil && offer.attempt <= old.remote.spent) {
		return nil
	}
	// When both ends dial at once, the lower id's offer stands.
	if old != nil && old.remote.description == "" && l.cfg.Self < from {
		return nil
	}
	if l.opening >= maxOpening {
		return ErrBusy
	}
	awaited := false
	if old != nil {
		// A dial that gives way is decided by the link that takes its place.
		if old.state == opening {
			awaited, old.awaited = old.awaited, false
		}
		old.end()
	}
	k := l.start(from, signal{answer: true, attempt: offer.attempt, spent: l.attempt})
	k.awaited = awaited
	k.hear(offer)
	return nil
}

func (l *Links) start(peer identity.ID, local signal) *link {
	k := &link{owner: l, peer: peer, local: local, changed: make(chan struct{}, 1)}
	l.links[peer] = k
	l.opening++
	go k.run(l.servers)
	return k
}

// Send queues a copy of a message. Bulk messages arrive in order, and so do the
// others, which overtake them.
func (l *Links) Send(to identity.ID, message []byte, bulk bool) error {
	if len(message) > MaxMessageBytes {
		return ErrTooLarge
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	k := l.links[to]
	if k == nil || k.state != open {
		return ErrNoLink
	}
	k.wake()
	return k.outbox.add(message, bulk)
}

// Hangup gives up a dial, or closes a link after a brief try at sending what is
// queued. Only a callback that is already under way can still come from it.
func (l *Links) Hangup(to identity.ID) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if k := l.links[to]; k != nil {
		k.hangup()
	}
	l.news.drop(func(peer identity.ID) bool { return peer == to })
}

// Close hangs up every link for good. The channel closes once they are all
// released, normally within a second: wait for it before the process exits.
func (l *Links) Close() <-chan struct{} {
	l.mu.Lock()
	defer l.mu.Unlock()
	if !l.closed {
		l.closed = true
		for _, k := range l.links {
			k.hangup()
		}
		l.news.drop(func(identity.ID) bool { return true })
		l.noteReleased()
	}
	return l.released
}

func (l *Links) noteReleased() {
	if l.closed && l.open+l.opening == 0 {
		close(l.released)
	}
}
