package sim

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/index"
)

// Scenario is a story that happens to a map.
type Scenario struct {
	Name, About string
	// Peers is the usual number; with 0 the seed picks it.
	Peers int
	play  func(w *world, peers int)
}

// Scenarios lists what can be run.
var Scenarios = []Scenario{
	{"steady", "a filled map and nothing wrong; measures idle traffic", 30, filled(playSteady)},
	{"crowd", "all open the link at once, and read and write, on one processor that takes 2 ms for each frame", 30, playCrowd},
	{"loss", "three frames in a hundred vanish", 30, filled(playLoss)},
	{"liar", "one holder omits entries, lies about flags and forges fragments", 30, filled(playLiar)},
	{"join", "ten peers join in turn; measures the bytes moved", 30, filled(playJoin)},
	{"crash", "twice, 12 peers (or two fifths) crash at once while the relay is down; times the repair", 30, filled(playCrash)},
	{"half", "half the peers crash at once, and later their authors return", 30, filled(playHalf)},
	{"return", "everyone leaves within 5 s, and comes back the next day in another order", 30, filled(playReturn)},
	{"keeper", "everyone leaves but a keeper", 30, filled(playKeeper)},
	{"churn", "for two minutes peers come and go, with a median stay of five", 30, filled(churnFor(2 * time.Minute))},
	{"hour", "the same for an hour", 1000, filled(churnFor(time.Hour))},
	{"poster", "visitors come alone or in pairs for a minute, and the map is empty in between", 12, playPoster},
	{"kept", "the same with a keeper service that crashes, and a crowd now and then", 12, playKept},
	{"chaos", "a random mix of all faults, with writes and queries throughout", 0, playChaos},
	{"campaign", "the same faults, while moderators set statuses and delete, members reply and the owner replaces links", 6, playCampaign},
}

// floors is the least share of answers, in per cent, that must be complete over many seeds.
var floors = map[string]int{"chaos": 93, "campaign": 85, "poster": 60, "kept": 75, "hour": 99}

// filled has a story start from a map that was written while half the peers were
// there, and handed over to the rest, and end with forty answers.
func filled(story func(*world)) func(*world, int) {
	return func(w *world, peers int) {
		w.grow((peers + 1) / 2)
		importer := w.anyPeer()
		ids := w.put(importer, 2000+50*peers)
		w.await(importer, "an update", w.putting(importer, ids[:20]))
		w.await(importer, "a removal", w.removing(importer, ids[10:30]))
		for range 10 {
			w.put(w.anyPeer(), 1)
		}
		w.grow(peers)
		story(w)
		w.ask(40)
	}
}

func (w *world) figure(name string, value float64) {
	w.report.Figures[name] = max(w.report.Figures[name], value)
}

func playSteady(w *world) {
	const period = 30 * time.Second
	// Peers look at the ring less often once it has been calm for a while.
	w.wait(period / 2)
	before := w.sent
	w.wait(period)
	w.figure(IdleRate, float64(w.sent-before)/period.Seconds()/float64(len(w.peers)))
}

// playCrowd has each read the globe until that is complete, and then write until that is held.
func playCrowd(w *world, peers int) {
	w.frameCost = 2 * time.Millisecond
	working := 0
	for range peers {
		w.wait(w.upTo(300 * time.Millisecond))
		p := w.join(nil)
		p.step(func() { w.readAndWrite(p, func() { working++ }) })
	}
	opened := w.events.Now()
	if w.run(patience, func() bool { return working == peers }); working < peers {
		w.note(fmt.Errorf("only %d have read and written", working))
	}
	w.figure(WorkingSeconds, w.events.Since(opened).Seconds())
	w.poll(patience, w.settled)
	w.settle()
	w.figure(SettleSeconds, w.events.Since(opened).Seconds())
	w.figure(FramesEach, float64(w.frames)/float64(peers))
	w.put(w.anyPeer(), 50)
	w.ask(10)
}

func (w *world) readAndWrite(p *peer, done func()) {
	var write func(error)
	write = func(failed error) {
		if failed == nil {
			done()
		} else {
			w.putting(p, w.newIDs(p.device, 1))(write)
		}
	}
	reading(p, index.Query{Window: geo.World}, func(_ []index.Hit, unread []geo.Box) {
		if len(unread) > 0 {
			p.Clock.After(time.Second, func() { w.readAndWrite(p, done) })
		} else {
			w.putting(p, w.newIDs(p.device, 1))(write)
		}
	})(func(error) {})
}

func playLoss(w *world) {
	w.loss = 0.03
	w.put(w.anyPeer(), 50)
}

func playLiar(w *world) {
	if len(w.peers) > 2 {
		w.anyPeer().lie()
	}
	w.put(w.anyPeer(), 500)
	w.grow(len(w.peers) + 2)
}

func playJoin(w *world) {
	// Enough packs that no joiner ends up with next to nothing.
	w.put(w.anyPeer(), 30_000)
	w.settle()
	w.countFragments = true
	held := 0
	for range 10 {
		before, joiner := w.fragmentsSent, w.join(nil)
		w.settle()
		held += joiner.Store.HeldBytes()
		w.figure(WorstJoinCost, float64(w.fragmentsSent-before)/float64(max(joiner.Store.HeldBytes(), 1)))
	}
	w.figure(JoinCost, float64(w.fragmentsSent)/float64(held))
}

func playCrash(w *world) {
	w.relayDown = true
	for range 2 {
		for range min(12, len(w.peers)*2/5) {
			w.crash(w.anyPeer())
		}
		crashed, reader := w.events.Now(), w.anyPeer()
		hits, _ := w.readAll(reader)
		for range 10 {
			p := w.anyPeer()
			p.step(func() { w.asking(p, w.window())(func(error) {}) })
		}
		if keys := packsOf(hits); !w.poll(patience, func() bool { return w.settled() && w.redundant(reader, keys) }) {
			w.note(errors.New("full redundancy has not come back"))
		}
		w.figure(RepairSeconds, w.events.Since(crashed).Seconds())
	}
	w.put(w.anyPeer(), 50)
}

// playHalf has the authors go first, or their journals would hide what the code alone can do.
func playHalf(w *world) {
	order := slices.Clone(w.peers)
	w.random.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
	slices.SortStableFunc(order, func(a, b *peer) int { return len(w.written[b.device]) - len(w.written[a.device]) })
	gone := order[:len(order)/2]
	for _, p := range gone {
		w.crash(p)
	}
	w.settle()
	asked := w.events.Now()
	hits, unread := w.readAll(w.anyPeer())
	w.note(w.ledger.judge(featuresOf(hits), geo.World, asked, len(unread) == 0, false))
	w.figure(ReadablePercent, 100*float64(len(hits))/float64(w.ledger.living()))
	w.comeBack(gone)
}

func (w *world) comeBack(gone []*peer) {
	for _, i := range w.random.Perm(len(gone)) {
		w.join(gone[i].device)
		w.wait(w.upTo(2 * time.Second))
	}
	w.settle()
}

// empty has all the peers but some leave within five seconds, half without a word.
func (w *world) empty(staying ...*peer) []*peer {
	gone := slices.DeleteFunc(slices.Clone(w.peers), func(p *peer) bool { return slices.Contains(staying, p) })
	for _, i := range w.random.Perm(len(gone)) {
		if w.wait(w.upTo(5 * time.Second / time.Duration(len(gone)))); w.chance(0.5) {
			w.leave(gone[i])
		} else {
			w.crash(gone[i])
		}
	}
	return gone
}

func playReturn(w *world) {
	gone := w.empty()
	w.wait(24 * time.Hour)
	w.restart(devicesOf(gone))
}

func playKeeper(w *world) {
	d := w.newDevice(identity.Viewer)
	d.keeps = true
	keeper := w.join(d)
	if !w.poll(patience, func() bool { return keeper.Keeper.Current() }) {
		w.note(errors.New("the keeper's copy is not whole"))
	}
	w.empty(keeper)
	if !w.poll(patience, func() bool {
		asked := w.events.Now()
		hits, unread := w.readAll(keeper)
		w.note(w.ledger.judge(featuresOf(hits), geo.World, asked, len(unread) == 0, false))
		return len(unread) == 0
	}) {
		w.note(errors.New("the keeper has not made the map whole"))
	}
	w.grow(4)
}

// churnFor has peers crash after a stay with a median of five minutes, each for a
// newcomer. Authors never return, so only repair keeps their work.
func churnFor(period time.Duration) func(*world) {
	return func(w *world) {
		const tick = 100 * time.Millisecond
		leaving := float64(len(w.peers)) * math.Ln2 * tick.Seconds() / (5 * time.Minute).Seconds()
		joined := func() *peer {
			for {
				if p := w.anyPeer(); p.ready {
					return p
				}
			}
		}
		before := w.report
		for i := range period / tick {
			for due := leaving; due > 0 && len(w.peers) > 2; due-- {
				if w.chance(due) {
					w.crash(w.anyPeer())
					w.join(nil)
				}
			}
			if p := joined(); i%50 == 0 {
				p.step(func() { w.putting(p, w.newIDs(p.device, 1+w.random.IntN(2)*100))(func(error) {}) })
			} else if i%10 == 5 {
				p.step(func() { w.asking(p, w.window())(func(error) {}) })
			}
			w.wait(tick)
		}
		w.settle()
		exact, incomplete := w.report.Exact-before.Exact, w.report.Incomplete-before.Incomplete
		w.figure(FirstTryPercent, 100*float64(exact)/float64(max(exact+incomplete, 1)))
	}
}

func scenarioNamed(name string) (Scenario, error) {
	i := slices.IndexFunc(Scenarios, func(s Scenario) bool { return s.Name == name })
	if i < 0 {
		return Scenario{}, fmt.Errorf("there is no scenario %q", name)
	}
	return Scenarios[i], nil
}
