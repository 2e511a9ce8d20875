// Package history owns the arithmetic of adaptive redundancy: the last operations
// on a coded group, the redundancy r that they call for, the z peers that a read
// then contacts, and the profit p(h) of coding the group at all.
package history

import (
	"math"
	"math/bits"
)

// Length is the number of operations that a History remembers.
const Length = 50

const remembered = 1<<Length - 1

// History is the last operations on a group. The zero value is empty.
type History struct {
	// Each has a bit for every operation of its kind, the latest lowest.
	reads, updates uint64
}

// Full gives a history of Length operations: reads where ReadBits had them, and else updates.
func Full(readBits uint64) History { return History{readBits & remembered, remembered &^ readBits} }

// ReadBits has a bit set for each read, the latest operation lowest.
func (h *History) ReadBits() uint64 { return h.reads }

func (h *History) add(read, update uint64) {
	h.reads, h.updates = (h.reads<<1|read)&remembered, (h.updates<<1|update)&remembered
}

// Read adds a read, and forgets the oldest operation if there is no room.
func (h *History) Read() { h.add(1, 0) }

// Update adds an update likewise.
func (h *History) Update() { h.add(0, 1) }

// Reads is |R|.
func (h *History) Reads() int { return bits.OnesCount64(h.reads) }

// Updates is |U|.
func (h *History) Updates() int { return bits.OnesCount64(h.updates) }

// Redundancy is r = |R|/|h|, the thesis's formula 9. An empty history gives 0.
func (h *History) Redundancy() float64 {
	return float64(h.Reads()) / float64(max(h.Reads()+h.Updates(), 1))
}

// EagerRedundancy is formulas 6 and 8: r jumps to 1 once the reads have paid for
// an update, or the updates have eaten what a read saves.
func (h *History) EagerRedundancy(c Costs) float64 {
	if c.updateCost() <= float64(h.Reads()) || c.readProfit() <= float64(h.Updates()) {
		return 1
	}
	return h.Redundancy()
}

// Profit is p(h) = |R|(a - a') + |U|(b - b'): the contacts that coding has saved.
func (h *History) Profit(c Costs) float64 {
	return float64(h.Reads())*c.readProfit() - float64(h.Updates())*c.updateCost()
}

// Costs is the peers that one operation contacts: a and a', b and b'.
type Costs struct{ Read, CodedRead, Update, CodedUpdate float64 }

func (c Costs) readProfit() float64 { return c.Read - c.CodedRead }

func (c Costs) updateCost() float64 { return c.CodedUpdate - c.Update }

// BreakEven is the share of updates past which the profit is negative: 1 if it
// never is, and 0 if reads alone make a loss.
func (c Costs) BreakEven() float64 {
	switch {
	case c.readProfit() < 0:
		return 0
	case c.updateCost() <= 0:
		return 1
	}
	return c.readProfit() / (c.readProfit() + c.updateCost())
}

// Pieces is 1 + r(p-1), rounded down: what each of p holders keeps, when p pieces rebuild the group.
func Pieces(holders int, r float64) int {
	// Keeps a product such as 1/49 * 49 from falling just short of a whole piece.
	const slack = 1e-9
	return 1 + int(math.Floor(r*float64(holders-1)+slack))
}

// RedundancyOf is the r at which each of p holders keeps so many pieces. A lone holder has it all.
func RedundancyOf(holders, pieces int) float64 {
	if holders <= 1 {
		return 1
	}
	return float64(pieces-1) / float64(holders-1)
}

// Contacts is z = ceil(p / (1 + r(p-1))), formula 7: the holders that a read needs.
func Contacts(holders int, r float64) int {
	pieces := Pieces(holders, r)
	return (holders + pieces - 1) / pieces
}
