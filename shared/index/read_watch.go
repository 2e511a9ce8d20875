package index

import (
	"slices"
	"time"

	"github.com/quadring/quadring/shared/internal/throttle"

	"github.com/quadring/quadring/shared/internal/timing"
	"github.com/quadring/quadring/shared/mesh"
	"github.com/quadring/quadring/shared/quadtree"
	"github.com/quadring/quadring/shared/wire"
)

// keepWatching renews the leases before they run out, which also finds any
// change whose announcement was lost.
func (s *Scan) keepWatching(gaps bool) {
	if s.renewal == nil {
		var renew func()
		renew = func() {
			s.renewal = s.clock.After(timing.Renew, renew)
			s.Reread()
		}
		s.renewal = s.clock.After(timing.Renew, renew)
		s.retryLater = s.clock.Coalesce(timing.Recheck, func() {
			s.rereadWhere(func(c *scanned) bool { return !c.vouched })
		})
	}
	if gaps {
		s.retryLater()
	}
}

func (s *Scan) rereadWhere(due func(*scanned) bool) {
	for _, c := range s.needed {
		if !c.busy && due(c) {
			s.read(c)
		}
	}
}

// A watch acts at once on a newsBurst of announcements, each of which costs a round
// trip. In a flood, such as an import, it reads what has changed now and again.
const newsBurst = 16 * timing.Trip

// news is a watch's allowance for announcements, and the cells that wait for it.
type news struct {
	throttle.Rate
	held []*scanned
	// unread says that a change has been announced, and the reading that will show it has not ended.
	unread bool
}

func (x *Index) onChanged(_ mesh.Request, changed *wire.Changed) {
	for _, s := range x.watches {
		if s.watch == changed.Watch {
			s.hear(changed.Cells)
		}
	}
}

func (s *Scan) hear(paths []quadtree.Cell) {
	now, n := s.clock.Now(), &s.news
	flooded := len(n.held) > 0 || n.Debt(now) >= newsBurst
	n.Spend(now, min(timing.Trip*time.Duration(len(paths)), 2*newsBurst-n.Debt(now)))
	for _, path := range paths {
		switch c := s.cells[path]; {
		case c == nil || slices.Contains(n.held, c):
		case !flooded:
			s.read(c)
		default:
			if n.held = append(n.held, c); len(n.held) == 1 {
				s.clock.After(timing.Flood, s.readHeld)
			}
		}
	}
	n.unread = s.pending > 0 || len(n.held) > 0
}

func (s *Scan) readHeld() {
	for _, c := range s.news.held {
		s.read(c)
	}
	s.news.held = nil
}

// replaceLostLeases reads again the cells whose vouchers have left the ring, and
// those that were read with too few peers about.
func (x *Index) replaceLostLeases() {
	host, guest := x.ring.Host()
	for _, s := range x.watches {
		s.rereadWhere(func(c *scanned) bool {
			if guest {
				return !c.vouched || !slices.Contains(c.vouchers, host)
			}
			return !c.vouched || len(c.vouchers) < witnesses && !x.ring.Alone() || slices.ContainsFunc(c.vouchers, x.ring.Lacks)
		})
	}
}

// Doubt has every watch read its cells again, as after a sleep.
func (x *Index) Doubt() {
	for _, s := range x.watches {
		s.Reread()
	}
}

// Unread lists the cells that watches have given up on for now.
func (x *Index) Unread() (cells []quadtree.Cell) {
	for _, s := range x.watches {
		for _, c := range s.needed {
			if !c.vouched {
				cells = append(cells, c.path)
			}
		}
	}
	return cells
}
