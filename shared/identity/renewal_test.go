package identity

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/quadring/quadring/shared/setting"
)

func sure[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestARenewedLinkOpensTheSameMapAndGrantsUnderItsOwnGeneration(t *testing.T) {
	params := DefaultParams
	params.Height = setting.On
	owner := sure(NewMap("https://relay.example", params, rand.NewChaCha8([32]byte{})))
	viewer, author := sure(owner.As(Viewer)), PublicKey{1}
	for _, role := range []Role{Contributor, Moderator} {
		text := sure(sure(owner.Renew(role, 300)).As(role)).Link()
		renewed := sure(ParseLink(text))
		if renewed.Link() != text || renewed.MapID() != owner.MapID() || renewed.Params != params || sure(renewed.As(Viewer)).Link() != viewer.Link() {
			t.Errorf("the %s's link has changed, or its map has", role)
		}
		grant, renewal := renewed.Grant(author), renewed.Renewal()
		later, stronger := renewal, grant
		later.Generation++
		stronger.Role++
		if !viewer.GrantedUnder(renewal, author, grant, Verify) || viewer.Granted(author, grant, Verify) || viewer.GrantedUnder(later, author, grant, Verify) ||
			viewer.GrantedUnder(renewal, author, stronger, Verify) || viewer.GrantedUnder(renewal, author, sure(owner.As(role)).Grant(author), Verify) {
			t.Errorf("a %s's grant counts under another generation or role, or not under its own", role)
		}
		renewed.renewed[role].Generation++
		if _, err := ParseLink(renewed.Link()); err == nil || !strings.Contains(err.Error(), "damaged") {
			t.Errorf("a %s has raised its own generation: %v", role, err)
		}
	}
}

func TestOnlyTheModeratorsLinkInForceOpensAHandout(t *testing.T) {
	first := sure(NewMap("https://relay.example", DefaultParams, rand.NewChaCha8([32]byte{})))
	owner := sure(sure(first.Renew(Contributor, 2)).Renew(Moderator, 1))
	for generation, holder := range map[uint16]Invitation{0: first, 2: owner} {
		moderator := sure(ParseLink(sure(holder.As(Moderator)).Link())).WithHandout(owner.Handout())
		if got := moderator.Generation(Contributor); got != generation {
			t.Errorf("it passes on generation %d, want %d", got, generation)
		}
	}
}
