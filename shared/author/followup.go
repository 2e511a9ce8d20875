package author

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/journal"
	"github.com/quadring/quadring/shared/quadtree"
	"github.com/quadring/quadring/shared/steps"
	"github.com/quadring/quadring/shared/wire"
)

// SetStatus gives anyone's features one of the map's statuses or, with "", none.
func (a *Author) SetStatus(features []index.Hit, status string, done func(error)) {
	a.begin(identity.Moderator, func(e edit, done func(error)) {
		if status != "" && a.cfg.Index.Rules().Status(status) == nil {
			done(fmt.Errorf("%w: the map has no status %.80q", index.ErrNotFound, status))
			return
		}
		e.signed()
		steps.Each(len(features), func(i int, done func(error)) {
			about := features[i].About(entry.Status, entry.Tombstone)
			// It must outrank those that other moderators have set. One that would use up this author's counters is deleted instead.
			a.cfg.Index.List(about, func(earlier []*entry.Entry, _ error) {
				var seen uint64
				var unbeatable []index.Ref
				for _, other := range earlier {
					switch {
					case other.Kind != entry.Status || !a.cfg.Index.Rules().Admits(other):
					case other.Counter < entry.MaxCounter/2:
						seen = max(seen, other.Counter)
					default:
						unbeatable = append(unbeatable, index.Ref{Entry: other})
					}
				}
				a.judge(entry.Tombstone, unbeatable, e.counter, nil, func(error) {
					a.followUp(entry.Status, about, a.next(&a.counter, seen), []byte(status), done)
				})
			})
		}, done)
	}, done)
}

// Reply answers a feature. Words.Turn is filled in here.
func (a *Author) Reply(to index.Hit, words index.Words, done func(error)) {
	if length := utf8.RuneCountInString(words.Text); length > index.MaxReplyRunes {
		done(fmt.Errorf("a reply may have at most %d characters, and this has %d", index.MaxReplyRunes, length))
		return
	} else if strings.TrimSpace(words.Text) == "" || !utf8.ValidString(words.Text) {
		done(errors.New("a reply needs some text, in UTF-8"))
		return
	}
	a.begin(identity.Contributor, func(e edit, done func(error)) {
		e.signed()
		a.cfg.Index.Replies(to, false, false, func(thread index.Thread) {
			if len(thread.Replies) >= index.MaxReplies {
				done(fmt.Errorf("a report may have at most %d replies", index.MaxReplies))
			} else {
				a.followUp(entry.Reply, to.About(), e.counter, words.After(thread.Replies), done)
			}
		})
	}, done)
}

func (a *Author) followUp(kind entry.Kind, about wire.Filter, counter uint64, object []byte, done func(error)) {
	a.cfg.Index.Place([]index.Load{{Box: about.Window, Size: len(object)}}, func(places [][]quadtree.Cell, err error) {
		if err != nil {
			done(err)
			return
		}
		draft := entry.Entry{Kind: kind, Counter: counter, Layer: about.Layer, Name: about.Name, Box: about.Window, Cells: places[0]}
		a.write(draft, object, func(_ *journal.Item, err error) { done(err) })
	})
}

// RemoveReply deletes a reply for good. Another author's takes a moderator.
func (a *Author) RemoveReply(reply *entry.Entry, done func(error)) {
	role := identity.Moderator
	if reply.Author == a.cfg.Notary.Author() {
		role = identity.Contributor
	}
	a.begin(role, func(e edit, done func(error)) {
		a.judge(entry.Tombstone, []index.Ref{{Entry: reply}}, e.counter, nil, done)
		e.signed()
	}, done)
}
