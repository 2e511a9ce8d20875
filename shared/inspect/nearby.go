package inspect

import (
	"cmp"
	"slices"

	"github.com/quadring/quadring/shared/locality"
	"github.com/quadring/quadring/shared/node"
	"github.com/quadring/quadring/shared/quadtree"
)

// Nearby is who may have what a peer looks at, and where its objects have come from.
type Nearby struct {
	// Cluster and Group are nil while the peer is in none.
	Cluster *Cluster `json:"cluster,omitempty"`
	Group   *Group   `json:"group,omitempty"`
	// On says that either method is in use at the map's size.
	On    bool           `json:"on"`
	Found map[string]int `json:"found"`
	Lent  int            `json:"lent"`
	// Hits has the newest first.
	Hits []Hit `json:"hits"`
}

// Cluster is the peers that look at one place.
type Cluster struct {
	Path quadtree.Cell `json:"path"`
	Head string        `json:"head"`
	// Told is the cell that others are told of in place of the view.
	Told  Cell   `json:"told"`
	Mates []Mate `json:"mates"`
}

// Mate is a peer of the gossip view.
type Mate struct {
	ID     string        `json:"id"`
	Path   quadtree.Cell `json:"path"`
	Linked bool          `json:"linked"`
}

// Group is the peers of one interest and network.
type Group struct {
	Network uint64   `json:"network"`
	Layer   string   `json:"layer"`
	Members []string `json:"members"`
}

// Hit is an object that has arrived.
type Hit struct {
	Origin string `json:"origin"`
	From   string `json:"from,omitempty"`
	// Name is a file's, or else its layer's.
	Name  string `json:"name"`
	Bytes int    `json:"bytes"`
	// Serial counts the peer's hits from 1.
	Serial int `json:"serial"`
}

var origins = [locality.Origins]string{
	locality.Memory: "memory", locality.Prefetched: "prefetched", locality.Cluster: "cluster",
	locality.OwnNetwork: "ownNetwork", locality.OtherNetwork: "otherNetwork", locality.Holders: "holders",
}

func nearbyOf(n *node.Node) Nearby {
	r := n.Locality.Report()
	view, serial := Nearby{On: r.Clusters || r.Networks, Found: map[string]int{}, Lent: r.Lent, Hits: []Hit{}}, 0
	for origin, count := range r.Found {
		view.Found[origins[origin]], serial = count, serial+count
	}
	for _, hit := range slices.Backward(r.Recent) {
		shown := Hit{Origin: origins[hit.Origin], Name: cmp.Or(hit.Entry.Name, hit.Entry.Layer), Bytes: hit.Entry.Size, Serial: serial - len(view.Hits)}
		if hit.From != 0 {
			shown.From = hit.From.String()
		}
		view.Hits = append(view.Hits, shown)
	}
	if r.Clusters && r.Head != 0 {
		view.Cluster = &Cluster{Path: r.Cluster, Head: r.Head.String(), Told: Cell{Path: r.Place.Cell, BBox: BBoxes(r.Area)[0]}, Mates: []Mate{}}
		for _, p := range r.View {
			view.Cluster.Mates = append(view.Cluster.Mates, Mate{p.ID.String(), p.Cell, n.Mesh.Live(p.ID)})
		}
	}
	if len(r.Group) > 0 {
		view.Group = &Group{Network: n.Locality.Network, Layer: r.Interest}
		for _, id := range r.Group {
			view.Group.Members = append(view.Group.Members, id.String())
		}
	}
	return view
}
