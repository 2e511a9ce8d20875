package node

import (
	"slices"

	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/internal/timing"
	"github.com/quadring/quadring/shared/ring"
)

const (
	// The relay names only a few members, so it takes this many answers without an
	// unknown one to believe that the ring is everyone.
	answersToBelieve = 4
)

// scheduleMeetings asks the relay more often while this peer lacks neighbours or is unsure of its past.
func (n *Node) scheduleMeetings(ask func()) {
	n.Clock.Every(timing.Meet, ask)
	n.Clock.Every(timing.Upkeep, func() {
		_, hosted := n.Ring.Host()
		if !hosted && !n.Ring.Waiting() && (n.Ring.Alone() && !n.visit.cfg.Appointed || n.Store.Unsure()) || n.visit.away() {
			ask()
		}
	})
	n.Ring.OnChange(func() {
		if !n.Ring.Alone() {
			n.apartUntil = 0
		}
		if n.Ring.CutOff() {
			ask()
		}
	})
}

// Introduce takes the relay's answer: a few members, or none if there are no others.
func (n *Node) Introduce(members []identity.ID) {
	n.Ring.Online()
	members, needed := n.visit.screen(members)
	if !needed || n.Ring.Waiting() {
		return
	}
	n.crowded = len(members) >= ring.Quorate
	// One that starts the ring takes its past from nobody, so it has no members to wait for before it vouches.
	founder := (len(members) == 0 || n.visit.orphaned) && n.Ring.Alone()
	if len(members) == 0 {
		n.apartUntil = 0
	} else if founder {
		n.apartUntil = n.Clock.Now() + timing.Join
	}
	if founder {
		n.Store.HearOf(nil)
	} else {
		n.Store.HearOf(members)
	}
	_, whole := n.Ring.Known()
	unknown := slices.ContainsFunc(members, func(id identity.ID) bool { return !n.Ring.Has(id) })
	if n.familiarAnswers++; unknown || !whole || !n.Store.Unsure() {
		n.familiarAnswers = 0
	} else if n.familiarAnswers == 1 {
		n.familiarSince = n.Clock.Now()
	}
	believed := n.familiarAnswers >= answersToBelieve && n.Clock.Since(n.familiarSince) >= timing.Believe
	if founder || believed {
		n.visit.orphaned = false
		if !n.Ring.Joined() && n.Ring.Alone() {
			n.Keeper.Found()
		}
		n.restarted = n.restarted || n.Store.Pastless() && n.Journal.Returning()
		n.Store.StartPast()
		n.Ring.Start()
	}
	// Each costs a large ring a lookup, and it is the smaller of two rings that finds the other.
	if !whole {
		members = members[:min(len(members), 1)]
	}
	n.Ring.MeetInTurn(members)
}

// Offline takes the news that the relay is out of reach. A peer that has not
// joined then shows what its device remembers.
func (n *Node) Offline() {
	news := !n.Ring.Joined() && !n.Ring.Stranded()
	if n.Ring.Strand(); news {
		n.Journal.Audit(func(error) {})
	}
}
