//go:build !js

package sim

import (
	"bytes"
	"fmt"
	"strconv"
	"time"

	"github.com/quadring/quadring/shared/author"
	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/locality"
	"github.com/quadring/quadring/shared/plot"
	"github.com/quadring/quadring/shared/setting"
)

func init() {
	register(Experiment{
		Name: "networks", About: "search delay and bytes across 16 networks, against plain Chord", order: 70, run: runNetworks,
		Claim: "CLP2P: with interest and network in the id, a search takes less time than on Chord at a like success rate, and " +
			"seldom crosses the backbone. The paper holds that peers of one network share an interest.",
		Method: "Each peer is in one of 16 networks. A frame takes 5 ms within one, and 20 + 100 + 20 ms between two. Up to 256 peers " +
			"search 16 layers that have two files of 16 kB for each searcher. A searcher keeps to one layer: four times in five its " +
			"network's favourite, or in the rows marked *mixed* any. It first reads 8 files, which leaves 4 copies of each, and then " +
			"3 others, which are measured. A search is the whole read of a file by name: its cells, and then its object. Bytes are " +
			"those of all the searchers' requests and the replies, their upkeep included. Clusters are off. Plain Chord is plain in its lookups alone: " +
			"a request to a known peer takes our ring's shorter way, which flatters it.",
	})
}

const (
	networkCount = 16
	maxSearchers = 256
	fileBytes    = 16 << 10
)

// searched is the measured searches of one map.
type searched struct{ success, own, other, delay, objectDelay, crossed float64 }

func runNetworks(t *trial) {
	table := t.table("One search", "Peers", "Method", "% found", "% in own network", "% in another", "ms", "ms of that for the object",
		"kB across networks")
	t.Plot = plot.Plot{Title: "Search delay across 16 networks", X: "peers", Y: "ms", LogX: true}
	measure := func(peers int, name string, loyalty float64, choose func(*identity.Params)) (r searched) {
		var methods setting.Methods
		t.play(func(p *identity.Params) {
			p.Clusters, p.Networks = setting.Off, setting.Off
			choose(p)
			// Every map is set up with shortcuts, and takes its own way of routing when the searches begin.
			methods, p.Shortcuts = p.Methods, setting.Auto
		}, func(w *world) {
			w.assemble(peers)
			l := newLibrary(w)
			for _, p := range w.peers {
				p.step(func() { p.Guide.Use(methods) })
			}
			r = l.measure(loyalty)
		})
		table.Add(peers, name, r.success, r.own, r.other, r.delay, r.objectDelay, r.crossed)
		return r
	}
	chord := func(p *identity.Params) { p.Shortcuts, p.Windows, p.Nearest = setting.Off, setting.Off, setting.Off }
	networks := func(p *identity.Params) { p.Networks = setting.On }
	var delay, crossed, lost float64
	for i, peers := range t.sizes(256, 1024, 4096) {
		plain := measure(peers, "plain Chord", 0.8, chord)
		t.Plot.Add("plain Chord", float64(peers), plain.delay)
		var without searched
		if peers <= 1024 {
			without = measure(peers, "our ring alone", 0.8, func(*identity.Params) {})
			t.Plot.Add("our ring alone", float64(peers), without.delay)
		}
		ours := measure(peers, "networks", 0.8, networks)
		t.Plot.Add("networks", float64(peers), ours.delay)
		delay, crossed, lost = max(delay, ours.delay/plain.delay), max(crossed, ours.crossed/plain.crossed), max(lost, plain.success-ours.success)
		if i == 0 {
			mixed := measure(peers, "networks, mixed", 0, networks)
			t.remark("Among %d peers our ring alone takes %.0f %% of plain Chord's time, and with networks %.0f %%. That gain rests on "+
				"shared interests. Where they are mixed, %.0f %% of objects are in the searcher's network, not %.0f %%, and a search takes %.0f %%.",
				peers, 100*without.delay/plain.delay, 100*ours.delay/plain.delay, mixed.own, ours.own, 100*mixed.delay/plain.delay)
		}
	}
	t.target("At most half of plain Chord's search delay", delay <= 0.5, "%.0f %% at the worst size", 100*delay)
	t.target("At most half of its bytes across networks", crossed <= 0.5, "%.0f %% at the worst size", 100*crossed)
	t.target("At equal success", lost <= 0, "%.1f points fewer found at the worst size", lost)
	t.remark("The paper stores a resource on the logical ring and nowhere else. Ours finds only copies there, so a search still reads " +
		"its cells from holders in any network, and that is most of the time that is left.")
	t.remark("The paper has one ring through all interests and networks. We close each stretch with one interest and network on itself, " +
		"and find the others through heads on the map's ring: fingers between stretches would need links that the pool does not have.")
}

// library is files in networkCount layers, and the peers that search them.
type library struct {
	*world
	searchers []*peer
	shelves   [networkCount][]author.Object
	writers   [networkCount]identity.ID
}

func shelfName(i int) string { return "layer " + strconv.Itoa(i) }

func newLibrary(w *world) *library {
	l := &library{world: w, searchers: w.some(maxSearchers)}
	writing := networkCount
	for i := range networkCount {
		for n := range max(2*len(l.searchers)/networkCount, 11) {
			lon, lat := 360*w.random.Float64()-180, 140*w.random.Float64()-70
			file := author.Object{Name: strconv.Itoa(n), Box: geo.Box{West: lon, South: lat, East: lon, North: lat}, Bytes: make([]byte, fileBytes)}
			_, _ = w.source.Read(file.Bytes) // ChaCha8 never fails.
			l.shelves[i] = append(l.shelves[i], file)
		}
		p := w.anyPeer()
		l.writers[i] = p.author.Public().ID()
		p.step(func() {
			p.Author.Put(author.Put{Layer: shelfName(i), Objects: l.shelves[i]}, func(err error) {
				writing--
				w.note(err)
			})
		})
	}
	if w.run(patience, func() bool { return writing == 0 }); writing > 0 {
		w.note(fmt.Errorf("%d layers were not written", writing))
	}
	return l
}

// stopwatch times the objects that a peer gets.
type stopwatch struct {
	index.Nearby
	*network
	delays *[]float64
}

func (s stopwatch) Object(e *entry.Entry, cancelled func() bool, holders func(func([]byte, error)), done func([]byte, error)) {
	asked := s.events.Now()
	s.Nearby.Object(e, cancelled, holders, func(object []byte, err error) {
		*s.delays = append(*s.delays, milliseconds(s.events.Since(asked)))
		done(object, err)
	})
}

func (l *library) measure(loyalty float64) searched {
	l.spread(networkCount)
	layers, unread := map[*peer]int{}, map[*peer][]int{}
	for _, p := range l.searchers {
		if layers[p] = l.random.IntN(networkCount); l.chance(loyalty) {
			layers[p] = int(p.tag) - 1
		}
		unread[p] = l.random.Perm(len(l.shelves[0]))
	}
	search := func(each int, within time.Duration) (delays []float64) {
		running := each * len(l.searchers)
		for _, p := range l.searchers {
			for _, n := range unread[p][:each] {
				file, start := l.shelves[layers[p]][n], l.upTo(within)
				name := index.FileName{Layer: shelfName(layers[p]), Name: file.Name, Box: file.Box, Author: l.writers[layers[p]]}
				asked := l.events.Now() + start
				got := func(object []byte, err error) {
					if running--; err == nil && !bytes.Equal(object, file.Bytes) {
						l.note(fmt.Errorf("the file %v came back changed", name))
					} else if err == nil {
						delays = append(delays, milliseconds(l.events.Since(asked)))
					}
				}
				l.events.After(start, func() { p.step(func() { p.Index.File(name, got) }) })
			}
			unread[p] = unread[p][each:]
		}
		l.run(patience, func() bool { return running == 0 })
		return delays
	}
	search(8, 6*time.Second)
	l.wait(5 * time.Second)

	var objectDelays []float64
	for _, p := range l.searchers {
		p.Index.Nearby = stopwatch{p.Index.Nearby, l.network, &objectDelays}
	}
	crossed, before := 0, foundSince(locality.Tally{}, l.searchers)
	l.overhear(func(from, to *peer, size int, s sighting) {
		if from.tag != to.tag && unread[s.asker] != nil {
			crossed += size
		}
	})
	delays := search(3, 3*time.Second)
	found, searches := foundSince(before, l.searchers).Found, 3*len(l.searchers)
	return searched{
		success: 100 * ratio(len(delays), searches), delay: average(delays), objectDelay: average(objectDelays),
		own: 100 * ratio(found[locality.OwnNetwork], searches), other: 100 * ratio(found[locality.OtherNetwork], searches),
		crossed: ratio(crossed, searches) / 1000,
	}
}
