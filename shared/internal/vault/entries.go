package vault

import (
	"errors"
	"fmt"
	"slices"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/keeper"
	"github.com/quadring/quadring/shared/quadtree"
	"github.com/quadring/quadring/shared/wire"
)

// listingBytes is about what it takes to file an entry by its id, or in one cell.
const listingBytes = 64

func cost(e *entry.Entry) int {
	bytes := len(e.Bytes()) + listingBytes*(1+len(e.Cells))
	if e.Coded() {
		bytes += e.Size
	}
	return bytes
}

// editor changes the entries in one transaction.
type editor struct {
	*tables
	tree   quadtree.Tree
	notary *entry.Notary
}

// saved is an entry in the file.
type saved struct {
	*entry.Entry
	at position
}

func (k keys) entryName(id entry.ID) name { return k.name(entriesBucket, id[:]) }

func (k keys) objectName(id entry.ID) name { return k.name(objectsBucket, id[:]) }

// eraserName files a tombstone by its signer, so that a stranger's cannot take the place of one that binds.
func (k keys) eraserName(target entry.ID, signer identity.PublicKey) name {
	return k.name("erasers", slices.Concat(target[:], signer[:]))
}

// anyModerator stands for the signer of a moderator's tombstone.
var anyModerator identity.PublicKey

// load gives the entry that a name leads to, or nil.
func (ed editor) load(n name) (*saved, error) {
	at, err := ed.find(n)
	if at == 0 || err != nil {
		return nil, err
	}
	raw, err := ed.get(entriesBucket, at.key())
	if err != nil {
		return nil, err
	}
	e, err := ed.notary.Reopen(raw)
	return &saved{e, at}, err
}

// replaces reports whether a tombstone erases an entry, and can stand for it in every cell and as every flag's proof.
func (ed editor) replaces(tombstone, e *entry.Entry) bool {
	return tombstone.Erases(e) && slices.Equal(tombstone.Cells, e.Cells) && slices.Equal(tombstone.Flags(ed.tree), e.Flags(ed.tree))
}

// has reports whether an entry is saved, or a tombstone in its place.
func (ed editor) has(e *entry.Entry) (bool, error) {
	if at, err := ed.find(ed.entryName(e.ID())); at != 0 || err != nil {
		return true, err
	}
	return ed.hasEraser(e)
}

// hasEraser reports whether a tombstone is saved in an entry's place.
func (ed editor) hasEraser(e *entry.Entry) (bool, error) {
	for _, signer := range []identity.PublicKey{e.Author, anyModerator} {
		if tombstone, err := ed.load(ed.eraserName(e.ID(), signer)); err != nil || tombstone != nil && ed.replaces(tombstone.Entry, e) {
			return true, err
		}
	}
	return false, nil
}

// mayErase reports whether an entry erases its target, if that is one that it binds.
func mayErase(e *entry.Entry) bool { return e.Kind == entry.Tombstone && len(e.Indices) == 0 }

// victim gives the entry that saving e would remove, or nil.
func (ed editor) victim(e *entry.Entry) (*saved, error) {
	if !mayErase(e) {
		return nil, nil
	}
	target, err := ed.load(ed.entryName(e.Target))
	if err != nil || target == nil || !ed.replaces(e, target.Entry) {
		return nil, err
	}
	return target, nil
}

// checkCells refuses an entry if one of its cells can list no more.
func (ed editor) checkCells(e *entry.Entry) error {
	for _, path := range e.Cells {
		if c, err := ed.readCell(path); err != nil {
			return err
		} else if len(c.entries) >= wire.MaxCellEntries {
			return fmt.Errorf("%w (%d entries in one place)", keeper.ErrTooBig, wire.MaxCellEntries)
		}
	}
	return nil
}

// add lists an entry, in place of its victim if it has one.
func (ed editor) add(e saved, victim *saved) error {
	var gone position
	if victim != nil {
		gone = victim.at
		if err := ed.erase(victim); err != nil {
			return err
		}
	}
	for _, path := range e.Cells {
		c, err := ed.changeCell(path)
		if err != nil {
			return err
		}
		c.entries = append(slices.DeleteFunc(c.entries, func(at position) bool { return at == gone }), e.at)
	}
	for _, f := range e.Flags(ed.tree) {
		if err := ed.raise(f, e.at, gone); err != nil {
			return err
		}
	}
	if mayErase(e.Entry) {
		// Even a target that was never saved may be in old sightings, or in a commit that failed.
		ed.erased = true
		signer := e.Author
		if e.Grant.Role >= identity.Moderator {
			signer = anyModerator
		}
		if err := ed.point(ed.eraserName(e.Target, signer), e.at); err != nil {
			return err
		}
	}
	ed.last, ed.bytes = e.at, ed.bytes+cost(e.Entry)
	return errors.Join(ed.put(entriesBucket, e.at.key(), e.Bytes()), ed.point(ed.entryName(e.ID()), e.at))
}

// raise gives a flag a proof, unless it has one that is not gone.
func (ed editor) raise(f quadtree.Flag, proof, gone position) error {
	c, err := ed.readCell(f.Cell)
	if err != nil {
		return err
	}
	i := c.flagIndex(f.Number)
	if i >= 0 && c.flags[i].proof != gone {
		return nil
	}
	if c, err = ed.changeCell(f.Cell); err != nil {
		return err
	}
	if i >= 0 {
		c.flags[i].proof = proof
	} else {
		c.flags = append(c.flags, flag{uint8(f.Number), proof})
	}
	return nil
}

func (ed editor) erase(e *saved) error {
	id, object := ed.entryName(e.ID()), ed.objectName(e.ID())
	ed.bytes -= cost(e.Entry)
	return errors.Join(ed.remove(entriesBucket, e.at.key()), ed.remove(idsBucket, id[:]), ed.remove(objectsBucket, object[:]))
}
