package cluster

import (
	"fmt"

	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/signal"
	"github.com/quadring/quadring/shared/wire"
)

// The format's version is in the subjects, so relays of two versions do not hear each other.
const (
	subjects = "quadring.1."
	everyone = subjects + "all"
)

const (
	// rosterMembers is more than a joiner is told of, to spread a crowd over them.
	rosterMembers   = 16
	maxRosters      = 256
	maxCommonsBytes = 1024
)

// relayID is drawn at each start.
type relayID uint64

func (id relayID) subject() string { return fmt.Sprintf("%s%016x", subjects, uint64(id)) }

type kind uint8

const (
	// onHello asks every relay for its maps, onAnswer ends such a list, and onBeat a periodic one.
	onHello kind = iota
	onAnswer
	onBeat
	onChange
	onJoin
	onSignal
)

func (k kind) hasCommons() bool { return k <= onBeat }

// roster is some of a relay's members of a map. Empty means that it has none left.
type roster struct {
	Map     identity.Digest
	Members []identity.ID
}

type message struct {
	Kind    kind
	From    relayID
	Commons claim
	Maps    []roster
	// Peer has joined the one map in Maps, or is to get Signal in Map.
	Peer   identity.ID
	Map    identity.Digest
	Signal signal.Signal
}

func (m *message) code(c *wire.Codec) {
	wire.Number(c, &m.Kind, onSignal)
	wire.Word(c, &m.From)
	switch {
	case m.Kind.hasCommons():
		wire.Text(c, &m.Commons.link, maxCommonsBytes)
		c.Flags(&m.Commons.kept)
	case m.Kind == onSignal:
		c.Fixed(m.Map[:])
		wire.Word(c, &m.Peer)
		wire.Word(c, &m.Signal.Peer)
		c.Bytes(&m.Signal.Sealed, signal.MaxSealedBytes)
	default:
		wire.Word(c, &m.Peer)
		wire.List(c, &m.Maps, maxRosters, func(c *wire.Codec, r *roster) {
			c.Fixed(r.Map[:])
			wire.List(c, &r.Members, rosterMembers, wire.Word)
		})
	}
}
