package sim

import (
	"encoding/binary"
	"maps"
	"slices"
	"time"

	"github.com/quadring/quadring/shared/clock"
	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/journal"
	"github.com/quadring/quadring/shared/node"
	"github.com/quadring/quadring/shared/quadtree"
	"github.com/quadring/quadring/shared/wire"
)

// saveTime is how long a device takes to save, during which a crash loses the record.
const saveTime = 5 * time.Millisecond

// device outlives its peers.
type device struct {
	author identity.Key
	role   identity.Role
	// link, if set, takes the place of the role's first.
	link    *identity.Invitation
	shelves [journal.Kept + 1][][]byte
	// ids has the key of each record, by its first byte.
	ids  map[*byte]entry.ID
	seen []byte
	// keeps says that its peers keep the map.
	keeps bool
	disk  *disk
	// knows has, for each feature, how many of its edits this device has seen or made.
	knows map[string]int
}

func (n *network) newDevice(role identity.Role) *device {
	return &device{author: n.newKey(), role: role, ids: map[*byte]entry.ID{}, knows: map[string]int{}}
}

// isPhone holds for a quarter of the devices.
func (d *device) isPhone() bool { return d.author.Public()[1]&3 == 0 }

// isSlow holds for half of them.
func (d *device) isSlow() bool { return d.author.Public()[2]&1 == 0 }

// peer is a node's host.
type peer struct {
	*node.Node
	*device
	net   *network
	id    identity.ID
	links map[identity.ID]bool
	// dials has the timer that fails each dial.
	dials map[identity.ID]*clock.Timer
	alarm *clock.Timer
	due   time.Duration
	ready bool
	// aloneAt is when it last had no neighbours.
	aloneAt time.Duration
	// tag is its network, or 0 where all share one.
	tag uint64

	costs
	// readyAt is when it became ready.
	readyAt time.Duration

	// uptime is the keeper service's when the peer came, or 0 if there was none.
	uptime int
	// toldOf is the keeper that the relay has last named to it.
	toldOf *peer

	dead, liar bool
	// Peers on different sides cannot reach each other.
	side    int
	asleep  bool
	sleptAt time.Duration
	// missed is what a sleeper will find on waking.
	missed []func()
	// Its clock reads skew ahead, and gains drift on every second.
	skew  time.Duration
	drift float64
	// throttled has its timers fire on whole seconds only, as in a hidden tab.
	throttled bool
}

func (n *network) newPeer(d *device, key identity.Key) *peer {
	p := &peer{device: d, net: n, id: key.Public().ID(), links: map[identity.ID]bool{}, dials: map[identity.ID]*clock.Timer{}}
	n.peers, n.byID[p.id] = append(n.peers, p), p
	return p
}

// join starts a peer on a device, or with nil on a new contributor's.
func (n *network) join(d *device) *peer {
	if d == nil {
		d = n.newDevice(identity.Contributor)
	}
	if len(n.byID) == 0 {
		n.describe(d)
	}
	key := n.newKey()
	invitation, err := n.invitation.As(d.role)
	if n.note(err); d.link != nil {
		invitation = *d.link
	}
	if len(n.peers) == 0 {
		n.sources = nil
	}
	p := n.newPeer(d, key)
	appointed := n.service != nil && d == n.service.device
	if n.service != nil && !n.service.down && !n.relayDown {
		p.uptime = n.service.uptime
	}
	p.Node = node.New(node.Config{
		Appointed: appointed, Thrifty: d.isPhone(),
		Invitation: invitation, Key: key, Author: d.author, Host: p, Random: n.random, Sign: p.signer(key), Verify: p.verify, Quota: n.quota,
		Remember: p.remember, Erase: p.erase, Existing: true, OnReady: func() { p.ready, p.readyAt = true, n.events.Now() },
	})
	p.Locality.Network = 1
	p.step(func() {
		for shelf, records := range d.shelves {
			for _, record := range records {
				n.note(p.Journal.Restore(journal.Shelf(shelf), record))
			}
		}
		n.note(p.Journal.Recall(d.seen))
		if p.Index.HasNote(entry.SettingsNote) || appointed {
			n.sources = append(n.sources, source{d, maps.Clone(d.knows)})
		}
		if d.keeps {
			p.startKeeping()
		}
		p.AskMembers()
	})
	return p
}

// describe gives the first device the settings, as if it had made the map before.
func (n *network) describe(d *device) {
	draft := entry.Entry{Kind: entry.Note, Name: entry.SettingsNote, Counter: 1, Box: geo.World, Cells: []quadtree.Cell{quadtree.Root}}
	settings, _, err := entry.NewNotary(n.invitation, d.author, n.verify).Sign(draft, nil)
	if n.note(err); err == nil {
		d.shelves[journal.Own] = append(d.shelves[journal.Own], journal.Encode(settings, nil))
	}
}

// crash stops a peer without a word to anyone.
func (n *network) crash(p *peer) {
	p.alarm.Stop()
	n.countRefusals(p)
	p.dead, p.Node, p.missed, p.dials = true, nil, nil, nil
	n.peers = slices.DeleteFunc(n.peers, func(other *peer) bool { return other == p })
}

// leave closes a peer's tab, which says goodbye.
func (n *network) leave(p *peer) {
	p.step(func() {
		p.Ring.Leave()
		for _, id := range slices.Sorted(maps.Keys(p.links)) {
			p.Hangup(id)
		}
	})
	n.crash(p)
}

// sleep freezes a peer, which finds stale frames on waking.
func (p *peer) sleep(period time.Duration) {
	p.asleep, p.sleptAt = true, p.net.events.Now()
	p.net.events.After(period, p.wake)
}

func (p *peer) wake() {
	missed := p.missed
	p.asleep, p.missed = false, nil
	p.step(func() {})
	for _, action := range missed {
		p.step(action)
	}
}

// step gives a peer one turn.
func (p *peer) step(action func()) {
	if p.dead {
		return
	} else if p.asleep {
		p.missed = append(p.missed, action)
		return
	}
	now := p.net.events.Now()
	p.Clock.Advance(now + p.skew + time.Duration(float64(now)*p.drift))
	action()
	p.Clock.Flush()
	if p.net.afterStep != nil {
		p.net.afterStep(p)
	}
	if p.Ring.Alone() {
		p.aloneAt = now
	}
	if s := p.net.service; s == nil || s.device != p.device {
		p.net.maxLinks = max(p.net.maxLinks, len(p.links))
	}
	wait, _ := p.Clock.Wait()
	due := now + time.Duration(float64(wait)/(1+p.drift)) + time.Microsecond
	if p.throttled {
		due = due.Truncate(time.Second) + time.Second
	}
	if due < p.due-time.Microsecond || p.due <= now {
		p.alarm.Stop()
		p.due, p.alarm = due, p.net.events.After(due-now, func() { p.step(func() {}) })
	}
}

func (p *peer) later(action func()) { p.net.events.After(p.net.delay(), func() { p.step(action) }) }

// A simulated signal is an offer or an answer, and nothing more.
const (
	offer = iota
	answer
)

func (p *peer) Dial(to identity.ID) {
	p.net.events.After(p.net.queue(dialFrames/2), func() { p.later(func() { p.Mesh.Signal(to, []byte{offer}) }) })
	p.dials[to].Stop()
	p.dials[to] = p.Clock.After(dialPatience, func() { p.Mesh.LinkDown(to) })
}

func (p *peer) Accept(from identity.ID, signal []byte) {
	n, other := p.net, p.net.byID[from]
	if signal[0] == offer {
		p.later(func() { p.Mesh.Signal(from, []byte{answer}) })
		return
	}
	took := dialTime
	if n.slowDial > 0 && p.isSlow() {
		took += n.slowDial
	}
	n.events.After(took+n.queue(dialFrames/2), func() {
		able := !p.dead && !other.dead && !p.asleep && !other.asleep && n.reaches(p, other) && n.reaches(other, p)
		if able && (!p.links[from] || !other.links[p.id]) {
			p.step(func() { p.open(from) })
			other.step(func() { other.open(p.id) })
		}
	})
}

func (p *peer) open(to identity.ID) {
	p.dials[to].Stop()
	delete(p.dials, to)
	p.links[to] = true
	p.Mesh.LinkUp(to)
}

func (p *peer) Hangup(to identity.ID) {
	delete(p.links, to)
	other := p.net.byID[to]
	if other == nil {
		return
	}
	// A link's last frames arrive before its end does.
	last := p.departure(0, false) + 2*minDelay + p.net.jitter
	if p.tag != other.tag {
		last += acrossNetworks
	}
	p.net.events.After(last, func() {
		other.step(func() {
			if other.links[p.id] && !p.links[to] && p.net.reaches(p, other) {
				delete(other.links, p.id)
				other.Mesh.LinkDown(p.id)
			}
		})
	})
}

func (p *peer) Send(to identity.ID, frame []byte, bulk bool) {
	n, other := p.net, p.net.byID[to]
	var at [8]byte
	binary.BigEndian.PutUint64(at[:], uint64(n.events.Now())^uint64(to))
	n.trace.Write(at[:])
	n.trace.Write(frame)
	if n.sent += len(frame) + frameOverhead; n.countFragments {
		n.fragmentsSent += fragmentBytes(frame)
	}
	if n.frames++; n.tap != nil {
		n.tap(p, other, frame)
	}
	if wait := p.departure(len(frame)+frameOverhead, bulk); !other.dead && n.reaches(p, other) && !n.chance(n.loss) {
		n.events.After(wait+n.between(p, other)+n.queue(1), func() { other.step(func() { n.note(other.Mesh.Receive(p.id, frame)) }) })
	}
}

// fragmentBytes gives the size of a frame that carries entries or fragments.
func fragmentBytes(data []byte) (size int) {
	frame, err := wire.DecodeFrame(data)
	if err != nil {
		return 0
	}
	message, _ := wire.DecodeMessage(frame.Body) // Its receiver reports a bad one.
	switch message.(type) {
	case *wire.Got, *wire.Write:
		return len(data)
	}
	return 0
}

func (p *peer) SendViaRelay(to identity.ID, sealed []byte) {
	if other := p.net.byID[to]; other != nil && !p.net.relayDown {
		other.later(func() { other.Mesh.RelaySignal(p.id, sealed) })
	}
}

func (p *peer) AskMembers() {
	if p.net.relayDown {
		p.later(p.Offline)
		return
	}
	keeper, members := p.net.knock(), p.net.introduce(p)
	p.later(func() {
		if p.HearOfKeeper(keeper); keeper != 0 && !p.net.byID[keeper].dead {
			p.toldOf = p.net.byID[keeper]
		}
		p.Introduce(members)
	})
}

func (p *peer) Wake() {}

func (p *peer) Save(shelf journal.Shelf, id entry.ID, record []byte, saved func(error)) {
	// The core signs an entry by itself, just before this.
	if shelf == journal.Own {
		p.compute(signTime)
	}
	p.net.events.After(saveTime, func() {
		p.step(func() {
			p.shelves[shelf], p.ids[&record[0]] = append(p.shelves[shelf], record), id
			saved(nil)
		})
	})
}

func (p *peer) erase(shelf journal.Shelf, id entry.ID) {
	p.net.events.After(saveTime, func() {
		p.step(func() {
			p.shelves[shelf] = slices.DeleteFunc(p.shelves[shelf], func(record []byte) bool { return p.ids[&record[0]] == id })
		})
	})
}

func (p *peer) remember(record []byte) {
	p.net.events.After(saveTime, func() { p.step(func() { p.seen = record }) })
}
