package entry

import (
	"encoding/hex"
	"errors"
	"slices"

	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/pack"
	"github.com/quadring/quadring/shared/wire"
)

const (
	// MaxReplaced bounds the earlier forms that a rewritten entry names. It is not rewritten past that.
	MaxReplaced = 1024
	// MaxAnchors bounds the moved features of one pack that keep their status and replies.
	MaxAnchors = 64
)

// Anchor is where a feature was first put, which is where its status and replies are.
type Anchor struct {
	Index int
	Box   geo.Box
}

// Family names an entry together with its rewritten forms. It has the author, since anyone can claim another's First.
type Family struct {
	Author identity.PublicKey
	First  ID
}

// Family gives the entry's.
func (e *Entry) Family() Family {
	if len(e.Replaces) > 0 {
		return Family{e.Author, e.Replaces[0]}
	}
	return Family{e.Author, e.id}
}

// Features is the number that a pack has, without its blanks.
func (e *Entry) Features() int { return e.Count - len(e.Blanks) }

// AnchorOf gives the anchor of a feature, whose box is now as given.
func (e *Entry) AnchorOf(index int, now geo.Box) geo.Box {
	if i := slices.IndexFunc(e.Anchors, func(a Anchor) bool { return a.Index == index }); i >= 0 {
		return e.Anchors[i].Box
	}
	return now
}

// SubjectOf gives the Name of the statuses and replies for an author's feature, whatever its version.
func SubjectOf(author identity.PublicKey, id string) string {
	digest := identity.Hash("subject", author[:], []byte(id))
	return hex.EncodeToString(digest[:16])
}

func (e *Entry) needsThird() bool {
	return e.Kind > Restore || e.Renewal.Generation > 0 || len(e.Replaces)+len(e.Blanks)+len(e.Anchors) > 0 ||
		e.Successor != nil && e.Successor.Kind != Features
}

func (e *Entry) codeThird(c *wire.Codec) {
	renewal := &e.Renewal
	if wire.Number(c, &renewal.Generation, identity.MaxGeneration); renewal.Generation > 0 {
		c.Fixed(renewal.Key[:])
		c.Fixed(renewal.Endorsement[:])
	}
	if e.Successor != nil {
		wire.Number(c, &e.Successor.Kind, Reply)
	}
	if !e.HasObject() {
		return
	}
	wire.List(c, &e.Replaces, MaxReplaced, func(c *wire.Codec, id *ID) { c.Fixed(id[:]) })
	wire.List(c, &e.Blanks, pack.MaxFeatures, codeIndex)
	wire.List(c, &e.Anchors, MaxAnchors, func(c *wire.Codec, a *Anchor) {
		codeIndex(c, &a.Index)
		c.Box(&a.Box)
	})
	for i, index := range e.Blanks {
		if index >= e.Count || i > 0 && index <= e.Blanks[i-1] {
			c.Fail(errors.New("its blanks are not features of its own, in order"))
		}
	}
}
