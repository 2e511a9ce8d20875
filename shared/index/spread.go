package index

import (
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/ring"
	"github.com/quadring/quadring/shared/setting"
	"github.com/quadring/quadring/shared/store"
)

// spread keeps the addresses of all top cells' nearest holders fresh, so that no
// query starts with a lookup. That is idle traffic, so a map has to ask for it.
func (x *Index) spread() {
	if x.params.Spread != setting.On {
		return
	}
	// An address lapses after ArcLife, and renewing it must not come too late.
	const period, renewAfter = ring.ArcLife / 4, ring.ArcLife * 3 / 5
	var keys []uint64
	for _, top := range x.tree.Window(geo.World, geo.Range{}).Tops() {
		keys = append(keys, store.KeyOf(top))
	}
	// One at a time, since a reply covers many keys.
	busy := false
	var learn func(rest []uint64)
	learn = func(rest []uint64) {
		if busy = len(rest) > 0; busy {
			x.peersFrom(x.layout.Asked(rest[0], x.mesh.Self), renewAfter, nil, func([]ring.Contact) { learn(rest[1:]) })
		}
	}
	x.clock.Every(period, func() {
		if _, whole := x.ring.Known(); !busy && !whole && x.ring.Joined() {
			learn(keys)
		}
	})
}
