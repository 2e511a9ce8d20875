package sim

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"

	"github.com/paulmach/orb"

	"github.com/quadring/quadring/shared/format/geojson"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/pack"
)

// specimen reads a GeoJSON file that lies beside the run's data. Without one it
// makes up a number of features, and says so.
func (t *trial) specimen(w *world, name string, count int, invent func() geo.Geometry) (features []geo.Feature, source string) {
	text, err := os.ReadFile(filepath.Join(filepath.Dir(t.Data), name))
	if t.Data == "" || errors.Is(err, fs.ErrNotExist) {
		return invented(count, invent), "generated in place of " + name
	}
	if err == nil {
		features, err = geojson.Parse(text)
	}
	if w.note(err); len(features) == 0 {
		w.note(fmt.Errorf("%s has no features", name))
		return invented(count, invent), name
	}
	pack.AssignIDs(features, nil)
	return features, name
}

func invented(count int, invent func() geo.Geometry) []geo.Feature {
	features := make([]geo.Feature, count)
	for i := range features {
		features[i] = geo.Feature{ID: geo.ID{Text: fmt.Sprint(i)}, Geometry: invent()}
	}
	return features
}

// around gives a window of some degrees across.
func around(centre orb.Point, size float64) geo.Box {
	return geo.Box{
		West: math.Remainder(centre[0]-size/2, 360), South: max(centre[1]-size/2, -90),
		East: math.Remainder(centre[0]+size/2, 360), North: min(centre[1]+size/2, 90),
	}
}

// mainland gives a polygon's or a multipolygon's longest outer ring.
func mainland(g geo.Geometry) (longest orb.Ring) {
	polygons, _ := g.Shape.(orb.MultiPolygon)
	if polygon, single := g.Shape.(orb.Polygon); single {
		return polygon[0]
	}
	for _, polygon := range polygons {
		if len(polygon[0]) > len(longest) {
			longest = polygon[0]
		}
	}
	return longest
}
