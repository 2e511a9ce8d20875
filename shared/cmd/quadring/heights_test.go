package main

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/quadring/quadring/shared/testkit"
)

type quakes struct {
	Features []struct {
		ID       string
		Geometry struct{ Coordinates [3]float64 }
	}
}

func (q quakes) within(low, high [3]float64) (ids []string) {
	for _, f := range q.Features {
		at := f.Geometry.Coordinates
		if (at[0] >= low[0] || at[0] <= high[0]) && at[1] >= low[1] && at[1] <= high[1] && at[2] >= low[2] && at[2] <= high[2] {
			ids = append(ids, f.ID)
		}
	}
	return slices.Sorted(slices.Values(ids))
}

func TestSixNumbersSelectEarthquakesByDepthAcrossTheAntimeridian(t *testing.T) {
	t.Parallel()
	text, err := os.ReadFile("../../../../shared/data/real/usgs_earthquakes_2018_week.geojson")
	if err != nil {
		t.Log("the real earthquakes are not beside the checkout, so these are made up")
		random, features := rand.New(rand.NewPCG(1, 2)), make([]string, 1500)
		for i := range features {
			features[i] = fmt.Sprintf(`{"type":"Feature","id":"q%d","properties":null,"geometry":{"type":"Point","coordinates":[%d,%d,%d]}}`,
				i, random.IntN(360)-180, random.IntN(140)-70, random.IntN(700))
		}
		text = []byte(`{"type":"FeatureCollection","features":[` + strings.Join(features, ",") + `]}`)
	}
	var all, found quakes
	c := newComputer(t)
	link := c.run("new", "--relay", startRelay(t), "--set", "height=on,height-span=10")
	c.run("put", link, c.file("quakes.geojson", string(text)))
	answer := c.run("query", link, "--bbox", "120,-40,100,-140,65,600")
	for into, text := range map[*quakes][]byte{&all: text, &found: []byte(answer)} {
		testkit.Must(0, json.Unmarshal(text, into))
	}
	want := all.within([3]float64{120, -40, 100}, [3]float64{-140, 65, 600})
	if got := found.within([3]float64{-180, -90, -1e9}, [3]float64{180, 90, 1e9}); len(want) < 10 || !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
