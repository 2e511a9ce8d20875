package peer

import (
	"context"
	"errors"
	"fmt"

	"github.com/quadring/quadring/shared/author"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/index"
)

// Remove deletes features with these ids for good, with their photos, in a layer or
// with "" in all. They must be this device's, unless it has a moderator's link.
func (p *Peer) Remove(ctx context.Context, layer string, ids []string) error {
	err := p.removeOwn(ctx, layer, ids)
	if errors.Is(err, author.ErrNotYours) && p.Invitation().Role >= identity.Moderator {
		return p.RemoveOf(ctx, "", layer, ids)
	}
	return err
}

func (p *Peer) removeOwn(ctx context.Context, layer string, ids []string) error {
	return p.write(ctx, func(done func(error)) { p.node.Author.Remove(layer, ids, done) })
}

// RemoveOf is a moderator's Remove of one author's features, or with "" of whoever
// wrote them. It reads the whole layer to find them.
func (p *Peer) RemoveOf(ctx context.Context, writer, layer string, ids []string) error {
	return p.RemoveWithin(ctx, geo.World, writer, layer, ids)
}

// RemoveWithin is RemoveOf that reads only a window, which all the features must meet.
func (p *Peer) RemoveWithin(ctx context.Context, window geo.Box, writer, layer string, ids []string) error {
	if writer == p.author.String() {
		return p.removeOwn(ctx, layer, ids)
	}
	answer, err := p.Query(ctx, Selection{Window: window, Layer: layer, Hidden: true})
	if err != nil {
		return err
	}
	byID := map[string][]index.Hit{}
	for _, hit := range answer.Hits {
		if writer == "" || hit.Entry.Author.String() == writer {
			byID[hit.ID().Text] = append(byID[hit.ID().Text], hit)
		}
	}
	var doomed []index.Hit
	for _, id := range ids {
		if len(byID[id]) == 0 && len(answer.Unread) > 0 {
			return answer.Reason.Err()
		} else if len(byID[id]) == 0 {
			return fmt.Errorf("%w: the map has no feature with the id %q", ErrNotFound, id)
		}
		for _, hit := range byID[id] {
			if hit.Entry.Author != byID[id][0].Entry.Author {
				return fmt.Errorf("several authors have a feature with the id %q: name the author too", id)
			}
		}
		doomed = append(doomed, byID[id]...)
	}
	return p.write(ctx, func(done func(error)) { p.node.Author.Delete(doomed, answer.Hits, done) })
}
