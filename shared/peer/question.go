package peer

import (
	"context"
	"sync/atomic"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/quadtree"
	"github.com/quadring/quadring/shared/question"
	"github.com/quadring/quadring/shared/wire"
)

// Found is the answer to a question.
type Found question.Answer[index.Hit]

// Joined is the answer to a join.
type Joined question.Joined[index.Hit]

// Ask answers a question about a window, a polygon or the surroundings of a point.
func (p *Peer) Ask(ctx context.Context, q question.Question) (Found, error) {
	source := &windows{Peer: p}
	answer, err := question.Ask(ctx, source, q)
	answer.Reason = source.reasonFor(answer.Unread)
	return Found(answer), err
}

// Join pairs the features of a question with those of a layer.
func (p *Peer) Join(ctx context.Context, j question.Join) (Joined, error) {
	source := &windows{Peer: p}
	joined, err := question.Pairs(ctx, source, j)
	joined.Reason = source.reasonFor(joined.Unread)
	return Joined(joined), err
}

// AskAll is Ask for callers that cannot pass a gap on: it fails with ErrIncomplete.
func (p *Peer) AskAll(ctx context.Context, q question.Question) (Found, error) {
	found, err := p.Ask(ctx, q)
	if err == nil && len(found.Unread) > 0 {
		return Found{}, Presence(found.Reason).Err()
	}
	return found, err
}

// windows is the ring as a question's source.
type windows struct {
	*Peer
	// absence is set if a window was unread because the map is not all here.
	absence atomic.Pointer[Presence]
}

func (p *windows) note(reason Presence) {
	if reason != "" && reason != Unread {
		p.absence.Store(&reason)
	}
}

func (p *windows) reasonFor(unread []geo.Box) string {
	if len(unread) == 0 {
		return ""
	} else if absence := p.absence.Load(); absence != nil {
		return string(*absence)
	}
	return string(Unread)
}

func (p *windows) Read(ctx context.Context, w question.Window) ([]index.Hit, []geo.Box, error) {
	answer, err := p.Query(ctx, Selection{Window: w.Box, Heights: w.Heights, Layer: w.Layer, Hidden: w.Hidden})
	p.note(answer.Reason)
	return answer.Hits, answer.Unread, err
}

func (p *windows) Survey(ctx context.Context, w question.Window) ([]question.Patch, []geo.Box, error) {
	if err := checkName("layer's name", w.Layer); err != nil {
		return nil, nil, err
	}
	var patches []question.Patch
	var unread []geo.Box
	var scan *index.Scan
	defer p.post(func() {
		if scan != nil {
			scan.Stop()
		}
	})
	if err := p.await(ctx, func(done func(error)) {
		filter := wire.Filter{Window: w.Box, Heights: w.Heights, Layer: w.Layer, Kinds: entry.Kinds(entry.Features, entry.Tombstone)}
		scan = p.node.Index.Collect(index.Scope{Filter: filter, Whole: true}, func(entries []*entry.Entry, cells []quadtree.Cell) {
			for _, e := range entries {
				if e.Kind == entry.Features {
					patches = append(patches, question.Patch{Box: e.Box, Count: e.Features()})
				}
			}
			for _, cell := range cells {
				unread = append(unread, p.invitation.Params.Tree().Reach(cell))
			}
			p.note(scan.Reason())
			done(nil)
		})
	}); err != nil {
		return nil, nil, err
	}
	return patches, unread, nil
}
