package journal

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/identity"
)

func FuzzDecode(f *testing.F) {
	invitation, err := identity.NewMap("https://relay.invalid", identity.DefaultParams, rand.NewChaCha8([32]byte{1}))
	if err != nil {
		f.Fatal(err)
	}
	notary := func() *entry.Notary {
		return entry.NewNotary(invitation, identity.KeyFromSeed(identity.Seed{1}), identity.Verify)
	}
	objects := map[entry.ID][]byte{}
	for _, size := range []int{10, 3000} {
		draft, object := entry.Entry{Kind: entry.File, Name: "a"}, bytes.Repeat([]byte{7}, size)
		draft.Cells = draft.Region(invitation.Params.Tree()).Tops()
		e, _, err := notary().Sign(draft, object)
		if err != nil {
			f.Fatal(err)
		}
		record := Encode(e, object)
		if _, _, err := Decode(notary(), record); err != nil {
			f.Fatal(err)
		}
		objects[e.ID()] = object
		f.Add(record)
		f.Add(append(bytes.Clone(record[:len(record)-1]), 8))
	}
	f.Fuzz(func(t *testing.T, record []byte) {
		if e, object, err := Decode(notary(), record); err == nil && (objects[e.ID()] == nil || !bytes.Equal(object, objects[e.ID()])) {
			t.Fatal("a record that nobody signed has opened")
		}
	})
}
