package format

import (
	"errors"
	"math"

	"github.com/paulmach/orb/project"

	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/pack"
)

// finish turns the features as the file has them into those that can be stored.
func (r *reading) finish() error {
	moveOf, err := r.placements()
	if err != nil {
		return err
	}
	dropZeros := r.zeroMeansUnknown()
	kept, named := r.out.Features[:0], 0
	boxes := make([]geo.Box, 0, len(r.out.Features))
	for i, feature := range r.out.Features {
		if dropZeros && isZero(feature) {
			r.out.Skip(r.out.Rows[i], "it is at 0,0, which stands for an unknown position; the coordinates option keep would keep it")
			continue
		}
		if move := moveOf(i); move != nil && feature.Geometry.Shape != nil {
			feature.Geometry.Shape = project.Geometry(feature.Geometry.Shape, move)
		}
		if err := check(feature); err != nil {
			r.out.Skip(r.out.Rows[i], err.Error())
		} else {
			kept, boxes = append(kept, feature), append(boxes, feature.Geometry.Box())
		}
		if feature.ID.Text != "" {
			named++
		}
		if i%4096 == 0 && r.out.Cancelled() != nil {
			return r.out.Cancelled()
		}
	}
	if repeated := make(idSet, named).claim(kept); repeated > 0 {
		r.out.Warn("%d features have the id of an earlier one, and get new ids", repeated)
	}
	if r.accuracy > 0 {
		r.out.Warn("the shift from the older datum to WGS 84 is good to about %g m", r.accuracy)
	}
	extent := Extent(boxes)
	r.Features, r.Count, r.Extent = kept, len(kept), [4]float64{extent.West, extent.South, extent.East, extent.North}
	r.review()
	r.findPictures()
	return nil
}

// Extent gives the box around some boxes. It crosses the antimeridian only for data that lies near it. For data all
// over the globe, the widest gap in longitude means nothing to a reader.
func Extent(boxes []geo.Box) geo.Box {
	extent := geo.Around(boxes)
	if extent.West > extent.East && extent.West-extent.East < 180 {
		extent.West, extent.East = 180, -180
		for _, box := range boxes {
			for _, part := range box.Parts() {
				extent.West, extent.East = min(extent.West, part.West), max(extent.East, part.East)
			}
		}
	}
	return extent
}

func check(feature geo.Feature) error {
	err := pack.Check(feature)
	if err != nil && feature.Geometry.Shape != nil {
		if b := feature.Geometry.Shape.Bound(); math.IsNaN(b.Min[0] + b.Min[1]) {
			return errors.New("a coordinate is missing, or is not possible in its coordinate system")
		}
	}
	return err
}

// idSet is the feature ids that one import has used.
type idSet map[string]struct{}

// claim takes the id from each feature that would otherwise replace an earlier
// one, and counts them.
func (used idSet) claim(features []geo.Feature) (repeated int) {
	for i, feature := range features {
		if _, taken := used[feature.ID.Text]; taken {
			features[i].ID = geo.ID{}
			repeated++
		} else if feature.ID.Text != "" {
			used[feature.ID.Text] = struct{}{}
		}
	}
	return repeated
}
