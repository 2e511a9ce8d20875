package rules

import (
	"testing"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/identity"
)

var old, newcomer = identity.PublicKey{1}, identity.PublicKey{2}

func TestClosingAdmitsWhatWasWrittenBefore(t *testing.T) {
	var r Rules
	r.Apply(ClosedNote, Note(true, Frontier{old.ID(): 5}))
	moderator := identity.Grant{Role: identity.Moderator}
	for _, c := range []struct {
		entry entry.Entry
		want  bool
	}{
		{entry.Entry{Author: old, Counter: 5}, true},
		{entry.Entry{Author: old, Counter: 6}, false},
		{entry.Entry{Author: newcomer, Counter: 1}, false},
		{entry.Entry{Author: newcomer}, false},
		{entry.Entry{Author: newcomer, Counter: 1, Grant: moderator}, true},
	} {
		if r.Admits(&c.entry) != c.want {
			t.Errorf("%x, counter %d: want %t", c.entry.Author[0], c.entry.Counter, c.want)
		}
	}
}

func TestABlockedAuthorMayOnlyDelete(t *testing.T) {
	var r Rules
	r.Apply(BlockNote(old), Note(true, nil))
	if r.Admits(&entry.Entry{Author: old}) || !r.Admits(&entry.Entry{Author: old, Kind: entry.Tombstone}) || !r.Admits(&entry.Entry{Author: newcomer}) {
		t.Error(r.Blocked())
	}
}

func FuzzApply(f *testing.F) {
	f.Add(ClosedNote, Note(true, Frontier{1: 2}))
	f.Add(BlockNote(old), Note(true, nil))
	f.Add(entry.ModeratorsNote, Replacement{Generation: 1, Written: Frontier{1: 2}, Upheld: []uint64{3, 4}}.Note())
	f.Add(entry.SettingsNote, []byte("\x01"+`{"statuses":[{"id":"a","name":"A"}]}`))
	f.Fuzz(func(t *testing.T, name string, object []byte) {
		var r Rules
		if r.Apply(name, object); r.Closed() && name != ClosedNote || len(r.Blocked()) > 0 && name == ClosedNote {
			t.Fatalf("%q has changed another note's rule", name)
		}
	})
}
