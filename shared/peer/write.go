package peer

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/quadring/quadring/shared/author"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/pack"
	"github.com/quadring/quadring/shared/wire"
)

// DefaultLayer takes the writes that name no layer.
const DefaultLayer = "default"

// PutOptions says where a write goes, and who is told how far it has got.
type PutOptions struct {
	Layer string
	// Progress counts features, or files. It must not block.
	Progress func(held, total int)
}

func checkName(what, name string) error {
	if len(name) > wire.MaxNameBytes || !utf8.ValidString(name) {
		return fmt.Errorf("a %s must be UTF-8 text of at most %d bytes", what, wire.MaxNameBytes)
	}
	return nil
}

// write first reads what the device's other peers have journalled.
func (p *Peer) write(ctx context.Context, start func(done func(error))) error {
	p.device.readJournal()
	return p.await(ctx, start)
}

// Put stores features, and gives their ids once the holders have them. One whose
// id this device has used in the layer replaces the earlier. Those without a
// position are left out, with a warning.
func (p *Peer) Put(ctx context.Context, features []geo.Feature, options PutOptions) ([]string, error) {
	given := len(features)
	features = slices.DeleteFunc(slices.Clone(features), func(f geo.Feature) bool { return f.Geometry.Shape == nil })
	if len(features) < given {
		p.host.report(fmt.Errorf("%d of %d features have no geometry and were left out", given-len(features), given))
	}
	pack.AssignIDs(features, append(p.author[:], cmp.Or(options.Layer, DefaultLayer)...))
	packs, err := pack.Build(features, p.invitation.Params.Tree())
	if err == nil {
		err = p.PutPacks(ctx, packs, options)
	}
	if err != nil {
		return nil, err
	}
	ids := make([]string, len(features))
	for i, f := range features {
		ids[i] = f.ID.Text
	}
	return ids, nil
}

// PutPacks is Put for features that have been packed already.
func (p *Peer) PutPacks(ctx context.Context, packs []pack.Pack, options PutOptions) error {
	return p.putObjects(ctx, cmp.Or(options.Layer, DefaultLayer), author.Packs(packs), options.Progress)
}

func (p *Peer) putObjects(ctx context.Context, layer string, objects []author.Object, progress func(held, total int)) error {
	if err := checkName("layer's name", layer); err != nil {
		return err
	}
	held, total := 0, 0
	for _, o := range objects {
		total += max(o.Count, 1)
	}
	put := author.Put{Layer: layer, Objects: objects, Cancelled: ctx.Err}
	if progress != nil {
		put.OnHeld = func(o author.Object) {
			held += max(o.Count, 1)
			progress(held, total)
		}
	}
	return p.write(ctx, func(done func(error)) { p.node.Author.Put(put, done) })
}
