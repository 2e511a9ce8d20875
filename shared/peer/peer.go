// Package peer owns the public Go API: join a map, then put, remove, query and
// watch. It drives the core with real links, a real relay and the real clock,
// natively and in a browser.
package peer

import (
	"cmp"
	"context"
	crand "crypto/rand"
	"errors"
	"fmt"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"time"

	"github.com/quadring/quadring/shared/archive"
	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/node"
	"github.com/quadring/quadring/shared/rtc"
	"github.com/quadring/quadring/shared/store"
)

// Links and callers wait while maxEvents are queued for the core.
const maxEvents = 1024

// Options are a peer's surroundings.
type Options struct {
	// Device keeps keys and the journal. Without one they last as long as the peer.
	Device archive.Device
	// DeviceError is why there is no Device, for Status to pass on.
	DeviceError error
	// Quota is the bytes held for the ring past which writes are refused; 0 means 256 MB.
	Quota int
	// QueryBytes is the memory of one query, past which the rest is unread; 0 means 1 GB.
	QueryBytes int
	// OwnerKeeps has an owner's device keep the map until Keep says otherwise.
	OwnerKeeps bool
	// Existing says that the map was made before. Without it, an owner's peer is taken to be
	// making the map, and its answers are complete though nobody has brought the settings.
	Existing bool
	// Vault, in place of a Device, is a copy that the peer keeps from the start. Nothing else of the map outlives the peer.
	Vault Vault
	// Appointed makes this the peer of a keeper service, which hosts the map's guests.
	Appointed bool
	// A Thrifty peer holds almost nothing of what a keeper's disk has. Beside a keeper service, a Resident one does not wait for a crowd.
	Thrifty, Resident bool
	// Warn is told of trouble that the peer carries on through. It must not block.
	Warn func(error)
}

// Peer is one member of one map. Any goroutine may use it.
type Peer struct {
	invitation identity.Invitation
	author     identity.PublicKey
	node       *node.Node
	host       *host
	device     *device
	events     chan func()
	ready      chan struct{}
	closed     chan struct{}
	closeOnce  sync.Once
	configured atomic.Bool
	// current is the invitation as the owner's latest word leaves it.
	current atomic.Pointer[identity.Invitation]
}

// Start makes a peer, which joins the map in the background. A contributor's link
// opens as the moderator's or owner's on a device that has been given that.
func Start(invitation identity.Invitation, options Options) (*Peer, error) {
	if err := rtc.Available(); err != nil {
		return nil, err
	}
	var seeds [3]identity.Seed
	for i := range seeds {
		_, _ = crand.Read(seeds[i][:]) // It never fails.
	}
	p := &Peer{events: make(chan func(), maxEvents), ready: make(chan struct{}), closed: make(chan struct{})}
	p.host = &host{peer: p, warn: options.Warn}
	var err error
	if p.device, err = openDevice(p, invitation.MapID(), options, seeds[0]); err != nil {
		return nil, err
	}
	key := identity.KeyFromSeed(seeds[1])
	p.invitation, p.author = p.device.strongest(invitation), p.device.author.Public()
	if p.host.sealer, err = identity.NewSealer(invitation, key); err != nil {
		return nil, err
	}
	p.node = node.New(node.Config{
		Invitation: p.invitation, Key: key, Author: p.device.author, Host: p.host,
		Random: rand.New(rand.NewChaCha8(seeds[2])), Verify: identity.Verify, Quota: cmp.Or(options.Quota, store.DefaultQuota),
		Remember: p.device.remember, Erase: p.device.erase, Fallback: &invitation, Existing: options.Existing,
		Appointed: options.Appointed, Thrifty: options.Thrifty, Resident: options.Resident,
		OnReady: func() { close(p.ready) },
	})
	p.node.Index.QueryBytes = options.QueryBytes
	p.current.Store(&p.invitation)
	p.node.Index.OnNote(func(note index.Note) {
		switch note.Entry.Name {
		case entry.SettingsNote:
			p.configured.Store(true)
		case entry.ContributorsNote, entry.ModeratorsNote:
			p.current.Store(new(p.node.Invitation()))
		}
	})
	if options.Vault != nil {
		p.device.startOn(options.Vault)()
	}
	if options.OwnerKeeps && p.invitation.Role == identity.Owner {
		room := cmp.Or(options.Quota, store.DefaultQuota)
		if options.Thrifty {
			room = 0
		}
		p.device.leaveToKeeper(room)
	}
	p.device.sync()
	p.device.recall()
	p.host.connect(key, options)
	go p.loop()
	go p.device.run()
	return p, nil
}

// loop is the one goroutine that touches the core.
func (p *Peer) loop() {
	alarm, lag := time.NewTimer(0), lagSchedule{due: make(chan struct{}, 1), events: lagEvents}
	go p.measureLag(lag.due)
	for {
		event := func() {}
		select {
		case event = <-p.events:
		case <-alarm.C:
		case <-p.closed:
			return
		}
		now := time.Now()
		if lag.count(now, p.node.Clock.Overloaded()); !p.host.droppedOut {
			// The wall clock, as the monotonic one hides a laptop's sleep.
			p.node.Clock.Advance(time.Duration(now.UnixNano()))
		}
		event()
		p.node.Clock.Flush()
		wait, _ := p.node.Clock.Wait()
		alarm.Reset(wait)
	}
}

func (p *Peer) post(event func()) {
	select {
	case p.events <- event:
	case <-p.closed:
	}
}

// ask starts something on the core's goroutine and waits for its result.
func ask[T any](ctx context.Context, p *Peer, start func(done func(T, error))) (none T, err error) {
	type result struct {
		value T
		err   error
	}
	results := make(chan result, 1)
	p.post(func() { start(func(value T, err error) { results <- result{value, err} }) })
	select {
	case r := <-results:
		return r.value, r.err
	case <-ctx.Done():
		return none, ctx.Err()
	case <-p.closed:
		return none, ErrClosed
	}
}

func (p *Peer) await(ctx context.Context, start func(done func(error))) error {
	_, err := ask(ctx, p, func(done func(struct{}, error)) { start(func(err error) { done(struct{}{}, err) }) })
	return err
}

// look gives something that the core knows at once.
func look[T any](p *Peer, read func() T) (T, error) {
	return ask(context.Background(), p, func(done func(T, error)) { done(read(), nil) })
}

// Ready waits until the peer has joined its map's ring, or founded it, and has
// brought back what its device remembers. After ten seconds of that it is ready, and goes on.
func (p *Peer) Ready(ctx context.Context) error {
	select {
	case <-p.ready:
		return nil
	case <-p.closed:
		return ErrClosed
	case <-ctx.Done():
		if err := cmp.Or(p.host.outdated.Load(), p.host.mismatch.Load()); err != nil {
			return fmt.Errorf("could not join: %w: %w", *err, ctx.Err())
		}
		if p.host.relayState() != relayConnected {
			return fmt.Errorf("could not reach the relay at %s: %w", p.invitation.Relay, ctx.Err())
		}
		return errors.Join(errors.New("the relay answers, but no link opens to the map's members"), ctx.Err())
	}
}

// Author is the key that this device's writes to the map are signed with.
func (p *Peer) Author() identity.PublicKey { return p.author }

// Invitation is the map, with the role that this peer has in it. Its As gives the links in force, as far as the peer knows.
func (p *Peer) Invitation() identity.Invitation { return *p.current.Load() }

// Status is how a peer is doing.
type Status struct {
	node.Status
	// Relay is "connecting", "connected" or "unreachable".
	Relay string `json:"relay"`
	// StorageError says why the device cannot save, if it cannot.
	StorageError string `json:"storageError,omitempty"`
	// Outdated says what this build has met that takes a newer one, if anything.
	Outdated string `json:"outdated,omitempty"`
	// KeeperRefusal says why the keeper service will not wake the map, if it will not.
	KeeperRefusal string `json:"keeperRefusal,omitempty"`
}

// Status says how the peer is doing.
func (p *Peer) Status() (Status, error) {
	return look(p, func() Status {
		status := Status{Status: p.node.Status(), Relay: p.host.relayState(), KeeperRefusal: p.host.knocker.trouble()}
		if err := cmp.Or(p.device.trouble(), p.node.Keeper.Err); err != nil {
			status.StorageError = err.Error()
		}
		if err := p.host.outdated.Load(); err != nil {
			status.Outdated = (*err).Error()
		}
		return status
	})
}

// Traffic gives what the peer has sent and received since it started.
func (p *Peer) Traffic() (Traffic, error) {
	return look(p, func() Traffic { return p.node.Mesh.Traffic })
}

// Goodbye tells the neighbours that this peer is going, for a tab that may be gone
// before Close could end. If it stays after all, it joins again.
func (p *Peer) Goodbye() { p.post(p.node.Ring.Leave) }

// Close leaves the map, telling the neighbours, and finishes saving.
func (p *Peer) Close() {
	p.closeOnce.Do(func() {
		_ = p.await(context.Background(), func(done func(error)) {
			p.node.Ring.Leave()
			done(nil)
		})
		close(p.closed)
		p.host.relay.Close()
		<-p.host.links.Close()
		p.device.close()
	})
}
