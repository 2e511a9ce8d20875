package vault

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/nats-io/nats.go/jetstream"
	"go.etcd.io/bbolt"

	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/internal/sightings"
	"github.com/quadring/quadring/shared/testkit"
)

// traces has pieces of sealed values as they were stored. With the link, those are as good as the text.
type traces [][]byte

func (tr *traces) add(sealed []byte) {
	const length = 24
	for at := 0; at+length <= len(sealed); at += max(length, len(sealed)/3) {
		*tr = append(*tr, bytes.Clone(sealed[at:at+length]))
	}
}

func (tr *traces) addMessage(t *testing.T, m *Map, subject string) {
	tr.add(testkit.Must(m.remote.stream.GetLastMsgForSubject(t.Context(), m.remote.prefix+subject)).Data)
}

func (tr *traces) addSeen(t *testing.T, m *Map) {
	if m.remote != nil {
		tr.addMessage(t, m, seenSubject)
		return
	}
	must(m.view(func(t *tables) error { tr.add(t.sealed(seenBucket, only)); return nil }))
}

func (tr *traces) addItems(t *testing.T, m *Map, items ...item) {
	must(m.view(func(tables *tables) error {
		for _, it := range items {
			at, object := testkit.Must(tables.find(tables.entryName(it.ID()))), tables.objectName(it.ID())
			tr.add(tables.sealed(entriesBucket, at.key()))
			tr.add(tables.sealed(objectsBucket, object[:]))
			if m.remote != nil {
				tr.add(testkit.Must(m.remote.stream.GetMsg(t.Context(), uint64(at))).Data)
			}
			for i := 0; m.remote != nil && it.Coded() && i*chunkBytes <= it.Size; i++ {
				tr.addMessage(t, m, chunkSubject(object, i))
			}
		}
		return nil
	}))
}

// count gives how many are in the files of some folders, which a server may be changing.
func (tr traces) count(dirs ...string) (found int) {
	var all []byte
	for _, dir := range dirs {
		must(filepath.WalkDir(dir, func(path string, _ fs.DirEntry, _ error) error {
			content, _ := os.ReadFile(path)
			all = append(all, content...)
			return nil
		}))
	}
	for _, piece := range tr {
		if bytes.Contains(all, piece) {
			found++
		}
	}
	return found
}

func (tr traces) await(t *testing.T, dirs ...string) {
	t.Helper()
	testkit.Until(t, "all of it to be on disk", func() bool { return len(tr) > 0 && tr.count(dirs...) == len(tr) })
}

func (tr traces) wantNone(t *testing.T, dirs ...string) {
	t.Helper()
	if found := tr.count(dirs...); found > 0 {
		t.Fatalf("%d of %d pieces are still on disk", found, len(tr))
	}
}

func sighting(it item) []byte {
	seen := sightings.New(identity.PublicKey{})
	seen.Add(it.Entry)
	return seen.Encode()
}

func (w *world) tombstones(targets ...item) (items []item) {
	for _, it := range targets {
		items = append(items, w.tombstone(w.moderator, it))
	}
	return items
}

// eraseSome erases entries of each size among others, and gives all that it has saved.
func (w *world) eraseSome(t *testing.T, m *Map, dirs ...string) []item {
	doomed := []item{w.report(100), w.report(2000), w.report(20_000), w.report(chunkBytes + 100)}
	items := slices.Concat(doomed[:2], w.history(16), doomed[2:], w.reports(8, 2000))
	for part := range slices.Chunk(items, 8) {
		must(save(m, false, part...))
	}
	var stored, seen traces
	must(m.SetSeen(sighting(doomed[0])))
	seen.addSeen(t, m)
	stored.addItems(t, m, doomed...)
	slices.Concat(stored, seen).await(t, dirs...)

	tombstones := w.tombstones(doomed...)
	must(save(m, false, tombstones...))
	stored.wantNone(t, dirs...)
	must(m.SetSeen(sighting(tombstones[0])))
	seen.wantNone(t, dirs...)

	before := *m.state.Load()
	if must(save(m, false, doomed...)); *m.state.Load() != before {
		t.Error("an erased entry was saved again")
	}
	items = append(items, tombstones...)
	must(w.model(items).compare(t, m))
	return items
}

func TestWhatIsErasedLeavesTheFile(t *testing.T) {
	w, path := newWorld(1), tempFile(t)
	w.eraseSome(t, w.open(t, path, 0), filepath.Dir(path))
}

func TestWhatIsErasedLeavesJetStreamAndTheCache(t *testing.T) {
	t.Parallel()
	w, natsDir, dir := newWorld(1), t.TempDir(), t.TempDir()
	_, url := testkit.StartJetStream(t, 14308, natsDir)
	a := w.create(t, openStore(t, Config{Dir: dir, NATS: url}))
	items := w.eraseSome(t, a.Map, natsDir, dir)

	// Saves that are cut short leave an object twice, or with no entry.
	var stored traces
	twice, orphan := w.report(2000), w.report(2000)
	for _, it := range []item{twice, orphan} {
		must(a.remote.putObject(a.keys.objectName(it.ID()), it.object))
		stored.addMessage(t, a.Map, chunkSubject(a.keys.objectName(it.ID()), 0))
	}
	must(save(a.Map, false, twice))
	stored.addItems(t, a.Map, twice)
	stored.await(t, natsDir, dir)
	tombstones := w.tombstones(twice, orphan)
	must(save(a.Map, false, tombstones...))
	stored.wantNone(t, natsDir, dir)
	a.Close()

	a = w.wake(t, openStore(t, Config{Dir: t.TempDir(), NATS: url}))
	must(w.model(slices.Concat(items, tombstones)).compare(t, a.Map))
}

func TestAKeeperDeletesACacheThatHasWhatAnotherErased(t *testing.T) {
	t.Parallel()
	w := newWorld(1)
	_, url := testkit.StartJetStream(t, 14309, t.TempDir())
	first, second := openStore(t, Config{Dir: t.TempDir(), NATS: url}), openStore(t, Config{Dir: t.TempDir(), NATS: url})
	items, a := w.reports(3, 100), w.create(t, first)
	must(save(a.Map, false, items...))
	var stored traces
	stored.addItems(t, a.Map, items[0])
	a.Close()

	a = w.wake(t, second)
	items = append(items, w.tombstones(items[0])...)
	must(save(a.Map, false, items[3]))
	a.Close()
	must(errors.Join(first.recount(), second.recount()))
	stored.wantNone(t, first.dir)
	if _, err := os.Stat(second.path(a.info)); err != nil {
		t.Error("a cache that is up to date has gone:", err)
	}
	a = w.wake(t, first)
	must(w.model(items).compare(t, a.Map))
	must(first.Drop(a.info.ID))
	if _, err := first.shared.list.Get(t.Context(), erasedKey(a.info)); !errors.Is(err, jetstream.ErrKeyNotFound) {
		t.Error("the note of the erasure outlives its map:", err)
	}
}

func TestOpeningWipesWhatAnEarlierBuildErased(t *testing.T) {
	w, path := newWorld(1), tempFile(t)
	items, m := w.reports(6, 20_000), w.open(t, path, 0)
	must(save(m, false, items...))
	var stored traces
	stored.addItems(t, m, items[2])
	m.Close()
	items = append(items, w.tombstones(items[2])...)
	// This commit is followed by no wipe, and leaves no mark of one.
	edit(path, func(tx *bbolt.Tx) error {
		ed := editor{testkit.Must(m.keys.begin(tx)), w.invitation.Params.Tree(), m.notary()}
		return errors.Join(m.save(ed, &saving{entry: items[6].Entry}), ed.commit())
	})
	stored.await(t, filepath.Dir(path))
	must(w.model(items).compare(t, w.open(t, path, 0)))
	stored.wantNone(t, filepath.Dir(path))
}

func TestAFileShrinksWhileItsMapIsInUse(t *testing.T) {
	t.Parallel()
	w, path := newWorld(1), tempFile(t)
	photos, m := w.reports(30, 200_000), w.open(t, path, 0)
	items := slices.Concat(photos, w.history(30))
	must(errors.Join(save(m, false, items...), m.SetSeen(sighting(photos[0]))))
	setWhole(m)
	fileBytes := func() int64 { return testkit.Must(os.Stat(path)).Size() }
	full, tombstones := fileBytes(), w.tombstones(photos[4:]...)
	must(save(m, false, tombstones...))
	items = append(items, tombstones...)
	testkit.Until(t, "the file to shrink", func() bool {
		items = append(items, w.report(100))
		must(save(m, false, items[len(items)-1]))
		return fileBytes() < full/3
	})
	want, other := w.model(items), w.open(t, path, 0)
	must(errors.Join(want.compare(t, m), want.compare(t, other)))
	if !other.Whole() || !bytes.Equal(testkit.Must(other.Seen()), sighting(photos[0])) {
		t.Error("its sightings or its wholeness are lost")
	}
}
