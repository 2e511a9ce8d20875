//go:build unix

package cluster

import (
	"log/slog"
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/VictoriaMetrics/metrics"

	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/signal"
	"github.com/quadring/quadring/shared/testkit"
)

// seated is a relay with one member in each of its maps.
type seated []identity.Digest

func (s seated) Maps() []identity.Digest                            { return s }
func (seated) Sample(identity.Digest, int) []identity.ID            { return []identity.ID{7} }
func (seated) Deliver(identity.Digest, identity.ID, *signal.Signal) {}
func (seated) Unseat(identity.Digest, identity.ID)                  {}

func TestADeadRelayIsForgottenButNotWhileNATSIsFrozen(t *testing.T) {
	const period = 200 * time.Millisecond
	server, url := testkit.StartNATS(t, 4224)
	start := func(maps seated) *Cluster {
		c := New(slog.New(slog.DiscardHandler), metrics.NewSet())
		c.period = period
		testkit.Must(c.Start(url, maps, "commons", true))
		return c
	}
	var maps seated
	for i := range 3 * maxRosters {
		maps = append(maps, identity.Digest{byte(i), byte(i >> 8)})
	}
	doomed, survivor := start(maps), start(nil)
	defer survivor.Close()
	knowsAll := func() bool {
		return !slices.ContainsFunc(maps, func(mapID identity.Digest) bool { return len(survivor.Others(mapID)) != 1 })
	}
	testkit.Until(t, "the other relay's maps", knowsAll)

	_ = server.Signal(syscall.SIGSTOP)
	doomed.Close()
	testkit.Until(t, "the silence to be noticed", func() bool { return !survivor.conn.IsConnected() })
	if time.Sleep(2 * lifeBeats * period); !knowsAll() {
		t.Error("a relay that was cut off took maps for empty")
	}
	_ = server.Signal(syscall.SIGCONT)
	testkit.Until(t, "the dead relay to be forgotten", func() bool {
		return survivor.remote.countRelays() == 0 && len(survivor.Others(maps[0])) == 0
	})
}
