package index

import (
	"slices"
	"time"

	"github.com/quadring/quadring/shared/clock"
	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/internal/timing"
	"github.com/quadring/quadring/shared/mesh"
	"github.com/quadring/quadring/shared/quadtree"
	"github.com/quadring/quadring/shared/wire"
)

const (
	// A scan stops at maxScanCells, whatever the flags say, and reads at most
	// maxReadings cells at once.
	maxScanCells = 200_000
	maxReadings  = 256
)

// Scope says which entries a scan finds.
type Scope struct {
	Filter wire.Filter
	// Cells, if set, are read in place of the tree below the window.
	Cells []quadtree.Cell
	// Impatient has a peer with no neighbours give up at once on cells that it
	// cannot vouch for, rather than wait to join.
	Impatient bool
	// Whole counts the window as unread unless the map is Here.
	Whole bool
}

// ScanOptions says what a scan finds, and who is told.
type ScanOptions struct {
	Scope
	// Watch keeps the scan going: holders announce changes.
	Watch   bool
	purpose purpose
	// packs says that every pack that the scan finds will be fetched.
	packs bool
	// onHeld, if set, is given what this peer itself holds of a cell, before others have answered.
	onHeld func(cell quadtree.Cell, entries []*entry.Entry)
	// Held, if set, gives the entries that need not be fetched. The scan then asks for ids alone.
	Held func(wire.RecordID) *entry.Entry
	// OnEntries is given each entry once, together with all that its cell says about it.
	OnEntries func(cell quadtree.Cell, entries []*entry.Entry)
	// OnIdle is told whenever every cell has been read, or given up on.
	OnIdle func(unread []quadtree.Cell)
}

// Scan walks the cells that a window can touch.
type Scan struct {
	*Index
	options ScanOptions
	window  quadtree.Region
	// startLevel is f_min, unless the map has upward flags.
	startLevel int
	watch      uint32
	stopped    bool

	cells   map[quadtree.Cell]*scanned
	needed  []*scanned
	queue   []*scanned
	running int
	// pending counts the needed cells that have a reading still to come.
	pending int
	guesses int
	// overflow is the cells left out at maxScanCells.
	overflow []quadtree.Cell
	seen     map[entry.ID]bool

	reads      *mesh.Batcher[cellRequest]
	parked     []*answer
	idleSoon   func()
	retryLater func()
	renewal    *clock.Timer
	news       news
	standby
}

// scanned is a cell that the scan needs, or guesses that it will.
type scanned struct {
	path   quadtree.Cell
	needed bool
	// busy says that a reading is queued or running, and again that the cell
	// has changed since that began.
	busy, again bool
	// stale says that it was guessed before the scan started over.
	stale    bool
	vouched  bool
	readAt   time.Duration
	vouchers []identity.ID
	// full says that all its vouchers have reached their quota.
	full     bool
	children quadtree.Flags
	records  map[wire.RecordID]bool
	digest   wire.RecordID
	// unsent is entries that OnEntries has not been given.
	unsent []*entry.Entry
	// familiar says that its entries are probably in the cache.
	familiar bool
}

// Scan starts a scan. It calls nothing back before returning.
func (x *Index) Scan(options ScanOptions) *Scan {
	s := &Scan{Index: x, options: options, cells: map[quadtree.Cell]*scanned{}, seen: map[entry.ID]bool{}}
	s.window = x.tree.Window(options.Filter.Window, options.Filter.Heights)
	s.reads = mesh.NewBatcher(x.clock, s.sendReads)
	s.idleSoon = x.clock.Coalesce(0, s.checkIdle)
	if options.Watch {
		x.lastWatch++
		s.watch, x.watches = x.lastWatch, append(x.watches, s)
	}
	if options.Whole {
		s.arrivals, x.census.scans = x.census.arrivals, append(x.census.scans, s)
	}
	tops := options.Cells
	if tops == nil {
		tops = s.window.Tops()
	}
	s.startLevel = x.tree.MinLevel
	for _, cell := range tops {
		s.need(cell)
	}
	if options.Cells == nil {
		s.guessBelow(s.land(tops))
	}
	s.idleSoon()
	return s
}

// Stop ends the scan. Its leases run out by themselves.
func (s *Scan) Stop() {
	s.stopped = true
	s.renewal.Stop()
	s.wait.Stop()
	this := func(other *Scan) bool { return other == s }
	s.watches, s.census.scans = slices.DeleteFunc(s.watches, this), slices.DeleteFunc(s.census.scans, this)
}

// Reread reads every cell again: now, or when it turns out to be needed.
func (s *Scan) Reread() {
	s.overflow = nil
	for _, c := range s.cells {
		c.stale = !c.needed
	}
	for _, c := range s.needed {
		s.read(c)
	}
}

func (s *Scan) visit(path quadtree.Cell) *scanned {
	c := s.cells[path]
	if c == nil {
		known, familiar := s.shapes.Get(path)
		familiar = familiar && (known.listed.Contains(s.options.Filter.Window) || known.listed.Contains(s.tree.Box(path)))
		// Having seen a cell is no reason to have the file that is asked for by name.
		c = &scanned{path: path, familiar: familiar && s.options.Filter.Name == "" || s.options.Held != nil}
		s.cells[path] = c
		s.read(c)
	}
	return c
}

func (s *Scan) leaveOut(path quadtree.Cell) {
	if top := path[:s.tree.MinLevel]; !slices.Contains(s.overflow, top) {
		s.overflow = append(s.overflow, top)
	}
}

func (s *Scan) need(path quadtree.Cell) {
	if len(s.cells) >= maxScanCells && s.cells[path] == nil {
		s.leaveOut(path)
		return
	}
	guessed := s.cells[path] != nil
	c := s.visit(path)
	if c.needed {
		return
	}
	c.needed, s.needed = true, append(s.needed, c)
	switch {
	case c.busy:
		s.pending++
		c.again = c.again || c.stale
	case c.stale, s.options.Watch && s.clock.Since(c.readAt) > timing.Renew:
		// A guess is not renewed, so its lease may have run out.
		s.read(c)
	default:
		s.deliver(c)
	}
	if !guessed && s.options.Cells == nil && path.Level() > s.startLevel {
		s.guessBelow([]quadtree.Cell{path})
	}
}

func (s *Scan) read(c *scanned) {
	if c.busy {
		c.again = true
		return
	}
	if c.busy = true; c.needed {
		s.pending++
	}
	s.queue = append(s.queue, c)
	s.idleSoon()
}

func (s *Scan) onRead(r *reading, children quadtree.Flags, vouched bool) {
	c := r.cell
	s.running--
	c.readAt = r.started
	if c.busy = false; c.needed {
		s.pending--
	}
	c.vouched, c.vouchers, c.full = vouched, r.vouchers, r.full > 0 && r.full == len(r.vouchers)
	c.children, c.familiar = children, c.familiar || vouched
	known := s.shapeOf(c.path)
	if known.children |= children; vouched && s.options.Filter.Kinds != 0 {
		known.listed = s.options.Filter.Window
	}
	if vouched {
		s.sight(r.found, r.started)
	}
	for _, one := range r.found {
		if !c.records[one.record] {
			if c.records == nil {
				c.records = map[wire.RecordID]bool{}
			}
			c.records[one.record], c.digest, c.unsent = true, c.digest^one.record, append(c.unsent, one.entry)
		}
	}
	for _, one := range r.found {
		// Holders drop what has been deleted, so it is no part of what this reader has seen of their lists.
		if e := one.entry; e.Kind == entry.Tombstone && len(e.Indices) == 0 {
			if target := e.Target.RecordIn(c.path); c.records[target] {
				delete(c.records, target)
				c.digest ^= target
			}
		}
	}
	if c.again {
		s.read(c)
	}
	if c.needed {
		s.deliver(c)
	}
	s.idleSoon()
}

func (s *Scan) deliver(c *scanned) {
	fresh := slices.DeleteFunc(c.unsent, func(e *entry.Entry) bool { return s.seen[e.ID()] })
	c.unsent = nil
	for _, e := range fresh {
		s.seen[e.ID()] = true
	}
	if len(fresh) > 0 && !s.stopped {
		s.options.OnEntries(c.path, fresh)
	}
	if s.options.Cells != nil || s.skips(c.path.Level()) {
		return
	}
	s.climb(c)
	for _, child := range s.flagged(c.path, c.children) {
		for _, cell := range s.below(child) {
			s.need(cell)
		}
	}
}

// flagged gives the children of a cell that have a flag and meet the window.
func (s *Scan) flagged(path quadtree.Cell, flags quadtree.Flags) []quadtree.Cell {
	if flags == 0 || path.Level() >= s.tree.MaxLevel {
		return nil
	}
	return slices.DeleteFunc(s.window.Children(path), func(child quadtree.Cell) bool {
		_, index := child.Parent()
		return !flags.Has(index)
	})
}

// checkIdle starts the readings that there is room for, or reports that none is left.
func (s *Scan) checkIdle() {
	for len(s.queue) > 0 && s.running < maxReadings && !s.stopped {
		c := s.queue[0]
		s.queue, c.again = s.queue[1:], false
		s.running++
		(&reading{scan: s, cell: c, started: s.clock.Now()}).start()
	}
	if s.stopped || s.pending > 0 {
		return
	}
	s.news.unread = len(s.news.held) > 0
	unread := slices.Clone(s.overflow)
	for _, c := range s.needed {
		if !c.vouched {
			unread = append(unread, c.path)
		}
	}
	if s.options.Watch {
		s.keepWatching(len(unread) > 0)
	}
	ready := true
	if s.options.Whole {
		unread, ready = s.withPresence(unread)
	}
	if ready {
		s.options.OnIdle(unread)
	}
}
