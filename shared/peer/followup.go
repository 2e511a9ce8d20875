package peer

import (
	"context"
	"fmt"
	"time"
	"unicode/utf8"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/rules"
	"github.com/quadring/quadring/shared/steps"
)

// ReportStatus is one of the statuses that the owner lets moderators give a feature.
type ReportStatus = rules.Status

// Thread is a feature's replies, in the same order on every device.
type Thread = index.Thread

// maxStatusRunes bounds a status's id, name and colour.
const maxStatusRunes = 60

func checkStatuses(statuses []ReportStatus) error {
	if len(statuses) > rules.MaxStatuses {
		return fmt.Errorf("a map may have at most %d statuses, not %d", rules.MaxStatuses, len(statuses))
	}
	ids, names := map[string]bool{}, map[string]bool{}
	for _, s := range statuses {
		if s.ID == "" || s.Name == "" || max(utf8.RuneCountInString(s.ID), utf8.RuneCountInString(s.Name), len(s.Colour)) > maxStatusRunes {
			return fmt.Errorf("a status needs an id and a name of 1 to %d characters, and has %.80q and %.80q", maxStatusRunes, s.ID, s.Name)
		} else if ids[s.ID] || names[s.Name] {
			return fmt.Errorf("two statuses have the id %q or the name %q", s.ID, s.Name)
		}
		ids[s.ID], names[s.Name] = true, true
	}
	return nil
}

// find is on the core's goroutine.
func (p *Peer) find(keys []string, done func([]index.Hit, error)) {
	hits := make([]index.Hit, len(keys))
	steps.Each(len(keys), func(i int, done func(error)) {
		p.node.Index.Find(keys[i], func(hit index.Hit, err error) {
			hits[i] = hit
			done(err)
		})
	}, func(err error) { done(hits, err) })
}

func (p *Peer) writeAbout(ctx context.Context, keys []string, write func([]index.Hit, func(error))) error {
	return p.write(ctx, func(done func(error)) {
		p.find(keys, func(hits []index.Hit, err error) {
			if err != nil {
				done(err)
			} else {
				write(hits, done)
			}
		})
	})
}

// SetStatus gives features one of the Settings' statuses, by its id, or with "" none. It takes their
// keys and a moderator's link. The status stays with a feature when its author edits or moves that.
func (p *Peer) SetStatus(ctx context.Context, keys []string, status string) error {
	return p.writeAbout(ctx, keys, func(hits []index.Hit, done func(error)) { p.node.Author.SetStatus(hits, status, done) })
}

// Reply answers the feature with a key, in at most 1,000 characters.
func (p *Peer) Reply(ctx context.Context, key, text string) error {
	words := index.Words{Second: uint64(max(time.Now().Unix(), 0)), Text: text}
	return p.writeAbout(ctx, []string{key}, func(hits []index.Hit, done func(error)) { p.node.Author.Reply(hits[0], words, done) })
}

// Replies gives those to the feature with a key. With hidden it also gives what moderators have hidden, marked as such.
func (p *Peer) Replies(ctx context.Context, key string, hidden bool) (Thread, error) {
	return ask(ctx, p, func(done func(Thread, error)) {
		p.node.Index.Find(key, func(hit index.Hit, err error) {
			if err != nil {
				done(Thread{}, err)
			} else {
				p.node.Index.Replies(hit, hidden, false, func(thread Thread) { done(thread, nil) })
			}
		})
	})
}

// RepliesTo is Replies for all the features of an answer, which it gives in their order.
func (p *Peer) RepliesTo(ctx context.Context, hits []index.Hit, hidden bool) ([]Thread, error) {
	return ask(ctx, p, func(done func([]Thread, error)) {
		p.node.Index.Threads(hits, hidden, func(threads []Thread) { done(threads, nil) })
	})
}

// WatchReplies gives the replies to the feature with a key, and again on every change, until the
// context ends. OnThread runs on the core's goroutine: it must not block or use the peer.
func (p *Peer) WatchReplies(ctx context.Context, key string, hidden bool, onThread func(Thread)) error {
	hits, err := ask(ctx, p, func(done func([]index.Hit, error)) { p.find([]string{key}, done) })
	if err != nil {
		return err
	}
	var replies *index.Replies
	defer p.post(func() { replies.Stop() })
	return p.await(ctx, func(func(error)) { replies = p.node.Index.Replies(hits[0], hidden, true, onThread) })
}

// RemoveReply deletes a reply for good, by its key. Another device's takes a moderator's link. SetHidden takes such keys too.
func (p *Peer) RemoveReply(ctx context.Context, key string) error {
	return p.write(ctx, func(done func(error)) {
		if reply, err := p.node.Index.Resolve(key); err != nil {
			done(err)
		} else if reply.Entry.Kind != entry.Reply {
			done(fmt.Errorf("%w: %.80q is the key of a feature", ErrNotFound, key))
		} else {
			p.node.Author.RemoveReply(reply.Entry, done)
		}
	})
}
