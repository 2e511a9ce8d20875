//go:build !js

package sim

import (
	"bytes"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/paulmach/orb"

	"github.com/quadring/quadring/shared/author"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/locality"
	"github.com/quadring/quadring/shared/setting"
	"github.com/quadring/quadring/shared/store"
	"github.com/quadring/quadring/shared/wire"
)

// town is a small map with addresses and one raster tile, and the methods chosen.
type town struct {
	*tour
	t    *testing.T
	tile author.Object
	name index.FileName
}

var (
	westEnd = geo.Box{West: 24.920, South: 60.16, East: 24.933, North: 60.18}
	middle  = geo.Box{West: 24.933, South: 60.16, East: 24.945, North: 60.18}
)

func newTown(t *testing.T, peers int, methods string) town {
	t.Parallel()
	params := identity.DefaultParams
	var err error
	if params.Methods, err = setting.Parse(strings.Fields("clusters=off prefetch=off networks=off " + methods)); err != nil {
		t.Fatal(err)
	}
	w, _ := newWorld(1, params)
	t.Cleanup(func() {
		if w.fault != nil {
			t.Error(w.fault)
		}
	})
	w.grow(peers)
	addresses := w.madeUp(3000, func() orb.Point { return orb.Point{24.92 + 0.04*w.random.Float64(), 60.16 + 0.02*w.random.Float64()} })
	w.publish(addresses)
	tile, p := author.Object{Name: "14/1/2", Box: westEnd, Bytes: bytes.Repeat([]byte("tile"), 5000)}, w.peers[0]
	w.await(p, "a put", func(done func(error)) {
		p.Author.Put(author.Put{Layer: "aerial", Objects: []author.Object{tile}}, done)
	})
	return town{&tour{world: w, gazetteer: addresses}, t, tile, index.FileName{Layer: "aerial", Name: tile.Name, Box: tile.Box, Author: p.author.Public().ID()}}
}

// visit has a peer look at a window for a while, and gives where its objects came from.
func (w town) visit(p *peer, window geo.Box) [locality.Origins]int {
	w.t.Helper()
	before, complete := p.Locality.Report().Tally, len(w.delays)
	v := &visitor{peer: p}
	w.show(v, window)
	if w.wait(5 * time.Second); len(w.delays) == complete {
		w.t.Fatal("the view is not complete")
	}
	p.step(v.watch.Stop)
	return foundSince(before, []*peer{p}).Found
}

func (w town) readTile(p *peer) [locality.Origins]int {
	before := p.Locality.Report().Tally
	w.await(p, "a tile", func(done func(error)) {
		p.Index.File(w.name, func(object []byte, err error) {
			if !bytes.Equal(object, w.tile.Bytes) {
				w.t.Error("the tile came back changed")
			}
			done(err)
		})
	})
	return foundSince(before, []*peer{p}).Found
}

// emptiest puts first the peers that are no holders of the town.
func (w town) emptiest() []*peer {
	return slices.SortedStableFunc(slices.Values(w.peers[1:]), func(a, b *peer) int { return a.Store.HeldBytes() - b.Store.HeldBytes() })
}

func (w town) expect(found [locality.Origins]int, only locality.Origin) {
	w.t.Helper()
	count := found[only]
	if found[only] = 0; count == 0 || found != [locality.Origins]int{} {
		w.t.Errorf("%d objects came from origin %d, and the others from %v", count, only, found)
	}
}

func TestPeersThatLookAtOnePlaceServeEachOther(t *testing.T) {
	w := newTown(t, 8, "clusters=on")
	first, second := w.peers[1], w.peers[2]
	w.expect(w.visit(first, westEnd), locality.Holders)
	w.expect(w.readTile(first), locality.Holders)
	w.expect(w.visit(second, westEnd), locality.Cluster)
	w.expect(w.readTile(second), locality.Cluster)
	w.expect(w.readTile(second), locality.Memory)
}

func TestAFirstViewGetsItsEntriesFromTheCluster(t *testing.T) {
	w := newTown(t, 24, "clusters=on")
	var sent []int
	for _, p := range w.emptiest()[:2] {
		entries := 0
		w.overhear(func(_, _ *peer, _ int, s sighting) {
			message, _ := wire.DecodeMessage(s.Body)
			if contents, ok := message.(*wire.Contents); ok && s.asker == p {
				for _, cell := range contents.Cells {
					entries += len(cell.Entries)
				}
			} else if get, ok := message.(*wire.Get); ok && s.asker == p && get.Wants[0].Entry {
				entries += len(get.Wants)
			}
		})
		w.visit(p, westEnd)
		sent = append(sent, entries)
	}
	if sent[0] == 0 || sent[1] > sent[0]/2 {
		t.Errorf("holders sent the first reader %d entries, and the second %d", sent[0], sent[1])
	}
}

func TestPanningInAKnownCellWaitsForNoTimer(t *testing.T) {
	w := newTown(t, 24, "")
	reader := w.emptiest()[0]
	w.visit(reader, westEnd)
	if w.visit(reader, middle); w.delays[1] >= milliseconds(store.HedgeAfter/2) {
		t.Errorf("the views took %v ms", w.delays)
	}
}

func TestAMateThatLiesOrDiesCostsNoAnswer(t *testing.T) {
	w := newTown(t, 8, "clusters=on")
	w.visit(w.peers[1], westEnd)
	w.peers[1].lie()
	w.expect(w.visit(w.peers[2], westEnd), locality.Holders)
	reader := w.peers[3]
	w.crash(w.peers[2])
	w.expect(w.visit(reader, westEnd), locality.Holders)
}

func TestACopyDoesNotBringADeletedFeatureBack(t *testing.T) {
	w := newTown(t, 8, "clusters=on prefetch=on")
	writer := w.peers[0]
	ids := w.newIDs(writer.device, 1)
	w.await(writer, "a put", func(done func(error)) {
		writer.Author.Put(author.Put{Layer: "gone", Objects: []author.Object{{Name: ids[0], Box: westEnd, Bytes: make([]byte, 5000)}}}, done)
	})
	w.name.Layer, w.name.Name, w.tile.Bytes = "gone", ids[0], make([]byte, 5000)
	w.readTile(w.peers[1])
	w.await(writer, "a removal", func(done func(error)) { writer.Author.RemoveFiles("gone", "", done) })
	reader := w.peers[2]
	if w.visit(reader, westEnd); reader.Locality.Report().FetchedAhead == 0 {
		t.Fatal("the reader has no copy to be misled by")
	}
	if w.try(reader, func(done func(error)) { reader.Index.File(w.name, func(_ []byte, err error) { done(err) }) }) == nil {
		t.Fatal("the deleted file was read")
	}
}

func TestWhatLiesNextToTheViewIsFetchedAhead(t *testing.T) {
	w := newTown(t, 8, "clusters=on prefetch=on")
	w.visit(w.peers[1], middle)
	w.visit(w.peers[2], westEnd)
	w.expect(w.visit(w.peers[2], middle), locality.Prefetched)
}

func TestOwnNetworkComesFirstThenOthersThenTheHolders(t *testing.T) {
	w := newTown(t, 8, "networks=on")
	home, neighbour, abroad := w.peers[1], w.peers[2], w.peers[3]
	abroad.Locality.Network = 2
	eastEnd := geo.Box{West: 24.958, South: 60.16, East: 24.96, North: 60.161}
	for _, p := range []*peer{home, neighbour, abroad} {
		w.visit(p, eastEnd)
		w.visit(p, eastEnd)
	}
	w.wait(2 * time.Second)
	if group := home.Locality.Report().Group; len(group) != 2 || !slices.Contains(group, neighbour.id) {
		t.Fatalf("the group is %v", group)
	}
	corner := geo.Box{West: 24.92, South: 60.179, East: 24.921, North: 60.18}
	w.expect(w.visit(home, corner), locality.Holders)
	w.expect(w.visit(abroad, corner), locality.OtherNetwork)
	w.expect(w.visit(neighbour, corner), locality.OwnNetwork)
}

func TestGossipIsCoarseAndEndsWithBrowsing(t *testing.T) {
	w := newTown(t, 8, "clusters=on prefetch=on networks=on")
	counts := map[uint8]int{}
	w.tap = func(_, _ *peer, data []byte) {
		frame, _ := wire.DecodeFrame(data)
		message, _ := wire.DecodeMessage(frame.Body)
		counts[wire.TypeOf(message)]++
		if gossip, ok := message.(*wire.Gossip); ok {
			for _, p := range gossip.Peers {
				if box := w.invitation.Params.Tree().Box(p.Cell); box.North-box.South < 0.04 {
					t.Errorf("gossip names %v", box)
				}
			}
		}
	}
	for _, p := range slices.Repeat(w.peers[:3], 2) {
		w.visit(p, square(orb.Point{24.93, 60.17}, 1e-4))
	}
	ours := func() (frames int) {
		for kind := wire.TypeOf(&wire.Gossip{}); kind <= wire.TypeOf(&wire.Tunnel{}); kind++ {
			frames += counts[kind]
		}
		return frames
	}
	if counts[wire.TypeOf(&wire.Gossip{})] == 0 || counts[wire.TypeOf(&wire.Tunnel{})] == 0 {
		t.Fatal(counts)
	}
	w.wait(2 * time.Minute)
	clear(counts)
	if w.wait(2 * time.Minute); ours() > 0 {
		t.Errorf("idle peers sent %d frames about nearby sources", ours())
	}
}

func TestChaosWithNearbySources(t *testing.T) {
	t.Parallel()
	methods := setting.Methods{Clusters: setting.On, Prefetch: setting.On, Networks: setting.On}
	for seed := range uint64(4) {
		if report, err := Run("chaos", Options{Peers: 8, Seed: seed, Methods: methods}); err != nil || report.Broken != "" || report.Exact == 0 {
			t.Errorf("%+v: %v", report, err)
		}
	}
}

func TestTheExperimentsOnNearbySourcesRunSmall(t *testing.T) {
	for _, name := range []string{"browsing", "gossip", "networks", "street"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			found, err := Reproduce(name, Options{Peers: 8, Seed: 1})
			if err != nil || len(found.Targets) == 0 || len(found.Tables[0].Rows) < 2 || len(found.Plot.Series) < 2 {
				t.Fatalf("%+v: %v", found, err)
			}
		})
	}
}
