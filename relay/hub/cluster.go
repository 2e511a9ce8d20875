package hub

import (
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/signal"
)

// Cluster is the other relays that serve the same maps. Its methods must not block.
type Cluster interface {
	Joined(mapID identity.Digest, id identity.ID)
	Left(mapID identity.Digest)
	Others(mapID identity.Digest) []identity.ID
	Forward(mapID identity.Digest, to identity.ID, message *signal.Signal) bool
}

// alone is the cluster of a relay that has none.
type alone struct{}

func (alone) Joined(identity.Digest, identity.ID)                       {}
func (alone) Left(identity.Digest)                                      {}
func (alone) Others(identity.Digest) []identity.ID                      { return nil }
func (alone) Forward(identity.Digest, identity.ID, *signal.Signal) bool { return false }

// introductions picks among a sample of this relay's members and those of each
// other relay, so that rings which formed at different relays soon meet.
func (m *member) introductions(here []identity.ID) *signal.Members {
	ids := slices.Concat(here, m.hub.cfg.Cluster.Others(m.mapID))
	slices.Sort(ids)
	ids = slices.DeleteFunc(slices.Compact(ids), func(id identity.ID) bool { return id == m.id })
	rand.Shuffle(len(ids), func(i, j int) { ids[i], ids[j] = ids[j], ids[i] })
	return &signal.Members{IDs: ids[:min(len(ids), signal.MaxMembers)]}
}

// Maps lists the maps that have members here.
func (h *Hub) Maps() []identity.Digest {
	h.directory.mu.RLock()
	defer h.directory.mu.RUnlock()
	return slices.Collect(maps.Keys(h.directory.maps))
}

// Sample gives up to count of a map's members here, at random.
func (h *Hub) Sample(mapID identity.Digest, count int) []identity.ID {
	return h.directory.others(seat{mapID: mapID}, count)
}

// Deliver queues a signal from another relay, if its receiver is here.
func (h *Hub) Deliver(mapID identity.Digest, to identity.ID, message *signal.Signal) {
	h.directory.deliver(seat{mapID, to}, message)
}

// Unseat hangs up on a member that has registered again at another relay, since
// its old socket would swallow signals until it timed out.
func (h *Hub) Unseat(mapID identity.Digest, id identity.ID) {
	if m := h.directory.find(seat{mapID, id}); m != nil {
		go m.refuse(replaced)
	}
}
