package node

import (
	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/index"
)

// Invitation is the strongest link that this peer has and that the owner has not replaced, with those in force below it.
func (n *Node) Invitation() identity.Invitation {
	cfg, law := n.visit.cfg, n.Index.Rules()
	current := law.Current(cfg.Invitation)
	if current.Role == identity.Viewer && cfg.Fallback != nil {
		return law.Current(*cfg.Fallback)
	}
	return current
}

// followRules has the author and the holder act on a change of the rules, such as a replaced link.
func (n *Node) followRules(notary *entry.Notary) {
	reviewSoon := n.Clock.Coalesce(0, n.Author.Review)
	n.Index.OnNote(func(note index.Note) {
		name := note.Entry.Name
		if name == entry.SettingsNote || name == entry.KeeperNote {
			return
		}
		if current := n.Invitation(); current.Role != identity.Viewer && entry.OwnersNote(name) {
			notary.Use(current)
		}
		if reviewSoon(); name == entry.ModeratorsNote {
			n.Store.ReviewRulings()
		}
	})
}
