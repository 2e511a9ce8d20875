package sim

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/inspect"
	"github.com/quadring/quadring/shared/store"
)

const (
	chaosLength = 40 * time.Second
	chaosTick   = 500 * time.Millisecond
)

// chaos is one seed's mix of faults, with people writing and reading throughout.
type chaos struct {
	*world
	faults []func()
	// veterans is the peers that have been up since the ring was last settled.
	veterans []*peer
	// spare is how many more peers may go before the ring has settled again.
	spare int
	// room bounds the peers that arrivals make.
	room int
	// crashed says that some have gone during a split, perhaps with all of a write.
	crashed bool
	gone    []*device
	// unsure says that what is written just now may not bind, though the ring is settled.
	unsure bool
}

// chaosPeers picks mostly few peers: small rings have the most corner cases for the least
// time. Now and then it picks so many that nearby sources take part.
func chaosPeers(w *world) int {
	switch luck := w.random.Float64(); {
	case luck < 0.004:
		return 140 + w.random.IntN(41)
	case luck < 0.044:
		return 31 + w.random.IntN(70)
	case luck < 0.204:
		return 13 + w.random.IntN(18)
	}
	return 1 + w.random.IntN(12)
}

func playChaos(w *world, peers int) {
	c := &chaos{world: w, room: peers + 4}
	w.assemble(peers)
	w.slowSomeDials()
	if min(peers, c.holders()) >= 3 && w.chance(0.2) {
		w.anyPeer().lie()
	}
	if w.chance(0.2) {
		keeper := w.anyPeer()
		keeper.keeps = true
		keeper.step(keeper.startKeeping)
	}
	w.put(w.anyPeer(), 50+w.random.IntN(800))
	watcher := w.anyPeer()
	watched := watchAll(watcher)
	c.endure(func() { c.work(c.anyPeer()) })
	c.heal()
	if w.fault == nil && !watcher.dead {
		c.checkWatch(watched)
	}
	for _, p := range w.peers {
		w.report.Figures[ObjectsLent] += float64(inspect.Inspect(p.Node).Nearby.Lent)
	}
	if w.fault == nil && !c.hasLiar() && peers <= 30 && w.chance(0.25) {
		gone := w.empty()
		w.wait(time.Hour)
		w.restart(devicesOf(gone))
		w.ask(2)
	}
}

// endure has people work under some of the faults.
func (c *chaos) endure(work func()) {
	w := c.world
	c.onSettled()
	for _, fault := range []func(){c.crash, c.arrive, c.sleep, c.lose, c.reorder, c.partition, c.cutOneWay, c.skew, c.throttle, c.stopRelay} {
		if w.chance(0.5) {
			c.faults = append(c.faults, fault)
		}
	}
	for end := w.events.Now() + chaosLength; w.events.Now() < end && w.fault == nil; w.wait(chaosTick) {
		if len(c.faults) > 0 && w.chance(0.15) {
			c.faults[w.random.IntN(len(c.faults))]()
		}
		work()
		c.check()
	}
}

// work starts a write or a query, and does not wait for it.
func (c *chaos) work(p *peer) {
	own, start := c.written[p.device], c.asking(p, c.window())
	switch kind := c.random.IntN(12); {
	case kind == 0:
		start = c.asking(p, geo.World)
	case kind == 1:
		start = c.putting(p, c.newIDs(p.device, 1+c.random.IntN(2)*c.random.IntN(300)))
	case kind == 2 && len(own) > 0:
		start = c.putting(p, []string{own[c.random.IntN(len(own))]})
	case kind == 3 && len(own) > 0:
		start = c.removing(p, []string{own[c.random.IntN(len(own))]})
	case kind > 6:
		return
	}
	p.step(func() { start(func(error) {}) })
}

// holders is the number that a cell has, on which the map's promises rest.
func (c *chaos) holders() int { return store.LayoutOf(c.invitation.Params.Methods).Holders() }

func (c *chaos) hasLiar() bool {
	return slices.ContainsFunc(c.peers, func(p *peer) bool { return p.liar })
}

func (c *chaos) hasNewcomer() bool {
	return slices.ContainsFunc(c.peers, func(p *peer) bool { return p.Store.Unsure() && !slices.Contains(c.veterans, p) })
}

func (c *chaos) parted() bool {
	return c.oneWay > 0 || slices.ContainsFunc(c.peers, func(p *peer) bool { return p.side != 0 })
}

func (c *chaos) check() {
	if !c.parted() && !c.unsure && c.settled() {
		c.onSettled()
	}
	if !c.split {
		if err := checkZave(membersOf(c.veterans), func(id identity.ID) bool { return !c.byID[id].dead }); err != nil {
			c.note(fmt.Errorf("at %v: %w", c.events.Now(), err))
		}
	}
}

func (c *chaos) onSettled() {
	if !c.crashed {
		c.bind(c.unbound)
		c.unbound = nil
	}
	c.split, c.veterans, c.spare = false, slices.Clone(c.peers), min(c.holders(), len(c.peers))*3/4
	if c.hasLiar() {
		c.spare--
	}
}

// victims picks some peers that may go down, within what the map promises to survive.
func (c *chaos) victims() (victims []*peer) {
	for count := 1 + c.random.IntN(1+c.random.IntN(12)); count > 0 && c.spare > 0; count-- {
		if p := c.anyPeer(); !slices.Contains(victims, p) && len(c.awake())-len(victims) > 1 {
			victims, c.spare = append(victims, p), c.spare-1
			c.veterans = slices.DeleteFunc(c.veterans, func(other *peer) bool { return other == p })
		}
	}
	return victims
}

func (c *chaos) crash() {
	for _, p := range c.victims() {
		if c.gone, c.crashed = append(c.gone, p.device), c.crashed || c.split; c.chance(0.3) {
			c.leave(p)
		} else {
			c.network.crash(p)
		}
	}
}

// arrive brings a few devices back, or new ones.
func (c *chaos) arrive() {
	if c.hasLiar() && c.parted() {
		return
	}
	for range min(1+c.random.IntN(4), c.room-len(c.peers)) {
		var d *device
		if len(c.gone) > 0 {
			d, c.gone = c.gone[0], c.gone[1:]
		}
		side := c.anyPeer().side
		c.join(d).side = side
	}
}

func (c *chaos) sleep() {
	for _, p := range c.victims() {
		c.crashed = c.crashed || c.split
		p.sleep(c.upTo(c.upTo(90 * time.Second)))
	}
}

// spell runs undo after a while.
func (c *chaos) spell(undo func()) { c.events.After(c.upTo(30*time.Second), undo) }

func (c *chaos) lose() {
	c.loss = 0.05 * c.random.Float64()
	c.spell(func() { c.loss = 0 })
}

func (c *chaos) reorder() {
	c.jitter = c.upTo(500 * time.Millisecond)
	c.spell(func() { c.jitter = 0 })
}

func (c *chaos) stopRelay() {
	c.relayDown = true
	c.spell(func() { c.relayDown = false })
}

func (c *chaos) partition() {
	// Where a side may have only newcomers or none of a cell's holders, a liar that
	// claims to be the last of them cannot be told from one that is.
	if (c.room > c.holders() || c.hasNewcomer()) && c.hasLiar() {
		return
	}
	share := c.random.Float64()
	for _, p := range c.peers {
		if c.chance(share) {
			p.side, c.split = 1, true
		}
	}
	c.spell(c.reunite)
}

func (c *chaos) reunite() {
	for _, p := range c.peers {
		p.side = 0
	}
}

func (c *chaos) cutOneWay() {
	if c.hasNewcomer() && c.hasLiar() {
		return
	}
	c.oneWay, c.split = 0.4*c.random.Float64(), true
	c.spell(func() { c.oneWay = 0 })
}

// skew sets a clock back or on by up to a day, and has it run up to a fifth fast or slow.
func (c *chaos) skew() {
	p := c.anyPeer()
	drift := 0.4*c.random.Float64() - 0.2
	p.skew += c.upTo(48*time.Hour) - 24*time.Hour
	p.drift = drift
}

func (c *chaos) throttle() {
	for range 1 + len(c.peers)/2 {
		c.anyPeer().throttled = true
	}
}

// heal ends every fault and brings every author back. Then all must be as written.
func (c *chaos) heal() {
	if c.fault != nil {
		return
	}
	c.weather = weather{}
	c.reunite()
	for _, d := range c.gone {
		c.join(d)
	}
	c.settle()
	c.awaitSaved()
	c.ask(4)
	reader := c.anyPeer()
	// A pack may yet be rewritten, so each look starts with a query.
	if !c.poll(patience, func() bool {
		hits, _ := c.readAll(reader)
		return c.fault != nil || c.redundant(reader, packsOf(hits))
	}) {
		c.note(errors.New("full redundancy has not come back"))
	}
}

// watchAll gives the features that a watch of the globe shows, by key, from now on.
func watchAll(p *peer) map[string]index.Hit {
	shown := map[string]index.Hit{}
	p.step(func() {
		p.Index.Search(index.Query{Window: geo.World, Watch: true}, func(change index.Change) {
			for _, hit := range change.Removed {
				delete(shown, hit.Key())
			}
			for _, hit := range change.Added {
				shown[hit.Key()] = hit
			}
		})
	})
	return shown
}

// checkWatch wants a watch that has lived through it all to show what a new query does.
func (c *chaos) checkWatch(watched map[string]index.Hit) {
	if !c.poll(time.Minute, func() bool {
		hits, _ := c.readAll(c.anyPeer())
		found := map[string]index.Hit{}
		for _, hit := range hits {
			found[hit.Key()] = hit
		}
		return maps.EqualFunc(found, watched, func(a, b index.Hit) bool { return describe(a.Feature()) == describe(b.Feature()) })
	}) {
		c.note(errors.New("a watch does not come to show what a query does"))
	}
}
