package sim

import (
	"bytes"
	"fmt"
	"slices"
	"time"

	"github.com/quadring/quadring/shared/author"
	"github.com/quadring/quadring/shared/format/geojson"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/pack"
	"github.com/quadring/quadring/shared/quadtree"
)

// storing gives the start of a put of given features, each group packed by
// itself. The ledger knows nothing of them.
func (w *world) storing(p *peer, groups ...[]geo.Feature) func(done func(error)) {
	var packs []pack.Pack
	for _, features := range groups {
		built, err := pack.Build(features, w.invitation.Params.Tree())
		packs = append(packs, built...)
		w.note(err)
	}
	return func(done func(error)) { p.Author.Put(author.Put{Layer: layer, Objects: author.Packs(packs)}, done) }
}

// probed is the mean cost of some queries.
type probed struct {
	cells, lookups, kilobytes, ms, features float64
	// readers counts the queries that read each cell.
	readers map[quadtree.Cell]int
}

// probe has random peers run queries with empty caches, and judges each answer
// by brute force over all the map's features.
func (w *world) probe(all []geo.Feature, queries []index.Query) probed {
	cost, started, left := probed{readers: map[quadtree.Cell]int{}}, w.events.Now(), len(queries)
	for _, query := range queries {
		p, read, over := w.anyPeer(), map[quadtree.Cell]bool{}, false
		var hits []index.Hit
		observe := func(step index.Step) {
			if cost.kilobytes += float64(step.Reply.Bytes) / 1000; step.Kind == index.Lookup {
				cost.lookups++
			}
			for _, cell := range step.Cells {
				if !read[cell] {
					read[cell], cost.cells = true, cost.cells+1
					cost.readers[cell]++
				}
			}
		}
		p.step(func() {
			p.Index.Trace(query, observe, func(change index.Change) {
				if hits = append(hits, change.Added...); change.Idle && !over {
					over, left = true, left-1
					cost.ms += float64(w.events.Since(started)) / float64(time.Millisecond)
					cost.features += float64(len(hits))
					w.note(bruteForce(all, query, hits, change.Unread))
				}
			})
		})
	}
	if w.run(patience, func() bool { return left == 0 }); left > 0 {
		w.note(fmt.Errorf("%d queries did not end", left))
	}
	// Replies that come too late to be used have cost their bytes all the same.
	w.wait(time.Second / 2)
	for _, sum := range []*float64{&cost.cells, &cost.lookups, &cost.kilobytes, &cost.ms, &cost.features} {
		*sum /= float64(len(queries))
	}
	return cost
}

// bruteForce says what is wrong with an answer, if anything.
func bruteForce(all []geo.Feature, query index.Query, hits []index.Hit, unread []geo.Box) error {
	due := map[geo.ID]geo.Feature{}
	for _, f := range all {
		h, band := f.Geometry.Heights, query.Heights
		if (!band.Bounded || h == nil || slices.Min(h) <= band.High && slices.Max(h) >= band.Low) && f.Geometry.Meets(query.Window) {
			due[f.ID] = f
		}
	}
	if len(unread) > 0 || len(hits) != len(due) {
		return fmt.Errorf("%+v gave %d features and %d gaps, and %d features meet it", query, len(hits), len(unread), len(due))
	}
	for _, hit := range hits {
		f, found := due[hit.ID()]
		delete(due, hit.ID())
		clipped := query.Clip && hit.Partial
		if !found || !clipped && !bytes.Equal(geojson.AppendFeature(nil, f, nil), geojson.AppendFeature(nil, hit.Feature(), nil)) {
			return fmt.Errorf("%+v gave the feature %s twice, wrongly or changed", query, hit.ID().Text)
		}
	}
	return nil
}
