package inspect

import (
	"github.com/quadring/quadring/shared/erasure"
	"github.com/quadring/quadring/shared/mesh"
	"github.com/quadring/quadring/shared/node"
	"github.com/quadring/quadring/shared/quadtree"
	"github.com/quadring/quadring/shared/ring"
	"github.com/quadring/quadring/shared/steps"
	"github.com/quadring/quadring/shared/wire"
)

// Holder is a peer's word on a feature.
type Holder struct {
	Contact
	Holds     bool  `json:"holds"`
	Fragments []int `json:"fragments"`
	// Extra is the copies of other fragments that it keeps while the object is much read.
	Extra []int `json:"extra"`
}

// Whereabouts is where a feature is held.
type Whereabouts struct {
	Cell    quadtree.Cell `json:"cell"`
	BBox    BBox          `json:"bbox"`
	Needed  int           `json:"needed"`
	Holders []Holder      `json:"holders"`
	Devices int           `json:"devices"`
	// Redundancy is nil for an object that rides in its entry, or that no holder has.
	Redundancy *Redundancy `json:"redundancy"`
}

// Locate asks the holders of a feature's first cell what they have of it.
func Locate(n *node.Node, key string, done func(Whereabouts, error)) {
	feature, err := n.Index.Resolve(key)
	if err != nil {
		done(Whereabouts{}, err)
		return
	}
	e := feature.Entry
	where := Whereabouts{Cell: e.Cells[0], BBox: cellOf(n, e.Cells[0]).BBox}
	if e.Coded() {
		where.Needed = erasure.Needed
	}
	var parts []wire.Part
	devices := map[uint32]bool{}
	if n.Journal.Item(e.ID()) != nil {
		devices[n.Ring.Self.Device] = true
	}
	get := &wire.Get{Wants: []wire.Want{{ID: e.ID().RecordIn(where.Cell)}}}
	n.Index.Holders(where.Cell, ring.ArcLife, func(holders []ring.Contact) {
		where.Holders = make([]Holder, len(holders))
		steps.All(len(holders), func(i int, done func(error)) {
			mesh.Call(n.Mesh, mesh.Target{ID: holders[i].ID}, get, func(got *wire.Got, _ mesh.Request, err error) {
				var part wire.Part
				if err == nil && len(got.Parts) == 1 {
					part = got.Parts[0]
				}
				holds := part.Found && (!e.Coded() || part.Held != 0)
				if where.Holders[i] = (Holder{contactOf(holders[i]), holds, indices(part.Held), indices(part.Extra)}); holds {
					parts = append(parts, part)
					devices[holders[i].Device] = true
				}
				done(nil)
			})
		}, func(error) {
			if where.Devices = len(devices); e.Coded() && len(parts) > 0 {
				where.Redundancy = redundancyOf(parts, len(holders), n.Store.Floor(len(holders)))
				where.Redundancy.Adaptive = n.Store.Adapts(e, len(holders))
			}
			done(where, nil)
		})
	})
}
