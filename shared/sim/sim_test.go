package sim

import (
	"fmt"
	"reflect"
	"testing"

	"github.com/quadring/quadring/shared/mesh"
)

func soundRun(t *testing.T, scenario string, peers int, seed uint64) Report {
	t.Helper()
	report, err := Run(scenario, Options{Peers: peers, Seed: seed})
	if err != nil || report.Broken != "" || report.Exact == 0 || report.Figures[MaxLinks] > mesh.DefaultPool {
		t.Fatalf("%+v: %v", report, err)
	}
	return report
}

func TestEveryScenarioKeepsThePromises(t *testing.T) {
	// The limits of figures, for 30 peers.
	atMost := map[string]float64{IdleRate: 1000, WorstJoinCost: 3, RepairSeconds: 30}
	atLeast := map[string]float64{ReadablePercent: 99.9, FirstTryPercent: 99.9}
	for _, scenario := range Scenarios {
		if scenario.Name == "hour" {
			continue
		}
		for _, peers := range []int{1, 2, 5, 13, 30} {
			t.Run(fmt.Sprint(scenario.Name, "/", peers), func(t *testing.T) {
				t.Parallel()
				for name, value := range soundRun(t, scenario.Name, peers, 1).Figures {
					if limit, capped := atMost[name]; peers == 30 && (capped && value > limit || value < atLeast[name]) {
						t.Errorf("%s: %g", name, value)
					}
				}
			})
		}
	}
}

func TestASeedGivesOneTrace(t *testing.T) {
	t.Parallel()
	first, again, other := soundRun(t, "chaos", 20, 7), soundRun(t, "chaos", 20, 7), soundRun(t, "chaos", 20, 8)
	if !reflect.DeepEqual(first, again) || first.Trace == other.Trace {
		t.Fatalf("%+v\n%+v\n%+v", first, again, other)
	}
}

func TestALargeRingIsShardedAndShallow(t *testing.T) {
	t.Parallel()
	figures := soundRun(t, "steady", 1024, 1).Figures
	if figures[FullestPercent] > 2 || figures[MeanHops] > 4.6 || figures[MeanHops] < 1 || figures[IdleRate] > 1000 {
		t.Fatal(figures)
	}
}

// With all joining at once, nobody would have an answer until the ring had settled.
func TestACrowdOnOneSlowProcessorWorksLongBeforeItSettles(t *testing.T) {
	t.Parallel()
	figures := soundRun(t, "crowd", 30, 1).Figures
	if figures[FramesEach] > 2000 || figures[WorkingSeconds] > figures[SettleSeconds]/5 {
		t.Error(figures)
	}
}
