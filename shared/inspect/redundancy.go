package inspect

import (
	"slices"

	"github.com/quadring/quadring/shared/history"
	"github.com/quadring/quadring/shared/store"
	"github.com/quadring/quadring/shared/wire"
)

// Redundancy is how much of an object its holders have, in the thesis's terms.
type Redundancy struct {
	// R is the redundancy that most holders have reached, and Z the holders that a read then needs.
	R float64 `json:"r"`
	Z int     `json:"z"`
	// Adaptive says that they follow the object's demand.
	Adaptive bool `json:"adaptive"`
	// Reads counts the reads among the last Operations.
	Reads      int `json:"reads"`
	Operations int `json:"operations"`
	// Profit is p(h): the contacts that so many reads save at Z, against the durability floor.
	Profit int `json:"profit"`
}

func redundancyOf(parts []wire.Part, holders, floor int) *Redundancy {
	reads, shares := 0, make([]int, len(parts))
	for i, part := range parts {
		reads, shares[i] = max(reads, part.Reads), max(floor, part.Share)
	}
	slices.Sort(shares)
	at := func(share int) float64 { return history.RedundancyOf(holders, store.PiecesOf(share, holders)) }
	r := at(shares[(len(shares)-1)/2])
	z, h := history.Contacts(holders, r), history.Full(1<<reads-1)
	// An update goes to every holder at any r.
	profit := h.Profit(history.Costs{Read: float64(history.Contacts(holders, at(floor))), CodedRead: float64(z)})
	return &Redundancy{R: r, Z: z, Reads: reads, Operations: history.Length, Profit: int(profit)}
}
