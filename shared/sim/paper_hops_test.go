package sim

import (
	"slices"
	"testing"
	"time"

	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/setting"
)

func TestPlainChordWindowsAndPositionsTakeTheIdealRingsHops(t *testing.T) {
	found, err := Reproduce("hops", Options{Peers: 32, Seed: 1})
	if err != nil || len(found.Targets) != 1 || !found.Targets[0].Met {
		t.Fatal(found.Targets, err)
	}
}

func TestWindowsFollowChurnAndGainRedundancyFromReads(t *testing.T) {
	params := identity.DefaultParams
	params.Windows, params.Shortcuts, params.WindowSize = setting.On, setting.Off, setting.Of(20)
	w, err := newWorld(1, params)
	if err != nil {
		t.Fatal(err)
	}
	w.assemble(40)
	for range 4 {
		w.crash(w.anyPeer())
		w.join(nil)
	}
	w.settle()
	if w.wait(30 * time.Second); w.fault != nil {
		t.Fatal(w.fault)
	}
	var ids []identity.ID
	for _, p := range w.peers {
		ids = append(ids, p.id)
	}
	slices.Sort(ids)
	slices.Reverse(ids)
	for i, id := range ids {
		if got := w.byID[id].Guide.Windows().Members; !slices.Equal(got, slices.Concat(ids, ids)[i:i+20]) {
			t.Fatalf("the window of %v is %v, in a ring of %v", id, got, ids)
		}
	}
	if w.lookUpAtRandom(params.Methods); w.peers[0].Mesh.Jumps == 0 || w.fault != nil {
		t.Fatal(w.peers[0].Mesh.Jumps, w.fault)
	}
	if r := w.peers[0].Guide.Windows().Redundancy; r != 1 {
		t.Errorf("after many reads r is %v", r)
	}
	w.peers[0].step(func() { w.peers[0].Guide.Use(params.Methods) })
	if w.wait(time.Second); w.peers[0].Guide.Windows().Redundancy != 1.0/19 {
		t.Errorf("with no reads r is %v", w.peers[0].Guide.Windows().Redundancy)
	}
}
