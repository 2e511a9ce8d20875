package cluster

import (
	"maps"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/signal"
)

const (
	// What has not been said again for this many beats is forgotten.
	lifeBeats = 4
	maxRelays = 64
	maxMaps   = 500_000
)

// directory is what the other relays have lately said.
type directory struct {
	mu   sync.RWMutex
	beat int
	// relays has the beat in which each was last heard.
	relays map[relayID]int
	maps   map[identity.Digest]map[relayID]listing
}

type listing struct {
	members []identity.ID
	beat    int
}

// note reports whether there was room for it all.
func (d *directory) note(from relayID, rosters []roster) (fitted bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if _, known := d.relays[from]; !known && len(d.relays) >= maxRelays {
		return false
	}
	d.relays[from], fitted = d.beat, true
	for _, r := range rosters {
		switch listings := d.maps[r.Map]; {
		case len(r.Members) == 0:
			delete(listings, from)
		case listings != nil:
			listings[from] = listing{r.Members, d.beat}
		case len(d.maps) < maxMaps:
			d.maps[r.Map] = map[relayID]listing{from: {r.Members, d.beat}}
		default:
			fitted = false
		}
	}
	return fitted
}

func (d *directory) age() {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.beat++
	maps.DeleteFunc(d.relays, func(_ relayID, beat int) bool { return d.beat-beat >= lifeBeats })
	maps.DeleteFunc(d.maps, func(_ identity.Digest, listings map[relayID]listing) bool {
		maps.DeleteFunc(listings, func(_ relayID, l listing) bool { return d.beat-l.beat >= lifeBeats })
		return len(listings) == 0
	})
}

func (d *directory) sample(mapID identity.Digest) (ids []identity.ID) {
	d.mu.RLock()
	defer d.mu.RUnlock()
	for _, l := range d.maps[mapID] {
		for _, i := range rand.Perm(len(l.members))[:min(len(l.members), signal.MaxMembers)] {
			ids = append(ids, l.members[i])
		}
	}
	return ids
}

func (d *directory) relaysOf(mapID identity.Digest) []relayID {
	d.mu.RLock()
	defer d.mu.RUnlock()
	return slices.Collect(maps.Keys(d.maps[mapID]))
}

func (d *directory) countRelays() int {
	d.mu.RLock()
	defer d.mu.RUnlock()
	return len(d.relays)
}
