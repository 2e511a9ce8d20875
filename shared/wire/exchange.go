package wire

import (
	"errors"
	"math"

	"github.com/quadring/quadring/shared/erasure"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/quadtree"
	"github.com/quadring/quadring/shared/span"
)

// Limits on the exchange between holders.
const (
	MaxSpans    = 1024
	MaxHoldings = 4096
	MaxAwaited  = 128
)

func codeSet(c *Codec, set *span.Set) {
	List(c, (*[]span.Span)(set), MaxSpans, func(c *Codec, s *span.Span) {
		Word(c, &s.From)
		Word(c, &s.To)
	})
	if c.reading && !set.Valid() {
		c.Fail(errors.New("its spans are out of order"))
	}
}

func codeSerial(c *Codec, serial *uint64) { Number(c, serial, math.MaxUint64) }

// Pull asks a holder what it has. A holder gives each change to its records a
// serial number, so a pull costs only what is new. Its reply is a Report.
type Pull struct {
	// Known are the keys whose changes the sender has up to Since.
	Known span.Set
	Since uint64
	// Fresh are the keys of which it wants everything.
	Fresh span.Set
	// After continues a Report that had More.
	After uint64
	// Cells, if any, are wanted in place of keys, and without fingerprints.
	Cells []quadtree.Cell
}

func (m *Pull) code(c *Codec) {
	codeSet(c, &m.Known)
	codeSerial(c, &m.Since)
	codeSet(c, &m.Fresh)
	codeSerial(c, &m.After)
	List(c, &m.Cells, MaxBatch, Cell)
}

// Holding is a record, and the fragments that a peer has of it.
type Holding struct {
	ID   RecordID
	Held erasure.Mask
}

// CellSum stands for all of a cell's entries that have their object inside them.
type CellSum struct {
	Cell        quadtree.Cell
	Fingerprint uint64
}

// Report answers a Pull.
type Report struct {
	Holdings []Holding
	Sums     []CellSum
	// Serial is the last change covered; with More, others follow it.
	Serial uint64
	More   bool
	// NoPast are the keys asked for whose past the sender does not know.
	NoPast span.Set
	// Unaware are the keys asked for where the sender takes writes, but does not
	// yet count the asker among the holders.
	Unaware span.Set
	// Awaited, from a sender that has slept, are the peers that may know more than it does.
	Awaited []identity.ID
}

func (m *Report) code(c *Codec) {
	List(c, &m.Holdings, MaxHoldings, func(c *Codec, holding *Holding) {
		Word(c, &holding.ID)
		codeMask(c, &holding.Held)
	})
	List(c, &m.Sums, MaxHoldings, func(c *Codec, sum *CellSum) {
		Cell(c, &sum.Cell)
		Word(c, &sum.Fingerprint)
	})
	codeSerial(c, &m.Serial)
	c.Flags(&m.More)
	codeSet(c, &m.NoPast)
	codeSet(c, &m.Unaware)
	List(c, &m.Awaited, MaxAwaited, Word)
}

// Offer asks a holder to pull keys from a peer that is no longer theirs. Its
// reply is Taken.
type Offer struct {
	Keys span.Set
	// Serial is the sender's last change among those keys.
	Serial uint64
}

func (m *Offer) code(c *Codec) {
	codeSet(c, &m.Keys)
	codeSerial(c, &m.Serial)
}

// Taken lists the offered keys for which the holder needs nothing more.
type Taken struct{ Keys span.Set }

func (m *Taken) code(c *Codec) { codeSet(c, &m.Keys) }
