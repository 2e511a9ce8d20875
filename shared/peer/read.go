package peer

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/wire"
)

// Selection is a window, and a layer or with "" all of them.
type Selection struct {
	Window geo.Box
	// Heights, if bounded, leaves out the features that lie wholly above or below it.
	Heights geo.Range
	Layer   string
	// Hidden also gives what moderators have hidden, marked as such.
	Hidden bool
	// Clip lets a very large feature come with a geometry that is exact in the window only.
	Clip bool
}

func (s Selection) query() (index.Query, error) {
	query := index.Query{Window: s.Window, Heights: s.Heights, Layer: s.Layer, Hidden: s.Hidden, Clip: s.Clip}
	return query, cmp.Or(s.Window.Validate(), s.Heights.Validate(), checkName("layer's name", s.Layer))
}

// Answer is the features whose geometry meets a window, each once.
type Answer struct {
	Hits []index.Hit
	// Unread is the areas that could not be read. With none, the answer is complete.
	Unread []geo.Box
	// Reason says why, if there are any.
	Reason Presence
}

// Search streams an answer until it is whole or stop is called. OnChange runs
// on the core's goroutine: it must not block or use the peer.
func (p *Peer) Search(selection Selection, onChange func(index.Change)) (stop func(), err error) {
	query, err := selection.query()
	if err != nil {
		return nil, err
	}
	return p.search(query, onChange), nil
}

// Watch is Search that goes on to report every change. With a limit above 0, an
// area with more features than that gives an even sample.
func (p *Peer) Watch(selection Selection, limit int, onChange func(index.Change)) (stop func(), err error) {
	query, err := selection.query()
	if limit < 0 {
		err = errors.New("a limit cannot be negative")
	}
	if err != nil {
		return nil, err
	}
	query.Watch, query.Limit = true, limit
	return p.search(query, onChange), nil
}

func (p *Peer) search(query index.Query, onChange func(index.Change)) (stop func()) {
	var search *index.Search
	p.post(func() { search = p.node.Index.Search(query, onChange) })
	return func() { p.post(func() { search.Stop() }) }
}

// Query gives a whole answer.
func (p *Peer) Query(ctx context.Context, selection Selection) (Answer, error) {
	var hits []index.Hit
	result := make(chan Answer, 1)
	stop, err := p.Search(selection, func(change index.Change) {
		if hits = append(hits, change.Added...); change.Idle {
			result <- Answer{hits, change.Unread, change.Reason}
		}
	})
	if err != nil {
		return Answer{}, err
	}
	defer stop()
	select {
	case answer := <-result:
		return answer, nil
	case <-ctx.Done():
		return Answer{}, ctx.Err()
	case <-p.closed:
		return Answer{}, ErrClosed
	}
}

// Forget empties the caches of what the peer has read, so that its next query is as its first.
func (p *Peer) Forget() { p.post(p.node.Index.Forget) }

// Layer is what the entries alone say of a layer.
type Layer struct {
	Name string
	// Box and Count also cover deleted features of packs that still have others.
	Box   geo.Box
	Count int
}

// Layers lists the layers that have features, by name, without fetching any.
func (p *Peer) Layers(ctx context.Context) ([]Layer, error) {
	return ask(ctx, p, func(done func([]Layer, error)) {
		filter := wire.Filter{Window: geo.World, Kinds: entry.Kinds(entry.Features, entry.Tombstone)}
		p.node.Index.ListWhole(filter, func(entries []*entry.Entry, err error) {
			boxes, counts := map[string][]geo.Box{}, map[string]int{}
			for _, e := range entries {
				if e.Kind == entry.Features && p.node.Index.Rules().Admits(e) {
					boxes[e.Layer], counts[e.Layer] = append(boxes[e.Layer], e.Box), counts[e.Layer]+e.Features()
				}
			}
			var layers []Layer
			for _, name := range slices.Sorted(maps.Keys(boxes)) {
				layers = append(layers, Layer{name, geo.Around(boxes[name]), counts[name]})
			}
			done(layers, err)
		})
	})
}
