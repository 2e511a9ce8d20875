package sim

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/paulmach/orb"

	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/plot"
	"github.com/quadring/quadring/shared/ring"
	"github.com/quadring/quadring/shared/setting"
)

func init() {
	register(Experiment{
		Name: "tree", About: "the octree, cutting, upward flags, buffers, spread addresses and f_min, each on and off", order: 10,
		Claim: "The hashing paper says that upward flags let a query start at any level, and that keeping objects at or below " +
			"`f_min` removes the bottleneck at the root. The thesis says that an octree works as the quadtree does, that buffered " +
			"objects spare a query its border cells, and that spreading the `f_min` holders' addresses undercuts Chord's routing. " +
			"The replication paper cuts large features along cells, for the reader to merge.",
		Method: "Each map is written once, and then asked by random peers with empty caches. Every answer is judged by brute force. " +
			"Figures are means for one query: the distinct cells read, guesses included; the replies' bytes; and the time to the " +
			"complete answer. Links have delay and no limit on bandwidth. A street is a window of 0.01 degrees, a district one of 0.1. " +
			"A cell budget of 0 is the thesis's tree.",
		run: func(t *trial) {
			peers := t.sizes(512)[0]
			// Only lookups depend on the size of the ring.
			few := min(peers, 64)
			t.octree(few)
			t.cutting(few)
			t.starts(peers)
			t.topCells(few)
		},
	})
}

// treeQueries is how many queries go into each figure.
const treeQueries = 40

var switches = []setting.Switch{setting.Off, setting.On}

func switchName(s setting.Switch) string {
	return map[setting.Switch]string{setting.Off: "off", setting.On: "on"}[s]
}

func someQueries(count int, query func(i int) index.Query) []index.Query {
	queries := make([]index.Query, count)
	for i := range queries {
		queries[i] = query(i)
	}
	return queries
}

// evenly picks the i-th of treeQueries members at even steps, so that all maps get the same queries.
func evenly[T any](all []T, i int) T { return all[i*len(all)/treeQueries] }

func (t *trial) octree(peers int) {
	var quakes []geo.Feature
	table := t.table("", "Query", "height", "Features", "Cells", "kB", "ms")
	const deep, nearby, anyDepth = "The globe, 300 km deep or more", "20° around a quake, within 10 km of its depth", "20° around a quake, any depth"
	costs := map[string][]probed{}
	for _, height := range switches {
		t.play(func(p *identity.Params) { p.Height, p.HeightSpan = height, setting.Of(10) }, func(w *world) {
			if quakes == nil {
				var source string
				quakes, source = t.specimen(w, "usgs_earthquakes_2018_week.geojson", 2000, func() geo.Geometry {
					return geo.Geometry{Shape: w.point(), Heights: []float64{700 * math.Pow(w.random.Float64(), 8)}}
				})
				table.Title = fmt.Sprintf("Octree with height-span 10: %d earthquakes (%s), %d peers", len(quakes), source, peers)
			}
			w.assemble(peers)
			w.await(w.peers[0], "a put", w.storing(w.peers[0], quakes))
			for _, kind := range []string{deep, nearby, anyDepth} {
				cost := w.probe(quakes, someQueries(treeQueries, func(i int) index.Query {
					quake := evenly(quakes, i).Geometry
					query := index.Query{Window: around(quake.Shape.Bound().Min, 20)}
					switch kind {
					case deep:
						return index.Query{Window: geo.World, Heights: geo.Between(300, 1000)}
					case nearby:
						query.Heights = geo.Between(quake.Range().Low-10, quake.Range().High+10)
					}
					return query
				}))
				costs[kind] = append(costs[kind], cost)
			}
		})
	}
	for _, kind := range []string{deep, nearby, anyDepth} {
		for i, cost := range costs[kind] {
			table.Add(kind, switchName(switches[i]), cost.features, cost.cells, cost.kilobytes, cost.ms)
		}
	}
	if t.failure != nil {
		return
	}
	share := costs[deep][1].kilobytes / costs[deep][0].kilobytes
	t.target("Asking for deep earthquakes takes at most half of a flat map's bytes", share <= 0.5, "%s of them", percentOf(share))
	t.remark("A flat map answers a height range too, by fetching every pack in the window. The octree pays where the range leaves whole "+
		"packs out; near a quake, where most are of a like depth, it takes %s of the bytes. A query without a range reads a whole column of top cells: %s times the cells of a flat map here. So `height` is a "+
		"choice, and off by default.",
		percentOf(costs[nearby][1].kilobytes/costs[nearby][0].kilobytes), plot.Figure(costs[anyDepth][1].cells/costs[anyDepth][0].cells))
}

func percentOf(share float64) string { return plot.Figure(100*share) + " %" }

func (t *trial) cutting(peers int) {
	var countries, russia []geo.Feature
	table := t.table("", "Map", "Query", "cut", "Cells", "kB", "ms")
	const drawn, full, globe = "Draw a street on Russia's border", "The same street, whole features", "The globe, whole features"
	const alone, among = "Russia alone", "All countries"
	costs, held := map[[2]string][]probed{}, map[setting.Switch]int{}
	for _, scope := range []string{among, alone} {
		for _, cut := range switches {
			t.play(func(p *identity.Params) { p.Cut = cut }, func(w *world) {
				if countries == nil {
					var source string
					countries, source = t.specimen(w, "ne_50m_countries.geojson", 3, func() geo.Geometry {
						return geo.Geometry{Shape: w.coastline(orb.Point{w.random.Float64() * 100, 40}.Bound().Pad(25), 1500)}
					})
					i := max(0, slices.IndexFunc(countries, func(f geo.Feature) bool { return bytes.Contains(f.Properties, []byte(`:"Russia"`)) }))
					russia = countries[i : i+1]
					table.Title = fmt.Sprintf("Cutting: %d countries (%s), Russia with %d vertices, %d peers", len(countries), source, russia[0].Geometry.Vertices(), peers)
				}
				features := map[string][]geo.Feature{alone: russia, among: countries}[scope]
				w.assemble(peers)
				w.await(w.peers[0], "a put", w.storing(w.peers[0], features))
				for _, kind := range []string{drawn, full} {
					costs[[2]string{scope, kind}] = append(costs[[2]string{scope, kind}], w.probe(features, someQueries(treeQueries, func(i int) index.Query {
						return index.Query{Window: around(evenly(mainland(russia[0].Geometry), i), 0.01), Clip: kind == drawn}
					})))
				}
				if scope == among {
					costs[[2]string{scope, globe}] = append(costs[[2]string{scope, globe}], w.probe(features, slices.Repeat([]index.Query{{Window: geo.World}}, 3)))
					for _, p := range w.peers {
						held[cut] += p.Store.HeldBytes()
					}
				}
			})
		}
	}
	for _, row := range [][2]string{{alone, drawn}, {alone, full}, {among, drawn}, {among, full}, {among, globe}} {
		for i, cost := range costs[row] {
			table.Add(row[0], row[1], switchName(switches[i]), cost.cells, cost.kilobytes, cost.ms)
		}
	}
	if t.failure != nil {
		return
	}
	share := func(scope, kind string) float64 {
		pair := costs[[2]string{scope, kind}]
		return pair[1].kilobytes / pair[0].kilobytes
	}
	t.target("Drawing a street on Russia's border takes at most a quarter of Russia's bytes", share(alone, drawn) <= 0.25, "%s of them", percentOf(share(alone, drawn)))
	t.remark("Among all countries the street takes %s of the bytes, since it also fetches the packs of smaller countries whose boxes "+
		"cover it. Cutting costs round trips, and a query of the globe takes %s of the bytes. The ring holds %s of the bytes, because an "+
		"uncut feature is held again for each top cell that it meets. `cut` is on by default. The paper clips polygons at the cells' edges; "+
		"we cut between vertices, so that merging gives back the very coordinates.",
		percentOf(share(among, drawn)), percentOf(share(among, globe)), percentOf(float64(held[setting.On])/float64(held[setting.Off])))
}

// starts compares the methods that change where a query begins.
func (t *trial) starts(peers int) {
	contributions := min(4*peers, 300)
	table := t.table(fmt.Sprintf("Where a query starts: %d single points in one town, %d peers", contributions, peers),
		"Cell budget", "Method", "Street: cells", "lookups", "ms", "District: cells", "ms", "kB held by all", "Idle bytes/s a peer")
	type variant struct {
		budget uint8
		method string
	}
	usual := identity.DefaultParams.CellEntries
	street, district, idle := map[variant]probed{}, map[variant]probed{}, map[variant]float64{}
	for _, v := range []variant{{usual, "none"}, {usual, "any-level=auto"}, {usual, "any-level=on"}, {usual, "buffered=on"}, {usual, "spread=on"}, {0, "none"}, {0, "any-level=on"}, {0, "buffered=on"}} {
		t.play(func(p *identity.Params) {
			if p.CellEntries, p.AnyLevel, p.Buffered, p.Spread = v.budget, setting.Off, setting.Off, setting.Off; v.method != "none" {
				name, value, _ := strings.Cut(v.method, "=")
				t.failure = errors.Join(t.failure, p.Set(name, value))
			}
		}, func(w *world) {
			points := invented(contributions, func() geo.Geometry {
				return geo.Geometry{Shape: orb.Point{8.54 + w.random.NormFloat64()/40, 47.38 + w.random.NormFloat64()/40}}
			})
			w.assemble(peers)
			w.await(w.peers[0], "a put", w.storing(w.peers[0], slices.Collect(slices.Chunk(points, 1))...))
			// Every map is asked at the same age, since what peers know of the ring lapses.
			w.wait(ring.ArcLife / 2)
			ask := func(size float64, count int) probed {
				return w.probe(points, someQueries(min(peers, count), func(i int) index.Query {
					return index.Query{Window: around(points[i%len(points)].Geometry.Shape.Bound().Min, size)}
				}))
			}
			street[v], district[v] = ask(0.01, treeQueries), ask(0.1, treeQueries/4)
			var idleRate any = ""
			if v.method == "spread=on" || v == (variant{usual, "none"}) {
				const period = 15 * time.Second
				before := w.sent
				w.wait(period)
				idle[v] = float64(w.sent-before) / period.Seconds() / float64(peers)
				idleRate = idle[v]
			}
			held := 0.0
			for _, p := range w.peers {
				held += float64(p.Store.HeldBytes()) / 1000
			}
			table.Add(int(v.budget), v.method, street[v].cells, street[v].lookups, street[v].ms, district[v].cells, district[v].ms, held, idleRate)
		})
	}
	if t.failure != nil {
		return
	}
	plain, thesis := variant{usual, "none"}, variant{0, "none"}
	delay := func(with, without variant) float64 { return street[with].ms / street[without].ms }
	cells := func(with, without variant) float64 { return street[with].cells / street[without].cells }
	deepStart := delay(variant{0, "any-level=on"}, thesis)
	t.target("In the thesis's tree, a street is answered sooner from its own level than from `f_min`", deepStart < 1, "%s of the time", percentOf(deepStart))
	t.remark("Upward flags cannot free a query from the top cells, as the paper admits: a large object cannot flag every small cell under "+
		"it, and flagging only the cells that exist loses writes when a partition heals. So ours stand on every third level and point two "+
		"levels up at most. A query reads those levels at once. With our cell budget a street then takes %s of the time, for %s of the "+
		"cells, whether or not the tree is deep there. The default, `auto`, needs no flags: once a flag leads down, it reads three more levels "+
		"at once. That takes %s of the time, for %s of the cells.",
		percentOf(delay(variant{usual, "any-level=on"}, plain)), percentOf(cells(variant{usual, "any-level=on"}, plain)),
		percentOf(delay(variant{usual, "any-level=auto"}, plain)), percentOf(cells(variant{usual, "any-level=auto"}, plain)))
	t.remark("With buffered objects a street reads %s of the cells in the thesis's tree, and a district %s. That is not all the border cells' "+
		"doing: the margin also stops points from sinking, and so makes the tree shallower. Our cell budget does that already, and with it a "+
		"street reads %s of the cells. `buffered` is off by default.",
		percentOf(cells(variant{0, "buffered=on"}, thesis)), percentOf(district[variant{0, "buffered=on"}].cells/district[thesis].cells),
		percentOf(cells(variant{usual, "buffered=on"}, plain)))
	spread := variant{usual, "spread=on"}
	t.remark("With the top holders' addresses at hand, a street takes %s of the time, for %s times the idle traffic. The thesis pushes coded "+
		"addresses around the ring; our peers ask for them again before they lapse, and one reply covers a stretch of the ring. `spread` is off by default.",
		percentOf(delay(spread, plain)), plot.Figure(idle[spread]/idle[plain]))
}

// topCells measures the share of all queries that the busiest cell has to answer.
func (t *trial) topCells(peers int) {
	queries := 5 * peers
	const everywhere, towns, oneTown = "anywhere on the globe", "in 40 towns", "in one town"
	table := t.table(fmt.Sprintf("The busiest cell's share of %d street queries, in per cent, %d peers", queries, peers),
		"f_min", "Anywhere on the globe", "In 40 towns", "In one town", "Cells in a query of the globe")
	t.Plot = plot.Plot{Title: "The load on the busiest cell", X: "f_min", Y: "% of queries that read it"}
	shares := map[string][]float64{}
	for level := 1; level <= identity.MaxMinLevel; level++ {
		t.play(func(p *identity.Params) { p.MinLevel, p.Height = uint8(level), setting.Off }, func(w *world) {
			points := invented(queries, func() geo.Geometry { return geo.Geometry{Shape: w.point()} })
			w.assemble(peers)
			w.await(w.peers[0], "a put", w.storing(w.peers[0], points))
			row := []any{level}
			for _, where := range []string{everywhere, towns, oneTown} {
				cost := w.probe(points, someQueries(queries, func(i int) index.Query {
					centre := points[i].Geometry.Shape.Bound().Min
					switch where {
					case everywhere:
						centre = orb.Point{w.random.Float64()*360 - 180, w.random.Float64()*180 - 90}
					case oneTown:
						centre = orb.Point{w.towns[0][0] + w.random.Float64()/10, w.towns[0][1] + w.random.Float64()/10}
					}
					return index.Query{Window: around(centre, 0.01)}
				}))
				share := 100 * float64(slices.Max(append(slices.Collect(maps.Values(cost.readers)), 0))) / float64(queries)
				row, shares[where] = append(row, share), append(shares[where], share)
				t.Plot.Add(where, float64(level), share)
			}
			t.Plot.Expect("an even share", float64(level), 100/math.Pow(4, float64(level)))
			table.Add(append(row, w.probe(points, []index.Query{{Window: geo.World}}).cells)...)
		})
	}
	if t.failure != nil {
		return
	}
	usual := identity.DefaultParams.MinLevel
	t.target(fmt.Sprintf("With queries anywhere, at f_min %d no cell gets over twice an even share", usual),
		shares[everywhere][usual-1] <= 200/math.Pow(4, float64(usual)), "%s %% of the queries", plot.Figure(shares[everywhere][usual-1]))
	t.remark("`f_min` removes the bottleneck only where queries are spread over the globe. For one town's map the claim does not hold: at "+
		"`f_min` %d its top cell is still read by %s %% of the queries. What spreads that load is the cell's many holders.",
		identity.MaxMinLevel, plot.Figure(shares[oneTown][identity.MaxMinLevel-1]))
}
