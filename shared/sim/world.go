package sim

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/paulmach/orb"

	"github.com/quadring/quadring/shared/author"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/pack"
)

const (
	patience = 3 * time.Minute
	layer    = "simulated"
)

// world is a network, with people who write to the map and a ledger of what they wrote.
type world struct {
	*network
	ledger ledger
	// written lists the ids of each device's features.
	written map[*device][]string
	towns   []orb.Point
	report  Report
	// split says that writes may reach only part of the peers. They are put in
	// unbound, and bind once the parts have merged.
	split   bool
	unbound []*edit
	// owed is the edits that were said to stay on their device and be sent later. They bind once their authors are back.
	owed []*edit
	// restarting says that everyone has left, and not all the authors are back.
	restarting bool
}

func newWorld(seed uint64, params identity.Params) (*world, error) {
	n, err := newNetwork(seed, params)
	return &world{network: n, ledger: ledger{}, written: map[*device][]string{}, report: Report{Seed: seed, Reasons: map[string]int{}, Figures: map[string]float64{}}}, err
}

// point gives a position near one of a few towns, so that the tree is uneven.
func (w *world) point() orb.Point {
	if len(w.towns) < 40 {
		w.towns = append(w.towns, orb.Point{w.random.Float64()*360 - 180, w.random.Float64()*140 - 70})
	}
	town, spread := w.towns[w.random.IntN(len(w.towns))], math.Pow(10, 1-4*w.random.Float64())
	return orb.Point{math.Remainder(town[0]+spread*(w.random.Float64()-0.5), 360), town[1] + spread*(w.random.Float64()-0.5)}
}

// shape gives a point or, now and then, a rectangle that may span several top cells.
func (w *world) shape() orb.Geometry {
	at := w.point()
	if !w.chance(0.02) {
		return at
	}
	size := math.Pow(10, 2-4*w.random.Float64())
	return orb.Bound{Min: at, Max: orb.Point{min(at[0]+size, 180), min(at[1]+size, 90)}}.ToPolygon()
}

func (w *world) window() geo.Box {
	centre, half := w.point(), math.Pow(10, 2-5*w.random.Float64())
	return geo.Box{
		West: math.Remainder(centre[0]-half, 360), South: max(centre[1]-half, -90),
		East: math.Remainder(centre[0]+half, 360), North: min(centre[1]+half, 90),
	}
}

// try has a peer start something, and gives how it ended.
func (w *world) try(p *peer, start func(done func(error))) error {
	finished, failure := false, errors.New("it did not end")
	p.step(func() { start(func(err error) { finished, failure = true, err }) })
	w.run(patience, func() bool { return finished })
	return failure
}

// await is try for what must succeed.
func (w *world) await(p *peer, what string, start func(done func(error))) {
	if err := w.try(p, start); err != nil {
		w.note(fmt.Errorf("%s: %w", what, err))
	}
}

// newIDs gives ids for a device's next features.
func (w *world) newIDs(d *device, count int) []string {
	ids := make([]string, count)
	for i := range ids {
		ids[i] = strconv.Itoa(len(w.ledger) + i)
	}
	w.written[d] = append(w.written[d], ids...)
	return ids
}

// record enters edits in the ledger, and gives the function that takes their outcome.
func (w *world) record(p *peer, ids []string, edits []*edit, done func(error)) func(error) {
	for i, id := range ids {
		edits[i].binding, edits[i].underWay = never, true
		w.ledger[id] = append(w.ledger[id], edits[i])
	}
	split, keeper := w.split, p.toldOf
	return func(err error) {
		// A keeper that the writer knew of, and that has stayed, must have the write.
		unkept := w.service != nil && !p.served() && (keeper == nil || keeper.dead || p.side != keeper.side)
		for _, e := range edits {
			e.underWay = false
		}
		switch {
		case err == nil && (split || w.split || unkept):
			w.unbound = append(w.unbound, edits...)
		case err == nil:
			w.bind(edits)
		case errors.Is(err, index.ErrNotHeld):
			w.owed = append(w.owed, edits...)
		}
		for i := 0; i < len(ids) && err == nil; i++ {
			w.learn(p, ids[i], slices.Index(w.ledger[ids[i]], edits[i]))
		}
		done(err)
	}
}

func (w *world) bind(edits []*edit) {
	for _, e := range edits {
		e.binding = min(e.binding, w.events.Now())
	}
}

// putting gives the start of a put of features with these ids, in new places.
func (w *world) putting(p *peer, ids []string) func(done func(error)) {
	return func(done func(error)) {
		features, edits := make([]geo.Feature, len(ids)), make([]*edit, len(ids))
		for i, id := range ids {
			f := geo.Feature{ID: geo.ID{Text: id}, Geometry: w.geometry(len(ids)), Properties: fmt.Appendf(nil, `{"n":%d}`, w.random.Uint32())}
			features[i], edits[i] = f, &edit{text: describe(f), place: f.Geometry.Shape.Bound(), heights: f.Geometry.Heights}
		}
		packs, err := pack.Build(features, w.invitation.Params.Tree())
		w.note(err)
		p.Author.Put(author.Put{Layer: layer, Objects: author.Packs(packs)}, w.record(p, ids, edits, done))
	}
}

func (w *world) removing(p *peer, ids []string) func(done func(error)) {
	return func(done func(error)) {
		edits := make([]*edit, len(ids))
		for i := range edits {
			edits[i] = new(edit)
		}
		p.Author.Remove(layer, ids, w.record(p, ids, edits, done))
	}
}

// put has a peer write new features, and gives their ids.
func (w *world) put(p *peer, count int) []string {
	ids := w.newIDs(p.device, count)
	w.await(p, "a put", w.putting(p, ids))
	return ids
}

// reading gives the start of a search, whose hits and gaps go to got.
func reading(p *peer, query index.Query, got func(hits []index.Hit, unread []geo.Box)) func(done func(error)) {
	return searching(p, query, func(hits []index.Hit, last index.Change) { got(hits, last.Unread) })
}

func searching(p *peer, query index.Query, got func(hits []index.Hit, last index.Change)) func(done func(error)) {
	return func(done func(error)) {
		var hits []index.Hit
		p.Index.Search(query, func(change index.Change) {
			if hits = append(hits, change.Added...); change.Idle {
				got(hits, change)
				done(nil)
			}
		})
	}
}

func featuresOf(hits []index.Hit) []geo.Feature {
	features := make([]geo.Feature, len(hits))
	for i, hit := range hits {
		features[i] = hit.AsWritten()
	}
	return features
}

// asking gives the start of a query whose answer is judged and counted.
func (w *world) asking(p *peer, window geo.Box) func(done func(error)) {
	asked, cutOff := w.events.Now(), w.split || p.Ring.Alone()
	heights, restarting, known := w.heights(), w.restarting, w.testify(p)
	return searching(p, index.Query{Window: window, Heights: heights}, func(hits []index.Hit, last index.Change) {
		features, complete := featuresOf(hits), len(last.Unread) == 0
		var err error
		if restarting && !p.served() {
			err = w.judgeRestart(known, features, window, heights, complete)
		} else {
			err = w.ledger.between(heights).judge(features, window, asked, complete, cutOff || w.split || p.Ring.Alone() || p.aloneAt >= asked)
		}
		switch {
		case err != nil:
			w.report.Wrong++
			w.note(fmt.Errorf("at %v, asked at %v of %v: %w", w.events.Now(), asked, p.id, err))
		case !complete:
			w.report.Incomplete++
			if w.report.Reasons[string(last.Reason)]++; p.served() {
				w.report.Unserved++
			}
		default:
			w.report.Exact++
		}
		if last.Reason != index.Unread {
			w.learnAll(p, features)
		}
	})
}

// ask has random peers answer random windows, the first being the globe. All must be complete.
func (w *world) ask(queries int) {
	before, window := w.report.Incomplete, geo.World
	for range queries {
		p := w.anyPeer()
		w.await(p, "a query", w.asking(p, window))
		window = w.window()
	}
	if w.report.Incomplete > before {
		w.note(fmt.Errorf("at %v, %d of %d answers were incomplete (so far: %v)", w.events.Now(), w.report.Incomplete-before, queries, w.report.Reasons))
	}
}

// readAll gives what a peer finds on the whole globe, unjudged.
func (w *world) readAll(p *peer) (hits []index.Hit, unread []geo.Box) {
	w.await(p, "a query", reading(p, index.Query{Window: geo.World}, func(found []index.Hit, gaps []geo.Box) { hits, unread = found, gaps }))
	return hits, unread
}

func (w *world) grow(peers int) {
	for len(w.peers) < peers {
		w.join(nil)
		w.wait(min(100*time.Millisecond, 10*time.Second/time.Duration(len(w.peers))))
	}
	w.settle()
}

// settled reports whether the peers form one ring, with nothing left to do.
func (w *world) settled() bool {
	return !slices.ContainsFunc(w.peers, func(p *peer) bool { return p.asleep || !p.ready || !p.liar && !p.Settled() }) &&
		checkIdeal(slices.DeleteFunc(slices.Clone(w.peers), func(p *peer) bool { return p.Ring.Aside() })) == nil
}

func (w *world) settle() {
	if !w.poll(patience, w.settled) {
		w.note(errors.Join(fmt.Errorf("at %v, the ring has not settled", w.events.Now()), checkIdeal(w.peers)))
	}
}
