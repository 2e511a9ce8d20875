package sim

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/paulmach/orb"

	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/ring"
)

func TestChaosAndPosters(t *testing.T) {
	for scenario, seeds := range map[string]uint64{"chaos": 40, "poster": 30, "kept": 20, "campaign": 20} {
		t.Run(scenario, func(t *testing.T) {
			t.Parallel()
			var reports []Report
			for seed := range seeds {
				reports = append(reports, soundRun(t, scenario, 0, seed+1))
			}
			if err := CheckFloor(reports); err != nil {
				t.Error(err)
			}
			if scenario == "campaign" && !slices.ContainsFunc(reports, func(r Report) bool { return r.Figures[Forgeries] > 0 }) {
				t.Error("no replaced link has been tried")
			}
		})
	}
}

func TestNearbySourcesTakePartInALargeChaos(t *testing.T) {
	t.Parallel()
	// In about one seed of four, nothing is lent.
	for seed := range uint64(4) {
		if soundRun(t, "chaos", 150, 1+seed).Figures[ObjectsLent] > 0 {
			return
		}
	}
	t.Error("no object was lent")
}

func TestTheFloorCatchesACoreThatCallsNothingComplete(t *testing.T) {
	if CheckFloor([]Report{{Scenario: "chaos", Exact: 500, Incomplete: 500}}) == nil {
		t.Error("half will do")
	}
}

func TestARestartIsJudgedByWhatTheDevicesThereHaveSeen(t *testing.T) {
	w := story(t, 1)
	w.put(w.peers[0], 1)
	hits, _ := w.readAll(w.peers[0])
	w.wait(time.Second)
	seen := w.peers[0].knows
	knowing, gone, blank := source{w.peers[0].device, seen}, source{knew: seen}, source{}
	for name, c := range map[string]struct {
		witness       map[string]int
		before, since []source
		hits          []index.Hit
		sound         bool
	}{
		"all that is known":                          {seen, []source{knowing}, nil, hits, true},
		"nothing, and nothing is known":              {nil, []source{blank}, nil, nil, true},
		"less than a witness knows":                  {seen, []source{blank}, nil, nil, false},
		"less than the only source knows":            {nil, []source{knowing}, nil, nil, false},
		"less than a later source knows":             {nil, nil, []source{knowing}, nil, false},
		"less than either source knows":              {nil, []source{knowing, knowing}, nil, nil, false},
		"less than the first source, which stays":    {nil, []source{knowing}, []source{blank}, nil, false},
		"less than the first source, which has left": {nil, []source{gone}, []source{blank}, nil, true},
		"less than the only source, which has left":  {nil, []source{gone}, nil, nil, false},
		"a deserted map":                             {nil, nil, nil, nil, false},
	} {
		w.sources = slices.Concat(c.before, c.since)
		err := w.judgeRestart(testimony{[]map[string]int{c.witness}, c.before}, featuresOf(c.hits), geo.World, geo.Range{}, true)
		if (err == nil) != c.sound {
			t.Errorf("%s: %v", name, err)
		}
	}
}

// Each of these once broke a promise. A change to the core gives a seed another
// run, so the stories in faults_test.go pin faults down as well.
func TestSeedsThatHaveFailed(t *testing.T) {
	for peers, seeds := range map[int][]uint64{
		0: {340, 556, 564, 1255, 1298, 1367, 2383, 2398, 2886, 2900, 3702, 3932, 4364, 4516, 4748, 4887, 5330, 5423, 5504, 5651, 5683, 5686, 5942, 6709, 7933, 9813, 9824, 9952}, 1: {79, 144}, 2: {69}, 3: {126}, 5: {3, 13, 16, 50, 53, 55, 243}, 6: {61}, 9: {131}, 38: {134}, 99: {416},
	} {
		for _, seed := range seeds {
			t.Run(fmt.Sprint(peers, "/", seed), func(t *testing.T) {
				t.Parallel()
				soundRun(t, "chaos", peers, seed)
			})
		}
	}
}

func TestCampaignsThatHaveFailed(t *testing.T) {
	t.Parallel()
	for _, seed := range []uint64{388, 640, 986} {
		soundRun(t, "campaign", 0, seed)
	}
}

func TestPostersThatHaveFailed(t *testing.T) {
	t.Parallel()
	for _, seed := range []uint64{22, 23, 737, 971, 1381, 1482, 1671, 1779, 1895, 2711} {
		soundRun(t, "poster", 0, seed)
	}
	for _, seed := range []uint64{434, 593, 1481, 1572, 1660, 1784, 1821, 2209, 2498, 2608, 2928, 3153, 3923} {
		soundRun(t, "kept", 0, seed)
	}
}

func TestTheLedgerCatchesEachKindOfWrongAnswer(t *testing.T) {
	at := func(id string, x float64) geo.Feature {
		return geo.Feature{ID: geo.ID{Text: id}, Geometry: geo.Geometry{Shape: orb.Point{x, 0}}}
	}
	put := func(f geo.Feature, binding time.Duration) *edit {
		return &edit{text: describe(f), place: f.Geometry.Shape.Bound(), binding: binding}
	}
	kept, old, moved, deleted, pending := at("kept", 1), at("moved", 2), at("moved", 3), at("deleted", 4), at("pending", 5)
	l := ledger{
		"kept": {put(kept, 1)}, "moved": {put(old, 1), put(moved, 2)},
		"deleted": {put(deleted, 1), {binding: 2}}, "pending": {put(pending, never)},
	}
	for _, c := range []struct {
		answer   []geo.Feature
		complete bool
		verdict  string
	}{
		{[]geo.Feature{kept, moved}, true, ""},
		{[]geo.Feature{kept, moved, pending}, true, ""},
		{[]geo.Feature{moved}, false, ""},
		{[]geo.Feature{moved}, true, "lacks"},
		{[]geo.Feature{kept, old}, true, "replaced"},
		{[]geo.Feature{kept, moved, deleted}, true, "deleted"},
		{[]geo.Feature{deleted}, false, "deleted"},
		{[]geo.Feature{kept, kept, moved}, true, "twice"},
	} {
		if err := l.judge(c.answer, geo.World, 3, c.complete, false); (err == nil) != (c.verdict == "") || !strings.Contains(fmt.Sprint(err), c.verdict) {
			t.Errorf("%+v: %v", c, err)
		}
	}
}

func TestZavesCheckerCatchesSkipsAndDeadEnds(t *testing.T) {
	lists := func(a, b, c []ring.Contact) []member { return []member{{10, a}, {20, b}, {30, c}} }
	to := func(ids ...identity.ID) (list []ring.Contact) {
		for _, id := range ids {
			list = append(list, ring.Contact{ID: id})
		}
		return list
	}
	live := func(id identity.ID) bool { return id != 35 }
	if err := checkZave(lists(to(20, 30), to(30, 35, 10), to(35, 10)), live); err != nil {
		t.Error(err)
	}
	if checkZave(lists(to(30), to(30), to(10)), live) == nil {
		t.Error("a skipped member passes")
	}
	if checkZave(lists(to(20), to(30), to(35)), live) == nil {
		t.Error("a list of dead peers passes")
	}
}
