package author

import (
	"fmt"
	"maps"
	"slices"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/internal/attached"
	"github.com/quadring/quadring/shared/internal/timing"
	"github.com/quadring/quadring/shared/journal"
	"github.com/quadring/quadring/shared/quadtree"
	"github.com/quadring/quadring/shared/rules"
	"github.com/quadring/quadring/shared/wire"
)

// Configure writes the map's settings.
func (a *Author) Configure(settings []byte, done func(error)) {
	a.note(identity.Owner, entry.SettingsNote, settings, done)
}

// Describe writes blank settings, which show that the owner has been here. Any others outrank them.
func (a *Author) Describe(done func(error)) {
	a.write(noteDraft(entry.SettingsNote, 0), nil, func(_ *journal.Item, err error) { done(err) })
}

// Appoint records which keeper service the owner has chosen or, with nil, that there is none.
// The note outranks those with a counter up to after, seen or not.
func (a *Author) Appoint(appointment []byte, after uint64, done func(error)) {
	a.noted = max(a.noted, after)
	a.note(identity.Owner, entry.KeeperNote, appointment, done)
}

func noteDraft(name string, counter uint64) entry.Entry {
	return entry.Entry{Kind: entry.Note, Name: name, Counter: counter, Box: geo.World, Cells: []quadtree.Cell{quadtree.Root}}
}

func (a *Author) note(role identity.Role, name string, object []byte, done func(error)) {
	a.begin(role, func(e edit, done func(error)) {
		a.write(noteDraft(name, a.next(&a.noted, a.cfg.Index.NoteCounter(name))), object, func(_ *journal.Item, err error) { done(err) })
		e.signed()
	}, done)
}

// Block hides all of an author's work and refuses more, or undoes that.
func (a *Author) Block(author identity.PublicKey, blocked bool, done func(error)) {
	a.note(identity.Moderator, rules.BlockNote(author), rules.Note(blocked, nil), done)
}

// Open lets contributors write again.
func (a *Author) Open(done func(error)) {
	a.note(identity.Moderator, rules.ClosedNote, rules.Note(false, nil), done)
}

// Close has the map take no more from contributors.
func (a *Author) Close(done func(error)) {
	var written rules.Frontier
	a.drawLine(identity.Moderator, func(entries []*entry.Entry, done func(error)) {
		frontier := rules.Frontier{}
		maps.Copy(frontier, written)
		frontier.Pass(slices.DeleteFunc(entries, func(e *entry.Entry) bool { return e.Kind == entry.Note }))
		if written != nil && maps.Equal(frontier, written) {
			done(nil)
			return
		}
		written = frontier
		a.note(identity.Moderator, rules.ClosedNote, rules.Note(true, frontier), done)
	}, done)
}

// drawLine has draw write a rule that tells the entries so far from later ones. It does
// that a second time, so that what the holders took before they heard still counts.
func (a *Author) drawLine(role identity.Role, draw func(entries []*entry.Entry, done func(error)), done func(error)) {
	look := func(done func(error)) {
		a.everything(func(entries []*entry.Entry, err error) {
			if err != nil {
				done(err)
			} else {
				draw(entries, done)
			}
		})
	}
	if err := a.allowed(role); err != nil {
		done(err)
		return
	}
	a.cfg.Index.Checked(func() {
		// A line drawn now would shut out all the work that is elsewhere.
		if a.cfg.Index.Presence() == index.Deserted {
			done(index.ErrDeserted)
			return
		}
		look(func(err error) {
			if err != nil {
				done(err)
			} else {
				// The holders need a moment to hear of it.
				a.cfg.Clock.After(timing.Round, func() { look(done) })
			}
		})
	})
}

// Rule hides, restores or deletes anyone's features.
func (a *Author) Rule(kind entry.Kind, features []index.Ref, done func(error)) {
	if len(features) == 0 {
		done(a.allowed(identity.Moderator))
		return
	}
	boxes := make([]geo.Box, len(features))
	for i, f := range features {
		boxes[i] = f.Entry.Box
	}
	a.begin(identity.Moderator, func(e edit, done func(error)) {
		// A ruling must outrank those that other moderators have made.
		earlier := wire.Filter{Window: geo.Around(boxes), Kinds: entry.Kinds(entry.Hide, entry.Restore)}
		a.cfg.Index.List(earlier, func(rulings []*entry.Entry, _ error) {
			var seen uint64
			for _, ruling := range rulings {
				if a.cfg.Index.Rules().Admits(ruling) {
					seen = max(seen, ruling.Counter)
				}
			}
			a.judge(kind, features, a.next(&a.counter, seen), nil, done)
			e.signed()
		})
	}, done)
}

// Delete deletes anyone's features for good, with their replies and their photos. It spares
// the photos that one of the rest shows too, and says so if it could not find them all.
func (a *Author) Delete(doomed, rest []index.Hit, done func(error)) {
	var features []index.Ref
	var boxes []geo.Box
	photos, subjects, going := map[attached.Reference]bool{}, map[[2]string]bool{}, map[string]bool{}
	for _, hit := range doomed {
		about := hit.About()
		features, boxes = append(features, index.Ref{Entry: hit.Entry, Index: hit.Index}), append(boxes, about.Window)
		subjects[[2]string{about.Layer, about.Name}], going[hit.Key()] = true, true
		for _, photo := range photosIn(hit) {
			photos[attached.Reference{Author: photo.Author, Name: photo.Name}], boxes = true, append(boxes, photo.Box())
		}
	}
	for i := 0; i < len(rest) && len(photos) > 0; i++ {
		for _, photo := range photosIn(rest[i]) {
			if !going[rest[i].Key()] {
				delete(photos, attached.Reference{Author: photo.Author, Name: photo.Name})
			}
		}
	}
	if len(doomed) == 0 {
		a.Rule(entry.Tombstone, nil, done)
		return
	}
	a.cfg.Index.List(wire.Filter{Window: geo.Around(boxes), Kinds: entry.Kinds(entry.File, entry.Reply)}, func(entries []*entry.Entry, unread error) {
		for _, e := range entries {
			photo := e.Kind == entry.File && e.Layer == "" && photos[attached.Reference{Author: e.Author.ID(), Name: e.Name}]
			if photo || e.Kind == entry.Reply && subjects[[2]string{e.Layer, e.Name}] {
				features = append(features, index.Ref{Entry: e})
			}
		}
		a.Rule(entry.Tombstone, features, func(err error) {
			if err == nil && unread != nil {
				err = fmt.Errorf("the features are deleted, but some of their photos or replies may stay: %w", unread)
			}
			done(err)
		})
	})
}

// photosIn gives only the author's own, or a report could have another's photos deleted with it.
func photosIn(hit index.Hit) []attached.Reference {
	return attached.In(hit.AsWritten().Properties, hit.Entry.Author.ID())
}
