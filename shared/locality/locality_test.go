package locality

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/quadring/quadring/shared/clock"
	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/mesh"
	"github.com/quadring/quadring/shared/quadtree"
	"github.com/quadring/quadring/shared/wire"
)

func TestAPlaceHasTheMiddleOfItsWindowAndIsCoarse(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 1000 {
		lon, lat, half := 358*random.Float64()-179, 178*random.Float64()-89, random.Float64()/float64(int(1)<<random.IntN(30))
		window := geo.Box{West: lon - half, South: lat - half, East: lon + half, North: lat + half}
		area := globe.Box(placeOf(window, "").Cell)
		if !area.Meets(geo.Box{West: lon, South: lat, East: lon, North: lat}) || area.North-area.South < max(2*half, 0.04) {
			t.Fatalf("%v is told as %v", window, area)
		}
	}
	for window, want := range map[geo.Box]quadtree.Cell{
		geo.World: "", {West: 170, South: 10, East: -100, North: 20}: "AC", {West: 180, South: 90, East: 180, North: 90}: "BBBBBBBBBBBB",
	} {
		if place := placeOf(window, "trees"); place.Cell != want || place.Resolution > quadtree.MaxLevel {
			t.Errorf("%v is told as %+v", window, place)
		}
	}
}

func TestPeersRankByCommonAncestorLayerAndQuality(t *testing.T) {
	at := func(id identity.ID, cell quadtree.Cell, layer string) acquaintance {
		return acquaintance{Profile: wire.Profile{ID: id, Place: wire.Place{Cell: cell, Layer: layerOf(layer)}}}
	}
	peers := []acquaintance{at(4, "ABCD", "roads"), at(3, "B", "trees"), at(2, "ABA", ""), at(1, "ABCA", "trees")}
	if rank(peers, at(9, "ABCD", "trees").Profile); !slices.IsSortedFunc(peers, func(a, b acquaintance) int { return int(a.ID) - int(b.ID) }) {
		t.Errorf("%+v", peers)
	}
	firsts, random := map[identity.ID]int{}, rand.New(rand.NewPCG(1, 2))
	veteran, newcomer := at(0x1234_5678_9abc_def0, "A", ""), at(0x0fed_cba9_8765_4321, "A", "")
	veteran.Online = wire.MaxGrade
	for range 1000 {
		peers = []acquaintance{newcomer, veteran}
		rank(peers, at(identity.ID(random.Uint64()), "A", "").Profile)
		firsts[peers[0].ID]++
	}
	if firsts[veteran.ID] < 650 || firsts[newcomer.ID] < 50 {
		t.Errorf("of two alike, the veteran should be first for most but not all: %v", firsts)
	}
}

func TestAHeadMakesATreeOfACrowd(t *testing.T) {
	var members []*member
	for id := range identity.ID(200) {
		for _, parent := range choose(members, &wire.Enrol{}) {
			if parent.offered++; parent.offered > children || id > 8 && parent.ID > id*2/3 {
				t.Fatalf("newcomer %d is child %d of %d", id, parent.offered, parent.ID)
			}
		}
		members = append(members, &member{acquaintance: acquaintance{Profile: wire.Profile{ID: id}}})
	}
}

func TestTheShelfDropsWhatWasUsedLeastLately(t *testing.T) {
	var s shelf
	entries := make([]*entry.Entry, 5)
	for i := range entries {
		entries[i] = &entry.Entry{Content: identity.Digest{byte(i)}, Size: shelfBytes / 4}
		s.put(&held{entry: entries[i], object: make([]byte, shelfBytes/4)})
		s.get(entries[0])
	}
	if s.bytes != shelfBytes || s.get(entries[0]) == nil || s.get(entries[1]) != nil {
		t.Fatal(s.bytes, len(s.copies))
	}
	if lookalike := (&entry.Entry{Content: identity.Digest{31: 1}, Size: shelfBytes / 4}); s.get(lookalike) != nil {
		t.Fatal("a key alone gave an object")
	}
}

func TestALenderRefersARushAndKeepsToItsAllowance(t *testing.T) {
	l := &Locality{clock: new(clock.Clock), mesh: &mesh.Mesh{Self: 99}, cfg: Config{Random: rand.New(rand.NewPCG(1, 2))}}
	l.lender.Locality = l
	var keys []wire.ObjectKey
	for i := range byte(20) {
		e := &entry.Entry{Content: identity.Digest{i}}
		l.shelf.put(&held{entry: e, object: make([]byte, 200<<10)})
		keys = append(keys, keyOf(e))
	}
	for id := identity.ID(1); id <= children+1; id++ {
		if loan := l.lender.lend(id, keys[:1]).Loans[0]; (loan.Object == nil) != (id > children) || id > children && len(loan.Sources) != wire.MaxSources {
			t.Fatalf("borrower %d got %d bytes and %v", id, len(loan.Object), loan.Sources)
		}
	}
	for _, key := range keys[1:] {
		l.lender.lend(1, []wire.ObjectKey{key})
	}
	if lent := l.tally.Lent * 200 << 10; lent < burstBytes || lent > burstBytes+200<<10 || l.lender.grade() != 0 {
		t.Fatalf("%d bytes were lent at once", lent)
	}
}
