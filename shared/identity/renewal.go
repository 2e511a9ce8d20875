package identity

import (
	"crypto/subtle"
	"encoding/binary"
	"fmt"
)

// MaxGeneration is how often a role's link can be replaced.
const MaxGeneration = 1<<16 - 1

// Renewal shows that a key is that of a link which the owner has made in place of an
// earlier one. The zero value stands for a map's first link, whose key is in its id.
type Renewal struct {
	Generation  uint16
	Key         PublicKey
	Endorsement Signature
}

// renewed is a Renewal with the secret that its key comes from.
type renewed struct {
	Renewal
	secret secret
}

// A link and a Handout have a renewal's generation, secret and endorsement.
const renewedBytes = 2 + len(secret{}) + len(Signature{})

// Handout is the contributors' current link, sealed so that only the moderators' opens it.
type Handout [renewedBytes]byte

func keyOf(s secret) Key { return KeyFromSeed(Seed(Hash("role key", s[:]))) }

func number(generation uint16) []byte { return binary.BigEndian.AppendUint16(nil, generation) }

func (r Renewal) statement(role Role) Digest {
	return Hash("renewal", []byte{byte(role)}, number(r.Generation), r.Key[:])
}

func (r renewed) encode() (data [renewedBytes]byte) {
	copy(data[:], append(append(number(r.Generation), r.secret[:]...), r.Endorsement[:]...))
	return data
}

// take reports whether data is a renewal of the owner's, and if so has inv use it.
func (inv *Invitation) take(role Role, data [renewedBytes]byte) bool {
	r := renewed{secret: secret(data[2:])}
	r.Renewal = Renewal{binary.BigEndian.Uint16(data[:]), keyOf(r.secret).Public(), Signature(data[2+len(r.secret):])}
	if role != Contributor && role != Moderator || r.Generation == 0 || !inv.Endorsed(r.statement(role), r.Endorsement) {
		return false
	}
	inv.renewed[role] = r
	return true
}

// Generation counts how often the link that inv has for a role had been replaced when it was made.
func (inv Invitation) Generation(role Role) uint16 { return inv.renewed[role].Generation }

// Renewal is the one that goes with inv's Grant.
func (inv Invitation) Renewal() Renewal { return inv.renewed[inv.Role].Renewal }

// Renew gives the owner's invitation with another generation of the contributors' or the
// moderators' link. Each follows from the owner's secret, so a backup of that has them all.
func (inv Invitation) Renew(role Role, generation uint16) (Invitation, error) {
	if inv.Role != Owner || role != Contributor && role != Moderator {
		return Invitation{}, fmt.Errorf("a %s's link cannot replace the %s's", inv.Role, role)
	}
	var r renewed
	if generation > 0 {
		digest := Hash("renewed link", inv.secrets[Owner][:], []byte{byte(role)}, number(generation))
		r.secret = secret(digest[:])
		r.Generation, r.Key = generation, keyOf(r.secret).Public()
		r.Endorsement = inv.roleKey(Owner).Sign(inv.endorsement(r.statement(role)))
	}
	inv.renewed[role] = r
	return inv, nil
}

func (inv Invitation) currentSecret(role Role) secret {
	if inv.Generation(role) > 0 {
		return inv.renewed[role].secret
	}
	return inv.secrets[role]
}

// mask seals or opens. The secret is random, and each generation has a pad of its own.
func (inv Invitation) mask(h Handout) Handout {
	moderators := inv.currentSecret(Moderator)
	pad := Hash("handout", moderators[:], h[:2])
	subtle.XORBytes(h[2:], h[2:2+len(moderators)], pad[:])
	return h
}

// Handout seals the contributors' link. It takes the owner's invitation.
func (inv Invitation) Handout() Handout { return inv.mask(inv.renewed[Contributor].encode()) }

// WithHandout gives a moderator's invitation with the contributors' link from a handout, if that opens and is newer.
func (inv Invitation) WithHandout(h Handout) Invitation {
	if inv.Role == Moderator && binary.BigEndian.Uint16(h[:]) > inv.Generation(Contributor) {
		inv.take(Contributor, inv.mask(h))
	}
	return inv
}
