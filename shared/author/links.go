package author

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/rules"
)

// ErrReplaced says that a write's link only views now. It matches entry.ErrForbidden.
var ErrReplaced = fmt.Errorf("%w: the map's owner has replaced this link, and it now only views", entry.ErrForbidden)

// ReplaceLink has a role's links so far only view from now on. What they have written stays.
func (a *Author) ReplaceLink(owner identity.Invitation, role identity.Role, done func(error)) {
	name := map[identity.Role]string{identity.Contributor: entry.ContributorsNote, identity.Moderator: entry.ModeratorsNote}[role]
	if name == "" {
		done(fmt.Errorf("only the contributors' and the moderators' links can be replaced, not the %s's", role))
		return
	}
	var before, next rules.Replacement
	var written []byte
	a.drawLine(identity.Owner, func(entries []*entry.Entry, done func(error)) {
		law := a.cfg.Index.Rules()
		if written == nil {
			// What is elsewhere now would be shut out for good, deletions too.
			if presence := a.cfg.Index.Presence(); presence != index.Here {
				done(fmt.Errorf("the link stays as it is: %w", presence.Err()))
				return
			}
			if before = law.Replacement(role); before.Generation == identity.MaxGeneration {
				done(fmt.Errorf("a link can be replaced %d times at most", identity.MaxGeneration))
				return
			}
			next = before
			next.Generation++
			renewed, _ := law.Current(owner).Renew(role, next.Generation) // The role and the owner have been checked.
			next.Handout = renewed.Handout()
		}
		next = next.With(slices.DeleteFunc(entries, func(e *entry.Entry) bool {
			return e.Grant.Role != role || e.Renewal.Generation >= next.Generation || before.Revokes(e)
		}))
		switch note := next.Note(); {
		case len(next.Upheld) > rules.MaxUpheld:
			done(fmt.Errorf("the moderators have made %d rulings, and at most %d can outlast their link", len(next.Upheld), rules.MaxUpheld))
		case bytes.Equal(note, written):
			done(nil)
		default:
			written = note
			a.note(identity.Owner, name, note, done)
		}
	}, done)
}

// everything lists all that the map has or is known to miss, its notes too.
func (a *Author) everything(done func([]*entry.Entry, error)) {
	x := a.cfg.Index
	x.List(index.Everything, func(entries []*entry.Entry, err error) {
		done(slices.Concat(entries, x.Absent(), x.NoteEntries()), err)
	})
}
