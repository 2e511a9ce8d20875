// Package index owns the quadtree as a peer uses it: reading cells from their
// holders, turning them into exact answers and live watches, and placing and
// delivering new entries.
//
// The read_ files are a query's path: read_search.go starts a scan (read_scan.go),
// which reads each cell (read_cell.go) until read_quorum.go has heard enough, and then
// fetches the packs (read_pack.go). The write_ files are a write's: place, publish, deliver.
// The presence files say whether the ring has the map at all.
package index

import (
	"slices"
	"time"

	"github.com/quadring/quadring/shared/cache"
	"github.com/quadring/quadring/shared/clock"
	"github.com/quadring/quadring/shared/cut"
	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/mesh"
	"github.com/quadring/quadring/shared/pack"
	"github.com/quadring/quadring/shared/quadtree"
	"github.com/quadring/quadring/shared/ring"
	"github.com/quadring/quadring/shared/store"
	"github.com/quadring/quadring/shared/wire"
)

const (
	cachedEntryBytes = 8 << 20
	cachedPackBytes  = 32 << 20
	givenBytes       = 1 << 20
	cachedCells      = 16384
)

// Config is what an index is made from.
type Config struct {
	Mesh   *mesh.Mesh
	Ring   *ring.Ring
	Clock  *clock.Clock
	Notary *entry.Notary
	Params identity.Params
}

// Index is one peer's way into the map's quadtree.
type Index struct {
	// Nearby is asked for objects before their holders are.
	Nearby Nearby
	// Copy is what this device can put back by itself.
	Copy Copy
	// Pastless says whether this peer is in a ring that none of its holders can vouch for.
	Pastless func() bool
	// OnExpected is told of each entry that the root lists as missed.
	OnExpected func(*entry.Entry)
	// QueryBytes, if not 0, replaces the 1 GB of packs that a search may hold. A sample gets half at most.
	QueryBytes int
	// Remember, if set, has the device keep a record for Recall, in place of the last.
	Remember func(record []byte)

	mesh    *mesh.Mesh
	ring    *ring.Ring
	clock   *clock.Clock
	notary  *entry.Notary
	params  identity.Params
	tree    quadtree.Tree
	layout  store.Layout
	fetcher *store.Fetcher
	// turn picks the holders that objects are asked of, until turnSpent reaches turnBytes.
	turn      uint64
	turnSpent int

	// Entries and objects never change, and a cell's flags and load only grow,
	// so none of these caches can go stale in a way that matters.
	entries *cache.Cache[wire.RecordID, *entry.Entry]
	packs   *cache.Cache[entry.ID, *pack.Reader]
	heads   *cache.Cache[entry.ID, *cut.Head]
	shapes  *cache.Cache[quadtree.Cell, *shape]
	// given is the packs that a keeper has sent ahead, unchecked.
	given *cache.Cache[wire.RecordID, []byte]
	// met is the entries that searches have come across, by the start of their keys.
	met *cache.Cache[string, *entry.Entry]
	// raised is the share of much-read objects, as their holders last said.
	raised *cache.Cache[wire.RecordID, int]

	// refusers has when each holder last would not vouch. Others are asked first for a while.
	refusers *cache.Cache[identity.ID, time.Duration]

	openings map[entry.ID]*opening

	notes  *notes
	census *census
	// observe is told of each reply, in an index made for a trace.
	observe func(Step)

	// lonely is the readings that have had nobody to ask while this peer is alone.
	lonely []*reading
	alone  bool

	watches []*Scan
	// searches is the watches that show features or replies, and so follow the rules.
	searches  []ruled
	lastWatch uint32
	writer
}

type ruled interface{ applyRules() }

func (x *Index) forget(search ruled) {
	x.searches = slices.DeleteFunc(x.searches, func(other ruled) bool { return other == search })
}

// shape is what has been seen of a cell, apart from its entries.
type shape struct {
	children     quadtree.Flags
	count, bytes int
	// listed is the window that its entries were last read in.
	listed geo.Box
}

// New gives an index that knows nothing yet.
func New(cfg Config) *Index {
	x := newReader(cfg)
	x.writer = newWriter(x)
	mesh.Handle(x.mesh, x.onChanged)
	x.followRing()
	x.notes, x.census = &notes{byName: map[string]Note{}, versions: map[string][]*noteVersion{}}, newCensus(x)
	x.census.start()
	x.spread()
	return x
}

func newReader(cfg Config) *Index {
	return &Index{
		mesh: cfg.Mesh, ring: cfg.Ring, clock: cfg.Clock, notary: cfg.Notary, params: cfg.Params, tree: cfg.Params.Tree(),
		layout:     store.LayoutOf(cfg.Params.Methods),
		fetcher:    store.NewFetcher(cfg.Mesh, cfg.Clock, false),
		entries:    cache.New[wire.RecordID, *entry.Entry](cachedEntryBytes),
		packs:      cache.New[entry.ID, *pack.Reader](cachedPackBytes),
		heads:      cache.New[entry.ID, *cut.Head](cachedEntryBytes),
		shapes:     cache.New[quadtree.Cell, *shape](cachedCells),
		given:      cache.New[wire.RecordID, []byte](givenBytes),
		met:        cache.New[string, *entry.Entry](cachedEntryBytes),
		raised:     cache.New[wire.RecordID, int](cachedRaised),
		refusers:   cache.New[identity.ID, time.Duration](2 * wire.Neighbours),
		openings:   map[entry.ID]*opening{},
		observe:    func(Step) {},
		Copy:       noCopy{},
		Pastless:   func() bool { return false },
		Nearby:     nobody{},
		OnExpected: func(*entry.Entry) {},
	}
}

// Tree is the map's quadtree.
func (x *Index) Tree() quadtree.Tree { return x.tree }

func (x *Index) shapeOf(cell quadtree.Cell) *shape {
	known, ok := x.shapes.Get(cell)
	if !ok {
		known = new(shape)
		x.shapes.Put(cell, known, 1)
	}
	return known
}

// Forget empties the caches of what has been read, so that the next query is as
// the first. Watches keep what they show.
func (x *Index) Forget() {
	x.entries.Clear()
	x.packs.Clear()
	x.heads.Clear()
	x.given.Clear()
	x.shapes.Clear()
	x.raised.Clear()
}
