package rules

import (
	"encoding/binary"
	"maps"
	"slices"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/wire"
)

// MaxUpheld bounds the rulings that stay when the moderators' link is replaced.
const MaxUpheld = 200_000

// Replacement is the owner's word that a role's earlier links only view from now on.
type Replacement struct {
	// Generation is that of the link in force.
	Generation uint16
	// Written is how far each author had written under the earlier links.
	Written Frontier
	// Upheld names the rulings and rules that were made under them, each by the start of its
	// id. A frontier would let a former moderator delete anything, with an old counter.
	Upheld []uint64
	// Handout lets the moderators pass the contributors' link on.
	Handout identity.Handout
}

func (p *Replacement) code(c *wire.Codec) {
	codeVersion(c)
	wire.Number(c, &p.Generation, identity.MaxGeneration)
	codeFrontier(c, &p.Written)
	wire.List(c, &p.Upheld, MaxUpheld, wire.Word)
	c.Fixed(p.Handout[:])
}

// Note gives the object of the replacement's note.
func (p Replacement) Note() []byte { return wire.Encode(p.code) }

// With gives the replacement with some more entries staying in force.
func (p Replacement) With(entries []*entry.Entry) Replacement {
	written := Frontier{}
	maps.Copy(written, p.Written)
	p.Written, p.Upheld = written, slices.Clone(p.Upheld)
	for _, e := range entries {
		if moderates(e) {
			p.Upheld = append(p.Upheld, shortID(e))
		} else {
			p.Written.Pass([]*entry.Entry{e})
		}
	}
	slices.Sort(p.Upheld)
	p.Upheld = slices.Compact(p.Upheld)
	return p
}

// moderates reports whether an entry may rest on a moderator's powers.
func moderates(e *entry.Entry) bool {
	return e.Grant.Role == identity.Moderator && (!e.HasObject() || e.Kind == entry.Note || e.Kind == entry.Status)
}

func shortID(e *entry.Entry) uint64 {
	id := e.ID()
	return binary.BigEndian.Uint64(id[:])
}

// Revokes reports whether an entry was signed under an earlier link of this role, and is not among what stays.
func (p *Replacement) Revokes(e *entry.Entry) bool {
	if e.Renewal.Generation >= p.Generation {
		return false
	} else if moderates(e) {
		_, upheld := slices.BinarySearch(p.Upheld, shortID(e))
		return !upheld
	}
	last, known := p.Written[e.Author.ID()]
	return !known || e.Counter > last
}

func (r *Rules) replace(role identity.Role, object []byte) {
	var p Replacement
	if wire.Decode(object, p.code) == nil && slices.IsSorted(p.Upheld) {
		r.links[role] = p
	}
}

// Replacement gives the one in force for a role, which is the zero value until its link has been replaced.
func (r *Rules) Replacement(role identity.Role) Replacement { return r.links[role] }

// Replaced reports whether an entry is signed under a link that only views now.
func (r *Rules) Replaced(e *entry.Entry) bool {
	return e.Renewal.Generation < r.links[e.Grant.Role].Generation
}

// Revoked reports whether an entry was signed under such a link after it was replaced.
func (r *Rules) Revoked(e *entry.Entry) bool { return r.links[e.Grant.Role].Revokes(e) }

// Void reports whether an entry is a former moderator's ruling, rule or status, which no new link can bring in.
func (r *Rules) Void(e *entry.Entry) bool { return moderates(e) && r.Revoked(e) }

// Current gives an invitation as it stands: a viewer's if its link has been replaced, and else with the links in force below it.
func (r *Rules) Current(inv identity.Invitation) identity.Invitation {
	if inv.Generation(inv.Role) < r.links[inv.Role].Generation {
		inv, _ = inv.As(identity.Viewer) // Every link can.
	}
	for _, role := range []identity.Role{identity.Contributor, identity.Moderator} {
		if renewed, err := inv.Renew(role, r.links[role].Generation); err == nil {
			inv = renewed
		}
		inv = inv.WithHandout(r.links[role].Handout)
	}
	return inv
}
