//go:build !js

package sim

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"

	"github.com/paulmach/orb"

	"github.com/quadring/quadring/shared/author"
	"github.com/quadring/quadring/shared/format"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/pack"
)

// gazetteer is points for peers to browse. It judges their views by counting, which
// is quick enough for thousands of them.
type gazetteer struct {
	name     string
	features []geo.Feature
	points   []orb.Point
	// packs are built once, for all the maps that an experiment compares.
	packs []author.Object
}

func (g *gazetteer) add(at orb.Point, properties []byte) {
	g.features = append(g.features, geo.Feature{ID: geo.ID{Text: strconv.Itoa(len(g.points))}, Geometry: geo.Geometry{Shape: at}, Properties: properties})
	g.points = append(g.points, at)
}

// readGazetteer takes the points of a file.
func readGazetteer(path string) (*gazetteer, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	g := &gazetteer{name: filepath.Base(path)}
	sources, err := format.Open([]format.File{{Name: g.name, Data: data}})
	if err != nil {
		return nil, err
	}
	for _, source := range sources {
		set, err := format.Read(context.Background(), source, format.Options{}, nil)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", g.name, err)
		}
		for _, f := range set.Features {
			if at, ok := f.Geometry.Shape.(orb.Point); ok {
				g.add(at, f.Properties)
			}
		}
	}
	if len(g.points) == 0 {
		return nil, fmt.Errorf("%s has no points to browse", g.name)
	}
	return g, nil
}

// madeUp gives addresses at the places that a function picks.
func (w *world) madeUp(count int, place func() orb.Point) *gazetteer {
	g := &gazetteer{name: "made-up towns"}
	for range count {
		at := place()
		g.add(orb.Point{math.Round(at[0]*1e7) / 1e7, math.Round(at[1]*1e7) / 1e7},
			fmt.Appendf(nil, `{"number":%d,"name":"%x"}`, w.random.IntN(200), w.random.Uint64()))
	}
	return g
}

// publish has one peer import a gazetteer.
func (w *world) publish(g *gazetteer) {
	if g.packs == nil {
		packs, err := pack.Build(g.features, w.invitation.Params.Tree())
		w.note(err)
		g.packs = author.Packs(packs)
	}
	p := w.anyPeer()
	w.await(p, "an import", func(done func(error)) { p.Author.Put(author.Put{Layer: layer, Objects: g.packs}, done) })
}

func (g *gazetteer) count(window geo.Box) (count int) {
	for _, at := range g.points {
		if at[0] >= window.West && at[0] <= window.East && at[1] >= window.South && at[1] <= window.North {
			count++
		}
	}
	return count
}

func square(centre orb.Point, reach float64) geo.Box {
	return geo.Box{
		West: max(centre[0]-reach, -180), South: max(centre[1]-reach, -90),
		East: min(centre[0]+reach, 180), North: min(centre[1]+reach, 90),
	}
}

// reach gives half the side of a square around a place that has about so many points.
func (g *gazetteer) reach(centre orb.Point, count int) float64 {
	reach := 90.0
	for reach > 1e-5 && g.count(square(centre, reach)) > 3*count/2 {
		reach /= 1.5
	}
	return reach
}
