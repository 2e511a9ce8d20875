package entry

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"github.com/quadring/quadring/shared/erasure"
	"github.com/quadring/quadring/shared/identity"
)

func notary(t testing.TB, mapSeed, authorSeed byte) *Notary {
	t.Helper()
	owner, err := identity.NewMap("https://relay.invalid", identity.DefaultParams, rand.NewChaCha8([32]byte{mapSeed}))
	if err != nil {
		t.Fatal(err)
	}
	invitation, _ := owner.As(identity.Contributor)
	return NewNotary(invitation, identity.KeyFromSeed(identity.Seed{authorSeed}), identity.Verify)
}

var object = bytes.Repeat([]byte("some features"), 201)

func signed(t testing.TB) (*Entry, []erasure.Fragment) {
	t.Helper()
	draft := Entry{Count: 1}
	draft.Cells = draft.Region(identity.DefaultParams.Tree()).Tops()
	e, fragments, err := notary(t, 1, 1).Sign(draft, object)
	if err != nil {
		t.Fatal(err)
	}
	return e, fragments
}

func TestAnyFourTrueFragmentsRebuild(t *testing.T) {
	e, fragments := signed(t)
	for i := range len(fragments) - erasure.Needed + 1 {
		rebuilt, err := e.Rebuild(fragments[i : i+erasure.Needed])
		forged := fragments[i]
		forged.Index ^= 1
		if err != nil || !bytes.Equal(rebuilt, object) || !e.Owns(fragments[i]) || e.Owns(forged) {
			t.Fatalf("from fragment %d: %v", i, err)
		}
	}
}

func TestOnlyTheAuthorDeletesAndOnlyInItsMap(t *testing.T) {
	e, _ := signed(t)
	for author, want := range map[byte]bool{1: true, 2: false} {
		if tombstone, _, err := notary(t, 1, author).Sign(e.About(Tombstone, nil), nil); err != nil || tombstone.Erases(e) != want {
			t.Errorf("author %d: %v", author, err)
		}
	}
	if _, err := notary(t, 2, 1).Open(e.Bytes()); err == nil {
		t.Error("another map took the entry")
	}
}

func FuzzOpen(f *testing.F) {
	e, _ := signed(f)
	f.Add(e.Bytes())
	f.Add(append(bytes.Clone(e.Bytes()[:len(e.Bytes())-8]), make([]byte, 8)...))
	f.Fuzz(func(t *testing.T, raw []byte) {
		if _, err := notary(t, 1, 2).Open(raw); (err == nil) != bytes.Equal(raw, e.Bytes()) {
			t.Fatalf("only the signed bytes may open: %v", err)
		}
	})
}
