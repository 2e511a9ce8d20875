package identity

import (
	"strings"
	"testing"
)

func TestRolesOnlyWeaken(t *testing.T) {
	for held := range Owner + 1 {
		for wanted := range Owner + 2 {
			inv, err := must(ParseLink(goldenLinks[held])).As(wanted)
			if (err == nil) != (wanted <= held) || (err == nil && inv.Link() != goldenLinks[wanted]) {
				t.Errorf("%s as %s: got %s, %v", held, wanted, inv.Link(), err)
			}
		}
	}
}

func TestGrantProvesOneRoleForOneAuthorOnOneMap(t *testing.T) {
	author, other := KeyFromSeed(Seed{1}).Public(), KeyFromSeed(Seed{2}).Public()
	checker := must(ParseLink(goldenLinks[Viewer]))
	for held := range Owner + 1 {
		inv := must(goldenMap().As(held))
		grant := inv.Grant(author)
		for claimed := range Owner + 2 {
			want := claimed == held && held != Viewer
			if checker.Granted(author, Grant{claimed, grant.Signature}, Verify) != want {
				t.Errorf("a %s's grant as a %s's: want %v", held, claimed, want)
			}
		}
		if checker.Granted(other, grant, Verify) || otherMap().Granted(author, grant, Verify) {
			t.Errorf("a %s's grant holds for another author or map", held)
		}
		if inv.Role++; inv.Role <= Owner && checker.Granted(author, inv.Grant(author), Verify) {
			t.Errorf("a %s's invitation still holds the secret above it", held)
		}
	}
}

func TestEditedLinkNamesAnotherMap(t *testing.T) {
	for name, edit := range map[string]func(*Invitation){
		"owner's key": func(inv *Invitation) { inv.keys[Owner][0]++ },
		"budget":      func(inv *Invitation) { inv.Params.CellEntries++ },
		"role":        func(inv *Invitation) { inv.Role, inv.secrets[Moderator] = Moderator, inv.secrets[Contributor] },
	} {
		inv := must(goldenMap().As(Contributor))
		edit(&inv)
		if must(ParseLink(inv.Link())).MapID() == goldenMap().MapID() {
			t.Errorf("another %s gives the same map", name)
		}
	}
}

func TestNewMapRefusesByCause(t *testing.T) {
	for _, c := range []struct {
		relay  string
		params Params
		cause  string
	}{
		{"relay.example", DefaultParams, "http://"},
		{relay + strings.Repeat("/a", 1000), DefaultParams, "longer"},
		{relay, Params{MinLevel: 3, MaxLevel: 2, CellEntries: 0}, "f_max"},
		{relay, DefaultParams, "randomness"},
	} {
		if _, err := NewMap(c.relay, c.params, strings.NewReader("")); err == nil || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("got %v, want %q", err, c.cause)
		}
	}
}
