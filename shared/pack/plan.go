package pack

import (
	"cmp"
	"math"
	"slices"

	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/quadtree"
)

const (
	// A pack is full at either of these. Larger packs need fewer signatures;
	// smaller ones make a narrow query fetch less that it does not want.
	targetBytes    = 24 << 10
	targetFeatures = 512
	// sampleFeatures stay in a cell that is split, as its overview.
	sampleFeatures = 64
	// A child that would fill less of a pack than this stays with its parent.
	minFill = 0.125
	// Children are so uneven that most would make small packs, and each pack costs every
	// holder a signature. So a cell of up to lastFill packs is cut into equal parts instead,
	// of about partFill: at that size a query fetches about what it would from the children.
	lastFill = 4
	partFill = 0.6
	// Up to this fill, the sample of a cell above does for an overview.
	unsampledFill = 2
)

// planner groups items, which it keeps in their order along the curve.
type planner struct {
	curve
	// boxes go by an item's index.
	boxes   []geo.Box
	byLevel [quadtree.MaxLevel + 1][][]item
}

// plan gives the items of each pack, coarse packs first.
func plan(items []item, boxes []geo.Box, order curve) [][]item {
	p := planner{curve: order, boxes: boxes}
	small, large := sift(p.sort(items), func(_ int, it item) bool { return it.isLarge() })
	// Above the top cells there are no entries, so what straddles them is listed
	// in each that it meets. Only features with the same top cells share a pack.
	sinking, straddling := sift(small, func(_ int, it item) bool { return int(it.level) < p.MinLevel })
	for _, top := range runs(sinking, p.byCell(p.MinLevel)) {
		p.place(top, false)
	}
	byTops := func(a, b item) int {
		return cmp.Or(p.byCell(p.MinLevel)(a, b), cmp.Compare(p.upTo(a.opposite, p.MinLevel), p.upTo(b.opposite, p.MinLevel)))
	}
	slices.SortStableFunc(straddling, byTops)
	for _, run := range runs(straddling, byTops) {
		p.cut(run)
	}
	for i := range large {
		p.add(large[i : i+1])
	}
	return slices.Concat(p.byLevel[:]...)
}

// place plans the deepest cell that contains all the items, and those below it. Sampled says that a cell above has a sample.
func (p *planner) place(items []item, sampled bool) {
	level := p.levelOf(items)
	if fill(items) <= 1 || level == p.MaxLevel {
		p.cut(items)
		return
	}
	sinking, staying := sift(items, func(_ int, it item) bool { return int(it.level) == level })
	if total := fill(sinking); total > 1 && p.levelOf(sinking) == level {
		if !sampled || total > unsampledFill {
			sinking, sampled = p.takeSample(sinking), true
		}
		// Only an octree's own cells keep heights apart.
		if total <= lastFill && p.Height == 0 {
			p.divide(sinking, int(math.Ceil(fill(sinking)/partFill)))
			sinking = nil
		}
	}
	for _, child := range runs(sinking, p.byCell(level+1)) {
		if fill(child) < minFill {
			staying = append(staying, child...)
		} else {
			p.place(child, sampled)
		}
	}
	slices.SortStableFunc(staying, p.byCell(p.MaxLevel))
	p.cut(staying)
}

// takeSample makes a pack of items at even steps along the curve, and gives
// the others.
func (p *planner) takeSample(items []item) []item {
	// Of heavy features, no more than half a pack.
	count := max(1, min(sampleFeatures, int(float64(len(items))/fill(items)/2)))
	step := (len(items) + count - 1) / count
	others, sample := sift(items, func(i int, _ item) bool { return i%step == step/2 })
	p.cut(sample)
	return others
}

// divide cuts items into about equal parts, each time across the longer side.
func (p *planner) divide(items []item, parts int) {
	if parts == 1 || len(items) < 2 {
		p.cut(items)
		return
	}
	// Sorting all the items would take a fifth of the time of packing them.
	const samples = 128
	var sample []item
	var boxes []geo.Box
	for i := 0; i < len(items); i += len(items)/samples + 1 {
		sample, boxes = append(sample, items[i]), append(boxes, p.boxes[items[i].index])
	}
	around := geo.Around(boxes)
	tall := around.North-around.South > around.East-around.West
	middle := func(it item) float64 {
		box := &p.boxes[it.index]
		if tall {
			return box.South + box.North
		}
		return box.West + box.East
	}
	slices.SortStableFunc(sample, func(a, b item) int { return cmp.Compare(middle(a), middle(b)) })
	border := middle(sample[len(sample)*(parts/2)/parts])
	high, low := sift(items, func(_ int, it item) bool { return middle(it) < border })
	p.divide(low, parts/2)
	p.divide(high, parts-parts/2)
}

// cut makes as few packs of the items as will do, of about equal size.
func (p *planner) cut(items []item) {
	total := fill(items)
	share := total / math.Ceil(total)
	start, bytes := 0, 0
	for i, it := range items {
		if i > start && (fillOf(i-start, bytes) >= share || fillOf(i+1-start, bytes+int(it.bytes)) > 1) {
			p.add(items[start:i])
			start, bytes = i, 0
		}
		bytes += int(it.bytes)
	}
	if start < len(items) {
		p.add(items[start:])
	}
}

func (p *planner) add(group []item) {
	level := p.levelOf(group)
	p.byLevel[level] = append(p.byLevel[level], group)
}

// levelOf is the level of the deepest cell that contains all the items.
func (p *planner) levelOf(items []item) int {
	level := quadtree.MaxLevel
	for _, it := range items {
		level = min(level, int(it.level), p.sharedLevel(it.corner, items[0].corner))
	}
	return level
}

// fill is how many packs the items would fill.
func fill(items []item) float64 {
	bytes := 0
	for _, it := range items {
		bytes += int(it.bytes)
	}
	return fillOf(len(items), bytes)
}

func fillOf(count, bytes int) float64 {
	return max(float64(count)/targetFeatures, float64(bytes)/targetBytes)
}

func (p *planner) byCell(level int) func(a, b item) int {
	return func(a, b item) int { return cmp.Compare(p.upTo(a.corner, level), p.upTo(b.corner, level)) }
}

// sift moves the picked items out, and closes up the others in place.
func sift(items []item, pick func(int, item) bool) (others, picked []item) {
	others = items[:0]
	for i, it := range items {
		if pick(i, it) {
			picked = append(picked, it)
		} else {
			others = append(others, it)
		}
	}
	return others, picked
}

// runs cuts sorted items where they differ.
func runs(items []item, compare func(a, b item) int) (all [][]item) {
	start := 0
	for i := range items {
		if i+1 == len(items) || compare(items[i], items[i+1]) != 0 {
			all, start = append(all, items[start:i+1]), i+1
		}
	}
	return all
}
