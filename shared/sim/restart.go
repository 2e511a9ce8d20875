package sim

import (
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/quadring/quadring/shared/geo"
)

// newsTime is how long the other peers may take to hear what one that has become ready is missing.
const newsTime = time.Second

// learn notes that a peer has seen or made an edit, once its device has had time to save that.
func (w *world) learn(p *peer, id string, edit int) {
	w.events.After(4*saveTime, func() {
		if !p.dead && !p.asleep {
			p.knows[id] = max(p.knows[id], edit+1)
		}
	})
}

func (w *world) learnAll(p *peer, features []geo.Feature) {
	w.events.After(0, func() {
		for _, f := range features {
			id, edits := f.ID.Text, w.ledger[f.ID.Text]
			if p.knows[id] == len(edits) {
				continue
			}
			text := describe(f)
			// An update shows its new version before it deletes the old, so only one that has ended rules that out.
			if i := slices.IndexFunc(edits, func(e *edit) bool { return e.text == text }); i <= 0 || !edits[i].underWay {
				w.learn(p, id, i)
			} else {
				w.learn(p, id, 0)
			}
		}
	})
}

// source is a device that has brought the settings, with what it knew.
type source struct {
	*device
	knew map[string]int
}

// testimony is what devices know as a query begins.
type testimony struct {
	// witnesses is those that the answer must satisfy: the asker's own, and those that are ready.
	witnesses []map[string]int
	sources   []source
}

func (w *world) testify(asker *peer) (t testimony) {
	if !w.restarting {
		return t
	}
	for _, p := range w.peers {
		// A keeper's guest is ready long before it joins a ring, and its news takes as long from then.
		joinedAt := p.readyAt
		if w.service != nil {
			joinedAt = max(joinedAt, p.aloneAt)
		}
		if p == asker || p.ready && w.events.Since(joinedAt) > newsTime && (asker.Ring.Has(p.id) || p.Ring.Waiting() && p.Ring.Has(asker.id)) {
			t.witnesses = append(t.witnesses, maps.Clone(p.knows))
		}
	}
	present := devicesOf(w.peers)
	for _, s := range w.sources {
		if s.knew = nil; slices.Contains(present, s.device) {
			s.knew = maps.Clone(s.knows)
		}
		t.sources = append(t.sources, s)
	}
	return t
}

// judgeRestart is the ledger's verdict where only what some devices know is binding. A complete
// answer rests on the settings, so it must also satisfy one of those that have brought them, ready or not.
// One that was the only such device when the query began must be satisfied, unless it has left.
func (w *world) judgeRestart(t testimony, features []geo.Feature, window geo.Box, heights geo.Range, complete bool) error {
	judge := func(witnesses ...map[string]int) error {
		return w.ledger.knownTo(witnesses).between(heights).judge(features, window, 0, complete, true)
	}
	if !complete {
		return judge()
	}
	if len(t.sources) == 1 && slices.Contains(devicesOf(w.peers), t.sources[0].device) {
		t.witnesses = append(t.witnesses, t.sources[0].knew)
	}
	err := errors.New("an answer is marked complete, and nobody who has the map has come")
	for _, s := range slices.Concat(t.sources, w.sources[len(t.sources):]) {
		if err = judge(append(t.witnesses, s.knew)...); err == nil {
			break
		}
	}
	return err
}

// knownTo gives the ledger with only those edits binding that some witness knows.
func (l ledger) knownTo(witnesses []map[string]int) ledger {
	known := ledger{}
	for id, edits := range l {
		count := 0
		for _, knows := range witnesses {
			count = max(count, knows[id])
		}
		for i, e := range edits {
			binding := never
			if i < count {
				binding = 0
			}
			known[id] = append(known[id], &edit{text: e.text, place: e.place, heights: e.heights, binding: binding})
		}
	}
	return known
}

func devicesOf(peers []*peer) (devices []*device) {
	for _, p := range peers {
		devices = append(devices, p.device)
	}
	return devices
}

// restart has devices come back to an empty map in any order, with queries judged all the while.
func (w *world) restart(devices []*device) {
	w.restarting = true
	for _, i := range w.random.Perm(len(devices)) {
		if w.join(devices[i]); w.chance(4 / float64(len(devices))) {
			w.wait(w.upTo(w.upTo(time.Second)))
			w.start(w.anyPeer(), func(p *peer) func(func(error)) { return w.asking(p, geo.World) })
		}
		w.wait(w.upTo(2 * time.Second))
	}
	w.settle()
	w.awaitSaved()
	w.restarting = false
}

// start has a peer start something, and does not wait for it.
func (w *world) start(p *peer, work func(*peer) func(done func(error))) {
	p.step(func() { work(p)(func(error) {}) })
}

// awaitSaved waits, with every author back, until each has had all its writes held. From then on all bind.
func (w *world) awaitSaved() {
	saved := func(p *peer) bool {
		return p.liar || !p.Journal.Due() && (len(w.peers) == 1 || p.Status().Unsaved == 0)
	}
	if !w.poll(patience, func() bool {
		return w.settled() && !slices.ContainsFunc(w.peers, func(p *peer) bool { return !saved(p) })
	}) {
		w.note(errors.New("some writes stay unsaved"))
	}
	w.bind(slices.Concat(w.unbound, w.owed))
	w.unbound, w.owed = nil, nil
}
