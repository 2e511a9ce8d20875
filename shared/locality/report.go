package locality

import (
	"slices"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/quadtree"
	"github.com/quadring/quadring/shared/wire"
)

const recentHits = 12

// Origin is where an object was found.
type Origin uint8

// The origins, the nearest first.
const (
	Memory Origin = iota
	Prefetched
	Cluster
	OwnNetwork
	OtherNetwork
	Holders
	Origins
)

// Hit is one object that a view has got.
type Hit struct {
	Origin Origin
	Entry  *entry.Entry
	// From is the peer that lent it, if one did.
	From identity.ID
	// Hops is the messages that carried the requests for it to nearby peers, misses included.
	Hops int
}

// Tally counts what has happened since the peer started.
type Tally struct {
	// Found and Hops sum up the hits of each origin.
	Found, Hops [Origins]int
	// Lent counts objects given to others, and FetchedAhead those taken before any view wanted them.
	Lent, FetchedAhead int
}

type tally struct {
	Tally
	recent []Hit
}

func (l *Locality) record(hit Hit) {
	t := &l.tally
	t.Found[hit.Origin]++
	t.Hops[hit.Origin] += hit.Hops
	t.recent = append(t.recent[max(len(t.recent)+1-recentHits, 0):], hit)
}

// Report is what a peer can say of its surroundings.
type Report struct {
	Tally
	// Clusters and Networks say which methods are on at the map's present size.
	Clusters, Networks bool
	// Place is all that others are told of the view, and Area its cell's square.
	Place wire.Place
	Area  geo.Box
	// Cluster is the cell that it has enrolled in at Head, which is 0 until then.
	Cluster quadtree.Cell
	Head    identity.ID
	// View is its gossip view, the best first, after Cycles exchanges of its own.
	View   []wire.Profile
	Cycles int
	// Interest is its group's layer, and Group the members that it knows, in ring order.
	Interest string
	Group    []identity.ID
	// Recent has the newest hit last.
	Recent []Hit
}

// Report says what the peer knows of its surroundings.
func (l *Locality) Report() Report {
	r := Report{
		Tally: l.tally.Tally, Clusters: l.usesClusters(), Networks: l.usesNetworks(), Place: l.place, Area: globe.Box(l.place.Cell),
		Cluster: l.cluster.cell, Head: l.cluster.head, Cycles: l.cluster.cycles, Recent: slices.Clone(l.tally.recent),
	}
	for _, a := range l.cluster.view {
		if !l.stale(a) {
			r.View = append(r.View, a.Profile)
		}
	}
	if g := l.networks.group; g != nil {
		members, _ := g.ring.Known()
		for _, c := range members {
			r.Group = append(r.Group, c.ID)
		}
		r.Interest = g.layer
	}
	return r
}
