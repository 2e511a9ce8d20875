package locality

import (
	"cmp"
	"slices"
	"time"

	"github.com/quadring/quadring/shared/cache"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/mesh"
	"github.com/quadring/quadring/shared/wire"
)

const (
	// A newcomer is given parents members, and each member to children newcomers
	// before any is given again. So a crowd forms a tree, whose inner peers came first.
	parents, children = 2, 4
	maxMembers        = 256
	maxTopics         = 128
	maxGates          = 3
)

// heads is both ends of the meeting points on the map's ring. The head of a topic
// is the peer at its position. It keeps nothing that members do not renew.
type heads struct {
	*Locality
	rosters *cache.Cache[identity.ID, []*member]
	// roundTrip is how long a head takes to answer, and so how long holders would.
	roundTrip time.Duration
}

type member struct {
	acquaintance
	peers, offered int
}

func (h *heads) init(l *Locality) {
	h.Locality, h.rosters = l, cache.New[identity.ID, []*member](maxTopics)
	mesh.Handle(l.mesh, h.onEnrol)
}

// enrol asks a topic's head for members, and gives that head too.
func (h *heads) enrol(request wire.Enrol, done func(head identity.ID, members []acquaintance, err error)) {
	request.Self = h.profile()
	asked := h.clock.Now()
	mesh.Call(h.mesh, mesh.Target{ID: request.Topic, Key: true}, &request, func(roster *wire.Roster, from mesh.Request, err error) {
		var members []acquaintance
		if err == nil {
			h.roundTrip = max(h.clock.Since(asked), h.roundTrip*3/4)
			for _, p := range roster.Members {
				members = append(members, h.hear(p))
			}
		}
		done(from.From, members, err)
	})
}

func (h *heads) onEnrol(from mesh.Request, request *wire.Enrol) {
	members, _ := h.rosters.Get(request.Topic)
	members = slices.DeleteFunc(members, func(m *member) bool { return m.ID == from.From || h.stale(m.acquaintance) })
	var roster wire.Roster
	for _, m := range choose(members, request) {
		m.offered++
		roster.Members = append(roster.Members, h.retell(m.acquaintance))
	}
	if len(members) == maxMembers {
		members = slices.DeleteFunc(members, func(m *member) bool { return m.offered >= children })
	}
	if request.Join && len(members) < maxMembers {
		request.Self.ID = from.From
		members = append(members, &member{acquaintance: acquaintance{request.Self, h.clock.Now()}, peers: request.Peers})
	}
	h.rosters.Put(request.Topic, members, 1)
	h.mesh.Reply(from, &roster)
}

// choose picks from members, which are in order of arrival.
func choose(members []*member, request *wire.Enrol) (chosen []*member) {
	asker, order := request.Self, slices.Clone(members)
	rather := func(a, b bool) int {
		if a == b {
			return 0
		} else if a {
			return -1
		}
		return 1
	}
	if !request.ByNetwork {
		slices.SortStableFunc(order, func(a, b *member) int {
			return cmp.Or(
				rather(layersMeet(a.Layer, asker.Layer), layersMeet(b.Layer, asker.Layer)), a.offered/children-b.offered/children,
				commonLevel(b.Cell, asker.Cell)-commonLevel(a.Cell, asker.Cell), rather(a.Network == asker.Network, b.Network == asker.Network))
		})
		return order[:min(len(order), parents)]
	}
	slices.SortStableFunc(order, func(a, b *member) int {
		return cmp.Or(rather(a.Network == asker.Network, b.Network == asker.Network), b.peers/children-a.peers/children, a.offered-b.offered)
	})
	for _, m := range order {
		if len(chosen) < maxGates && !slices.ContainsFunc(chosen, func(other *member) bool { return other.Network == m.Network }) {
			chosen = append(chosen, m)
		}
	}
	return chosen
}
