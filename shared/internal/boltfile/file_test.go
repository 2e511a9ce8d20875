//go:build unix

package boltfile

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"go.etcd.io/bbolt"

	"github.com/quadring/quadring/shared/testkit"
)

var things = []byte("things")

func must(err error) { testkit.Must(0, err) }

func open(path string) *File { return testkit.Must(Open(path, 1, Buckets(things))) }

// set puts values, and wipes those that are to be empty.
func set(f *File, values map[string]string) {
	must(f.Update(func(tx *bbolt.Tx) error {
		for key, value := range values {
			if value == "" {
				must(errors.Join(tx.Bucket(things).Delete([]byte(key)), Wipe(tx)))
			} else {
				must(tx.Bucket(things).Put([]byte(key), []byte(value)))
			}
		}
		return nil
	}))
}

func wantContents(t *testing.T, f *File, want map[string]string) {
	t.Helper()
	got := map[string]string{}
	must(f.View(func(tx *bbolt.Tx) error {
		must(<-tx.Check())
		return tx.Bucket(things).ForEach(func(key, value []byte) error {
			got[string(key)] = string(value)
			return nil
		})
	}))
	if !maps.Equal(got, want) {
		t.Fatalf("its %d values are not the %d wanted", len(got), len(want))
	}
}

func size(f *File) int64 { return testkit.Must(os.Stat(f.path)).Size() }

func shows(path, text string) bool {
	return bytes.Contains(testkit.Must(os.ReadFile(path)), []byte(text))
}

// halfFree gives a file that takes more than one step to copy, and what it has.
func halfFree(t *testing.T) (*File, map[string]string) {
	f, values := open(filepath.Join(t.TempDir(), "file.db")), map[string]string{"ballast": strings.Repeat("b", 2*stepBytes)}
	for i := range 12 {
		values[fmt.Sprintf("%02d", i)] = strings.Repeat(fmt.Sprintf("value %02d", i), stepBytes/64)
	}
	set(f, values)
	set(f, map[string]string{"ballast": ""})
	delete(values, "ballast")
	return f, values
}

// halfCopied has taken the first step of a shrink.
func halfCopied(t *testing.T, f *File) *shrinking {
	s := &shrinking{File: f, draft: &File{path: draftOf(f.path)}}
	if !testkit.Must(s.begin()) || testkit.Must(s.step(place{}, false)) == nil || !shows(s.draft.path, "value 00") {
		t.Fatal("the copy is not under way")
	}
	return s
}

func TestWhatChangesDuringAShrinkIsKept(t *testing.T) {
	f, values := halfFree(t)
	s, before, other := halfCopied(t, f), size(f), open(f.path)
	values["00"], values["01+"] = "changed", "new"
	delete(values, "02")
	set(other, map[string]string{"00": "changed", "01+": "new"})
	must(other.Update(func(tx *bbolt.Tx) error { return tx.Bucket(things).Delete([]byte("02")) }))
	if left := testkit.Must(s.step(place{}, true)); left != nil || size(f) > before*2/3 {
		t.Errorf("%d of %d bytes are left", size(f), before)
	}
	wantContents(t, other, values)
}

func TestAWipeTakesTheDraftOfAShrinkWithIt(t *testing.T) {
	f, values := halfFree(t)
	s := halfCopied(t, f)
	set(open(f.path), map[string]string{"00": ""})
	delete(values, "00")
	if _, err := os.Stat(s.draft.path); !errors.Is(err, fs.ErrNotExist) {
		t.Error("the draft stays:", err)
	}
	if err := s.run(nil); !errors.Is(err, errOvertaken) {
		t.Error(err)
	}
	before := size(f)
	if must(f.Shrink(nil)); size(f) > before*2/3 || shows(f.path, "value 00") {
		t.Errorf("%d of %d bytes are left", size(f), before)
	}
	wantContents(t, f, values)
}

func TestAShrinkThatIsStoppedOrRemovedLeavesNoDraft(t *testing.T) {
	f, values := halfFree(t)
	stop, before := make(chan struct{}), size(f)
	close(stop)
	must(f.Shrink(stop))
	if files := testkit.Must(os.ReadDir(filepath.Dir(f.path))); len(files) != 1 || size(f) != before {
		t.Error(files, size(f), before)
	}
	wantContents(t, f, values)
	s := halfCopied(t, f)
	must(Remove(f.path))
	if err, files := s.run(nil), testkit.Must(os.ReadDir(filepath.Dir(f.path))); !errors.Is(err, fs.ErrNotExist) || len(files) > 0 {
		t.Error(err, files)
	}
}

func TestAShrinkFollowsASymbolicLink(t *testing.T) {
	f, values := halfFree(t)
	link, before := filepath.Join(t.TempDir(), "link.db"), size(f)
	must(os.Symlink(f.path, link))
	if must(open(link).Shrink(nil)); size(f) > before*2/3 {
		t.Errorf("%d of %d bytes are left", size(f), before)
	}
	wantContents(t, f, values)
}

func TestOpeningFinishesAWipeThatIsOwed(t *testing.T) {
	f := open(filepath.Join(t.TempDir(), "file.db"))
	set(f, map[string]string{"a": strings.Repeat("secret", 9000), "b": "stays"})
	// An earlier build leaves the file so, as does a crash after the commit.
	db := testkit.Must(bbolt.Open(f.path, 0o600, nil))
	must(db.Update(func(tx *bbolt.Tx) error { return errors.Join(tx.Bucket(things).Delete([]byte("a")), Wipe(tx)) }))
	if must(db.Close()); !shows(f.path, "secret") {
		t.Fatal("there is nothing to wipe")
	}
	if wantContents(t, open(f.path), map[string]string{"b": "stays"}); shows(f.path, "secret") {
		t.Error("the value is still there")
	}

	// The older meta page is usable again.
	var newest int
	must(f.View(func(tx *bbolt.Tx) error { newest = tx.ID() % 2; return nil }))
	content := testkit.Must(os.ReadFile(f.path))
	content[newest*os.Getpagesize()+commitAt]++
	must(os.WriteFile(f.path, content, 0o600))
	wantContents(t, open(f.path), map[string]string{"b": "stays"})
}

func TestFreePagesAreTheOnesThatBoltKnows(t *testing.T) {
	// Small pages reach the long form of the list in a small file.
	const pageBytes = 512
	for _, pages := range []int{9, countInFirstElement} {
		path := filepath.Join(t.TempDir(), "file.db")
		db := testkit.Must(bbolt.Open(path, 0o600, &bbolt.Options{PageSize: pageBytes, NoSync: true}))
		must(db.Update(func(tx *bbolt.Tx) error {
			return testkit.Must(tx.CreateBucket(things)).Put(things, make([]byte, pages*pageBytes))
		}))
		must(db.Update(func(tx *bbolt.Tx) error { return tx.Bucket(things).Delete(things) }))
		file := testkit.Must(os.Open(path))
		must(db.View(func(tx *bbolt.Tx) error {
			listed := map[int]bool{}
			for _, s := range testkit.Must(freeSpans(tx, file)) {
				for at := s.start; at < s.end; at += pageBytes {
					listed[int(at/pageBytes)] = true
				}
			}
			for id := range int(tx.Size() / pageBytes) {
				if free := testkit.Must(tx.Page(id)).Type == "free"; free != listed[id] {
					t.Fatalf("page %d is free: %t", id, free)
				}
			}
			return nil
		}))
		must(errors.Join(db.Close(), file.Close()))
	}
}
