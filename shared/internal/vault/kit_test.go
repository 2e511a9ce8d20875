package vault

import (
	"bytes"
	"fmt"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/keeper"
	"github.com/quadring/quadring/shared/quadtree"
	"github.com/quadring/quadring/shared/testkit"
	"github.com/quadring/quadring/shared/wire"
)

const secretLayer, secretReport = "confidential-layer", "a pothole by the school "

func must(err error) { testkit.Must(0, err) }

// world is a map that is the same for the same seed.
type world struct {
	invitation, contributor      identity.Invitation
	citizen, stranger, moderator *entry.Notary
	random                       *rand.Rand
	counter                      uint64
}

type item struct {
	*entry.Entry
	object []byte
}

func newWorld(seed byte) *world {
	source := rand.NewChaCha8([32]byte{seed})
	owner := testkit.Must(identity.NewMap("https://relay.invalid", identity.DefaultParams, source))
	notary := func(role identity.Role) *entry.Notary {
		return entry.NewNotary(testkit.Must(owner.As(role)), testkit.Must(identity.NewKey(source)), identity.Verify)
	}
	return &world{
		invitation: testkit.Must(owner.As(identity.Viewer)), contributor: testkit.Must(owner.As(identity.Contributor)), random: rand.New(source),
		citizen: notary(identity.Contributor), stranger: notary(identity.Contributor), moderator: notary(identity.Moderator),
	}
}

func (w *world) sign(notary *entry.Notary, draft entry.Entry, object []byte) item {
	w.counter++
	draft.Counter = w.counter
	e, _, err := notary.Sign(draft, object)
	return item{testkit.Must(e, err), object}
}

// report gives an object of some size in a town, at any of several depths.
func (w *world) report(size int) item {
	x, y := 24+w.random.Float64(), 60+w.random.Float64()
	draft := entry.Entry{Layer: secretLayer, Count: 1, Box: geo.Box{West: x, South: y, East: x, North: y}}
	for _, floor := range draft.Region(w.invitation.Params.Tree()).Floors() {
		draft.Cells = append(draft.Cells, floor[:2+w.random.IntN(12)])
	}
	return w.sign(w.citizen, draft, bytes.Repeat(fmt.Append(nil, secretReport, x), size/len(secretReport)+1)[:size])
}

func (w *world) reports(count, size int) (items []item) {
	for range count {
		items = append(items, w.report(size))
	}
	return items
}

func (w *world) tombstone(notary *entry.Notary, target item) item {
	return w.sign(notary, target.About(entry.Tombstone, nil), nil)
}

// history has every kind of entry, repeats, and deletions that come before and after their targets.
func (w *world) history(count int) (items []item) {
	items = append(items, w.sign(w.moderator, entry.Entry{Kind: entry.Note, Name: "rule", Cells: []quadtree.Cell{quadtree.Root}}, []byte("a note")))
	for i := range count {
		it := w.report([]int{100, 100, 2000, 20_000}[w.random.IntN(4)])
		switch items = append(items, it); i % 8 {
		case 0:
			items = append(items, w.tombstone(w.citizen, it), w.tombstone(w.stranger, it), it)
		case 1:
			items = append(items, w.tombstone(w.moderator, it))
		case 2:
			items = append(items, w.tombstone(w.stranger, it), it)
		case 3:
			items = append(items, w.sign(w.citizen, it.About(entry.Tombstone, []int{0}), nil), w.sign(w.moderator, it.About(entry.Hide, nil), nil))
		}
	}
	w.random.Shuffle(len(items), func(i, j int) { items[i], items[j] = items[j], items[i] })
	return items
}

func (w *world) open(t testing.TB, path string, quota int) *Map {
	m := testkit.Must(OpenFile(path, w.invitation, quota))
	t.Cleanup(m.Close)
	return m
}

func tempFile(t testing.TB) string { return filepath.Join(t.TempDir(), "map.db") }

func direct(m *Map) keeper.Disk { return m.Disk(func(callback func()) { callback() }, func() {}) }

func wait[T any](start func(done func(T, error))) (value T, err error) {
	ended := make(chan struct{})
	start(func(v T, e error) {
		value, err = v, e
		close(ended)
	})
	<-ended
	return value, err
}

// save has all the items wait at once, and gives the first failure.
func save(m *Map, owed bool, items ...item) (first error) {
	results := make(chan error, len(items))
	for _, it := range items {
		direct(m).Save(it.Entry, it.object, owed, func(err error) { results <- err })
	}
	for range items {
		if err := <-results; first == nil {
			first = err
		}
	}
	return first
}

func setWhole(m *Map) {
	testkit.Must(wait(func(done func(int, error)) { direct(m).SetWhole(func(err error) { done(0, err) }) }))
}

func readCells(m *Map, cells ...quadtree.Cell) ([]wire.Record, error) {
	return wait(func(done func([]wire.Record, error)) { direct(m).Records(cells, done) })
}

func readObject(m *Map, id entry.ID) ([]byte, error) {
	return wait(func(done func([]byte, error)) { direct(m).Object(id, done) })
}

// model is what a copy should have, by brute force.
type model struct {
	*world
	live, erased []item
	listed       map[quadtree.Cell][]entry.ID
	flags        map[quadtree.Flag]bool
	cells        []quadtree.Cell
	bytes        int
}

func (w *world) model(items []item) model {
	m := model{world: w, listed: map[quadtree.Cell][]entry.ID{}, flags: map[quadtree.Flag]bool{}}
	for _, it := range items {
		if slices.ContainsFunc(items, func(other item) bool { return other.Erases(it.Entry) }) {
			m.erased = append(m.erased, it)
		} else if !slices.Contains(m.listed[it.Cells[0]], it.ID()) {
			m.live, m.bytes = append(m.live, it), m.bytes+cost(it.Entry)
			for _, cell := range it.Cells {
				m.listed[cell] = append(m.listed[cell], it.ID())
			}
			for _, f := range it.Flags(w.invitation.Params.Tree()) {
				m.flags[f], m.cells = true, append(m.cells, f.Cell)
			}
		}
	}
	m.cells = slices.Compact(slices.Sorted(slices.Values(slices.AppendSeq(m.cells, maps.Keys(m.listed)))))
	return m
}

// compare fails the test on a wrong answer, and gives the error if there is no answer.
func (want model) compare(t *testing.T, m *Map) error {
	t.Helper()
	// The records come first, so that a fault in listing the cells cannot hide one in reading them.
	records, err := readCells(m, append(slices.Clone(want.cells), "DDD")...)
	if err != nil {
		return err
	}
	listed, flags := map[quadtree.Cell][]entry.ID{}, map[quadtree.Flag]bool{}
	for _, r := range records {
		if r.Entry != nil {
			listed[r.Cell] = append(listed[r.Cell], testkit.Must(want.citizen.Open(r.Entry)).ID())
			continue
		}
		f := quadtree.Flag{Cell: r.Cell, Number: int(r.Child)}
		proof := testkit.Must(want.citizen.OpenProof(r.Proof, f))
		if flags[f] = true; slices.ContainsFunc(want.erased, func(it item) bool { return it.ID() == proof.ID() }) {
			t.Fatal("an erased entry lives on as a proof")
		}
	}
	if !maps.EqualFunc(listed, want.listed, slices.Equal) || !maps.Equal(flags, want.flags) {
		t.Fatalf("%d cells with entries and %d flags are not the %d and %d wanted", len(listed), len(flags), len(want.listed), len(want.flags))
	}
	if cells, err := wait(direct(m).Cells); err != nil {
		return err
	} else if !slices.Equal(cells, want.cells) {
		t.Fatalf("the cells are %q, not %q", cells, want.cells)
	}
	for _, it := range slices.Concat(want.live, want.erased) {
		if !it.Coded() {
			continue
		}
		object, err := readObject(m, it.ID())
		if live := slices.Contains(listed[it.Cells[0]], it.ID()); live && err != nil {
			return err
		} else if live != (err == nil) || live && !bytes.Equal(object, it.object) {
			t.Fatalf("an object has %d of %d bytes; live: %t", len(object), it.Size, live)
		}
	}
	if bytes, _ := m.Usage(); bytes != want.bytes {
		t.Fatalf("%d bytes are counted, not %d", bytes, want.bytes)
	}
	return nil
}

// wantSecret fails the test if a file shows anything of the items.
func wantSecret(t *testing.T, path string, content []byte, items []item) {
	t.Helper()
	secrets := [][]byte{[]byte(secretLayer), []byte(secretReport)}
	for _, it := range items {
		id := it.ID()
		if secrets = append(secrets, it.Author[:], id[:], []byte(id.String())); len(it.Cells[0]) >= 8 {
			secrets = append(secrets, []byte(it.Cells[0]))
		}
	}
	for _, secret := range secrets {
		if bytes.Contains(content, secret) {
			t.Fatalf("%s shows %q", path, secret)
		}
	}
}
