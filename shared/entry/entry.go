// Package entry owns the signed index record of an object: its format, who may
// sign which kind, and what it says about other entries.
package entry

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/quadring/quadring/shared/erasure"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/pack"
	"github.com/quadring/quadring/shared/quadtree"
	"github.com/quadring/quadring/shared/upgrade"
	"github.com/quadring/quadring/shared/wire"
)

const (
	// An entry has the first version unless it needs the second's heights or parts, or what rewrite.go adds in the third.
	firstVersion, secondVersion, version = 1, 2, 3
	// InlineBytes is the size up to which an object rides inside its entry.
	InlineBytes = 1024
	maxCells    = 1 << (2 * identity.MaxMinLevel)
)

// Kind says what an entry is for.
type Kind uint8

// The kinds. Tombstone, Hide and Restore have a target, the others an object.
const (
	// Features is a pack.
	Features Kind = iota
	// Note is a named setting of the map, in the root cell. The highest counter wins.
	Note
	// File is a named photo, raster tile or other object that is read whole.
	File
	// Tombstone deletes some or all of its target for good.
	Tombstone
	// Hide and Restore are a moderator's rulings on some or all of a pack. The
	// highest counter wins.
	Hide
	Restore
	// Status is a moderator's word on how a report stands, and Reply a member's answer to it. Both
	// have the report's layer, its SubjectOf as their name and its anchor as their box.
	Status
	Reply
)

// EveryKind is the bits of a wire.Filter that picks every entry. AllKinds leaves out statuses and replies.
const (
	AllKinds  = 1<<(Restore+1) - 1
	EveryKind = 1<<(Reply+1) - 1
)

// Kinds gives the bits of a wire.Filter.
func Kinds(kinds ...Kind) (bits uint8) {
	for _, kind := range kinds {
		bits |= 1 << kind
	}
	return bits
}

// ID is the hash of an entry's signed part.
type ID [16]byte

func (id ID) String() string { return hex.EncodeToString(id[:]) }

// Entry is immutable once signed or parsed.
type Entry struct {
	Kind   Kind
	Author identity.PublicKey
	Grant  identity.Grant
	// Renewal is set where the grant is from a link that has replaced another.
	Renewal identity.Renewal
	// Counter orders one author's writes, and the versions of one note.
	Counter     uint64
	Layer, Name string
	Box         geo.Box
	// Heights is bounded only in a map with a height axis.
	Heights geo.Range
	// CutBytes, in a feature that is cut and in each of its parts, is its size
	// when whole. The parts are files with the feature's Name.
	CutBytes int
	// Cells are signed, so that nobody can copy an entry away from its tombstones.
	Cells []quadtree.Cell

	// Count is the number of features in the object, and Size its bytes.
	Count, Size int
	// Inline is a small object itself. A larger one has Content and Root.
	Inline  []byte
	Content identity.Digest
	Root    erasure.Hash

	// Replaces, in an entry that its author has rewritten, lists its earlier forms, the first first.
	// Rulings on those hold for it too. Blanks are the deleted features that it no longer has.
	Replaces []ID
	Blanks   []int
	// Anchors are those of the features that have moved.
	Anchors []Anchor

	Target ID
	// Indices are the target's features that are meant; none means all.
	Indices []int
	// Successor, in an update's tombstone, is the entry with the newer version.
	Successor *Successor

	id  ID
	raw []byte
}

// Successor tells a reader where a feature went.
type Successor struct {
	ID      ID
	Box     geo.Box
	Heights geo.Range
	// Kind is not Features where a file or a reply has been signed again, under a new link.
	Kind Kind
}

// ID names the entry.
func (e *Entry) ID() ID { return e.id }

// Bytes is the entry as signed.
func (e *Entry) Bytes() []byte { return e.raw }

// HasObject reports whether the entry has an object rather than a target.
func (e *Entry) HasObject() bool { return e.Kind < Tombstone || e.Kind > Restore }

// Coded reports whether the object is held as fragments.
func (e *Entry) Coded() bool { return e.Size > InlineBytes }

// code is the format of all but the signature, which follows it.
func (e *Entry) code(c *wire.Codec) {
	format := uint8(firstVersion)
	if e.needsThird() {
		format = version
	} else if e.Heights.Bounded || e.CutBytes > 0 || e.Successor != nil && e.Successor.Heights.Bounded {
		format = secondVersion
	}
	wire.Number(c, &format, math.MaxUint8)
	if format < firstVersion || format > version {
		c.Fail(fmt.Errorf("it has %w", upgrade.Refuse(format, version)))
	}
	wire.Number(c, &e.Kind, Reply)
	c.Fixed(e.Author[:])
	wire.Number(c, &e.Grant.Role, identity.Owner)
	c.Fixed(e.Grant.Signature[:])
	wire.Number(c, &e.Counter, MaxCounter)
	wire.Text(c, &e.Layer, wire.MaxNameBytes)
	wire.Text(c, &e.Name, wire.MaxNameBytes)
	c.Box(&e.Box)
	wire.List(c, &e.Cells, maxCells, wire.Cell)
	if e.HasObject() {
		e.codeObject(c)
	} else {
		e.codeTarget(c)
	}
	if format > firstVersion {
		c.Range(&e.Heights)
		wire.Number(c, &e.CutBytes, pack.MaxBytes)
		if e.Successor != nil {
			c.Range(&e.Successor.Heights)
		}
	}
	if format > secondVersion {
		e.codeThird(c)
	}
}

// MaxCounter bounds a counter.
const MaxCounter = 1 << 62

func (e *Entry) codeObject(c *wire.Codec) {
	wire.Number(c, &e.Count, pack.MaxFeatures)
	wire.Number(c, &e.Size, erasure.MaxObjectBytes)
	if e.Coded() {
		c.Fixed(e.Content[:])
		c.Fixed(e.Root[:])
		return
	}
	c.Bytes(&e.Inline, InlineBytes)
	if len(e.Inline) != e.Size {
		c.Fail(errors.New("its object is not of the stated size"))
	}
}

func codeIndex(c *wire.Codec, index *int) { wire.Number(c, index, pack.MaxFeatures-1) }

func (e *Entry) codeTarget(c *wire.Codec) {
	c.Fixed(e.Target[:])
	wire.List(c, &e.Indices, pack.MaxFeatures, codeIndex)
	succeeded := e.Successor != nil
	c.Flags(&succeeded)
	if succeeded {
		if e.Successor == nil {
			e.Successor = new(Successor)
		}
		c.Fixed(e.Successor.ID[:])
		c.Box(&e.Successor.Box)
	}
}

// Matches reports whether a filter picks the entry.
func (e *Entry) Matches(f wire.Filter) bool {
	return f.Kinds>>e.Kind&1 == 1 && (f.Layer == "" || f.Layer == e.Layer) &&
		(f.Name == "" || f.Name == e.Name) && e.Box.Meets(f.Window) && e.Heights.Meets(f.Heights)
}

// Region is the space that the entry takes up in a tree.
func (e *Entry) Region(tree quadtree.Tree) quadtree.Region { return tree.Object(e.Box, e.Heights) }

// ListableIn reports whether a cell may list the entry: one of its own, or the root,
// where any entry but a note says only that the map should have it.
func (e *Entry) ListableIn(cell quadtree.Cell) bool {
	return cell == quadtree.Root || slices.Contains(e.Cells, cell)
}

// Flags lists the flags that lead to the entry.
func (e *Entry) Flags(tree quadtree.Tree) (flags []quadtree.Flag) {
	region := e.Region(tree)
	for _, cell := range e.Cells {
		flags = append(flags, region.Flags(cell)...)
	}
	return flags
}

// IsHead reports whether the entry is a cut feature's, and so has no pack as its object.
func (e *Entry) IsHead() bool { return e.Kind == Features && e.CutBytes > 0 }

// IsPartOf reports whether the entry is a part of a cut feature.
func (e *Entry) IsPartOf(head *Entry) bool {
	return e.Kind == File && e.CutBytes > 0 && e.Author == head.Author && e.Layer == head.Layer && e.Name == head.Name
}

// Binds reports whether e is about target, and its author may do to that what e says.
func (e *Entry) Binds(target *Entry) bool {
	// A tombstone with a successor ends only the one form, for that is how a rewriting ends.
	about := e.Target == target.id || e.Successor == nil && slices.Contains(target.Replaces, e.Target)
	return about && !e.HasObject() && target.HasObject() && target.Kind != Note &&
		(e.Author == target.Author || e.Grant.Role >= identity.Moderator)
}

// Newer orders the versions of a note or a file, and rulings. Every peer gets the same order.
func (e *Entry) Newer(other *Entry) bool {
	return other == nil || e.Counter > other.Counter || e.Counter == other.Counter && bytes.Compare(e.id[:], other.id[:]) > 0
}

// Erases reports whether e deletes all of this very form of target, which can then go.
func (e *Entry) Erases(target *Entry) bool {
	return e.Kind == Tombstone && len(e.Indices) == 0 && e.Target == target.id && e.Binds(target)
}

// Meant lists the features that e is about, in a target that has count of them.
func (e *Entry) Meant(count int) (indices []int) {
	if len(e.Indices) > 0 {
		return slices.DeleteFunc(slices.Clone(e.Indices), func(index int) bool { return index >= count })
	}
	for index := range count {
		indices = append(indices, index)
	}
	return indices
}

// About drafts an entry whose target is e, for every cell that lists e.
func (e *Entry) About(kind Kind, indices []int) Entry {
	return Entry{Kind: kind, Layer: e.Layer, Name: e.Name, Box: e.Box, Heights: e.Heights, Cells: e.Cells, Target: e.id, Indices: indices}
}

// Owns reports whether f is a true fragment of the entry's object.
func (e *Entry) Owns(f erasure.Fragment) bool {
	return e.Coded() && len(f.Data) == erasure.FragmentBytes(e.Size) && f.Verify(e.Root)
}

// Describes reports whether object is the entry's.
func (e *Entry) Describes(object []byte) bool {
	if !e.Coded() {
		return bytes.Equal(object, e.Inline)
	}
	return len(object) == e.Size && ContentOf(object) == e.Content
}

// ContentHash gives the content hash of the entry's object, coded or not.
func (e *Entry) ContentHash() identity.Digest {
	if e.Coded() {
		return e.Content
	}
	return ContentOf(e.Inline)
}

// ContentOf gives an object's content hash.
func ContentOf(object []byte) identity.Digest { return identity.Hash("object", object) }

// Rebuild gives the entry's object from fragments that it Owns.
func (e *Entry) Rebuild(fragments []erasure.Fragment) ([]byte, error) {
	object, err := erasure.Rebuild(fragments, e.Size)
	if err == nil && !e.Describes(object) {
		err = errors.New("the fragments do not make the object that their author signed")
	}
	return object, err
}

// Recode is Rebuild, and makes all the fragments anew. It fails if those are not the ones that the author signed.
func (e *Entry) Recode(fragments []erasure.Fragment) (object []byte, all []erasure.Fragment, err error) {
	if object, err = e.Rebuild(fragments); err != nil {
		return nil, nil, err
	}
	all, root, err := erasure.Split(object)
	if err != nil || root != e.Root {
		return nil, nil, errors.New("the object does not make the fragments that its author signed")
	}
	return object, all, nil
}

// RecordIn names an entry in one of its cells.
func (id ID) RecordIn(cell quadtree.Cell) wire.RecordID {
	return recordID(identity.Hash("entry record", []byte(cell), id[:]))
}

// FlagRecord names a flag.
func FlagRecord(f quadtree.Flag) wire.RecordID {
	return recordID(identity.Hash("flag record", []byte(f.Cell.Child(f.Number))))
}

func recordID(digest identity.Digest) wire.RecordID {
	return wire.RecordID(binary.BigEndian.Uint64(digest[:]))
}
