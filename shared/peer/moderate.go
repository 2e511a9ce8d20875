package peer

import (
	"context"
	"encoding/hex"
	"fmt"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/index"
)

// SetHidden hides features from everyone but moderators, or restores them. It
// takes their keys and, like all below, a moderator's link.
func (p *Peer) SetHidden(ctx context.Context, keys []string, hidden bool) error {
	kind := entry.Restore
	if hidden {
		kind = entry.Hide
	}
	return p.write(ctx, func(done func(error)) {
		features := make([]index.Ref, len(keys))
		for i, key := range keys {
			var err error
			if features[i], err = p.node.Index.Resolve(key); err != nil {
				done(err)
				return
			}
		}
		p.node.Author.Rule(kind, features, done)
	})
}

func parseAuthor(text string) (identity.PublicKey, error) {
	key, err := hex.DecodeString(text)
	if err != nil || len(key) != len(identity.PublicKey{}) {
		return identity.PublicKey{}, fmt.Errorf("an author is 64 hex digits, not %.80q", text)
	}
	return identity.PublicKey(key), nil
}

// Block hides all of an author's work and refuses more, or undoes that.
func (p *Peer) Block(ctx context.Context, author string, blocked bool) error {
	key, err := parseAuthor(author)
	if err != nil {
		return err
	}
	return p.write(ctx, func(done func(error)) { p.node.Author.Block(key, blocked, done) })
}

// SetClosed closes the map to contributors' writes, or opens it again.
func (p *Peer) SetClosed(ctx context.Context, closed bool) error {
	if closed {
		return p.write(ctx, p.node.Author.Close)
	}
	return p.write(ctx, p.node.Author.Open)
}
