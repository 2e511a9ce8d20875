package plot

import (
	"encoding/xml"
	"strings"
	"testing"
)

func TestAChartPutsLargerValuesHigherAndKeepsWordsAsText(t *testing.T) {
	p := Plot{Title: "a < b", LogX: true}
	for i, peers := range []float64{10, 100, 1000} {
		p.Add("R&D", peers, float64(i))
	}
	var svg struct {
		Title   string `xml:"title"`
		Circles []struct {
			X float64 `xml:"cx,attr"`
			Y float64 `xml:"cy,attr"`
		} `xml:"circle"`
	}
	if err := xml.Unmarshal([]byte(p.SVG()), &svg); err != nil || svg.Title != p.Title || len(svg.Circles) != 3 {
		t.Fatal(svg, err)
	}
	if c := svg.Circles; c[1].X != (c[0].X+c[2].X)/2 || c[0].Y != bottom || c[2].Y >= c[1].Y || c[2].Y < top {
		t.Fatal(c)
	}
}

func TestATableRoundsItsFigures(t *testing.T) {
	table := Table{Title: "Hops", Columns: []string{"Peers", "Hops"}}
	table.Add(50000.0, 5.3461)
	if got := table.Markdown(); !strings.HasSuffix(got, "| --- | --- |\n| 50000 | 5.35 |\n") {
		t.Fatal(got)
	}
}
