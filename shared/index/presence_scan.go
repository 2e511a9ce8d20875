package index

import (
	"github.com/quadring/quadring/shared/clock"
	"github.com/quadring/quadring/shared/internal/timing"
	"github.com/quadring/quadring/shared/quadtree"
)

// standby is how a scan for the whole of an area stands with the census.
type standby struct {
	// presence is the one last reported, and arrivals the census's count when the cells were last read.
	presence Presence
	arrivals int
	// held says that the cells are read, and the scan waits for the census until its wait ends.
	held bool
	wait *clock.Timer
	// waitedOut says that the wait has ended, and doubted that bad news has been looked at again.
	waitedOut, doubted bool
}

// Reason says why a scan has left cells unread.
func (s *Scan) Reason() Presence {
	if s.presence == Deserted || s.presence == Missing || s.presence == Restoring {
		return s.presence
	}
	return Unread
}

// withPresence adds to the unread cells those that the map's absence leaves in doubt.
// ready is false if the scan must wait, or has begun to read again.
func (s *Scan) withPresence(unread []quadtree.Cell) (all []quadtree.Cell, ready bool) {
	c, presence := s.census, s.Presence()
	// What has changed in the root may be that some work is missed.
	pending := presence == Checking || presence == Restoring || presence == Here && c.root.news.unread
	switch s.held = false; {
	case len(unread) > 0 || s.waitedOut && pending:
	case pending:
		if s.held = true; s.wait == nil {
			s.wait = s.clock.After(timing.Read, func() {
				s.waitedOut = true
				s.idleSoon()
			})
		}
		return nil, false
	case s.arrivals != c.arrivals:
		s.arrivals = c.arrivals
		s.Reread()
		return nil, false
	case presence != Here && !s.doubted:
		s.doubted, s.held = true, true
		c.lookAgain()
		return nil, false
	}
	if s.presence = presence; !pending {
		s.wait.Stop()
		s.wait, s.waitedOut = nil, false
	}
	if presence != Here {
		return s.window.Tops(), true
	}
	return append(unread, s.overtaken()...), true
}

// overtaken lists the cells of expected entries that this scan should have met, and has
// not. One holder has such an entry before all do, and before the flags that lead to it.
func (s *Scan) overtaken() (cells []quadtree.Cell) {
	for _, one := range s.census.expects {
		e := one.entry
		if one.inRoot && one.tombstone == nil && e.Matches(s.options.Filter) && !s.seen[e.ID()] && !s.Rules().Excuses(e) {
			cells = append(cells, e.Cells...)
		}
	}
	return cells
}
