//go:build !js

package sim

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/paulmach/orb"

	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/locality"
	"github.com/quadring/quadring/shared/wire"
)

const (
	// A visitor moves its view each glance. It starts at one of sights places, with about viewFeatures in view.
	glance       = 3 * time.Second
	sights       = 40
	viewFeatures = 400
)

// tour is people who browse a gazetteer, each view being a watch as on the page.
type tour struct {
	*world
	*gazetteer
	// whim makes the visitors' choices, so that they are the same whatever the peers do.
	whim     *rand.Rand
	sights   []visitor
	visitors []*visitor
	// delays has the milliseconds until each view was complete, and begun counts those that were not too.
	delays []float64
	begun  int
}

type visitor struct {
	*peer
	centre orb.Point
	reach  float64
	// zoom is -1, 0 or 1 steps out from reach.
	zoom  int
	watch *index.Search
}

func (w *world) newTour(g *gazetteer) *tour {
	t := &tour{world: w, gazetteer: g, whim: rand.New(rand.NewPCG(w.report.Seed, 0))}
	for range sights {
		centre := g.points[t.whim.IntN(len(g.points))]
		t.sights = append(t.sights, visitor{centre: centre, reach: g.reach(centre, viewFeatures)})
	}
	return t
}

// spread puts each peer in one of so many networks.
func (n *network) spread(networks uint64) {
	for _, p := range n.peers {
		p.tag = 1 + n.random.Uint64N(networks)
		p.Locality.Network = p.tag
	}
}

// some picks peers at random.
func (w *world) some(count int) (peers []*peer) {
	for _, i := range w.random.Perm(len(w.peers))[:min(count, len(w.peers))] {
		peers = append(peers, w.peers[i])
	}
	return peers
}

// admit has a peer start at a sight. The n-th is 1/n as popular as the first.
func (t *tour) admit(p *peer) {
	v := t.sights[int(math.Pow(sights+1, t.whim.Float64()))-1]
	v.peer = p
	t.visitors = append(t.visitors, &v)
}

// move pans by up to a whole view or, one time in four, zooms a step in or out, or back.
func (t *tour) move(v *visitor) geo.Box {
	switch {
	case t.whim.IntN(4) > 0:
		for i, limit := range []float64{180, 90} {
			v.centre[i] = min(max(v.centre[i]+math.Ldexp(v.reach, v.zoom)*(4*t.whim.Float64()-2), -limit), limit)
		}
	case v.zoom == 0:
		v.zoom = 2*t.whim.IntN(2) - 1
	default:
		v.zoom = 0
	}
	return square(v.centre, math.Ldexp(v.reach, v.zoom))
}

// show replaces a visitor's view.
func (t *tour) show(v *visitor, window geo.Box) {
	v.step(func() {
		if v.watch != nil {
			v.watch.Stop()
		}
		asked, shown, judged := t.events.Now(), 0, false
		t.begun++
		v.watch = v.Index.Search(index.Query{Window: window, Watch: true}, func(change index.Change) {
			if shown += len(change.Added) - len(change.Removed); judged || !change.Idle || len(change.Unread) > 0 {
				return
			}
			judged, t.delays = true, append(t.delays, milliseconds(t.events.Since(asked)))
			if there := t.count(window); shown != there {
				t.note(fmt.Errorf("a complete view of %v shows %d features of %d", window, shown, there))
			}
		})
	})
}

// browse has every visitor move so many times, and forgets earlier delays.
func (t *tour) browse(moves int, eachSecond func()) {
	t.delays, t.begun = nil, 0
	for range moves {
		for _, v := range t.visitors {
			window := t.move(v)
			t.events.After(time.Duration(t.whim.Int64N(int64(glance*9/10))), func() { t.show(v, window) })
		}
		for range glance / time.Second {
			eachSecond()
			t.wait(time.Second)
		}
	}
}

// foundSince sums up where some peers have found objects since an earlier sum.
func foundSince(before locality.Tally, peers []*peer) (sum locality.Tally) {
	add := func(tally locality.Tally, sign int) {
		for origin := range locality.Origins {
			sum.Found[origin] += sign * tally.Found[origin]
			sum.Hops[origin] += sign * tally.Hops[origin]
		}
		sum.FetchedAhead += sign * tally.FetchedAhead
	}
	add(before, -1)
	for _, p := range peers {
		add(p.Locality.Report().Tally, 1)
	}
	return sum
}

// fetched counts the objects that came from other peers, and nearby those of them that spared the holders.
func fetched(tally locality.Tally) (all, nearby int) {
	for origin := locality.Prefetched; origin < locality.Holders; origin++ {
		nearby += tally.Found[origin]
	}
	return nearby + tally.Found[locality.Holders], nearby
}

// sighting is a frame as the network sees it.
type sighting struct {
	*wire.Frame
	// kind is its message's type, and asker the peer whose request it is or answers.
	kind  uint8
	asker *peer
	// first says that it has just left its origin.
	first bool
}

// overhear has every frame shown to see. One of a network's ring is shown without its tunnel.
func (n *network) overhear(see func(from, to *peer, size int, s sighting)) {
	n.tap = func(from, to *peer, data []byte) {
		frame, err := wire.DecodeFrame(data)
		if err == nil && frame.Body[0] == wire.TypeOf((*wire.Tunnel)(nil)) {
			message, _ := wire.DecodeMessage(frame.Body) // Its receiver reports a bad one.
			if tunnel, ok := message.(*wire.Tunnel); ok && len(tunnel.Frame) > 0 {
				frame, err = wire.DecodeFrame(tunnel.Frame)
			}
		}
		if err != nil {
			return
		}
		s := sighting{Frame: frame, kind: frame.Body[0], asker: from, first: len(frame.Route.Path) <= 1}
		switch {
		case frame.Reply && frame.Routed:
			s.asker = n.byID[frame.Route.To]
		case frame.Reply:
			s.asker = to
		case frame.Routed:
			s.asker = n.byID[frame.Route.Path[0]]
		}
		see(from, to, len(data)+frameOverhead, s)
	}
}

func milliseconds(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }

func ratio(a, b int) float64 { return float64(a) / float64(max(b, 1)) }

func average(values []float64) (sum float64) {
	for _, value := range values {
		sum += value
	}
	return sum / float64(max(len(values), 1))
}

// quantile gives the value that a share of the values do not pass.
func quantile(values []float64, share float64) float64 {
	if len(values) == 0 {
		return 0
	}
	return slices.Sorted(slices.Values(values))[int(share*float64(len(values)-1))]
}
