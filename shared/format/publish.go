package format

import (
	"cmp"
	"context"
	"fmt"
	"hash/crc32"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"github.com/quadring/quadring/shared/format/batch"
	"github.com/quadring/quadring/shared/format/photo"
	"github.com/quadring/quadring/shared/format/raster"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/pack"
	"github.com/quadring/quadring/shared/quadtree"
)

// signingBytes is added to a pack's size in a batch: its signature and entry cost about as much as that many.
const signingBytes = 2 << 10

// Layer is where an import goes: a native peer, or the page from a worker.
type Layer struct {
	Tree quadtree.Tree
	// Salt is the author's key and the layer's name, as pack.AssignIDs takes them.
	Salt []byte
	// BatchBytes is about how much PutPacks and PutTiles get at once.
	BatchBytes int

	PutPacks func([]pack.Pack) error
	PutTiles func([]raster.Tile) error
	Attach   func(content []byte, at orb.Point) (reference string, err error)
	// Progress counts features, tiles and photos together.
	Progress func(done, total int)
}

// Publish stores data sets in a layer. Pictures go before the features that refer
// to them. Ids and names follow from the content, so doing it again replaces
// whatever an interrupted run has left.
func (l Layer) Publish(ctx context.Context, sets []Dataset) error {
	sets, _ = Together(sets)
	done, total := 0, 0
	for _, set := range sets {
		if total += len(set.Features) + len(set.Pictures) + len(set.photoFiles); set.Photo != nil {
			total++
		} else if set.Raster != nil {
			total += set.Raster.TileCount()
		}
	}
	advance := func(count int) {
		if done += count; total > 0 {
			l.Progress(done, total)
		}
	}
	var all []geo.Feature
	for _, set := range sets {
		features := set.Features
		var err error
		switch {
		case set.Photo != nil:
			err = l.attachPhoto(&features[0], set.Photo)
			advance(1)
		case set.Raster != nil:
			err = l.putTiles(ctx, set.Raster, advance)
		case len(set.Pictures)+len(set.photoFiles) > 0:
			err = l.attachPictures(ctx, set, advance)
		}
		if err != nil {
			return err
		}
		// Each file's new ids depend on it alone, whatever it is imported with.
		pack.AssignIDs(features, l.Salt)
		if all == nil {
			all = features // Together has copied them already.
		} else {
			all = append(all, features...)
		}
	}
	packs := batcher[pack.Pack]{limit: l.BatchBytes, put: l.PutPacks, advance: advance}
	err := pack.Stream(all, l.Tree, func(p pack.Pack) error { return packs.add(ctx, p, len(p.Bytes)+signingBytes, p.Count) })
	if err == nil {
		err = packs.flush()
	}
	if err == nil {
		advance(total - done) // Blank tiles were counted, and never made.
	}
	return err
}

// Together readies copies of data sets for one layer. It drops any that is there
// twice, and counts the features that lose their id to one in an earlier set.
func Together(sets []Dataset) (ready []Dataset, renamed int) {
	used, seen := idSet{}, map[string]bool{}
	for _, set := range sets {
		set.Features = slices.Clone(set.Features)
		if len(sets) > 1 {
			fingerprint := pack.Fingerprint(set.Features, nil)
			if seen[fingerprint] {
				continue
			}
			seen[fingerprint] = true
			renamed += used.claim(set.Features)
		}
		ready = append(ready, set)
	}
	return ready, renamed
}

func centre(feature geo.Feature) orb.Point { return feature.Geometry.Shape.Bound().Center() }

// attach stores a photo and its thumbnail, and gives the JSON that refers to them.
func (l Layer) attach(original []byte, prepare func([]byte) (full, thumbnail []byte, err error), at orb.Point) (string, error) {
	full, thumbnail, err := prepare(original)
	var references [2]string
	for i, content := range [][]byte{full, thumbnail} {
		if err == nil {
			references[i], err = l.Attach(content, at)
		}
	}
	return fmt.Sprintf(`{"thumbnail":%s,"photo":%s}`, batch.AppendString(nil, references[1]), batch.AppendString(nil, references[0])), err
}

func (l Layer) attachPhoto(feature *geo.Feature, original []byte) error {
	stored, err := l.attach(original, photo.Prepare, centre(*feature))
	properties := batch.PropertiesOf(*feature)
	properties.JSON("photo", stored)
	feature.Properties = properties.Bytes()
	return err
}

// attachPictures stores each picture once, and puts it in place of the properties that stand for it.
func (l Layer) attachPictures(ctx context.Context, set Dataset, advance func(int)) (err error) {
	stored := map[string]string{}
	for i, feature := range set.Features {
		var properties batch.Properties
		for name, value := range batch.Members(feature) {
			text, _ := batch.String(value)
			if set.Pictures[text] == nil && (!set.photoColumns[name] || !set.photoFiles[text]) {
				properties.JSON(name, string(value))
				continue
			}
			if stored[text] == "" {
				if stored[text], err = l.attachPicture(set, text, centre(feature)); cmp.Or(err, ctx.Err()) != nil {
					return fmt.Errorf("%.100s: %w", text, cmp.Or(err, ctx.Err()))
				}
				advance(1)
			}
			properties.JSON(name, stored[text])
		}
		if feature.Properties != nil {
			set.Features[i].Properties = properties.Bytes()
		}
	}
	return nil
}

func (l Layer) attachPicture(set Dataset, name string, at orb.Point) (string, error) {
	if set.origin == nil {
		return l.attach(set.Pictures[name], photo.Prepare, at)
	}
	original, err := set.origin.photo(name)
	if err != nil {
		return "", err
	}
	// An attachment is named by its content and place. A step of under a millimetre, which differs by layer,
	// keeps this one apart from the photo that was exported, so deleting either leaves the other.
	step := float64(1+crc32.ChecksumIEEE(l.Salt)%50_000) * 1e-13
	at[0] -= math.Copysign(step, at[0])
	return l.attach(original, photo.Reuse, at)
}

func (l Layer) putTiles(ctx context.Context, r *raster.Raster, advance func(int)) error {
	tiles := batcher[raster.Tile]{limit: l.BatchBytes, put: l.PutTiles, advance: advance}
	if err := r.Tiles(ctx, func(tile raster.Tile) error { return tiles.add(ctx, tile, len(tile.Bytes), 1) }); err != nil {
		return err
	}
	return tiles.flush()
}

// batcher gathers objects until they are worth a write.
type batcher[T any] struct {
	limit   int
	put     func([]T) error
	advance func(count int)

	items        []T
	bytes, count int
}

func (b *batcher[T]) add(ctx context.Context, item T, bytes, count int) error {
	b.items, b.bytes, b.count = append(b.items, item), b.bytes+bytes, b.count+count
	if b.bytes < b.limit || ctx.Err() != nil {
		return ctx.Err()
	}
	return b.flush()
}

func (b *batcher[T]) flush() error {
	if len(b.items) == 0 {
		return nil
	}
	if err := b.put(b.items); err != nil {
		return err
	}
	b.advance(b.count)
	b.items, b.bytes, b.count = nil, 0, 0
	return nil
}
