package sim

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/inspect"
	"github.com/quadring/quadring/shared/ring"
	"github.com/quadring/quadring/shared/steps"
	"github.com/quadring/quadring/shared/store"
	"github.com/quadring/quadring/shared/wire"
)

// member is a peer's place on the ring, as the checkers need it.
type member struct {
	id         identity.ID
	successors []ring.Contact
}

func membersOf(peers []*peer) []member {
	members := make([]member, len(peers))
	for i, p := range peers {
		members[i] = member{p.id, p.Ring.Successors()}
	}
	slices.SortFunc(members, func(a, b member) int { return cmp.Compare(a.id, b.id) })
	return members
}

// checkZave tests Zave's invariant: every member has a live successor, and r + 1
// members are skipped by no successor list. In a smaller ring, that is all of them.
func checkZave(members []member, live func(identity.ID) bool) error {
	skipped := map[identity.ID]bool{}
	for _, m := range members {
		if len(members) > 1 && !slices.ContainsFunc(m.successors, func(c ring.Contact) bool { return live(c.ID) }) {
			return fmt.Errorf("%v has no live successor", m.id)
		}
		from := m.id
		for _, next := range m.successors {
			for _, other := range members {
				if other.id != from && other.id-from < next.ID-from {
					skipped[other.id] = true
				}
			}
			from = next.ID
		}
	}
	if principals := len(members) - len(skipped); principals < min(wire.Neighbours+1, len(members)) {
		return fmt.Errorf("only %d of %d members are skipped by no successor list", principals, len(members))
	}
	return nil
}

// checkIdeal tests that every successor list is what a look at all the peers would give.
func checkIdeal(peers []*peer) error {
	members := membersOf(peers)
	for i, m := range members {
		right := len(m.successors) == min(wire.Neighbours, len(members)-1)
		for rank, next := range m.successors {
			right = right && next.ID == members[(i+1+rank)%len(members)].id
		}
		if !right {
			return fmt.Errorf("%v has the wrong successors", m.id)
		}
	}
	return nil
}

// packsOf gives the key of one feature in each pack.
func packsOf(hits []index.Hit) (keys []string) {
	seen := map[string]bool{}
	for _, hit := range hits {
		if id := hit.Entry.ID().String(); !seen[id] {
			seen[id], keys = true, append(keys, hit.Key())
		}
	}
	return keys
}

// redundant reports whether every holder of each pack has a share of its own. The
// peer must have read the packs.
func (w *world) redundant(p *peer, keys []string) bool {
	layout := store.LayoutOf(w.invitation.Params.Methods)
	short := fmt.Errorf("a pack lacks fragments")
	return nil == w.try(p, func(done func(error)) {
		steps.Each(len(keys), func(i int, done func(error)) {
			inspect.Locate(p.Node, keys[i], func(where inspect.Whereabouts, err error) {
				distinct, honest := map[int]bool{}, 0
				for _, holder := range where.Holders {
					if slices.ContainsFunc(w.peers, func(q *peer) bool { return q.liar && q.id.String() == holder.ID }) {
						continue
					}
					if honest++; !holder.Holds {
						err = short
					}
					for _, fragment := range holder.Fragments {
						distinct[fragment] = true
					}
				}
				due := layout.Distinct(honest, layout.Share(len(where.Holders)))
				if len(where.Holders) != min(len(w.peers), layout.Holders()) || where.Needed > 0 && len(distinct) < due {
					err = short
				}
				done(err)
			})
		}, done)
	})
}
