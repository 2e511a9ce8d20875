package index

import (
	"bytes"
	"cmp"
	"errors"
	"slices"
	"time"
	"unicode/utf8"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/quadtree"
	"github.com/quadring/quadring/shared/steps"
	"github.com/quadring/quadring/shared/wire"
)

const (
	// MaxReplyRunes bounds a reply's text.
	MaxReplyRunes = 1000
	// MaxReplies bounds those that a report shows.
	MaxReplies = 500
	maxTurn    = 1 << 30
	// lastSecond is the end of the year 9999.
	lastSecond   = 253402300799
	replyVersion = 1
)

// Words is the object of a reply.
type Words struct {
	// Turn is one more than that of any reply that its author had seen, so answers follow their questions whatever the clocks say.
	Turn int
	// Second is the time by its author's clock, since 1970.
	Second uint64
	Text   string
}

func (w *Words) code(c *wire.Codec) {
	format := uint8(replyVersion)
	wire.Number(c, &format, replyVersion)
	wire.Number(c, &w.Turn, maxTurn)
	wire.Number(c, &w.Second, lastSecond)
	if wire.Text(c, &w.Text, utf8.UTFMax*MaxReplyRunes); format == 0 || !utf8.ValidString(w.Text) || utf8.RuneCountInString(w.Text) > MaxReplyRunes {
		c.Fail(errors.New("it is no reply"))
	}
}

// After gives the object of a reply that follows some others.
func (w Words) After(earlier []Reply) []byte {
	for _, r := range earlier {
		w.Turn = min(max(w.Turn, r.Turn+1), maxTurn)
	}
	w.Second = min(w.Second, lastSecond)
	return wire.Encode(w.code)
}

// Time is when its author's device says that it was written.
func (w Words) Time() time.Time { return time.Unix(int64(w.Second), 0).UTC() }

// Reply is a member's answer to a report.
type Reply struct {
	Entry *entry.Entry
	Words
	// Hidden says that a moderator has hidden it or blocked its author.
	Hidden bool
	// Key names it, for moderating or deleting it.
	Key string
}

// Thread is a report's replies, in the same order on every device.
type Thread struct {
	Replies []Reply
	// Reason is set if some may be missing.
	Reason Presence
}

// Replies follows the replies to a feature.
type Replies struct {
	*Index
	view
	scan     *Scan
	onThread func(Thread)
	entries  []*entry.Entry
	// words has those that have been fetched, with nil for one that is no reply or could not be.
	words          map[entry.ID]*Words
	loading        int
	idle           bool
	unread, failed bool
}

// About picks the entries of some kinds that name a feature as their subject.
func (h Hit) About(kinds ...entry.Kind) wire.Filter {
	box := h.Entry.Box
	if h.Entry.Count > 1 {
		box = h.pack.Box(h.Index)
	}
	return wire.Filter{
		Window: h.Entry.AnchorOf(h.Index, box), Layer: h.Entry.Layer, Name: entry.SubjectOf(h.Entry.Author, h.ID().Text), Kinds: entry.Kinds(kinds...),
	}
}

// Replies gives a feature's thread once or, with watch, on every change. It calls nothing back before returning.
func (x *Index) Replies(to Hit, hidden, watch bool, onThread func(Thread)) *Replies {
	r := &Replies{Index: x, view: newView(Query{Hidden: hidden}, x.Rules()), onThread: onThread, words: map[entry.ID]*Words{}}
	r.scan = x.Scan(ScanOptions{
		Scope: Scope{Filter: to.About(entry.Reply, entry.Tombstone, entry.Hide, entry.Restore), Impatient: watch, Whole: true}, Watch: watch,
		OnEntries: func(_ quadtree.Cell, entries []*entry.Entry) {
			for _, e := range entries {
				if r.idle = false; e.HasObject() {
					r.entries = append(r.entries, e)
				} else {
					r.about[e.Target] = append(r.about[e.Target], e)
				}
			}
		},
		OnIdle: func(unread []quadtree.Cell) {
			r.idle, r.unread = true, len(unread) > 0
			r.applyRules()
		},
	})
	if watch {
		x.searches = append(x.searches, r)
	}
	return r
}

// Stop ends the following.
func (r *Replies) Stop() {
	r.scan.Stop()
	r.forget(r)
}

func (r *Replies) applyRules() {
	shown := map[*entry.Entry]state{}
	for _, e := range r.entries {
		if state := r.states(e, 1)[0]; state != absent {
			shown[e] = state
			r.load(e)
		}
	}
	if !r.idle || r.loading > 0 || r.scan.stopped {
		return
	}
	var thread Thread
	for e := range shown {
		if words := r.words[e.ID()]; words != nil {
			thread.Replies = append(thread.Replies, Reply{e, *words, shown[e] == marked, r.nameOf(e) + ".0"})
		}
	}
	slices.SortFunc(thread.Replies, func(a, b Reply) int {
		first, second := a.Entry.ID(), b.Entry.ID()
		return cmp.Or(cmp.Compare(a.Turn, b.Turn), cmp.Compare(a.Second, b.Second), bytes.Compare(first[:], second[:]))
	})
	if r.unread || r.failed || len(thread.Replies) > MaxReplies {
		thread.Replies, thread.Reason = thread.Replies[:min(len(thread.Replies), MaxReplies)], r.scan.Reason()
	}
	if !r.scan.options.Watch {
		r.Stop()
	}
	r.onThread(thread)
}

func (r *Replies) load(e *entry.Entry) {
	if _, asked := r.words[e.ID()]; asked {
		return
	}
	r.words[e.ID()] = nil
	r.loading++
	r.Object(ObjectRequest{Entry: e, Cell: e.Cells[0]}, func(object []byte, err error) {
		if words := new(Words); err == nil && wire.Decode(object, words.code) == nil {
			r.words[e.ID()] = words
		}
		r.failed = r.failed || err != nil && !r.law.Lost(e)
		if r.loading--; r.loading == 0 {
			r.applyRules()
		}
	})
}

// Threads gives those of many features. One listing finds the few that have any.
func (x *Index) Threads(hits []Hit, hidden bool, done func([]Thread)) {
	threads, boxes := make([]Thread, len(hits)), make([]geo.Box, len(hits))
	if len(hits) == 0 {
		x.clock.After(0, func() { done(threads) })
		return
	}
	for i, hit := range hits {
		boxes[i] = hit.About().Window
	}
	var scan *Scan
	scope := Scope{Filter: wire.Filter{Window: geo.Around(boxes), Kinds: entry.Kinds(entry.Reply, entry.Tombstone)}, Whole: true}
	scan = x.Collect(scope, func(entries []*entry.Entry, unread []quadtree.Cell) {
		answered := map[subject]bool{}
		for _, e := range entries {
			answered[subject{e.Layer, e.Name}] = true
		}
		steps.Together(len(hits), func(i int, done func(error)) {
			if about := hits[i].About(); answered[subject{about.Layer, about.Name}] {
				x.Replies(hits[i], hidden, false, func(thread Thread) {
					threads[i] = thread
					done(nil)
				})
				return
			} else if len(unread) > 0 {
				threads[i].Reason = scan.Reason()
			}
			done(nil)
		}, func(error) { done(threads) })
	})
}
