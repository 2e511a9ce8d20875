package inspect

import (
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/node"
	"github.com/quadring/quadring/shared/ring"
)

// Windows is a peer's part in the moving windows.
type Windows struct {
	// Members is its own window: itself, then its predecessors.
	Members    []string `json:"members"`
	Redundancy float64  `json:"r"`
	// Shares counts the windows that it has pieces of, and Jumps the lookups that it has sent straight to their goal.
	Shares int `json:"shares"`
	Jumps  int `json:"jumps"`
}

func windowsOf(n *node.Node) *Windows {
	own := n.Guide.Windows()
	if len(own.Members) == 0 {
		return nil
	}
	view := &Windows{Redundancy: own.Redundancy, Shares: own.Shares, Jumps: n.Mesh.Jumps}
	for _, id := range own.Members {
		view.Members = append(view.Members, id.String())
	}
	return view
}

// LookedUp is a ring position, the peer there, and what it took to get there.
type LookedUp struct {
	Key          string  `json:"key"`
	Owner        string  `json:"owner"`
	Hops         int     `json:"hops"`
	Milliseconds float64 `json:"ms"`
}

// LookUp sends a lookup through the ring, even where the peer knows the answer.
func LookUp(n *node.Node, key identity.ID, done func(LookedUp, error)) {
	n.Ring.Probe(key, func(found ring.Found, err error) {
		done(LookedUp{key.String(), found.Owner.String(), found.Hops, float64(found.Took.Microseconds()) / 1000}, err)
	})
}
