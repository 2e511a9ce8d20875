package sim

import (
	"testing"
	"time"

	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/wire"
)

const roundTrip = 2 * withinNetwork

// evenStory gives a settled map on which every frame takes the same time, so that round trips can be counted.
func evenStory(t *testing.T, peers int) *world {
	t.Helper()
	w := story(t, peers)
	w.put(w.peers[0], 20_000)
	w.settle()
	for _, p := range w.peers {
		p.tag = 1
	}
	return w
}

// coldQuery gives the simulated time of an answer, which the ledger judges.
func coldQuery(w *world, p *peer, window geo.Box) time.Duration {
	p.Index.Forget()
	began := w.events.Now()
	w.await(p, "a query", w.asking(p, window))
	return w.events.Since(began)
}

func aroundATown(w *world) geo.Box {
	at := w.point()
	return geo.Box{West: max(at[0]-0.5, -180), South: at[1] - 0.5, East: min(at[0]+0.5, 180), North: at[1] + 0.5}
}

func TestAHolderOfEverythingWaitsForOneRoundTrip(t *testing.T) {
	w := evenStory(t, 16)
	for range 20 {
		if took := coldQuery(w, w.anyPeer(), aroundATown(w)); took > roundTrip {
			t.Errorf("a query took %v", took)
		}
	}
}

func TestAQueryAmongThirtyTakesTwoRoundTrips(t *testing.T) {
	w := evenStory(t, 30)
	for range 20 {
		if took := coldQuery(w, w.anyPeer(), aroundATown(w)); took > 2*roundTrip {
			t.Errorf("a query took %v", took)
		}
	}
}

func TestAReaderPrefersItsQuickLinks(t *testing.T) {
	w := evenStory(t, 9)
	reader := w.peers[0]
	for _, p := range w.peers[5:] {
		p.tag = 2
	}
	w.wait(5 * time.Minute)
	for range 20 {
		if took := coldQuery(w, reader, aroundATown(w)); took > roundTrip {
			t.Errorf("a query took %v", took)
		}
	}
}

func TestAJoinHoldsUpNobodysAnswers(t *testing.T) {
	w := evenStory(t, 12)
	readers, joiner := w.peers[:12], w.join(nil)
	joiner.tag = 1
	var first time.Duration
	began := w.events.Now()
	joiner.step(func() { w.asking(joiner, aroundATown(w))(func(error) { first = w.events.Since(began) }) })
	for i := range 100 {
		if took := coldQuery(w, readers[i%len(readers)], aroundATown(w)); took > 5*roundTrip {
			t.Errorf("after %v, a query took %v", w.events.Since(began), took)
		}
		w.wait(roundTrip)
	}
	if first == 0 || first > dialTime+20*roundTrip {
		t.Errorf("the joiner's first answer took %v", first)
	}
}

func TestManySmallEntriesAreReadWithoutAPause(t *testing.T) {
	w := story(t, 4)
	for _, p := range w.peers {
		p.tag = 1
	}
	// Features at one spot all share the deepest cell, and overflow one reply.
	at := w.point()
	groups := make([][]geo.Feature, 1800)
	for i, id := range w.newIDs(w.peers[0].device, len(groups)) {
		groups[i] = []geo.Feature{{ID: geo.ID{Text: id}, Geometry: geo.Geometry{Shape: at}}}
	}
	w.await(w.peers[0], "a put", w.storing(w.peers[0], groups...))
	began := w.events.Now()
	w.await(w.peers[1], "a query", reading(w.peers[1], index.Query{Window: geo.World}, func(hits []index.Hit, _ []geo.Box) {
		if took := w.events.Since(began); len(hits) != len(groups) || took > 2*roundTrip {
			t.Errorf("%d features in %v", len(hits), took)
		}
	}))
}

func TestAnImportKeepsWithinOneLinesBuffer(t *testing.T) {
	w := evenStory(t, 9)
	writer := w.peers[0]
	sent := map[time.Duration]int{}
	w.tap = func(from, _ *peer, data []byte) {
		frame, _ := wire.DecodeFrame(data)
		if message, _ := wire.DecodeMessage(frame.Body); from == writer && wire.TypeOf(message) == wire.TypeOf(&wire.Write{}) {
			sent[w.events.Now()/roundTrip] += len(data)
		}
	}
	w.put(writer, 20_000)
	total := 0
	for _, bytes := range sent {
		if total += bytes; bytes > 160<<10 {
			t.Errorf("%d bytes in one round trip", bytes)
		}
	}
	if total < 1<<20 {
		t.Errorf("only %d bytes were written", total)
	}
}
