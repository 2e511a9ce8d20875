package sim

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/paulmach/orb"

	"github.com/quadring/quadring/shared/author"
	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/inspect"
	"github.com/quadring/quadring/shared/pack"
)

// subject is one pack, alone in its window, that is read and updated over and over.
type subject struct {
	*world
	writer *peer
	// ids is its features that are still there, and key names one that stays.
	ids   []string
	key   string
	area  geo.Box
	entry *entry.Entry
}

// putSubject has a random peer put a pack of points within a hundredth of a degree of a place.
func (w *world) putSubject(at orb.Point, count int) *subject {
	s := &subject{world: w, writer: w.anyPeer(), area: geo.Box{West: at[0], South: at[1], East: at[0] + 0.01, North: at[1] + 0.01}}
	s.ids = w.newIDs(s.writer.device, count)
	features, edits := make([]geo.Feature, count), make([]*edit, count)
	for i, id := range s.ids {
		place := orb.Point{at[0] + 0.01*w.random.Float64(), at[1] + 0.01*w.random.Float64()}
		features[i] = geo.Feature{ID: geo.ID{Text: id}, Geometry: geo.Geometry{Shape: place}, Properties: fmt.Appendf(nil, `{"n":%d}`, w.random.Uint32())}
		edits[i] = &edit{text: describe(features[i]), place: place.Bound()}
	}
	packs, err := pack.Build(features, w.invitation.Params.Tree())
	w.note(err)
	w.await(s.writer, "a put", func(done func(error)) {
		s.writer.Author.Put(author.Put{Layer: layer, Objects: author.Packs(packs)}, w.record(s.writer, s.ids, edits, done))
	})
	s.entry = new(entry.Entry)
	w.await(s.writer, "a query", reading(s.writer, index.Query{Window: s.area}, func(hits []index.Hit, _ []geo.Box) {
		if len(packsOf(hits)) != 1 || !hits[0].Entry.Coded() {
			w.note(errors.New("a subject is not one coded pack"))
			return
		}
		s.key, s.entry = hits[0].Key(), hits[0].Entry
	}))
	return s
}

// download is what getting a pack's fragments has taken.
type download struct {
	contacts int
	delay    time.Duration
	complete bool
}

// downloading gives the start of a query of the subject that goes past the caches, and is judged.
func (s *subject) downloading(p *peer, d *download) func(done func(error)) {
	return func(done func(error)) {
		var hits []index.Hit
		asked, first, cutOff := s.events.Now(), never, s.split || p.Ring.Alone()
		p.Index.Trace(index.Query{Window: s.area}, func(step index.Step) {
			if step.Kind == index.GetFragments {
				first = min(first, step.Asked)
				d.contacts, d.delay = d.contacts+1, p.Clock.Now()-first
			}
		}, func(change index.Change) {
			if hits = append(hits, change.Added...); change.Idle {
				d.complete = len(change.Unread) == 0
				s.note(s.ledger.judge(featuresOf(hits), s.area, asked, d.complete, cutOff || s.split || p.Ring.Alone()))
				done(nil)
			}
		})
	}
}

// read has a peer download the subject, which must succeed.
func (s *subject) read(p *peer) (d download) {
	if s.await(p, "a read", s.downloading(p, &d)); !d.complete {
		s.note(errors.New("a subject cannot be read"))
	}
	return d
}

// update deletes one feature, and gives the number of peers that came to hold the deletion.
func (s *subject) update() (contacts int) {
	listed := func(p *peer) (entries int) {
		for _, c := range p.Store.Inventory().Cells {
			entries += c.Entries
		}
		return entries
	}
	before := map[*peer]int{}
	for _, p := range s.peers {
		before[p] = listed(p)
	}
	s.await(s.writer, "a deletion", s.removing(s.writer, s.ids[len(s.ids)-1:]))
	s.ids = s.ids[:len(s.ids)-1]
	if rewritten, err := s.writer.Index.Resolve(s.key); err == nil {
		s.entry = rewritten.Entry
	}
	for _, p := range s.peers {
		if listed(p) > before[p] {
			contacts++
		}
	}
	return contacts
}

// locate asks the holders what they have, as the network view does.
func (s *subject) locate() (where inspect.Whereabouts) {
	s.await(s.writer, "locating", func(done func(error)) {
		inspect.Locate(s.writer.Node, s.key, func(found inspect.Whereabouts, err error) {
			where = found
			done(err)
		})
	})
	return where
}

// crowd has random peers read the subject, and waits for its holders to adapt.
func (s *subject) crowd(reads int) {
	for range reads {
		s.read(s.anyPeer())
	}
	s.wait(3 * time.Second)
}

// holders gives the subject's holders in their order.
func (s *subject) holders() (holders []*peer) {
	for _, holder := range s.locate().Holders {
		holders = append(holders, s.peers[slices.IndexFunc(s.peers, func(p *peer) bool { return p.id.String() == holder.ID })])
	}
	return holders
}
