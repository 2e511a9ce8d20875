package sim

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"
	"time"

	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/mesh"
	"github.com/quadring/quadring/shared/plot"
	"github.com/quadring/quadring/shared/quadtree"
	"github.com/quadring/quadring/shared/ring"
	"github.com/quadring/quadring/shared/setting"
	"github.com/quadring/quadring/shared/store"
)

func init() {
	register(Experiment{
		Name: "hops", About: "hops and delay of a lookup: plain Chord, moving windows, 2^k positions, and all together", order: 20, run: runHops,
		Claim: "The thesis says that coded windows let a lookup skip its last hops, though not for s < 4 or at the lowest r. " +
			"The replication paper says that asking the nearest of 2^k positions saves k hops.",
		Method: "Random peers of a settled ring look up random cells, past all caches, and each answer is checked against the sorted " +
			"ids. The peers run the mesh and the ring alone. A hop takes 10 to 20 ms. A jump to a peer that is not linked first " +
			"opens a link: an offer and an answer through the ring, then 250 ms, within the pool of 32. " +
			"The delay runs until the reply is back. \"Ideal\" is a perfect ring on which any known peer is one message away. " +
			"At 50,000 peers Chord has about 13 fingers; with as many coming in and 8 neighbours that is more than the pool holds, " +
			"so some fingers have no link and every routing takes more hops than the ideal. That ring takes 15 minutes and 9 GB.",
	})
}

// routing is one way to look up, with the ideal ring's hops where they are known.
type routing struct {
	name     string
	settings []string
	ideal    map[int]float64
	// everySize has it measured in the largest ring too, which takes minutes.
	everySize bool
}

const (
	plainChord, defaultRouting, allOn = "plain Chord", "our default", "all on"
	smallWindow                       = "Chord, s = 3, r = 1"
	lookupsEach                       = 2000
	largeRing                         = 5000
)

func routings() []routing {
	ideal := func(small, middle, large float64) map[int]float64 {
		return map[int]float64{32: small, 1024: middle, 50_000: large}
	}
	windowed := func(shortcuts string, k, size, pieces int) []string {
		return []string{
			"shortcuts=" + shortcuts, fmt.Sprint("k=", k), "windows=on", fmt.Sprint("window-size=", size), fmt.Sprint("window-pieces=", pieces),
		}
	}
	return []routing{
		{plainChord, []string{"shortcuts=off", "k=0"}, ideal(3.13, 5.88, 8.66), true},
		{"Chord, k = 1", []string{"shortcuts=off", "k=1"}, ideal(2.74, 5.39, 8.17), true},
		{"Chord, k = 2", []string{"shortcuts=off", "k=2"}, ideal(2.35, 4.89, 7.67), true},
		{"our lists and links, k = 0", []string{"k=0"}, nil, true},
		{defaultRouting, nil, nil, true},
		{smallWindow, windowed("off", 0, 3, 3), nil, false},
		{"Chord, s = 9, r = 1/8", windowed("off", 0, 9, 2), ideal(3.13, 5.88, 8.66), false},
		{"Chord, s = 9, r = 1/2", windowed("off", 0, 9, 5), ideal(2.72, 5.41, 8.21), false},
		{"Chord, s = 9, r = 1", windowed("off", 0, 9, 9), ideal(1.88, 4.53, 7.34), true},
		{"Chord, s = 17, r = 1", windowed("off", 0, 17, 17), nil, false},
		{"Chord, s = 33, r = 1", windowed("off", 0, 33, 33), nil, false},
		{"our lists and links, k = 0, s = 9, r = 1", windowed("on", 0, 9, 9), nil, false},
		{"our lists and links, k = 0, s = 33, r = 1", windowed("on", 0, 33, 33), nil, false},
		{allOn, windowed("on", 2, 33, 33), nil, true},
	}
}

type lookupCost struct{ hops, milliseconds float64 }

func runHops(t *trial) {
	t.Plot = plot.Plot{Title: "Hops of a lookup", X: "peers", Y: "hops", LogX: true}
	worst, compared := 0.0, 0
	var last map[string]lookupCost
	for _, peers := range t.sizes(32, 1024, 50_000) {
		table := t.table(fmt.Sprintf("%d peers", peers), "Routing", "Hops", "Ideal", "Delay, ms")
		costs := map[string]lookupCost{}
		t.play(func(*identity.Params) {}, func(w *world) {
			w.formBareRing(peers)
			for _, way := range routings() {
				if peers > largeRing && !way.everySize {
					continue
				}
				methods, err := setting.Parse(way.settings)
				w.note(err)
				cost, row := w.lookUpAtRandom(methods), []any{way.name, nil, nil}
				if ideal, known := way.ideal[peers]; known {
					row[2], worst, compared = ideal, max(worst, math.Abs(cost.hops/ideal-1)), compared+1
				}
				row[1], costs[way.name] = cost.hops, cost
				table.Add(append(row, cost.milliseconds)...)
				if way.everySize {
					t.Plot.Add(way.name, float64(peers), cost.hops)
				}
			}
		})
		if aim, known := map[int]float64{1024: 2.8, 50_000: 5.5}[peers]; known {
			t.target(fmt.Sprintf("all on, cold, %d peers: at most %g hops", peers, aim), costs[allOn].hops <= aim,
				"%.2f; %.2f by default", costs[allOn].hops, costs[defaultRouting].hops)
		}
		if small, measured := costs[smallWindow]; measured && peers > 32 {
			t.remark("**Lemma 7 does not hold for windows over predecessors.** Among %d peers a window of 3 saves %.2f hops: "+
				"its members learn a second successor, which plain Chord does not use for the last hop.", peers, costs[plainChord].hops-small.hops)
		}
		last = costs
	}
	if compared > 0 {
		t.target("Chord, windows and k within 10 % of the ideal ring", worst <= 0.1, "%d figures, %.1f %% off at most", compared, 100*worst)
	}
	t.remark("**The claim of k fewer hops does not hold.** In the largest ring here k = 2 saves %.2f. A nearer position takes k bits off "+
		"the distance, and Chord spends half a hop on a bit.", last[plainChord].hops-last["Chord, k = 2"].hops)
	t.remark("**Windows save hops, but in a browser they cost time.** In the largest ring, all on takes %.2f hops and %.0f ms, and the default "+
		"%.2f hops and %.0f ms. The thesis counts a message to any known address as one hop; WebRTC must first open a link, "+
		"and its offer takes the very way that the jump was to spare. So windows are off unless a map asks for them.",
		last[allOn].hops, last[allOn].milliseconds, last[defaultRouting].hops, last[defaultRouting].milliseconds)
}

// lookUpAtRandom switches every peer to some methods, and measures lookups by them.
func (w *world) lookUpAtRandom(methods setting.Methods) (cost lookupCost) {
	for _, p := range w.peers {
		p.step(func() { p.Guide.Use(methods) })
	}
	if methods.Windows == setting.On {
		w.wait(time.Second)
	}
	order := slices.SortedFunc(slices.Values(w.peers), func(a, b *peer) int { return cmp.Compare(a.id, b.id) })
	layout := store.LayoutOf(methods)
	// In batches, so that few lookups find a link that another has just opened.
	batch := min(lookupsEach, max(len(order)/2, 1))
	rounds := min(lookupsEach/batch, 25)
	count := float64(rounds * batch)
	for range rounds {
		waiting, opened := batch, map[[2]identity.ID]bool{}
		undo := methods.Windows == setting.On && len(order) <= largeRing
		if undo {
			opened = w.openLinks()
		}
		for range batch {
			p := w.anyPeer()
			key := layout.Asked(store.KeyOf(quadtree.Cell(fmt.Sprint(w.random.Uint64()))), p.id)
			owner := order[sort.Search(len(order), func(i int) bool { return order[i].id >= key })%len(order)]
			p.step(func() {
				p.Ring.Probe(key, func(found ring.Found, err error) {
					if waiting--; err != nil || found.Owner != owner.id {
						w.note(errors.Join(fmt.Errorf("with %v, a lookup of %v ended at %v, not %v", methods.Chosen(), key, found.Owner, owner.id), err))
					}
					cost.hops += float64(found.Hops) / count
					cost.milliseconds += float64(found.Took.Microseconds()) / 1000 / count
				})
			})
		}
		w.run(patience, func() bool { return waiting == 0 })
		if undo {
			w.closeSpareLinks(opened)
		}
	}
	return cost
}

func (w *world) openLinks() map[[2]identity.ID]bool {
	open := map[[2]identity.ID]bool{}
	for _, p := range w.peers {
		for id := range p.links {
			open[[2]identity.ID{p.id, id}] = true
		}
	}
	return open
}

// closeSpareLinks undoes what jumps have opened, and waits until the peers would dial again.
func (w *world) closeSpareLinks(kept map[[2]identity.ID]bool) {
	for _, p := range w.peers {
		for _, link := range p.Mesh.Links() {
			if link.Purpose == mesh.Spare && !kept[[2]identity.ID{p.id, link.ID}] && !w.byID[link.ID].Mesh.Wants(p.id) {
				p.step(func() { p.Mesh.Hangup(link.ID) })
			}
		}
	}
	w.wait(4 * time.Second)
}
