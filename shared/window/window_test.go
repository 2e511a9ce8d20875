package window

import (
	"math/rand/v2"
	"testing"

	"github.com/quadring/quadring/shared/history"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/wire"
)

// rootedAt gives a window on a ring whose peers stand at the multiples of 100.
func rootedAt(root, size int) (w Window) {
	for place := range size {
		w = append(w, identity.ID(100*(root-place)))
	}
	return w
}

func TestAnyZMembersRebuildAWindowAndFewerDoNot(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for pieces := 1; pieces <= 9; pieces++ {
		shares, z := rootedAt(20, 9).Deal(pieces), history.Contacts(9, history.RedundancyOf(9, pieces))
		var carried []wire.Bucket
		for passed, place := range random.Perm(9)[:z] {
			var owner identity.ID
			var found bool
			carried, owner, found = Gather(carried, shares[place:place+1], 9, 1650)
			if found != (passed+1 == z) || found && owner != 1700 {
				t.Errorf("%d pieces each, %d of %d members: %v, %v", pieces, passed+1, z, owner, found)
			}
		}
	}
}

// The thesis's figure 37.
func TestARebuiltWindowFillsUpOneThatOverlapsIt(t *testing.T) {
	near, far := rootedAt(20, 12).Deal(6), rootedAt(26, 12).Deal(7)
	carried, _, _ := Gather(nil, near[9:10], 12, 2550)
	if _, _, found := Gather(nil, []wire.Bucket{near[1], far[7]}, 12, 2550); found {
		t.Fatal("one peer's pieces were enough")
	}
	if _, owner, found := Gather(carried, []wire.Bucket{near[1], far[7]}, 12, 2550); !found || owner != 2600 {
		t.Fatal(owner, found)
	}
}

func TestAWindowKnowsNoOwnerOutsideItselfOrFromForgedPieces(t *testing.T) {
	w := rootedAt(2, 5)
	for key, want := range map[int]bool{201: false, 200: true, -199: true, -200: false} {
		if _, found := w.Owner(identity.ID(key)); found != want {
			t.Errorf("key %d: %v", key, found)
		}
	}
	shares := w.Deal(3)
	shares[0].Pieces[1].Value++
	if _, _, found := Gather(shares[:1], shares[1:2], 5, 150); found {
		t.Error("a forged piece has passed")
	}
}

func FuzzGather(f *testing.F) {
	shares := rootedAt(20, 9).Deal(5)
	f.Add(wire.EncodeMessage(&shares[3]))
	f.Fuzz(func(t *testing.T, body []byte) {
		message, _ := wire.DecodeMessage(body)
		if b, ok := message.(*wire.Bucket); ok && b.Digest == shares[0].Digest {
			if _, owner, found := Gather([]wire.Bucket{*b}, shares[:1], 9, 1650); found && owner != 1700 {
				t.Fatal(owner)
			}
		}
	})
}
