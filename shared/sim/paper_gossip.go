//go:build !js

package sim

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/locality"
	"github.com/quadring/quadring/shared/plot"
	"github.com/quadring/quadring/shared/setting"
	"github.com/quadring/quadring/shared/wire"
)

func init() {
	register(Experiment{
		Name: "gossip", About: "how gossip views converge, their graph, and hits under churn", order: 60, run: runGossip,
		Claim: "SON_LSII: views of 1 fall apart, views of 2 converge slowly, and above that the size hardly matters. With views of 10 " +
			"among 1,024 peers, paths are 2.36 long and clustering is 0.21. The hit rate nears 100 %, and churn does not change it.",
		Method: "Each peer looks at a place in one of 40 towns. A slot of its view is *right* if the peer in it shares as deep a cell " +
			"with it as brute force finds for the last slot. Views have converged when 90 % of slots are right; a cycle is one exchange " +
			"started by each peer. Paths and clustering are those of the undirected graph of views. For hits, peers browse as in " +
			"`browsing`, and each that crashes is replaced by a newcomer with empty caches.",
	})
}

const converged = 0.9

func runGossip(t *trial) {
	sizes := t.sizes(256, 1024)
	small, large := sizes[0], sizes[len(sizes)-1]
	table := t.table("Views", "Peers", "View", "Cycles to converge", "% right at the end", "Pieces", "Path within a piece", "Clustering")
	t.Plot = plot.Plot{Title: fmt.Sprintf("Gossip among %d peers", small), X: "cycles", Y: "% of slots right"}
	gossip := func(peers, view int) (cycles float64, shape graphShape) {
		t.play(func(p *identity.Params) {
			p.Clusters, p.Networks, p.ViewSize = setting.On, setting.Off, setting.Of(view)
		}, func(w *world) {
			w.assemble(peers)
			curve := convergence(w, view)
			shown := any("not within " + plot.Figure(curve[len(curve)-1][0]))
			if i := slices.IndexFunc(curve, func(at [2]float64) bool { return at[1] >= converged }); i >= 0 {
				cycles, shown = curve[i][0], curve[i][0]
			}
			for i, at := range curve {
				if peers == small && i%2 == 0 {
					t.Plot.Add(fmt.Sprint("view of ", view), at[0], 100*at[1])
				}
			}
			shape = viewGraph(w).shape()
			table.Add(peers, view, shown, 100*curve[len(curve)-1][1], shape.pieces, shape.path, shape.clustering)
		})
		return cycles, shape
	}
	var cycles float64
	var shape graphShape
	for _, view := range []int{1, 2, 5, 20, 10} {
		cycles, shape = gossip(small, view)
	}
	if large != small {
		cycles, shape = gossip(large, 10)
	}
	t.target("Views of 10 converge", cycles > 0, "after %.1f cycles among %d peers", cycles, large)
	t.remark("Among %d peers the views make %d pieces, with paths of %.2f and a clustering of %.2f. The paper's figures are those of one "+
		"connected, nearly random graph. Views that are really ranked by likeness do not make one: each town closes on itself, and it is "+
		"the heads on the ring that lead from one cluster to another.", large, shape.pieces, shape.path, shape.clustering)
	t.remark("That the view's size hardly matters does not hold either. A head's first answer all but fills a small view, " +
		"while a view larger than its town must find the best of other towns by gossip alone.")

	hits := t.table(fmt.Sprintf("Hits among %d peers", small), "Median stay, s", "Peers replaced", "% of objects nearby", "% of views complete in time")
	var rates []float64
	for _, stay := range []time.Duration{0, 5 * time.Minute, time.Minute} {
		t.play(func(p *identity.Params) { p.Clusters, p.Prefetch, p.Networks = setting.On, setting.On, setting.Off }, func(w *world) {
			data := w.madeUp(min(500*small, 40_000), w.point)
			w.assemble(small)
			w.publish(data)
			replaced, nearby, complete := browseUnderChurn(w.newTour(data), stay)
			if rates = append(rates, nearby); stay == 0 {
				hits.Add("for ever", replaced, nearby, complete)
			} else {
				hits.Add(stay.Seconds(), replaced, nearby, complete)
			}
		})
	}
	if len(rates) == 3 {
		t.remark("%.0f %% of objects come from the cluster, and %.0f %% with a median stay of a minute. The paper's 100 %% does not hold "+
			"here: somebody must be the first to want each object. A miss costs time and never an answer, for the holders have it. "+
			"Newcomers want what their cluster has already, which raises the rate. A view is not in time if its peer moved on or crashed first.", rates[0], rates[2])
	}
}

// convergence has every peer look at a place, and gives the mean cycles and the share of right slots as time passes.
func convergence(w *world, view int) (curve [][2]float64) {
	for _, p := range w.peers {
		at := w.point()
		window := geo.Box{West: at[0], South: at[1], East: math.Remainder(at[0]+0.02, 360), North: at[1] + 0.01}
		w.events.After(w.upTo(locality.GossipPeriod), func() { p.step(func() { p.Locality.Look(wire.Filter{Window: window}) }) })
	}
	w.wait(locality.GossipPeriod)
	places := map[identity.ID]string{}
	for _, p := range w.peers {
		places[p.id] = string(p.Locality.Report().Place.Cell)
	}
	shared := func(a, b identity.ID) (level int) {
		for x, y := places[a], places[b]; level < min(len(x), len(y)) && x[level] == y[level]; {
			level++
		}
		return level
	}
	view = min(view, len(w.peers)-1)
	lastSlot := make([]int, len(w.peers))
	for i, p := range w.peers {
		var levels []int
		for _, other := range w.peers {
			levels = append(levels, shared(p.id, other.id))
		}
		slices.Sort(levels)
		lastSlot[i] = levels[len(levels)-1-view]
	}
	for range 30 {
		cycles, right := 0, 0
		for i, p := range w.peers {
			report := p.Locality.Report()
			cycles += report.Cycles
			for _, mate := range report.View {
				if shared(p.id, mate.ID) >= lastSlot[i] {
					right++
				}
			}
		}
		curve = append(curve, [2]float64{ratio(cycles, len(w.peers)), ratio(right, view*len(w.peers))})
		w.wait(time.Second)
	}
	return curve
}

// graph has each peer's neighbours.
type graph map[identity.ID]map[identity.ID]bool

type graphShape struct {
	pieces           int
	path, clustering float64
}

func viewGraph(w *world) graph {
	g := graph{}
	for _, p := range w.peers {
		g[p.id] = map[identity.ID]bool{}
	}
	for _, p := range w.peers {
		for _, mate := range p.Locality.Report().View {
			g[p.id][mate.ID], g[mate.ID][p.id] = true, true
		}
	}
	return g
}

func (g graph) shape() (shape graphShape) {
	pairs, steps := 0, 0
	for _, id := range slices.Sorted(maps.Keys(g)) {
		distance, lowest := map[identity.ID]int{id: 0}, id
		for queue := []identity.ID{id}; len(queue) > 0; queue = queue[1:] {
			for next := range g[queue[0]] {
				if _, seen := distance[next]; !seen {
					distance[next], queue, lowest = distance[queue[0]]+1, append(queue, next), min(lowest, next)
					pairs, steps = pairs+1, steps+distance[next]
				}
			}
		}
		if lowest == id {
			shape.pieces++
		}
		triangles := 0
		for a := range g[id] {
			for b := range g[id] {
				if g[a][b] {
					triangles++
				}
			}
		}
		shape.clustering += ratio(triangles, len(g[id])*(len(g[id])-1)) / float64(len(g))
	}
	shape.path = ratio(steps, pairs)
	return shape
}

// browseUnderChurn gives the peers replaced, and the percentages of objects found nearby and of views completed.
func browseUnderChurn(t *tour, stay time.Duration) (replaced int, nearby, complete float64) {
	for _, p := range t.peers {
		t.admit(p)
	}
	churn := func() {
		for _, p := range slices.Clone(t.peers) {
			if stay > 0 && t.chance(math.Ln2/stay.Seconds()) {
				t.crash(p)
				t.admit(t.join(nil))
				replaced++
			}
		}
	}
	t.browse(4, churn)
	before := map[*peer]locality.Tally{}
	for _, p := range t.peers {
		before[p] = p.Locality.Report().Tally
	}
	t.browse(4, churn)
	t.wait(glance)
	// A crashed peer's counts have gone with it.
	all, near := 0, 0
	for _, p := range t.peers {
		its, itsNear := fetched(foundSince(before[p], []*peer{p}))
		all, near = all+its, near+itsNear
	}
	return replaced, 100 * ratio(near, all), 100 * ratio(len(t.delays), t.begun)
}
