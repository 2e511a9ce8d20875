package cut

import (
	"bytes"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/paulmach/orb"

	"github.com/quadring/quadring/shared/format/geojson"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/pack"
	"github.com/quadring/quadring/shared/testkit"
)

// blob is a jagged ring, which may lie across the antimeridian.
func blob(random *rand.Rand, lon, lat, radius float64, vertices int) orb.Ring {
	ring, reach := make(orb.Ring, vertices), 1.0
	for i := range ring {
		reach = min(max(reach+random.NormFloat64()/50, 0.6), 1)
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(vertices))
		ring[i] = orb.Point{math.Remainder(lon+radius*reach*cos, 360), lat + radius*reach*sin}
	}
	return append(ring, ring[0])
}

func samples(random *rand.Rand) map[string]geo.Geometry {
	holed := orb.Polygon{blob(random, 170, 40, 30, 2500), blob(random, 170, 40, 10, 900)}
	track := geo.Geometry{Shape: orb.LineString(blob(random, 8, 47, 0.1, 2000))}
	for i := range track.Vertices() {
		track.Heights = append(track.Heights, []float64{math.NaN(), random.Float64() * 900}[min(i%7, 1)])
	}
	return map[string]geo.Geometry{
		"a polygon with a hole, over the antimeridian": {Shape: holed},
		"a track with some heights":                    track,
		"a collection": {Shape: orb.Collection{
			orb.Point{1, 2}, orb.MultiPoint(blob(random, 0, 0, 5, 1200)),
			orb.Collection{orb.MultiPolygon{{blob(random, -60, -10, 20, 1500)}, {blob(random, -30, -30, 0.1, 100)}}},
			orb.MultiLineString{orb.LineString(blob(random, 100, 10, 1, 700))},
		}},
	}
}

func cutUp(f geo.Feature) (*Head, []*pack.Reader) {
	head, parts := Split(testkit.Must(packOf(f)))
	if head == nil {
		return nil, nil
	}
	var readers []*pack.Reader
	for _, part := range parts {
		readers = append(readers, testkit.Must(pack.Open(part)))
	}
	return testkit.Must(Open(head.Encode())), readers
}

func checkCut(t *testing.T, random *rand.Rand, f geo.Feature, head *Head, parts []*pack.Reader) {
	t.Helper()
	merged := testkit.Must(head.Merge(parts)).Feature(0)
	if !bytes.Equal(geojson.AppendFeature(nil, merged, nil), geojson.AppendFeature(nil, f, nil)) {
		t.Fatal("the merged feature is not the one that was cut")
	}
	vertices := newSplitter(f.Geometry).vertices
	for range 100 {
		// Close to the outline, a straight line in place of a run would show.
		at, size := vertices[random.IntN(len(vertices))], math.Pow(10, 1-4*random.Float64())
		lon, lat := math.Remainder(at[0]+size*random.NormFloat64(), 360), min(max(at[1]+size*random.NormFloat64(), -90), 89)
		window := geo.Box{West: lon, South: lat, East: math.Remainder(lon+size/10, 360), North: lat + size/10}
		some := slices.Clone(parts)
		for i, part := range head.Parts {
			if !part.Box.Meets(window) {
				some[i] = nil
			}
		}
		if partial := testkit.Must(head.Merge(some)); partial.Meets(0, window) != f.Geometry.Meets(window) || partial.Heights(0) != f.Geometry.Range() {
			t.Fatalf("the parts in %v give another answer than the whole", window)
		}
	}
}

func TestAllPartsGiveTheFeatureAndThoseInAWindowAreExactThere(t *testing.T) {
	for name, g := range samples(rand.New(rand.NewPCG(1, 2))) {
		t.Run(name, func(t *testing.T) {
			f := geo.Feature{ID: geo.ID{Text: "7", Numeric: true}, Geometry: g, Properties: []byte(`{"z":1.0,"a":null}`)}
			head, parts := cutUp(f)
			if len(parts) < 4 {
				t.Fatalf("%d parts", len(parts))
			}
			checkCut(t, rand.New(rand.NewPCG(3, 4)), f, head, parts)
		})
	}
}

func TestRealCountriesComeBackAsTheyWentIn(t *testing.T) {
	text, err := os.ReadFile("../../../shared/data/real/ne_50m_countries.geojson")
	if err != nil {
		t.Skip("needs Natural Earth's countries beside the checkout")
	}
	countries, random, cut := testkit.Must(geojson.Parse(text)), rand.New(rand.NewPCG(5, 6)), 0
	pack.AssignIDs(countries, nil)
	for _, f := range countries {
		if head, parts := cutUp(f); head != nil {
			checkCut(t, random, f, head, parts)
			cut++
		}
	}
	if cut < 3 {
		t.Errorf("%d countries were cut", cut)
	}
}

func TestWhatWouldNotPayStaysWhole(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	var scattered orb.MultiPoint
	var polar orb.Ring
	for i := range 3000 {
		scattered = append(scattered, orb.Point{random.Float64() * 90, random.Float64() * 80})
		polar = append(polar, orb.Point{float64(i)*0.12 - 180, 70 + random.Float64()})
	}
	for name, shape := range map[string]orb.Geometry{
		"small": orb.Polygon{blob(random, 0, 0, 9, 300)}, "scattered": scattered, "around a pole": orb.Polygon{append(polar, polar[0])},
	} {
		if head, _ := cutUp(geo.Feature{ID: geo.ID{Text: "x"}, Geometry: geo.Geometry{Shape: shape}}); head != nil {
			t.Errorf("%s: cut into %d parts", name, len(head.Parts))
		}
	}
}

func FuzzHead(f *testing.F) {
	line := orb.LineString(blob(rand.New(rand.NewPCG(1, 2)), 8, 47, 0.1, 1200))
	head, parts := cutUp(geo.Feature{ID: geo.ID{Text: "x"}, Geometry: geo.Geometry{Shape: line}})
	f.Add(head.Encode())
	f.Fuzz(func(t *testing.T, object []byte) {
		head, err := Open(object)
		if err != nil {
			return
		}
		given := make([]*pack.Reader, len(head.Parts))
		copy(given, parts)
		if merged, err := head.Merge(given); err == nil && merged.Geometry(0).Validate() != nil {
			t.Error(merged.Geometry(0).Validate())
		}
	})
}
