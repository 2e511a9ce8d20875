package sim

import (
	"strings"
	"testing"
	"time"

	"github.com/paulmach/orb"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/setting"
	"github.com/quadring/quadring/shared/testkit"
)

func storyWith(t *testing.T, peers int, budget uint8, settings ...string) *world {
	t.Helper()
	t.Parallel()
	params := identity.DefaultParams
	params.CellEntries, params.Methods = budget, testkit.Must(setting.Parse(settings))
	w := testkit.Must(newWorld(1, params))
	t.Cleanup(func() {
		if w.fault != nil {
			t.Error(w.fault)
		}
	})
	w.assemble(peers)
	return w
}

// With no budget, entries lie on all levels, so every kind of flag is needed.
func TestEveryKindOfTreeAnswersExactlyAlsoFromJournalsAlone(t *testing.T) {
	for _, settings := range [][]string{{"height=on"}, {"any-level=on"}, {"buffered=on"}, {"height=on", "any-level=on", "buffered=on", "cut=on"}} {
		t.Run(strings.Join(settings, ","), func(t *testing.T) {
			w := storyWith(t, 3, 0, settings...)
			ids := w.put(w.peers[0], 600)
			for _, id := range ids[:6] {
				w.await(w.peers[0], "an update", w.putting(w.peers[0], []string{id}))
			}
			w.ask(30)
			w.comeBack(w.empty())
			w.wait(10 * time.Second)
			w.ask(30)
		})
	}
}

func TestUpwardFlagsSpareADeepQueryMostLevels(t *testing.T) {
	w := storyWith(t, 3, 0, "any-level=on")
	spot := orb.Point{8.5417, 47.3769}
	features := invented(1, func() geo.Geometry { return geo.Geometry{Shape: spot} })
	w.await(w.peers[0], "a put", w.storing(w.peers[0], features))
	// Its box stops sinking on level 9, between two landings.
	features = append(features, geo.Feature{ID: geo.ID{Text: "lake"}, Geometry: geo.Geometry{Shape: orb.LineString{spot, {8.9, 47.4}}}})
	w.await(w.peers[0], "a put", w.storing(w.peers[0], features[1:]))
	cost := w.probe(features, []index.Query{{Window: around(spot, 0)}})
	if hits, _ := w.readAll(w.peers[0]); cost.features != 2 || cost.cells != 10 || hits[0].Entry.Cells[0].Level() != 9 {
		t.Errorf("%v features from the cells %v", cost.features, cost.readers)
	}
}

func TestAFeatureThatMovesOutOfAHeightRangeLeavesNoGap(t *testing.T) {
	w := storyWith(t, 3, 64, "height=on")
	var balloon []geo.Feature
	for _, height := range []float64{10, 9000} {
		balloon = invented(1, func() geo.Geometry { return geo.Geometry{Shape: orb.Point{1, 2}, Heights: []float64{height}} })
		neighbour := geo.Feature{ID: geo.ID{Text: "mast"}, Geometry: geo.Geometry{Shape: orb.Point{1, 2}, Heights: []float64{12}}}
		if balloon = append(balloon, neighbour); height == 10 {
			w.await(w.peers[0], "a put", w.storing(w.peers[0], balloon))
		} else {
			w.await(w.peers[0], "an update", w.storing(w.peers[0], balloon[:1]))
		}
	}
	if cost := w.probe(balloon, []index.Query{{Window: geo.World, Heights: geo.Between(0, 100)}}); cost.features != 1 {
		t.Error(cost.features)
	}
}

// country puts a feature that is cut, and gives it.
func country(w *world, p *peer) []geo.Feature {
	features := invented(1, func() geo.Geometry {
		return geo.Geometry{Shape: w.coastline(orb.Bound{Min: orb.Point{30, 40}, Max: orb.Point{120, 70}}, 1200)}
	})
	w.await(p, "a put", w.storing(p, features))
	return features
}

func livingParts(w *world) (parts int) {
	p := w.peers[0]
	w.await(p, "a list", func(done func(error)) {
		p.Index.List(index.Everything, func(entries []*entry.Entry, err error) {
			for _, e := range entries {
				if e.Kind == entry.File {
					parts++
				}
			}
			done(err)
		})
	})
	return parts
}

func TestACutFeatureIsDrawnFromFewPartsAndEditedAsOne(t *testing.T) {
	w := storyWith(t, 5, 64)
	writer, watched := w.peers[0], watchAll(w.peers[1])
	country(w, writer)
	parts, features := livingParts(w), country(w, writer)
	if w.wait(time.Second); parts < 8 || livingParts(w) > parts+2 || len(watched) != 1 {
		t.Fatalf("%d parts, %d after an update, and a watch shows %d features", parts, livingParts(w), len(watched))
	}
	ask := func(at orb.Point, clip bool) probed {
		return w.probe(features, []index.Query{{Window: around(at, 0.01), Clip: clip}})
	}
	drawn, inland, whole := ask(orb.Point{50, 40}, true), ask(orb.Point{60, 50}, true), ask(orb.Point{50, 40}, false)
	if drawn.features != 1 || inland.features != 1 || drawn.kilobytes > whole.kilobytes/4 || inland.kilobytes > drawn.kilobytes {
		t.Errorf("on the border %+v, inland %+v, whole %+v", drawn, inland, whole)
	}
	w.await(writer, "removing files", func(done func(error)) { writer.Author.RemoveFiles(layer, "", done) })
	wantCount(t, w, "with the layer's files removed", 1)
	w.await(writer, "a removal", func(done func(error)) { writer.Author.Remove(layer, []string{"0"}, done) })
	if wantCount(t, w, "removed", 0); livingParts(w) > 0 || len(watched) > 0 {
		t.Errorf("%d parts are left, and a watch shows %d features", livingParts(w), len(watched))
	}
}

func TestACutFeatureIsKeptRestoredAndModeratedWithoutItsAuthor(t *testing.T) {
	w := storyWith(t, 3, 64)
	features, keeper := country(w, w.peers[0]), joinAs(w, identity.Viewer)
	keeper.keeps = true
	keeper.step(keeper.Keeper.Start)
	w.poll(patience, keeper.Keeper.Current)
	var snapshot [][]byte
	w.await(keeper, "a snapshot", func(done func(error)) {
		keeper.Keeper.Records(func(records [][]byte, err error) { snapshot = records; done(err) })
	})
	globe := []index.Query{{Window: geo.World}}
	w.empty()
	w.comeBack([]*peer{keeper})
	w.probe(features, globe)

	w.empty()
	moderator := joinAs(w, identity.Moderator)
	w.await(moderator, "restoring", func(done func(error)) { moderator.Keeper.Take(snapshot, done) })
	w.await(moderator, "publishing", moderator.Journal.Insist)
	w.probe(features, globe)
	hits, _ := w.readAll(moderator)
	for _, step := range []struct {
		kind  entry.Kind
		shown int
	}{{entry.Hide, 0}, {entry.Restore, 1}, {entry.Tombstone, 0}} {
		w.note(rule(w, moderator, step.kind, hits[0]))
		wantCount(t, w, "after a ruling", step.shown)
	}
	if parts := livingParts(w); parts > 0 {
		t.Errorf("%d parts are left", parts)
	}
}

func TestACutFeatureWithoutAPartIsReportedUnread(t *testing.T) {
	w := storyWith(t, 3, 64)
	writer := joinAs(w, identity.Moderator)
	country(w, writer)
	w.await(writer, "deleting a part", func(done func(error)) {
		writer.Index.List(index.Everything, func(entries []*entry.Entry, _ error) {
			for _, e := range entries {
				if e.Kind == entry.File {
					writer.Author.Rule(entry.Tombstone, []index.Ref{{Entry: e}}, done)
					return
				}
			}
		})
	})
	wantIncomplete(t, w, w.peers[0])
}

func TestSpreadAddressesSpareAQueryItsFirstLookup(t *testing.T) {
	w := storyWith(t, 80, 64, "spread=on", "k=0")
	w.wait(25 * time.Second)
	if cost := w.probe(nil, someQueries(10, func(int) index.Query { return index.Query{Window: geo.World} })); cost.lookups > 0 || cost.cells != 16 {
		t.Errorf("%+v", cost)
	}
}

func TestInALargeRingAQueryReadsAheadOnlyWhereTheTreeGoesOn(t *testing.T) {
	w := storyWith(t, 40, 0)
	spot := orb.Point{8.5417, 47.3769}
	// Its box stops sinking on level 3.
	road := invented(1, func() geo.Geometry { return geo.Geometry{Shape: orb.LineString{spot, {40, 47.4}}} })
	w.await(w.peers[0], "a put", w.storing(w.peers[0], road))
	for at, want := range map[orb.Point]float64{spot: 5, {-100, 10}: 1} {
		if cost := w.probe(road, []index.Query{{Window: around(at, 0)}}); cost.cells < min(want, 3) || cost.cells > want {
			t.Errorf("at %v it read %v", at, cost.readers)
		}
	}
}

func TestTheExperimentOnTheTreeRunsSmall(t *testing.T) {
	t.Parallel()
	found, err := Reproduce("tree", Options{Peers: 4, Seed: 1})
	if err != nil || len(found.Tables) != 4 || !found.Targets[1].Met {
		t.Fatalf("%+v: %v", found.Targets, err)
	}
}

func TestACutFeatureOutlivesATabThatClosesBeforeAnyPartIsHeld(t *testing.T) {
	w := storyWith(t, 5, 64)
	writer := w.peers[0]
	features := invented(1, func() geo.Geometry {
		return geo.Geometry{Shape: w.coastline(orb.Bound{Min: orb.Point{30, 40}, Max: orb.Point{120, 70}}, 1200)}
	})
	writer.step(func() { w.storing(writer, features)(func(error) {}) })
	w.run(patience, func() bool { return writer.Journal.Unsaved() > 0 })
	writer.side = 1
	w.wait(time.Second)
	w.crash(writer)
	w.comeBack([]*peer{writer})
	if found := w.probe(features, []index.Query{{Window: geo.World}}); found.features != 1 {
		t.Errorf("%+v", found)
	}
}
