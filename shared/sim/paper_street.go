//go:build !js

package sim

import (
	"fmt"
	"slices"
	"time"

	"github.com/paulmach/orb"

	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/plot"
	"github.com/quadring/quadring/shared/store"
	"github.com/quadring/quadring/shared/wire"
)

func init() {
	register(Experiment{
		Name: "street", About: "a crowd opens one street; the busiest peer against the mean", order: 80, run: runStreet,
		Claim: "SON_LSII: clusters take the load off the ring, so that a crowd's queries for one place are spread evenly.",
		Method: "A town has 6,000 addresses. Within 10 s each of 1,000 peers, with cold caches, starts to watch the same street, and " +
			"every view is checked against a count. We count all bytes that each peer sends in those 10 s and the next 2, what it " +
			"passes on for others included. The period is timed to take in every peer's renewal of its watch on the root cell.",
	})
}

const rush = 10 * time.Second

// load is the bytes that a peer has sent, by what they were for.
type load struct{ objects, cells, lookups, rest int }

func (l load) total() int { return l.objects + l.cells + l.lookups + l.rest }

func runStreet(t *trial) {
	peers := t.sizes(1000)[0]
	table := t.table("Bytes sent", "Method", "Mean, kB", "Busiest, kB", "Ratio", "Its objects, kB", "Its cell reads, kB",
		"Its lookups and rosters, kB", "Median view, ms", "Slowest view, ms")
	t.Plot = plot.Plot{Title: "Bytes sent while a crowd opens one street", X: "peers, the busiest first", Y: "kB", LogX: true}
	var busiest, mean [2]float64
	for i, name := range []string{"holders alone", "clusters"} {
		t.play(func(p *identity.Params) { p.Clusters = switchFor(i > 0) }, func(w *world) {
			w.assemble(peers)
			loads, delays := openStreet(w)
			for rank, l := range loads {
				if mean[i] += float64(l.total()) / 1000 / float64(peers); rank&(rank+1) == 0 || rank == peers-1 {
					t.Plot.Add(name, float64(rank+1), float64(l.total())/1000)
				}
			}
			top := loads[0]
			busiest[i] = float64(top.total()) / 1000
			table.Add(name, mean[i], busiest[i], busiest[i]/mean[i], top.objects/1000, top.cells/1000, top.lookups/1000,
				quantile(delays, 0.5), quantile(delays, 1))
		})
	}
	t.target("The busiest peer sends at most 5 times the mean", busiest[1] <= 5*mean[1],
		"%.1f times among %d peers, and %.1f without clusters", busiest[1]/mean[1], peers, busiest[0]/mean[0])
	t.remark("The busiest peer sends %.0f kB with clusters and %.0f kB without. A first view waits for no dial, so most objects pass "+
		"through other peers either way, and the mean is several times what one view needs.", busiest[1], busiest[0])
	t.remark("Clusters spread objects and entries. Each reader still has the street's cells vouched for by two holders, whose load " +
		"grows with the crowd, and the wait for a mate's list makes the median view slower.")
}

// openStreet gives the peers' loads, the greatest first, and how long the views took.
func openStreet(w *world) ([]load, []float64) {
	town := w.madeUp(6000, func() orb.Point { return orb.Point{24.92 + 0.04*w.random.Float64(), 60.16 + 0.02*w.random.Float64()} })
	w.publish(town)
	const renewal = store.LeaseLife / 3
	w.wait(renewal - (w.events.Now()+rush/2)%renewal)

	sent := map[*peer]*load{}
	t := &tour{world: w, gazetteer: town}
	for _, p := range w.peers {
		sent[p] = new(load)
		w.events.After(w.upTo(rush), func() { t.show(&visitor{peer: p}, geo.Box{West: 24.935, South: 60.169, East: 24.947, North: 60.171}) })
	}
	w.overhear(func(from, _ *peer, size int, s sighting) {
		switch l := sent[from]; s.kind {
		case wire.TypeOf(&wire.Got{}), wire.TypeOf(&wire.Lent{}):
			l.objects += size
		case wire.TypeOf(&wire.Contents{}):
			l.cells += size
		case wire.TypeOf(&wire.Neighbourhood{}), wire.TypeOf(&wire.Roster{}):
			l.lookups += size
		default:
			l.rest += size
		}
	})
	if w.wait(rush + 2*time.Second); len(t.delays) < len(w.peers) {
		w.note(fmt.Errorf("%d of %d views of the street are complete", len(t.delays), len(w.peers)))
	}
	var loads []load
	for _, p := range w.peers {
		loads = append(loads, *sent[p])
	}
	slices.SortStableFunc(loads, func(a, b load) int { return b.total() - a.total() })
	return loads, t.delays
}
