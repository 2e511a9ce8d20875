package index

import (
	"slices"

	"github.com/quadring/quadring/shared/cut"
	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/pack"
	"github.com/quadring/quadring/shared/quadtree"
)

func (s *Search) request(it *item) ObjectRequest {
	return ObjectRequest{Entry: it.entry, Cell: it.cell, Cancelled: func() bool { return s.scan.stopped || !s.stands(it) }}
}

// unpack gets an item's features. It never calls done before returning.
func (s *Search) unpack(it *item, done func(*pack.Reader, error)) {
	request := s.request(it)
	if it.entry.CutBytes == 0 {
		s.openPack(request, done)
		return
	}
	m := &merging{Search: s, item: it, request: request, done: done}
	if head, known := s.heads.Get(it.entry.ID()); known {
		s.clock.After(0, func() { m.start(head) })
		return
	}
	s.Object(request, func(object []byte, err error) {
		var head *cut.Head
		if err == nil {
			head, err = cut.Open(object)
		}
		if err != nil {
			done(nil, err)
			return
		}
		s.heads.Put(it.entry.ID(), head, head.Size())
		m.start(head)
	})
}

// opening is a pack on its way, for all who have asked for it.
type opening struct {
	cancelled []func() bool
	done      []func(*pack.Reader, error)
}

func (x *Index) openPack(request ObjectRequest, done func(*pack.Reader, error)) {
	id := request.Entry.ID()
	o, underWay := x.openings[id]
	if !underWay {
		o = new(opening)
		x.openings[id] = o
	}
	if o.cancelled, o.done = append(o.cancelled, request.Cancelled), append(o.done, done); underWay {
		return
	}
	request.Cancelled = func() bool {
		return !slices.ContainsFunc(o.cancelled, func(cancelled func() bool) bool { return !cancelled() })
	}
	x.Object(request, func(object []byte, err error) {
		var opened *pack.Reader
		if delete(x.openings, id); err == nil {
			opened, err = pack.Open(object)
		}
		for _, done := range o.done {
			done(opened, err)
		}
	})
}

// fetchEarly gets the packs that this peer's own holdings list into the cache. Whether
// they count is still for the witnesses to say. A sample has to know all entries first.
func (s *Search) fetchEarly(cell quadtree.Cell, entries []*entry.Entry) {
	if s.query.Limit > 0 {
		return
	}
	tombstones := slices.DeleteFunc(slices.Clone(entries), func(e *entry.Entry) bool { return e.Kind != entry.Tombstone })
	for _, e := range entries {
		id := e.ID()
		if e.Kind != entry.Features || !e.Coded() || e.CutBytes > 0 || s.byID[id] != nil {
			continue
		}
		it := &item{entry: e, cell: cell}
		if _, cached := s.packs.Get(id); cached || !s.stands(it) || slices.ContainsFunc(tombstones, func(t *entry.Entry) bool { return t.Erases(e) }) {
			continue
		}
		s.openPack(s.request(it), func(opened *pack.Reader, err error) {
			if err == nil {
				s.packs.Put(id, opened, opened.Size())
			}
		})
	}
}
