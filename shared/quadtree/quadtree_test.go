package quadtree

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/quadring/quadring/shared/geo"
)

func box(west, south, east, north float64) geo.Box {
	return geo.Box{West: west, South: south, East: east, North: north}
}

func expectCells(t *testing.T, got []Cell, names string) {
	t.Helper()
	var want []Cell
	for name := range strings.FieldsSeq(names) {
		want = append(want, Cell(name))
	}
	if !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want))) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestThesisFigure23(t *testing.T) {
	tree := Tree{Bounds: box(0, 0, 16, 16), MinLevel: 2, MaxLevel: 3}
	expectCells(t, tree.Object(box(3, 3, 5, 13), geo.Range{}).Tops(), "AA AB AC AD CA CB CC CD")
	expectCells(t, tree.Object(box(3, 3, 5, 13), geo.Range{}).Floors(), "AC AD CA CB AAD ABC CCB CDA")
}

func TestEdgesPolesAndTheAntimeridian(t *testing.T) {
	for window, want := range map[geo.Box]string{
		box(0, 0, 0, 0):           "BCC",
		box(180, 90, 180, 90):     "BBB",
		box(-180, -90, -180, -90): "CCC",
		box(179, 1, -179, 2):      "ACC BDD",
		box(100, 1, 95, 2):        "AC AD BC BD",
	} {
		expectCells(t, Globe(2, 3).Object(window, geo.Range{}).Floors(), want)
	}
}

func TestCellNames(t *testing.T) {
	cell := Root.Child(0).Child(1).Child(3)
	if parent, index := cell.Parent(); cell != "ABD" || cell.Level() != 3 || parent != "AB" || index != 3 {
		t.Errorf("got %s, child %d of %s", cell, index, parent)
	}
	if got := Globe(2, 22).Box(cell); got != box(-45, 45, 0, 67.5) {
		t.Errorf("got %v", got)
	}
	if !Root.Holds(cell) || !cell.Holds(cell) || cell.Holds("AB") || cell.Holds("ABCD") {
		t.Error("want a cell to hold itself and what is below it only")
	}
	deepest := Cell(strings.Repeat("D", MaxLevel))
	for cell, want := range map[Cell]bool{Root: true, deepest: true, deepest + "A": false, "AH": true, "AI": false, "@": false, "\xff": false} {
		if cell.Valid() != want {
			t.Errorf("%q: want valid to be %v", cell, want)
		}
	}
}

// randomBox has its sides on a grid, so that they often lie on cells' edges.
func randomBox(random *rand.Rand) geo.Box {
	const steps = 64
	size := 1 << random.IntN(7)
	west, south := random.IntN(steps+1), random.IntN(steps+1)
	east, north := (west+random.IntN(size))%(steps+1), min(south+random.IntN(size), steps)
	lon := func(step int) float64 { return float64(step)*360/steps - 180 }
	return box(lon(west), lon(south)/2, lon(east), lon(north)/2)
}

func randomRange(random *rand.Rand) geo.Range {
	low := float64(random.IntN(41) - 20)
	return geo.Range{Low: low, High: low + float64(random.IntN(1<<random.IntN(6))), Bounded: random.IntN(4) > 0}
}

// This is what makes a query exact, wherever on its paths an entry stays.
func TestWindowReachesTheFloorOfEveryBoxItMeets(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for met := 0; met < 4000; {
		tree := Globe(2, 8)
		tree.Height, tree.Margin = float64(16*random.IntN(2)), 360.0/64*float64(random.IntN(2))
		entryBox, entryHeights, windowBox, windowHeights := randomBox(random), randomRange(random), randomBox(random), randomRange(random)
		if !entryBox.Meets(windowBox) || !entryHeights.Meets(windowHeights) {
			continue
		}
		met++
		window, floors := tree.Window(windowBox, windowHeights), tree.Object(entryBox, entryHeights).Floors()
		if !slices.ContainsFunc(floors, func(floor Cell) bool {
			for level := range floor.Level() {
				if !slices.Contains(window.Children(floor[:level]), floor[:level+1]) {
					return false
				}
			}
			return true
		}) {
			t.Fatalf("in %+v, window %v %v misses %v %v at %v", tree, windowBox, windowHeights, entryBox, entryHeights, floors)
		}
	}
}

func TestOctreeSplitsByHeight(t *testing.T) {
	tree, spot := Globe(1, 3), box(100, 50, 100, 50)
	tree.Height = 1024
	for heights, want := range map[geo.Range]string{
		geo.Between(0, 0):       "BFG",
		geo.Between(600, 700):   "BBG",
		geo.Between(1e9, 1e9):   "BBC",
		geo.Between(-10, 600):   "B FBC",
		{}:                      "FFG",
		geo.Between(-1e9, -1e9): "FFG",
	} {
		expectCells(t, tree.Object(spot, heights).Floors(), want)
	}
	expectCells(t, tree.Window(spot, geo.Between(600, 700)).Below(Root, 3), "BBG FFG")
	if got := tree.Heights("BBG"); got != geo.Between(512, 768) {
		t.Errorf("got %v", got)
	}
}

func TestMarginSparesAWindowItsBorderCells(t *testing.T) {
	tree, window := Globe(2, 3), box(-0.5, 1, 30, 20)
	expectCells(t, tree.Window(window, geo.Range{}).Tops(), "AD BC")
	tree.Margin = 1
	expectCells(t, tree.Window(window, geo.Range{}).Tops(), "BC")
	expectCells(t, tree.Object(box(-0.5, 5, -0.5, 5), geo.Range{}).Floors(), "ADD BCC")
}

func TestFlagsLeadDownAndUpToAnObject(t *testing.T) {
	tree := Globe(1, 8)
	tree.AnyLevel = true
	got := tree.Object(box(20, 1, 25, 2), geo.Range{}).Flags("BC")
	if want := []Flag{{"BCCC", Upward(2)}, {"BCCD", Upward(2)}, {"B", 2}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if !tree.Allows(got[0]) || !tree.Allows(got[2]) || tree.Allows(Flag{"BCC", Upward(1)}) || tree.Allows(Flag{"B", 4}) {
		t.Error("want upward flags on landings only, and four children in a quadtree")
	}
}

func TestPointSinksToOneDeepestCellThatHoldsIt(t *testing.T) {
	tree, random := Globe(2, MaxLevel), rand.New(rand.NewPCG(3, 4))
	for range 500 {
		lon, lat := random.Float64()*360-180, randomBox(random).South
		point := box(lon, lat, lon, lat)
		if floors := tree.Object(point, geo.Range{}).Floors(); len(floors) != 1 || floors[0].Level() != MaxLevel || !tree.Box(floors[0]).Meets(point) {
			t.Fatalf("%v sinks to %v", point, floors)
		}
	}
}
