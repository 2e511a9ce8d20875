package pack

import (
	"fmt"

	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/quadtree"
)

// Build gives all the packs of Stream at once.
func Build(features []geo.Feature, tree quadtree.Tree) ([]Pack, error) {
	var packs []Pack
	err := Stream(features, tree, func(p Pack) error {
		packs = append(packs, p)
		return nil
	})
	return packs, err
}

// Stream cuts features into packs of neighbours and hands them to each, coarse
// packs first. Every feature is in exactly one, and the same input gives the
// same packs. If any feature cannot be stored, for instance because it has no
// geometry, Stream says which before it hands out anything.
func Stream(features []geo.Feature, tree quadtree.Tree, each func(Pack) error) error {
	var e encoder
	order := curveOf(tree)
	items, boxes := make([]item, len(features)), make([]geo.Box, len(features))
	// Only a feature that is packed alone can be too big, and packing it tells.
	alone := map[int][]byte{}
	for i, f := range features {
		err := validate(f)
		if err == nil {
			boxes[i] = f.Geometry.Box()
			if items[i] = order.newItem(i, f, boxes[i]); items[i].isLarge() {
				alone[i], err = e.encode(features[i : i+1])
			}
		}
		if err != nil {
			return fmt.Errorf("feature %d: %w", i+1, err)
		}
	}

	var members []geo.Feature
	var memberBoxes []geo.Box
	for _, group := range plan(items, boxes, order) {
		members, memberBoxes = members[:0], memberBoxes[:0]
		for _, it := range group {
			members, memberBoxes = append(members, features[it.index]), append(memberBoxes, boxes[it.index])
		}
		packed, done := alone[group[0].index]
		if !done {
			var err error
			if packed, err = e.encode(members); err != nil {
				return err
			}
		}
		heights := heightsOf(len(members), func(i int) geo.Range { return members[i].Geometry.Range() })
		if err := each(Pack{Box: geo.Around(memberBoxes), Heights: heights, Count: len(group), Bytes: packed}); err != nil {
			return err
		}
	}
	return nil
}

func heightsOf(count int, member func(int) geo.Range) geo.Range {
	all := member(0)
	for i := 1; i < count && all.Bounded; i++ {
		all = all.Union(member(i))
	}
	return all
}

// Check says why Stream would refuse a feature, once AssignIDs has given it an id.
func Check(f geo.Feature) error {
	// Nothing smaller than this comes near any of a pack's limits.
	const safeBytes, vertexBytes = 256 << 10, 27
	if f.ID == (geo.ID{}) {
		f.ID.Text = "new"
	}
	err := validate(f)
	if err == nil && len(f.Properties)+vertexBytes*f.Geometry.Vertices() > safeBytes {
		_, err = new(encoder).encode([]geo.Feature{f})
	}
	return err
}
