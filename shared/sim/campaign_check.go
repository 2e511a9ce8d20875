package sim

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/internal/sightings"
	"github.com/quadring/quadring/shared/internal/timing"
	"github.com/quadring/quadring/shared/journal"
	"github.com/quadring/quadring/shared/pack"
	"github.com/quadring/quadring/shared/quadtree"
)

var rootOnly = []quadtree.Cell{quadtree.Root}

// word is a status or a reply that somebody has written.
type word struct {
	text string
	// binding is when its author was told that it is held.
	begun, binding time.Duration
}

// followUps is the oracle for statuses and replies, by the id of their feature.
type followUps struct{ statuses, replies map[string][]*word }

func newFollowUps() followUps { return followUps{map[string][]*word{}, map[string][]*word{}} }

// judgeStatuses allows any status but one that was held before another was begun, which is held too.
func (c *campaign) judgeStatuses(hits []index.Hit, asked time.Duration) error {
	for _, hit := range hits {
		status, _ := hit.Status()
		words := append([]*word{{binding: -1}}, c.statuses[hit.ID().Text]...)
		if !slices.ContainsFunc(words, func(w *word) bool {
			outranked := func(other *word) bool { return other != w && other.begun > w.binding && other.binding <= asked }
			return w.text == status.ID && (c.reborn(hit.ID().Text) || !slices.ContainsFunc(words, outranked))
		}) {
			return fmt.Errorf("feature %s has the status %q, which was replaced or never set", hit.ID().Text, status.ID)
		}
	}
	return nil
}

// reborn reports whether an id has been deleted. Used again, it names a new report.
func (c *campaign) reborn(id string) bool {
	return slices.ContainsFunc(c.ledger[id], func(e *edit) bool { return e.text == "" })
}

// checkAgreement wants every peer to show the same statuses, and all the replies in the same order.
func (c *campaign) checkAgreement() {
	var first map[string]string
	for i := 0; i < min(len(c.peers), 4) && c.fault == nil; i++ {
		p, asked := c.anyPeer(), c.events.Now()
		hits, _ := c.readAll(p)
		c.note(c.judgeStatuses(hits, asked))
		shown := map[string]string{}
		c.await(p, "reading replies", func(done func(error)) {
			p.Index.Threads(hits, false, func(threads []index.Thread) {
				for at, thread := range threads {
					status, _ := hits[at].Status()
					shown[hits[at].ID().Text] = fmt.Sprint(status.ID, c.judgeThread(hits[at].ID().Text, thread))
				}
				done(nil)
			})
		})
		if first == nil {
			first = shown
		} else if !maps.Equal(first, shown) {
			c.note(fmt.Errorf("at %v, two peers differ in a status or in the order of some replies", c.events.Now()))
		}
	}
}

func (c *campaign) judgeThread(id string, thread index.Thread) (texts []string) {
	if thread.Reason != "" {
		c.note(fmt.Errorf("the replies to feature %s are %s", id, thread.Reason))
	}
	for _, reply := range thread.Replies {
		if slices.Contains(texts, reply.Text) || !slices.ContainsFunc(c.replies[id], func(w *word) bool { return w.text == reply.Text }) {
			c.note(fmt.Errorf("feature %s has the reply %q twice, or from a replaced link", id, reply.Text))
		}
		texts = append(texts, reply.Text)
	}
	for _, w := range c.replies[id] {
		if w.binding != never && !c.reborn(id) && !slices.Contains(texts, w.text) {
			c.note(fmt.Errorf("feature %s lacks a reply", id))
		}
	}
	return texts
}

// checkErasure wants no deleted or replaced report to be left anywhere, with every device there for two audits.
func (w *world) checkErasure() {
	for deadline := w.events.Now() + 2*timing.Audit + time.Minute; w.fault == nil; w.wait(timing.Audit / 4) {
		var shown []index.Hit
		for _, p := range w.peers {
			shown, _ = w.readAll(p)
		}
		w.wait(time.Second)
		if err := w.findRemains(featuresOf(shown)); err == nil || w.events.Now() > deadline {
			w.note(err)
			return
		}
	}
}

func (w *world) findRemains(shown []geo.Feature) (found error) {
	living := map[string]bool{}
	for _, f := range shown {
		living[describe(f)] = true
	}
	search := func(where string, e *entry.Entry, object []byte) {
		opened, err := pack.Open(object)
		for i := 0; e.Kind == entry.Features && err == nil && i < opened.Len(); i++ {
			if f := opened.Feature(i); f.Properties != nil && !living[describe(f)] {
				found = fmt.Errorf("a deleted or replaced version of feature %s is still in %s", f.ID.Text, where)
			}
		}
	}
	notary := entry.NewNotary(w.invitation, w.peers[0].author, w.verify)
	var inSnapshot map[entry.ID]bool
	searched := map[entry.ID]bool{}
	searchRecords := func(where string, records [][]byte) {
		for _, record := range records {
			if e, object, err := journal.Decode(notary, record); err == nil {
				searched[e.ID()] = true
				search(where, e, object)
			}
		}
	}
	w.await(w.peers[0], "a snapshot", func(done func(error)) {
		w.peers[0].Keeper.Records(func(records [][]byte, err error) {
			searchRecords("a new snapshot", records)
			inSnapshot = maps.Clone(searched)
			done(err)
		})
	})
	for _, p := range w.peers {
		for e := range p.Store.Entries {
			search("a holder's memory", e, e.Inline)
			if e.Coded() && p.Store.Entry(e.ID().RecordIn(e.Cells[0])) != nil && !inSnapshot[e.ID()] && p.Index.Rules().Admits(e) && e.Kind != entry.Note {
				found = errors.New("a holder has fragments of something that the map no longer has")
			}
		}
		searchRecords("a journal", slices.Concat(p.shelves[:]...))
		seen := sightings.New(p.author.Public())
		if p.seen != nil {
			w.note(seen.Merge(notary, p.seen))
		}
		for _, e := range seen.All() {
			search("a device's sightings", e, e.Inline)
		}
		if p.disk != nil {
			p.disk.each(notary, func(e *entry.Entry, object []byte) { search("a keeper's disk", e, object) })
		}
	}
	return found
}

// each gives all that a disk has, the proofs of its flags too.
func (d *disk) each(notary *entry.Notary, visit func(*entry.Entry, []byte)) {
	for _, entries := range d.entries {
		for _, e := range entries {
			visit(e, d.objects[e.ID()])
		}
	}
	for _, flags := range d.flags {
		for _, flag := range flags {
			if e, err := notary.Open(flag.Proof); err == nil {
				visit(e, e.Inline)
			}
		}
	}
}
