package store

import (
	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/mesh"
	"github.com/quadring/quadring/shared/quadtree"
	"github.com/quadring/quadring/shared/steps"
	"github.com/quadring/quadring/shared/wire"
)

// aheadBytes is the size past which a reply takes nothing that it was not asked for by name.
const aheadBytes = 128 << 10

// descent is a keeper walking the tree for its guest. It has every cell, so a
// query need not cost a round trip for each level and one more for the packs.
type descent struct {
	*Store
	from   mesh.Request
	read   *wire.Read
	reply  *wire.Contents
	size   int
	window quadtree.Region
	// named is the cells that the guest has asked for, and packs those that it will.
	named map[quadtree.Cell]bool
	packs []*record
}

func (s *Store) answerAhead(from mesh.Request, read *wire.Read, reply *wire.Contents, size int) {
	d := &descent{
		Store: s, from: from, read: read, reply: reply, size: size,
		window: s.cfg.Tree.Window(read.Filter.Window, read.Filter.Heights), named: map[quadtree.Cell]bool{},
	}
	var fresh []quadtree.Cell
	for i, request := range read.Cells {
		if d.named[request.Cell] = true; request.Ahead && i < len(reply.Cells) {
			fresh = append(fresh, request.Cell)
		}
	}
	d.descend(fresh)
}

// descend goes on from cells that are in the reply.
func (d *descent) descend(level []quadtree.Cell) {
	var below []quadtree.Cell
	for _, path := range level {
		if c := d.cells[path]; c != nil {
			d.notePacks(c)
			below = append(below, d.flaggedChildren(c)...)
		}
	}
	if below = below[:min(len(below), wire.MaxBatch-len(d.reply.Below))]; len(below) == 0 || d.size >= aheadBytes {
		d.addPacks()
		return
	}
	d.shelf.Open(below, func() {
		for i, path := range below {
			if d.size >= aheadBytes {
				below = below[:i]
				break
			}
			contents, size := d.readCell(d.from, d.read, wire.CellRequest{Cell: path, WithEntries: true}, d.reply, replyBytes-d.size)
			d.reply.Below, d.size = append(d.reply.Below, wire.CellBelow{Cell: path, CellContents: contents}), d.size+size
		}
		d.descend(below)
	})
}

func (d *descent) flaggedChildren(c *cell) (children []quadtree.Cell) {
	if c.children == 0 || c.path.Level() >= d.cfg.Tree.MaxLevel {
		return nil
	}
	for _, child := range d.window.Children(c.path) {
		if _, number := child.Parent(); c.children.Has(number) && !d.named[child] {
			children = append(children, child)
		}
	}
	return children
}

func (d *descent) notePacks(c *cell) {
	for _, r := range c.entries {
		if d.read.Packs && r.shelved && r.coded() && r.entry.Kind == entry.Features && r.entry.Matches(d.read.Filter) {
			d.packs = append(d.packs, r)
		}
	}
}

func (d *descent) addPacks() {
	var chosen []*record
	for _, r := range d.packs {
		if d.size+r.entry.Size <= aheadBytes && len(chosen) < wire.MaxBatch && d.unshelvings < maxUnshelvings {
			chosen, d.size = append(chosen, r), d.size+r.entry.Size
		}
	}
	d.unshelvings++
	steps.Together(len(chosen), func(i int, done func(error)) {
		d.shelf.Object(chosen[i].entry.ID(), func(object []byte, err error) {
			if err == nil {
				d.reply.Packs = append(d.reply.Packs, wire.Pack{ID: chosen[i].id, Object: object})
			}
			done(nil)
		})
	}, func(error) {
		d.unshelvings--
		d.mesh.Attest(d.from, d.reply)
	})
}
