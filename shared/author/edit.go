package author

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/journal"
	"github.com/quadring/quadring/shared/pack"
	"github.com/quadring/quadring/shared/quadtree"
	"github.com/quadring/quadring/shared/steps"
)

// Object is a pack of Count features or, with a Name, a file.
type Object struct {
	Name    string
	Box     geo.Box
	Heights geo.Range
	Count   int
	Bytes   []byte

	cutBytes int
	anchors  []entry.Anchor
}

// Packs gives packs as objects.
func Packs(packs []pack.Pack) []Object {
	objects := make([]Object, len(packs))
	for i, p := range packs {
		objects[i] = Object{Box: p.Box, Heights: p.Heights, Count: p.Count, Bytes: p.Bytes}
	}
	return objects
}

// Put is some objects for one layer.
type Put struct {
	Layer   string
	Objects []Object
	// OnHeld, if set, is told of each object once the ring has it.
	OnHeld func(Object)
	// Cancelled, if set, can stop the objects that are not yet signed.
	Cancelled func() error
}

// Put writes objects. A feature replaces this author's earlier ones with its id
// in that layer, and a file those with its name.
func (a *Author) Put(put Put, done func(error)) {
	a.begin(identity.Contributor, func(e edit, done func(error)) {
		objects := slices.Clone(put.Objects)
		for i := range objects {
			if a.cfg.Index.Tree().Height == 0 {
				objects[i].Heights = geo.Range{}
			}
		}
		large := e.cut(objects)
		if earlier := (opener{}); len(a.uses) > 0 {
			for i, o := range objects {
				if o.Count > 0 {
					objects[i].anchors = a.anchorsFor(put.Layer, o, earlier)
				}
			}
		}
		var loads []index.Load
		for _, o := range slices.Concat(large.parts, objects) {
			loads = append(loads, index.Load{Box: o.Box, Heights: o.Heights, Size: len(o.Bytes)})
		}
		a.cfg.Index.Place(loads, func(places [][]quadtree.Cell, err error) {
			if err != nil {
				done(err)
			} else {
				(&putting{edit: e, Put: put}).run(large, objects, places, done)
			}
		})
	}, done)
}

// putting is a Put whose objects have their places.
type putting struct {
	edit
	Put
	// After one object has not got through, the rest go only to the journal, from which audits send them.
	unheld error
}

func (p *putting) run(large cutting, objects []Object, places [][]quadtree.Cell, done func(error)) {
	large.place(objects, places)
	finish := func(err error) {
		p.dropOrphans(large, func() { done(errors.Join(err, p.unheld)) })
	}
	// Parts go only to the journal here, so that a closing tab loses none. Publishing a head sends them.
	steps.All(len(large.parts), func(i int, done func(error)) {
		e, _, err := p.cfg.Notary.Sign(p.draft(large.parts[i], places[i]), large.parts[i].Bytes)
		if err != nil {
			done(err)
			return
		}
		// A device that cannot save has said so; the ring can hold the parts all the same.
		p.cfg.Journal.Add(journal.Own, e, large.parts[i].Bytes, func(error) { done(nil) })
	}, func(err error) {
		if err != nil {
			finish(err)
			return
		}
		steps.Run(len(objects), widthFor(objects), func(i int, done func(error)) {
			if p.store(objects[i], places[len(large.parts)+i], done); i == len(objects)-1 {
				p.signed()
			}
		}, finish)
	})
}

// widthFor has more of a small put signed at once, so that the next need not wait for its holders.
func widthFor(objects []Object) int {
	const smallBytes = 128 << 10
	size := 0
	for _, o := range objects {
		size += len(o.Bytes)
	}
	if size <= smallBytes {
		return steps.Wide
	}
	return steps.Narrow
}

func (p *putting) draft(o Object, cells []quadtree.Cell) entry.Entry {
	draft := entry.Entry{
		Kind: entry.Features, Counter: p.counter, Layer: p.Layer, Name: o.Name,
		Box: o.Box, Heights: o.Heights, CutBytes: o.cutBytes, Cells: cells, Count: o.Count, Anchors: o.anchors,
	}
	if o.Name != "" && o.Count == 0 {
		draft.Kind = entry.File
	}
	return draft
}

func (p *putting) store(o Object, cells []quadtree.Cell, done func(error)) {
	draft := p.draft(o, cells)
	if p.Cancelled != nil && p.Cancelled() != nil {
		done(p.Cancelled())
		return
	}
	if p.unheld != nil {
		p.shelve(draft, o.Bytes, done)
		return
	}
	p.write(draft, o.Bytes, func(it *journal.Item, err error) {
		p.conclude(it, err, func(err error) {
			if errors.Is(err, index.ErrNotHeld) {
				p.unheld, err = err, nil
			} else if err == nil && p.OnHeld != nil {
				p.OnHeld(o)
			}
			done(err)
		})
	})
}

func (a *Author) shelve(draft entry.Entry, object []byte, done func(error)) {
	if e, _, err := a.cfg.Notary.Sign(draft, object); err != nil {
		done(err)
	} else {
		a.cfg.Journal.Add(journal.Own, e, object, done)
	}
}

// conclude deletes the versions that an item replaces or, if the map was too full
// for it, the item: some holders list it, and no reader could rebuild it.
func (e edit) conclude(it *journal.Item, failure error, done func(error)) {
	switch {
	case failure == nil:
		e.supersede(it, true, done)
	case errors.Is(failure, index.ErrFull):
		draft := it.Entry.About(entry.Tombstone, nil)
		draft.Counter = e.counter
		e.write(draft, nil, func(*journal.Item, error) { done(failure) })
	default:
		done(failure)
	}
}

// Remove deletes this author's features with these ids and their photos, in a layer or with "" in
// all. If an id is not one of them, nothing is deleted.
func (a *Author) Remove(layer string, ids []string, done func(error)) {
	a.begin(identity.Contributor, func(e edit, done func(error)) {
		var doomed []index.Ref
		for _, id := range ids {
			named := slices.DeleteFunc(a.named(nameOf(entry.Features, id)), func(v version) bool {
				return layer != "" && v.Entry.Layer != layer
			})
			if len(named) == 0 {
				done(fmt.Errorf("%q: %w", id, ErrNotYours))
				return
			}
			for _, v := range named {
				if a.live(v, true) {
					doomed = append(doomed, index.Ref{Entry: v.Entry, Index: v.index})
				}
			}
		}
		a.judge(entry.Tombstone, slices.Concat(doomed, a.photosOf(doomed), a.repliesTo(layer, ids)), e.counter, nil, done)
		e.signed()
	}, done)
}

// RemoveFiles deletes this author's files in a layer whose names start with prefix.
func (a *Author) RemoveFiles(layer, prefix string, done func(error)) {
	a.begin(identity.Contributor, func(e edit, done func(error)) {
		doomed := a.ownFiles(func(file *entry.Entry) bool { return file.Layer == layer && strings.HasPrefix(file.Name, prefix) })
		a.judge(entry.Tombstone, doomed, e.counter, nil, done)
		e.signed()
	}, done)
}
