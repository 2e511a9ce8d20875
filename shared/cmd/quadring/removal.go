package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"slices"

	"github.com/quadring/quadring/shared/format/export"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/peer"
)

// removal is features that are about to be deleted.
type removal struct {
	*peer.Peer
	doomed []index.Hit
	// photos are theirs, but for those that a remaining feature shows too.
	photos []export.Photo
	// uses counts the map's features by layer and id, if any of the doomed is another author's.
	uses map[[2]string]int
}

func (r *removal) isForeign(hit index.Hit) bool { return hit.Entry.Author != r.Author() }

func photosOf(hits ...index.Hit) (photos []export.Photo) {
	for _, hit := range hits {
		for _, value := range hit.Feature().Members() {
			if photo, ok := export.PhotoOf(value); ok {
				photos = append(photos, photo)
			}
		}
	}
	return photos
}

// compareWithRest reads the whole map, where what remains has a say.
func (r *removal) compareWithRest(ctx context.Context) error {
	if r.photos = photosOf(r.doomed...); r.photos == nil && !slices.ContainsFunc(r.doomed, r.isForeign) {
		return nil
	}
	all, err := r.AskAll(ctx, peer.Question{Hidden: true})
	if err != nil {
		return err
	}
	doomed, spared := map[string]bool{}, map[string]bool{}
	for _, hit := range r.doomed {
		doomed[hit.Key()] = true
	}
	r.uses = map[[2]string]int{}
	for _, hit := range all.Hits {
		if r.uses[[2]string{hit.Entry.Layer, hit.ID().Text}]++; !doomed[hit.Key()] {
			for _, photo := range photosOf(hit) {
				spared[photo.Full], spared[photo.Thumbnail] = true, true
			}
		}
	}
	r.photos = slices.DeleteFunc(r.photos, func(photo export.Photo) bool {
		skip := spared[photo.Full] || spared[photo.Thumbnail]
		spared[photo.Full] = true // Once is enough.
		return skip
	})
	return nil
}

// run deletes the features before their photos, so that none is left with a hole.
func (r *removal) run(ctx context.Context) error {
	meter := progress.meter("removing")
	err := r.removeFeatures(ctx)
	var refusals []error
	for i := 0; i < len(r.photos) && err == nil; i++ {
		meter.show(float64(i) / float64(len(r.photos)))
		if refusal := cmp.Or(r.Detach(ctx, r.photos[i].Full), r.Detach(ctx, r.photos[i].Thumbnail)); refusal != nil {
			refusals, err = append(refusals, refusal), ctx.Err()
		}
	}
	if meter.clear(); err != nil {
		return err
	}
	if refusals != nil {
		warn(fmt.Errorf("%s could not be removed: %w", counted(len(refusals), "photo"), refusals[0]))
	}
	fmt.Fprintf(os.Stderr, "removed %s\n", summary(len(r.doomed), len(r.photos)-len(refusals)))
	return warnIfAlone(r.Peer, "the removal stays")
}

func (r *removal) removeFeatures(ctx context.Context) error {
	type whose struct{ author, layer string }
	groups := map[whose][]string{}
	for _, hit := range r.doomed {
		group := whose{hit.Entry.Author.String(), hit.Entry.Layer}
		// Each group of other authors' costs a reading of its layer, so authors are named only where they must be.
		if r.isForeign(hit) && r.uses[[2]string{group.layer, hit.ID().Text}] == 1 {
			group.author = ""
		}
		groups[group] = append(groups[group], hit.ID().Text)
	}
	for group, ids := range groups {
		if err := r.RemoveOf(ctx, group.author, group.layer, ids); err != nil {
			return err
		}
	}
	return nil
}
