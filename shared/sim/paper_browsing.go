//go:build !js

package sim

import (
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/locality"
	"github.com/quadring/quadring/shared/plot"
	"github.com/quadring/quadring/shared/setting"
	"github.com/quadring/quadring/shared/wire"
)

func init() {
	register(Experiment{
		Name: "browsing", About: "hops and delay of peers that browse with warm caches", order: 30, run: runBrowsing,
		Claim: "SON_LSII: with its clusters, index cache and GetNear, a query takes 2.8 to 4 hops, and nearly all hit.",
		Method: "Up to 1,024 of the peers each start at one of 40 places, the n-th being 1/n as popular as the first, with about 400 points " +
			"in view. Every 3 s each pans by up to a view or zooms a step in or out, or back. Four moves warm the caches and three are measured. " +
			"Every view is checked against a count of the points in it. A hop is one frame of a request on one link. An object's " +
			"hops add up every peer tried, and the holders if none had it; one that the peer has read before is not counted, and " +
			"one that it prefetched counts as no hop. Frames and bytes are all that the map sends meanwhile, upkeep included.",
	})
}

const maxVisitors = 1024

// browsed is the measured part of a tour.
type browsed struct {
	nearby, objectHops, cellHops, allHops float64
	delay, frames, kilobytes              float64
}

func runBrowsing(t *trial) {
	var given *gazetteer
	if t.Data != "" {
		if given, t.failure = readGazetteer(t.Data); t.failure != nil {
			return
		}
	}
	table := t.table("A view with warm caches", "Peers", "Method", "% of objects nearby", "Hops to an object", "Hops of a cell read",
		"Hops of any request", "ms", "Frames", "kB")
	t.Plot = plot.Plot{Title: "Hops to an object while browsing", X: "peers", Y: "hops", LogX: true}
	var results [4]browsed
	var data *gazetteer
	sizes := t.sizes(32, 128, 4096)
	for _, peers := range sizes {
		for i, name := range []string{"holders alone", "clusters", "clusters, prefetch", "and networks, in one"} {
			if i%2 == 1 && peers > maxVisitors {
				continue
			}
			t.play(func(p *identity.Params) {
				p.Clusters, p.Prefetch, p.Networks = switchFor(i > 0), switchFor(i > 1), switchFor(i > 2)
			}, func(w *world) {
				if data = given; data == nil {
					data = w.madeUp(min(500*peers, 40_000), w.point)
				}
				w.assemble(peers)
				w.publish(data)
				results[i] = measureBrowsing(w.newTour(data))
			})
			r := results[i]
			table.Add(peers, name, r.nearby, r.objectHops, r.cellHops, r.allHops, r.delay, r.frames, r.kilobytes)
			t.Plot.Add(name, float64(peers), r.objectHops)
		}
	}
	peers, plain, ours := sizes[len(sizes)-1], results[0], results[2]
	t.target("At most 2 hops to an object", ours.objectHops <= 2, "%.2f among %d peers, and %.2f without clusters", ours.objectHops, peers, plain.objectHops)
	t.target("At most 2 hops for any request, cell reads and lookups included", ours.allHops <= 2, "%.2f, and %.2f without clusters", ours.allHops, plain.allHops)
	t.remark("The data is %s: %d points.", data.name, len(data.points))
	t.remark("The paper's clusters answer a query alone, from data that never changes. Ours only supply objects and entries. A query must "+
		"see every write that returned before it began, and only a cell's holders can say that there is no other, so each view still "+
		"reads its cells from two of them, at %.2f hops. A view takes %.0f ms with clusters and prefetch, and %.0f ms without.",
		ours.cellHops, ours.delay, plain.delay)
}

func switchFor(on bool) setting.Switch {
	if on {
		return setting.On
	}
	return setting.Off
}

func measureBrowsing(t *tour) browsed {
	peers, browsing := t.some(maxVisitors), map[*peer]bool{}
	for _, p := range peers {
		browsing[p] = true
		t.admit(p)
	}
	t.browse(4, func() {})

	var requests, hops [256]int
	t.overhear(func(_, _ *peer, _ int, s sighting) {
		if !s.Reply && browsing[s.asker] {
			if hops[s.kind]++; s.first {
				requests[s.kind]++
			}
		}
	})
	hopsOf := func(kinds ...wire.Message) float64 {
		frames, count := 0, 0
		for _, kind := range kinds {
			frames, count = frames+hops[wire.TypeOf(kind)], count+requests[wire.TypeOf(kind)]
		}
		return ratio(frames, count)
	}
	before, frames, sent := foundSince(locality.Tally{}, peers), t.frames, t.sent
	t.browse(3, func() {})
	found := foundSince(before, peers)

	r := browsed{
		objectHops: hopsOf(&wire.Get{}), cellHops: hopsOf(&wire.Read{}), delay: average(t.delays),
		allHops: hopsOf(&wire.Lookup{}, &wire.Read{}, &wire.Get{}, &wire.Borrow{}, &wire.Survey{}),
		frames:  ratio(t.frames-frames, t.begun), kilobytes: ratio(t.sent-sent, t.begun) / 1000,
	}
	if all, nearby := fetched(found); all > 0 {
		tries := 0
		for _, hops := range found.Hops {
			tries += hops
		}
		r.nearby, r.objectHops = 100*ratio(nearby, all), ratio(tries, all)+r.objectHops*ratio(all-nearby, all)
	}
	return r
}
