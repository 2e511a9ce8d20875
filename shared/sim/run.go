package sim

import (
	"cmp"
	"fmt"

	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/index"
)

// MaxPeers bounds a simulation.
const MaxPeers = 50_000

// The names of the figures that scenarios measure.
const (
	// MeanHops is the messages that took a lookup to its position's peer.
	MeanHops = "hops of a lookup"
	MaxLinks = "most links at one peer"
	// FullestPercent is the largest part of all stored bytes that one peer holds.
	FullestPercent  = "% of all bytes at the fullest peer"
	IdleRate        = "bytes a second sent by an idle peer"
	JoinCost        = "bytes moved for each that a joiner holds"
	WorstJoinCost   = "bytes moved for each that a joiner holds, at worst"
	WorkingSeconds  = "seconds until all have read and written"
	SettleSeconds   = "seconds until settled"
	FramesEach      = "frames sent by each peer until settled"
	RepairSeconds   = "seconds until full redundancy"
	ReadablePercent = "% of features readable before authors return"
	ObjectsLent     = "objects lent by nearby peers"
	Forgeries       = "entries signed under a replaced link"
	FirstTryPercent = "% of queries complete at first try"
)

// Report is what a run measured.
type Report struct {
	Scenario string `json:"scenario"`
	Peers    int    `json:"peers"`
	Seed     uint64 `json:"seed"`
	Features int    `json:"features"`
	// Exact, Incomplete and Wrong count the answers, as judged by brute force.
	Exact      int `json:"exact"`
	Incomplete int `json:"incomplete"`
	Wrong      int `json:"wrong"`
	// Unserved counts the incomplete answers of peers that came while the keeper service was up.
	Unserved int `json:"unserved,omitempty"`
	// Reasons counts the incomplete answers by their reason, and Refusals the times that a holder would not vouch.
	Reasons  map[string]int     `json:"reasons,omitempty"`
	Refusals map[string]int     `json:"refusals,omitempty"`
	Figures  map[string]float64 `json:"figures"`
	// Trace is a hash of every frame sent, with its time.
	Trace string `json:"trace"`
	// Broken is the first promise or invariant that did not hold, if any.
	Broken string `json:"broken,omitempty"`
}

// Run plays a scenario. The same arguments give the same report.
func Run(name string, options Options) (Report, error) {
	peers, params := options.Peers, identity.DefaultParams
	params.Methods = options.Methods
	scenario, err := scenarioNamed(name)
	if err != nil {
		return Report{}, err
	} else if peers < 0 || peers > MaxPeers {
		return Report{}, fmt.Errorf("a simulation has 1 to %d peers, not %d", MaxPeers, peers)
	}
	w, err := newWorld(options.Seed, params)
	if err != nil {
		return Report{}, err
	}
	w.report.Scenario, w.report.Peers = name, cmp.Or(peers, scenario.Peers, chaosPeers(w))
	w.rate = wifiRate
	scenario.play(w, w.report.Peers)
	w.measure()
	return w.report, nil
}

func (w *world) measure() {
	lookups, hops, stored, fullest := 0, 0, 0, 0
	for _, p := range w.peers {
		w.countRefusals(p)
		lookups, hops = lookups+p.Ring.Lookups, hops+p.Ring.Hops
		stored, fullest = stored+p.Store.HeldBytes(), max(fullest, p.Store.HeldBytes())
	}
	w.figure(MeanHops, float64(hops)/float64(max(lookups, 1)))
	w.figure(FullestPercent, 100*float64(fullest)/float64(max(stored, 1)))
	w.figure(MaxLinks, float64(w.maxLinks))
	w.report.Features, w.report.Trace = w.ledger.living(), fmt.Sprintf("%016x", w.trace.Sum64())
	if w.report.Refusals = w.refusals; w.fault != nil {
		w.report.Broken = w.fault.Error()
	}
}

// floorAnswers is how many answers it takes to judge their share.
const floorAnswers = 500

// CheckFloor fails if too few of the answers of some runs were complete. A core that
// never called an answer complete would break no other promise while faults last. How
// often a visitor finds nobody there is the seed's doing, so those answers are left out.
func CheckFloor(reports []Report) error {
	exact, all, floor := 0, 0, 0
	for _, r := range reports {
		exact, all, floor = exact+r.Exact, all+r.Exact+r.Incomplete+r.Wrong-r.Reasons[string(index.Deserted)], floors[r.Scenario]
	}
	if all >= floorAnswers && 100*exact < floor*all {
		return fmt.Errorf("only %d of %d answers were complete, and the floor is %d %%", exact, all, floor)
	}
	return nil
}
