package pack

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/paulmach/orb"

	"github.com/quadring/quadring/shared/format/geojson"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/quadtree"
)

var tree = quadtree.Globe(2, 22)

// towns gives points, half of them over the globe and half in one town.
func towns(count int) []geo.Feature {
	random := rand.New(rand.NewPCG(1, 2))
	features := make([]geo.Feature, count)
	for i := range features {
		lon, lat := random.IntN(360e5)-180e5, random.IntN(180e5)-90e5
		if i%2 == 0 {
			lon, lat = 24e5+random.IntN(1e4), 60e5+random.IntN(1e4)
		}
		features[i].Geometry.Shape = orb.Point{float64(lon) / 1e5, float64(lat) / 1e5}
		features[i].Properties = fmt.Appendf(nil, `{"name":"Place %d","people":%d}`, random.IntN(1e4), random.IntN(1e5))
	}
	return features
}

// checkedBuild checks what Build promises of any input.
func checkedBuild(t *testing.T, features []geo.Feature) []Pack {
	t.Helper()
	AssignIDs(features, nil)
	packs, err := Build(features, tree)
	if again, _ := Build(features, tree); err != nil || !reflect.DeepEqual(packs, again) {
		t.Fatalf("want the same packs twice: %v", err)
	}
	var got, want []string
	for _, f := range features {
		want = append(want, string(geojson.AppendFeature(nil, f, nil)))
	}
	for _, p := range packs {
		if described, err := Describe(p.Bytes); err != nil || !reflect.DeepEqual(described, p) || p.Count > targetFeatures {
			t.Fatalf("%d features in %v are described as %d in %v: %v", p.Count, p.Box, described.Count, described.Box, err)
		}
		r, _ := Open(p.Bytes)
		for i := range r.Len() {
			got = append(got, string(geojson.AppendFeature(nil, r.Feature(i), nil)))
			if box := r.Geometry(i).Box(); !p.Box.Contains(box) {
				t.Fatalf("%v is outside its pack's %v", box, p.Box)
			}
		}
	}
	slices.Sort(got)
	if slices.Sort(want); !slices.Equal(got, want) {
		t.Fatalf("%d features went in, and %d came out that are not all the same", len(want), len(got))
	}
	return packs
}

func TestPointsGoIntoCellsCoarseFirst(t *testing.T) {
	packs := checkedBuild(t, towns(24000))
	levels := make([]int, len(packs))
	for i, p := range packs {
		levels[i] = tree.Object(p.Box, p.Heights).Floors()[0].Level()
	}
	if !slices.IsSorted(levels) || levels[0] != tree.MinLevel || levels[len(levels)-1] < 12 {
		t.Errorf("the packs are at levels %v", levels)
	}
	if first := packs[0].Count; first > sampleFeatures || first < sampleFeatures/2 || len(packs) > 200 {
		t.Errorf("got %d packs, the first with %d features", len(packs), first)
	}
}

func TestUnevenChildrenMakeEvenPacks(t *testing.T) {
	random, features := rand.New(rand.NewPCG(9, 10)), towns(3*targetFeatures)
	for i := range features {
		features[i].Geometry.Shape = orb.Point{90 * math.Pow(random.Float64(), 3), 45 * random.Float64()}
	}
	packs := checkedBuild(t, features)
	for _, p := range packs[1:] {
		if fill := fillOf(p.Count, 0); fill < partFill*0.7 || fill > partFill*1.3 {
			t.Errorf("one of %d packs has %d features", len(packs), p.Count)
		}
	}
}

func TestIDsAreThoseOfTheOpenedPack(t *testing.T) {
	// Long ids end after the inflater's first window, and the others before the body does.
	for _, length := range []int{0, 200} {
		features := towns(targetFeatures)
		for i := range features {
			features[i].ID.Text = fmt.Sprint(i*i, strings.Repeat("x", length))
		}
		data, _ := new(encoder).encode(features)
		ids, err := IDs(data)
		if err != nil || !slices.EqualFunc(ids, features, func(id geo.ID, f geo.Feature) bool { return id == f.ID }) {
			t.Errorf("got %d ids: %v", len(ids), err)
		}
		if _, err := IDs(data[:20]); err == nil {
			t.Error("a pack that ends within its ids gave them")
		}
	}
}

func TestAwkwardInputsLoseNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	features := parsed(t, strings.Join(samples, "")+strings.Repeat(`{"type":"Point","coordinates":[180.00000000000006,-90]}`, 1500))
	for i := range 3000 {
		lon, lat := random.Float64()*360-180, random.Float64()*160-80
		line := orb.LineString{{lon, lat}, {lon * (1 - 2*random.Float64()/float64(1+i%50)), lat + 10*random.Float64()}}
		features = append(features, geo.Feature{
			ID:         geo.ID{Text: fmt.Sprintf("%0*d", i%20, random.Uint64()>>(i%64))},
			Geometry:   geo.Geometry{Shape: line},
			Properties: fmt.Appendf(nil, `{"k%d":[{"a":"},"}],"\"":1,"\"":2,"":null}`, i%7),
		})
	}
	checkedBuild(t, features)
}

func TestRealDataLosesNothing(t *testing.T) {
	for _, name := range []string{"helsinki_centre_osm.geojsonl", "ne_50m_countries.geojson", "usgs_earthquakes_2018_week.geojson"} {
		t.Run(name, func(t *testing.T) {
			text, err := os.ReadFile("../../../shared/data/real/" + name)
			if err != nil {
				t.Skip("no real data:", err)
			}
			checkedBuild(t, parsed(t, string(text)))
		})
	}
}

func TestOneContributionCostsLittleMoreThanItsContent(t *testing.T) {
	features := towns(1)
	size := len(checkedBuild(t, features)[0].Bytes)
	if content := len(features[0].ID.Text) + len(features[0].Properties) + 16; size > content+12 {
		t.Errorf("%d bytes are packed into %d", content, size)
	}
}

func TestBadFeatureStopsEverythingBeforeTheFirstPack(t *testing.T) {
	random, noise := rand.New(rand.NewPCG(5, 6)), make(orb.MultiPoint, MaxBytes/14)
	for i := range noise {
		noise[i] = orb.Point{random.NormFloat64(), random.NormFloat64()}
	}
	id, somewhere := geo.ID{Text: "a"}, geo.Geometry{Shape: orb.Point{}}
	for cause, bad := range map[string]geo.Feature{
		"too big":      {ID: id, Geometry: geo.Geometry{Shape: noise}},
		"no geometry":  {ID: id},
		"no id":        {Geometry: somewhere},
		"not a number": {ID: geo.ID{Text: "1,2", Numeric: true}, Geometry: somewhere},
		"JSON object":  {ID: id, Geometry: somewhere, Properties: []byte("[]")},
	} {
		err := Stream(append(parsed(t, samples[0]), bad), tree, func(Pack) error {
			t.Errorf("%s: a pack was handed out", cause)
			return nil
		})
		if err == nil || !strings.HasPrefix(err.Error(), "feature 2") || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
}

func TestAssignedIDsRepeatAndPackSmall(t *testing.T) {
	assign := func(salt string, change func([]geo.Feature)) []geo.Feature {
		features := towns(2000)
		features[0].ID.Text = "mine"
		change(features)
		AssignIDs(features, []byte(salt))
		return features
	}
	keep := func([]geo.Feature) {}
	features := assign("a", keep)
	id := features[1].ID
	if features[0].ID.Text != "mine" || !regexp.MustCompile(`^[a-z2-7]{10}-2$`).MatchString(id.Text) || assign("a", keep)[1].ID != id {
		t.Errorf("got %v and %v", features[0].ID, id)
	}
	if assign("b", keep)[1].ID == id || assign("a", func(f []geo.Feature) { f[1999].Properties = bytes.ToUpper(f[1999].Properties) })[1].ID == id {
		t.Error("another salt or input gave the same id")
	}
	rand.New(rand.NewPCG(7, 8)).Shuffle(len(features), reflect.Swapper(features))
	if codes, texts := encodeIDs(features); len(codes)+len(texts) > 3*len(features) {
		t.Errorf("%d ids take %d bytes", len(features), len(codes)+len(texts))
	}
}

func BenchmarkBuild(b *testing.B) {
	for _, count := range []int{135_000, 1_350_000} {
		b.Run(fmt.Sprint(count), func(b *testing.B) {
			features := towns(count)
			AssignIDs(features, nil)
			b.ReportAllocs()
			for b.Loop() {
				if _, err := Build(features, tree); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func BenchmarkOpen(b *testing.B) {
	features := towns(targetFeatures)
	AssignIDs(features, nil)
	data, err := new(encoder).encode(features)
	b.ReportAllocs()
	for err == nil && b.Loop() {
		_, err = Open(data)
	}
	if err != nil {
		b.Fatal(err)
	}
}
