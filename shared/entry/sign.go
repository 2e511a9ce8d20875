package entry

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/quadring/quadring/shared/cache"
	"github.com/quadring/quadring/shared/erasure"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/quadtree"
	"github.com/quadring/quadring/shared/wire"
)

// The notes that only the owner may sign.
const (
	SettingsNote = "settings"
	// AcceptedNote gives up on work that will never return.
	AcceptedNote = "accepted"
	// KeeperNote has the appointment of a keeper service, or is empty once that is dismissed.
	KeeperNote = "keeper"
	// These two replace a role's link.
	ContributorsNote = "link/contributor"
	ModeratorsNote   = "link/moderator"
)

// OwnersNote reports whether a name is one of those.
func OwnersNote(name string) bool {
	return name == SettingsNote || name == AcceptedNote || name == KeeperNote || name == ContributorsNote || name == ModeratorsNote
}

// ErrForbidden says that a role is too weak for something.
var ErrForbidden = errors.New("not allowed")

const (
	rememberedEntryBytes = 8 << 20
	rememberedGrants     = 4096
)

// Notary signs one author's entries for one map, and checks everyone's.
type Notary struct {
	invitation identity.Invitation
	author     identity.Key
	self       grantee
	verify     identity.Verifier
	checked    *cache.Cache[ID, *Entry]
	granted    *cache.Cache[grantee, bool]
}

type grantee struct {
	author  identity.PublicKey
	grant   identity.Grant
	renewal identity.Renewal
}

// NewNotary gives the notary of an author who holds an invitation.
func NewNotary(invitation identity.Invitation, author identity.Key, verify identity.Verifier) *Notary {
	n := &Notary{
		invitation: invitation, author: author, verify: verify,
		checked: cache.New[ID, *Entry](rememberedEntryBytes), granted: cache.New[grantee, bool](rememberedGrants),
	}
	n.Use(invitation)
	return n
}

// Author is the key that Sign signs with.
func (n *Notary) Author() identity.PublicKey { return n.author.Public() }

// Use has the author sign under a link to the same map from now on.
func (n *Notary) Use(invitation identity.Invitation) {
	n.self = grantee{n.Author(), invitation.Grant(n.Author()), invitation.Renewal()}
}

// Stamp gives a draft with the author and the link that Sign would put in it.
func (n *Notary) Stamp(draft Entry) *Entry {
	draft.Author, draft.Grant, draft.Renewal = n.self.author, n.self.grant, n.self.renewal
	return &draft
}

func (n *Notary) digest(signed []byte) identity.Digest {
	mapID := n.invitation.MapID()
	return identity.Hash("entry", mapID[:], signed)
}

// Sign completes a draft with its object, if its kind has one. It also gives a
// coded object's fragments.
func (n *Notary) Sign(draft Entry, object []byte) (e *Entry, fragments []erasure.Fragment, err error) {
	draft = *n.Stamp(draft)
	if draft.Size = len(object); draft.Coded() {
		draft.Content = ContentOf(object)
		if fragments, draft.Root, err = erasure.Split(object); err != nil {
			return nil, nil, err
		}
	} else {
		draft.Inline = object
	}
	signed := wire.Encode(draft.code)
	signature := n.author.Sign(n.digest(signed))
	// Reading it back refuses here whatever the holders would refuse later.
	e, err = n.open(append(signed, signature[:]...), false)
	return e, fragments, err
}

// Open parses an entry and checks its signature, its author's right to sign it
// and its place in the tree.
func (n *Notary) Open(raw []byte) (*Entry, error) { return n.open(raw, true) }

// Reopen is Open for an entry that was checked before, and has been kept where nobody could change it.
func (n *Notary) Reopen(raw []byte) (*Entry, error) { return n.open(raw, false) }

// OpenProof is Open for an entry that a flag must lead to.
func (n *Notary) OpenProof(raw []byte, flag quadtree.Flag) (*Entry, error) {
	e, err := n.Open(raw)
	if err == nil && !slices.Contains(e.Flags(n.invitation.Params.Tree()), flag) {
		return nil, errors.New("bad flag: it does not lead to its proof")
	}
	return e, err
}

func (n *Notary) open(raw []byte, foreign bool) (*Entry, error) {
	split := len(raw) - len(identity.Signature{})
	if split < 0 || len(raw) > wire.MaxEntryBytes {
		return nil, fmt.Errorf("bad entry: it has %d bytes", len(raw))
	}
	digest := n.digest(raw[:split])
	id := ID(digest[:len(ID{})])
	if known, ok := n.checked.Get(id); ok {
		return known, nil
	}
	e := &Entry{id: id, raw: bytes.Clone(raw)}
	err := wire.Decode(e.raw[:split], e.code)
	if err == nil {
		err = errors.Join(n.checkRole(e, foreign), n.checkCells(e))
	}
	if err == nil && foreign && !n.verify(e.Author, digest, identity.Signature(raw[split:])) {
		err = errors.New("its signature is wrong")
	}
	if err != nil {
		return nil, fmt.Errorf("bad entry: %w", err)
	}
	n.checked.Put(id, e, len(raw))
	return e, nil
}

// roleFor gives the weakest role that may sign an entry.
func roleFor(kind Kind, name string) identity.Role {
	switch {
	case kind == Note && OwnersNote(name):
		return identity.Owner
	case kind == Note || kind == Hide || kind == Restore || kind == Status:
		return identity.Moderator
	}
	return identity.Contributor
}

func (n *Notary) checkRole(e *Entry, foreign bool) error {
	if role := roleFor(e.Kind, e.Name); e.Grant.Role < role {
		return fmt.Errorf("%w: that takes the %s's link", ErrForbidden, role)
	}
	who := grantee{e.Author, e.Grant, e.Renewal}
	if _, known := n.granted.Get(who); foreign && !known {
		if !n.invitation.GrantedUnder(e.Renewal, e.Author, e.Grant, n.verify) {
			return errors.New("its author holds no link to this map")
		}
		n.granted.Put(who, true, 1)
	}
	return nil
}

// checkCells wants one cell on each of the box's paths, or some windows that
// meet the entry would miss it.
func (n *Notary) checkCells(e *Entry) error {
	tree := n.invitation.Params.Tree()
	placed := slices.Equal(e.Cells, []quadtree.Cell{quadtree.Root})
	if e.Kind != Note {
		placed = slices.EqualFunc(e.Cells, e.Region(tree).Floors(), func(cell, floor quadtree.Cell) bool {
			return cell.Level() >= tree.MinLevel && cell.Holds(floor)
		})
	}
	if e.Kind == Status && e.Coded() {
		return errors.New("a status must be inside its entry")
	} else if !placed {
		return errors.New("its cells are not on its box's path")
	}
	return nil
}
