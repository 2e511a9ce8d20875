// Package store owns a peer's duty as a holder: which keys are its own, the
// entries and fragments that it keeps for them, and the one exchange with other
// holders that does hand-over, repair and merging alike.
//
// The serve_ files answer other peers' reads and writes. The duty_ files are what a
// holder does unasked: duty_keys.go works out its keys, duty_pull.go compares notes,
// and duty_vouch.go decides whether it may vouch. The demand_ files fit an object's
// redundancy to how much it is read. shelf.go puts a keeper's disk behind all that.
package store

import (
	"slices"
	"time"

	"github.com/quadring/quadring/shared/internal/throttle"

	"github.com/quadring/quadring/shared/cache"
	"github.com/quadring/quadring/shared/clock"
	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/erasure"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/internal/timing"
	"github.com/quadring/quadring/shared/mesh"
	"github.com/quadring/quadring/shared/quadtree"
	"github.com/quadring/quadring/shared/ring"
	"github.com/quadring/quadring/shared/setting"
	"github.com/quadring/quadring/shared/wire"
)

const (
	// DefaultQuota is the bytes that a peer holds before it refuses new writes.
	DefaultQuota = 256 << 20
	// PhoneQuota is the same where memory is short.
	PhoneQuota = 48 << 20
	// headroom is how many quotas it may hold to keep what was acknowledged.
	headroom = 2
	// One part in listingParts of the last quota is only for entries.
	listingParts = 8
)

// Config is what a store is made from.
type Config struct {
	Mesh    *mesh.Mesh
	Ring    *ring.Ring
	Clock   *clock.Clock
	Notary  *entry.Notary
	Tree    quadtree.Tree
	Methods setting.Methods
	Quota   int
	// Budget, if set, gives the bytes that this peer may hold and still take over what a fellow holder has on a keeper's disk.
	Budget func() int
	// Admits says whether the map's rules let an entry be written.
	Admits func(*entry.Entry) bool
	// OnLost is told of an object that cannot be rebuilt.
	OnLost func(*entry.Entry)
}

// Store is one peer's holdings.
type Store struct {
	cfg    Config
	mesh   *mesh.Mesh
	ring   *ring.Ring
	clock  *clock.Clock
	layout Layout

	records
	duty
	memory
	adaptation
	shelving

	partners      []*partner
	nextPartner   int
	acquaintances *cache.Cache[identity.ID, struct{}]
	// pulledAt is when pulls were last started.
	pulledAt    time.Duration
	fetching    map[wire.RecordID]bool
	beingListed map[quadtree.Cell]bool
	repairs     repairs
	handover    handover
	leases      leases
	allowances  *cache.Cache[identity.ID, *throttle.Rate]
	background  *Fetcher
	// verdicts counts the answers that readers have been given.
	verdicts [wire.Repairing + 1]int
}

// New gives an empty store that follows the ring.
func New(cfg Config) *Store {
	s := &Store{
		cfg: cfg, mesh: cfg.Mesh, ring: cfg.Ring, clock: cfg.Clock, layout: LayoutOf(cfg.Methods),
		records:       records{byID: map[wire.RecordID]*record{}, cells: map[quadtree.Cell]*cell{}},
		fetching:      map[wire.RecordID]bool{},
		beingListed:   map[quadtree.Cell]bool{},
		acquaintances: cache.New[identity.ID, struct{}](maxAcquaintances),
		allowances:    cache.New[identity.ID, *throttle.Rate](maxAuthors),
		background:    NewFetcher(cfg.Mesh, cfg.Clock, true),
		shelving:      shelving{shelf: noShelf{}, unshelved: cache.New[entry.ID, []erasure.Fragment](cachedFragmentBytes)},
	}
	s.leases.init(s)
	s.startAdapting()
	s.repairs.soon = s.clock.Coalesce(timing.Gather, s.repair)
	s.reviewSoon = s.clock.Coalesce(timing.Calm/2, s.reviewDuty)
	s.ring.OnChange(s.reviewDuty)
	s.ring.OnChange(func() { s.named = slices.DeleteFunc(s.named, s.ring.Has) })
	handleOpened(s, cellsOfWrite, s.onWrite)
	handleOpened(s, cellsOfRead, s.onRead)
	handleOpened(s, cellsOfCheck, s.onCheck)
	mesh.Handle(s.mesh, s.onGet)
	mesh.Handle(s.mesh, s.onPull)
	mesh.Handle(s.mesh, s.onOffer)
	s.clock.Every(timing.Tick, func() {
		if s.outdated {
			s.reviewDuty()
		}
		s.reviewAwaited()
		s.pullDue()
		s.followBudget()
		s.repair()
		s.handOver()
	})
	s.clock.Every(timing.Pull, s.pullNext)
	return s
}

// HeldBytes is the size of the entries and fragments held.
func (s *Store) HeldBytes() int { return s.bytes + s.extraBytes }

// Floor is the fragments that each of so many holders keeps of an object that nobody reads.
func (s *Store) Floor(holders int) int { return s.layout.Share(holders) }

// Settled reports whether there is no hand-over or repair left to do.
func (s *Store) Settled() bool {
	return !s.Comparing() && !s.awaitsMembers() && len(s.awaited) == 0 && len(s.repairs.queue) == 0 && len(s.strayKeys()) == 0
}

// Comparing reports whether this peer has yet to work out its keys, or to hear all of a partner's notes.
func (s *Store) Comparing() bool {
	return s.outdated || slices.ContainsFunc(s.partners, func(p *partner) bool { return p.behind() && p.responsive(s.clock.Now()) })
}
