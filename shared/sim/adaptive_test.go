package sim

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/paulmach/orb"

	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/setting"
)

func subjectOn(t *testing.T, peers int, settings ...string) *subject {
	t.Helper()
	return storyWith(t, peers, identity.DefaultParams.CellEntries, settings...).putSubject(orb.Point{8.5, 47.3}, 100)
}

func heldBytes(w *world) (bytes int) {
	for _, p := range w.peers {
		bytes += p.Store.HeldBytes()
	}
	return bytes
}

func wantZ(t *testing.T, s *subject, when string, z int) {
	t.Helper()
	if shown := s.locate().Redundancy; shown == nil || shown.Z != z {
		t.Fatalf("%s: want z = %d, got %+v", when, z, shown)
	}
}

func wantContacts(t *testing.T, s *subject, when string, z, readers int) {
	t.Helper()
	wantZ(t, s, when, z)
	for range readers {
		if got := s.read(s.anyPeer()).contacts; got != z {
			t.Errorf("%s: a read contacts %d holders, not %d", when, got, z)
		}
	}
}

func TestReadsAloneRaiseRedundancyToOneAndSilenceLowersItToTheFloor(t *testing.T) {
	for _, peers := range []int{13, 18} {
		t.Run(fmt.Sprint(peers), func(t *testing.T) {
			s := subjectOn(t, peers, "adaptive=on")
			s.settle()
			floor := heldBytes(s.world)
			wantContacts(t, s, "unread", 4, 10)
			s.crowd(16)
			wantContacts(t, s, "after 26 reads", 2, 18)
			s.crowd(10)
			wantContacts(t, s, "after 54 reads", 1, 10)
			if shown := s.locate().Redundancy; shown.R != 1 || shown.Profit != 50*3 || heldBytes(s.world) < 2*floor {
				t.Errorf("%+v, with %d bytes held from %d", shown, heldBytes(s.world), floor)
			}
			s.wait(time.Minute)
			wantZ(t, s, "after a pause", 1)
			s.wait(4 * time.Minute)
			wantZ(t, s, "after five minutes", 2)
			s.wait(3 * time.Minute)
			if wantContacts(t, s, "cold", 4, 3); heldBytes(s.world) != floor {
				t.Errorf("%d bytes are held, and %d were before", heldBytes(s.world), floor)
			}
		})
	}
}

func TestUpdatesLowerRedundancy(t *testing.T) {
	s := subjectOn(t, 16, "adaptive=on")
	s.crowd(52)
	wantZ(t, s, "much read", 1)
	for _, z := range []int{2, 4} {
		for range 25 {
			s.update()
		}
		wantContacts(t, s, "after updates", z, 1)
	}
}

func TestWithoutTheSettingRedundancyStays(t *testing.T) {
	s := subjectOn(t, 16, "adaptive=off")
	s.crowd(52)
	wantContacts(t, s, "much read", 4, 1)
}

func TestExtrasKeepToTheirQuotaAndYieldToWrites(t *testing.T) {
	const quota = 30_000
	w := story(t, 0)
	w.quota, w.invitation.Params.Adaptive = quota, setting.On
	w.grow(16)
	s := w.putSubject(orb.Point{8.5, 47.3}, 300)
	s.crowd(52)
	wantZ(t, s, "with room", 1)
	floor := s.entry.Size / 4
	for i := 1; s.peers[0].Store.HeldBytes()+2*floor < quota || s.locate().Redundancy.Z == 1; i++ {
		s.putSubject(orb.Point{float64(i), 10}, 300)
		if held := s.peers[0].Store.HeldBytes(); held > quota || s.fault != nil {
			t.Fatalf("%d bytes are held under a quota of %d", held, quota)
		}
	}
	s.read(s.anyPeer())
}

func TestAMuchReadObjectSurvivesTwelveHoldersAndRisesAgain(t *testing.T) {
	s := subjectOn(t, 40, "adaptive=on")
	s.crowd(52)
	for _, p := range slices.DeleteFunc(s.holders(), func(p *peer) bool { return p == s.writer })[:12] {
		s.crash(p)
	}
	s.read(s.anyPeer())
	if !s.poll(time.Minute, func() bool { return s.settled() && s.redundant(s.writer, []string{s.key}) }) {
		t.Fatal("the floor has not come back")
	}
	s.crowd(52)
	wantContacts(t, s, "among new holders", 1, 5)
}

func TestEveryLayoutKeepsItsHoldersAndRepairs(t *testing.T) {
	for settings, want := range map[[2]string][2]int{
		{"k=0", "coding=on"}: {16, 4}, {"k=1", "coding=on"}: {16, 4},
		{"k=0", "coding=off"}: {1, 1}, {"k=1", "coding=off"}: {2, 1}, {"k=2", "coding=off"}: {4, 1},
	} {
		t.Run(fmt.Sprint(settings), func(t *testing.T) {
			s := subjectOn(t, 48, settings[:]...)
			holders := s.holders()
			if len(holders) != want[0] || s.update() != want[0] {
				t.Fatalf("there are %d holders", len(holders))
			}
			wantContacts(t, s, "at first", want[1], 3)
			for _, p := range slices.DeleteFunc(holders, func(p *peer) bool { return p == s.writer })[:want[0]*3/4] {
				s.crash(p)
			}
			s.grow(len(s.peers) + 8)
			if !s.poll(time.Minute, func() bool { return s.redundant(s.writer, []string{s.key}) }) {
				t.Fatalf("%+v", s.locate())
			}
			s.read(s.anyPeer())
		})
	}
}

// Chaos by itself reads too little to raise anything.
func TestChaosUnderACrowdOfReaders(t *testing.T) {
	for seed := range uint64(2) {
		t.Run(fmt.Sprint(seed+1), func(t *testing.T) {
			s := subjectOn(t, 13+int(seed%12), "adaptive=on")
			s.crowd(26)
			wantZ(t, s, "before the faults", 2)
			for at := time.Duration(0); at < chaosLength; at += chaosTick {
				s.events.After(at, func() {
					p := s.anyPeer()
					p.step(func() { s.downloading(p, new(download))(func(error) {}) })
				})
			}
			playChaos(s.world, len(s.peers))
		})
	}
}

func TestTheExperimentsOnHoldersRunSmall(t *testing.T) {
	for name, peers := range map[string]int{"coding": 16, "failures": 34} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			found, err := Reproduce(name, Options{Peers: peers, Seed: 1})
			if err != nil || len(found.Targets) != 3 {
				t.Fatalf("%+v: %v", found, err)
			}
			// In so small a ring, failures are too far from independent for the formula.
			for _, target := range found.Targets {
				if !target.Met && !strings.Contains(target.Aim, "formula") {
					t.Errorf("%+v", target)
				}
			}
		})
	}
}
