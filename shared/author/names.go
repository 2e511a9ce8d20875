package author

import (
	"hash/maphash"
	"slices"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/journal"
)

// name stands for a feature's id or a file's name. At 128 bits no two meet, so
// nothing that a peer does depends on the seeds.
type name [2]uint64

var nameSeeds = [2]maphash.Seed{maphash.MakeSeed(), maphash.MakeSeed()}

func nameOf(kind entry.Kind, text string) name {
	return name{maphash.String(nameSeeds[0], text) + uint64(kind), maphash.String(nameSeeds[1], text)}
}

// register finds the versions that have a name. It keeps no pointer for each
// feature: after a large import, following them would stall a tab at every collection.
type register struct {
	items []*journal.Item
	names map[*journal.Item][]name
	// latest and previous count uses from 1, with 0 for none.
	latest map[name]int32
	uses   []use
}

type use struct{ item, index, previous int32 }

func newRegister() register {
	return register{names: map[*journal.Item][]name{}, latest: map[name]int32{}}
}

func (r *register) enter(it *journal.Item, names []name) {
	r.names[it], r.items = names, append(r.items, it)
	for i, n := range names {
		r.uses = append(r.uses, use{int32(len(r.items) - 1), int32(i), r.latest[n]})
		r.latest[n] = int32(len(r.uses))
	}
}

// reused reports whether an entered name has more than one version.
func (r *register) reused(n name) bool { return r.uses[r.latest[n]-1].previous != 0 }

// named lists a name's versions in the order that they were entered.
func (r *register) named(n name) (versions []version) {
	for at := r.latest[n]; at != 0; at = r.uses[at-1].previous {
		versions = append(versions, version{r.items[r.uses[at-1].item], int(r.uses[at-1].index)})
	}
	slices.Reverse(versions)
	return versions
}
