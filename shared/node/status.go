package node

import (
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/wire"
)

// Status is how a peer is doing.
type Status struct {
	// Peers counts this one. It is exact up to 32, and an estimate beyond.
	Peers int `json:"peers"`
	Links int `json:"links"`
	// HeldBytes is what it holds for the ring, without caches or journal.
	HeldBytes int `json:"heldBytes"`
	// Settled says that its neighbours are stable, with no hand-over or repair left.
	Settled bool `json:"settled"`
	// Joined is false until it has found the map's other peers, or learnt that there are none.
	Joined bool `json:"joined"`
	// Unsaved counts own writes that no other device is known to hold.
	Unsaved int `json:"unsaved"`
	// Keeping says that this device keeps the whole map, and Kept that its copy is up to date.
	Keeping bool `json:"keeping"`
	Kept    bool `json:"kept"`
	// Presence says whether the ring has the map.
	Presence index.Presence `json:"presence"`
	// Restarted says that the map was put back from devices' own copies. It lacks any work that none of them has seen.
	Restarted bool `json:"restarted"`
	// Refusal names why this peer does not vouch for all the cells that it holds, if it does not.
	Refusal string `json:"refusal,omitempty"`
	// Guest says that it has no place in the ring yet. It reads and writes through the map's keeper, or through a ring that is taking a crowd in.
	Guest bool `json:"guest"`
	// Online is set where the map has an appointed keeper.
	Online *OnlineStatus `json:"online,omitempty"`
}

// OnlineStatus is how a map's appointed keeper is doing.
type OnlineStatus struct {
	// State is "connecting", "copying" until it has had the whole map, "kept" or "away".
	State string `json:"state"`
	// Bytes is the size of its copy, and Quota the most that it has room for. Both are 0 until it answers.
	Bytes int `json:"bytes"`
	Quota int `json:"quota"`
}

// Online is Status().Online alone.
func (n *Node) Online() *OnlineStatus {
	v := n.visit
	status := &OnlineStatus{Bytes: v.news.Bytes, Quota: v.news.Quota}
	switch {
	case v.Index.KeeperDismissed(), v.stance == without && !v.away():
		return nil
	case v.stance == seeking && v.keeper != v.unreached, v.stance == without && !v.looked && !v.Ring.Joined() && !v.Ring.Stranded():
		status.State = "connecting"
	case v.stance == without, v.stance == seeking:
		status.State = "away"
	case v.news.Whole:
		status.State = "kept"
	default:
		status.State = "copying"
	}
	return status
}

// Status says how the peer is doing.
func (n *Node) Status() Status {
	status := Status{
		Peers: n.Ring.Size(), Links: len(n.Mesh.Links()), HeldBytes: n.Store.HeldBytes(), Settled: n.Settled(),
		Joined: n.Ring.Joined(), Unsaved: n.Journal.Unsaved(), Keeping: n.Keeper.Keeping(), Kept: n.Keeper.Current(),
		Presence: n.Index.Presence(), Restarted: n.restarted || n.Index.PutBack(),
	}
	_, status.Guest = n.Ring.Host()
	if status.Online = n.Online(); status.Guest {
		status.Peers = max(n.visit.news.Holders+n.visit.news.Guests, 2)
	} else if status.Guest = n.Ring.Waiting(); status.Guest {
		status.Peers++
	} else {
		status.Peers += n.visit.news.Guests
	}
	if verdict := n.Store.Verdict(); verdict != wire.Vouches && !status.Guest {
		status.Refusal = verdict.String()
	}
	return status
}

// Settled reports whether the neighbours are stable, with no hand-over or repair left.
func (n *Node) Settled() bool {
	return (n.Ring.Stable() || n.visit.stance == guest) && n.visit.stance != moving && n.Store.Settled()
}
