package identity

import (
	"errors"
	"fmt"
	"io"

	"github.com/quadring/quadring/shared/quadtree"
	"github.com/quadring/quadring/shared/setting"
)

// Role is what a link allows. Each role includes those below it.
type Role uint8

// The roles, weakest first.
const (
	Viewer Role = iota
	Contributor
	Moderator
	Owner
)

func (r Role) String() string {
	if r > Owner {
		return "unknown"
	}
	return [...]string{"viewer", "contributor", "moderator", "owner"}[r]
}

// Params are the settings that a map is made with and keeps for life.
type Params struct {
	// MinLevel and MaxLevel are the quadtree's f_min and f_max.
	MinLevel, MaxLevel uint8
	// CellEntries is a cell's budget of entries. At 0 every entry sinks as far
	// as it can, as in the thesis.
	CellEntries uint8
	setting.Methods
}

// DefaultParams suit maps from a street to the globe.
var DefaultParams = Params{MinLevel: 2, MaxLevel: 22, CellEntries: 64}

// MaxMinLevel bounds f_min: a query of the globe reads 4^f_min cells.
const MaxMinLevel = 5

const (
	// maxOctreeMinLevel is MaxMinLevel where a query of the globe reads 8^f_min cells.
	maxOctreeMinLevel = 3
	// usualHeightSpan covers the Earth's surface in metres.
	usualHeightSpan = 14
	// bufferDegrees is some 400 metres.
	bufferDegrees = 1.0 / 256
)

// Tree gives the map's quadtree or octree. Every peer must see the same, so
// none of its methods goes by the map's size.
func (p Params) Tree() quadtree.Tree {
	tree := quadtree.Globe(int(p.MinLevel), int(p.MaxLevel))
	if tree.AnyLevel = p.AnyLevel == setting.On; p.Height == setting.On {
		tree.Height = float64(int(1) << p.HeightSpan.Or(usualHeightSpan))
	}
	if p.Buffered == setting.On {
		tree.Margin = bufferDegrees
	}
	return tree
}

func (p Params) validate() error {
	if p.MinLevel < 1 || p.MinLevel > MaxMinLevel || p.MaxLevel < p.MinLevel || p.MaxLevel > quadtree.MaxLevel {
		return fmt.Errorf("levels %d to %d: f_min must be 1 to %d, and f_max from there to %d",
			p.MinLevel, p.MaxLevel, MaxMinLevel, quadtree.MaxLevel)
	}
	if p.Height == setting.On && p.MinLevel > maxOctreeMinLevel {
		return fmt.Errorf("f_min %d: with a height axis it must be 1 to %d", p.MinLevel, maxOctreeMinLevel)
	}
	_, err := setting.Decode(p.Encode())
	return err
}

type secret [16]byte

// Invitation is the content of a link: a map, and a role in it.
//
// The roles' secrets form a hash chain from the owner's down to the map's own,
// so a link carries one secret and the public keys of the roles above it.
type Invitation struct {
	// Relay is the relay's address, without a trailing slash. It is no part of
	// the map's identity: a map can move to another relay.
	Relay  string
	Params Params
	Role   Role

	secrets [Owner + 1]secret    // known up to Role
	keys    [Owner + 1]PublicKey // known from Contributor up
	id      Digest
	// renewed has the links that have taken the place of the first ones, as far as they are known.
	renewed [Owner + 1]renewed
}

// NewMap makes a map and gives its owner's invitation.
func NewMap(relay string, params Params, random io.Reader) (Invitation, error) {
	relay, err := cleanRelay(relay)
	if err = errors.Join(err, params.validate()); err != nil {
		return Invitation{}, err
	}
	inv := Invitation{Relay: relay, Params: params, Role: Owner}
	if _, err := io.ReadFull(random, inv.secrets[Owner][:]); err != nil {
		return Invitation{}, fmt.Errorf("no randomness for a map: %w", err)
	}
	inv.derive()
	return inv, nil
}

// derive fills in all that follows from the secret of inv.Role.
func (inv *Invitation) derive() {
	for role := inv.Role; role > Viewer; role-- {
		inv.keys[role] = inv.roleKey(role).Public()
		lower := Hash("lower role", inv.secrets[role][:])
		copy(inv.secrets[role-1][:], lower[:])
	}
	p := inv.Params
	inv.id = Hash("map", inv.secrets[Viewer][:], append([]byte{p.MinLevel, p.MaxLevel, p.CellEntries}, p.Encode()...),
		inv.keys[Contributor][:], inv.keys[Moderator][:], inv.keys[Owner][:])
}

func (inv Invitation) roleKey(role Role) Key { return keyOf(inv.secrets[role]) }

// MapID names the map without giving a way in. It is all that a relay learns.
func (inv Invitation) MapID() Digest { return inv.id }

// As gives the invitation for a role no higher than inv's own.
func (inv Invitation) As(role Role) (Invitation, error) {
	if role > inv.Role {
		return Invitation{}, fmt.Errorf("a %s's link cannot make a %s's link", inv.Role, role)
	}
	clear(inv.secrets[role+1:])
	clear(inv.renewed[role+1:])
	inv.Role = role
	return inv, nil
}

// Grant shows that an author holds a link with a role.
type Grant struct {
	Role      Role
	Signature Signature
}

// Grant certifies an author in inv's role.
func (inv Invitation) Grant(author PublicKey) Grant {
	return Grant{inv.Role, keyOf(inv.currentSecret(inv.Role)).Sign(Hash("grant", inv.id[:], author[:]))}
}

// Granted reports whether grant comes from one of this map's first links that write.
func (inv Invitation) Granted(author PublicKey, grant Grant, verify Verifier) bool {
	return inv.GrantedUnder(Renewal{}, author, grant, verify)
}

// GrantedUnder is Granted for any generation of link, replaced since or not.
func (inv Invitation) GrantedUnder(r Renewal, author PublicKey, grant Grant, verify Verifier) bool {
	if grant.Role < Contributor || grant.Role > Owner {
		return false
	}
	key := inv.keys[grant.Role]
	if r.Generation > 0 {
		if key = r.Key; !verify(inv.keys[Owner], inv.endorsement(r.statement(grant.Role)), r.Endorsement) {
			return false
		}
	}
	return verify(key, Hash("grant", inv.id[:], author[:]), grant.Signature)
}

// Endorse signs a statement about the map in the owner's name. No statement can pass for a grant.
func (inv Invitation) Endorse(statement Digest) (Signature, error) {
	if inv.Role != Owner {
		return Signature{}, fmt.Errorf("a %s's link cannot sign for the owner", inv.Role)
	}
	return inv.roleKey(Owner).Sign(inv.endorsement(statement)), nil
}

// Endorsed reports whether the map's owner signed a statement. Any link can tell.
func (inv Invitation) Endorsed(statement Digest, signature Signature) bool {
	return Verify(inv.keys[Owner], inv.endorsement(statement), signature)
}

func (inv Invitation) endorsement(statement Digest) Digest {
	return Hash("endorsement", inv.id[:], statement[:])
}

// StorageKey encrypts a keeper service's copy of the map. Every link to the map gives the same.
func (inv Invitation) StorageKey() [32]byte {
	return Hash("storage key", inv.secrets[Viewer][:], inv.id[:])
}
