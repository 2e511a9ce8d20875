package sim

import (
	"errors"
	"time"

	"github.com/quadring/quadring/shared/erasure"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/mesh"
	"github.com/quadring/quadring/shared/store"
	"github.com/quadring/quadring/shared/wire"
)

// servePlainPieces makes holders the thesis's foil: each answers with copies of a
// share of the object's four plain pieces, and all pieces are equally common.
func (s *subject) servePlainPieces(holders []*peer, share int) {
	var pieces []erasure.Fragment
	s.await(s.writer, "cutting a subject up", func(done func(error)) {
		s.writer.Index.Object(index.ObjectRequest{Entry: s.entry, Cell: s.entry.Cells[0]}, func(object []byte, err error) {
			if err == nil {
				pieces, _, err = erasure.Split(object)
			}
			done(err)
		})
	})
	for rank, p := range holders {
		mesh.Handle(p.Mesh, func(from mesh.Request, get *wire.Get) {
			want, part := get.Wants[0], wire.Part{Found: true}
			for i := 0; i < share && len(pieces) > 0; i++ {
				if piece := pieces[(rank+i)%erasure.Needed]; want.Among.Has(piece.Index) && len(part.Fragments) < int(want.Count) {
					part.Fragments = append(part.Fragments, piece)
				}
			}
			p.Mesh.Reply(from, &wire.Got{Parts: []wire.Part{part}})
		})
	}
}

// fetchInAnyOrder has random peers fetch the subject from holders in random order,
// and gives the contacts that each fetch took. These do not count as reads.
func (s *subject) fetchInAnyOrder(holders []*peer, share int) []int {
	const fetches = 200
	contacts := make([]int, fetches)
	for i := range contacts {
		p := s.anyPeer()
		fetch := store.Fetch{Record: s.entry.ID().RecordIn(s.entry.Cells[0]), Entry: s.entry, Count: erasure.Needed, Among: erasure.All, Each: share}
		for _, rank := range s.random.Perm(len(holders)) {
			fetch.Sources = append(fetch.Sources, holders[rank].id)
		}
		fetcher := store.NewFetcher(p.Mesh, p.Clock, false)
		fetcher.OnReply = func(time.Duration, mesh.Request, erasure.Mask) { contacts[i]++ }
		p.step(func() {
			fetcher.Fetch(fetch, func(fragments []erasure.Fragment) {
				if _, err := s.entry.Rebuild(fragments); err != nil {
					s.note(errors.Join(errors.New("a subject cannot be fetched"), err))
				}
			})
		})
	}
	s.wait(3 * time.Second)
	return contacts
}
