//go:build unix

package archive

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"testing"

	"github.com/quadring/quadring/shared/testkit"
)

// marked gives a record whose key is also all through its value.
func marked(number, size int) Record {
	key := fmt.Appendf(nil, "<%06d>", number)
	return Record{key, bytes.Repeat(key, size/len(key))}
}

var mark = regexp.MustCompile(`<\d{6}>`)

// wantOnly fails unless a log has just these records, and its folder's bytes show no others.
func wantOnly(t *testing.T, log Log, dir string, want []Record) {
	t.Helper()
	got, _, err := log.Since(0, math.MaxInt)
	if succeed(t, err); !slices.EqualFunc(got, want, func(a, b Record) bool { return bytes.Equal(a.encode(), b.encode()) }) {
		t.Fatalf("the log's %d records are not the %d wanted", len(got), len(want))
	}
	live := map[string]bool{}
	for _, r := range want {
		live[string(r.Key)] = true
	}
	for _, path := range testkit.Must(filepath.Glob(filepath.Join(dir, "*"))) {
		for _, found := range mark.FindAll(testkit.Must(os.ReadFile(path)), -1) {
			if !live[string(found)] {
				t.Fatalf("%s still has %s", path, found)
			}
		}
	}
}

func keysOf(list []Record) (keys [][]byte) {
	for _, r := range list {
		keys = append(keys, r.Key)
	}
	return keys
}

func TestErasedRecordsLeaveTheFileWithoutACopyOfIt(t *testing.T) {
	dir, random := t.TempDir(), rand.New(rand.NewPCG(3, 4))
	device := testkit.Must(Open(dir))
	log := testkit.Must(device.Log("log"))
	var live []Record
	for number := range 160 {
		live = append(live, marked(number, []int{16, 200, 200, 5000}[random.IntN(4)]))
	}
	for part := range slices.Chunk(live, 20) {
		succeed(t, log.Append(part))
	}
	before := testkit.Must(os.Stat(LogFile(device, "log")))
	for range 8 {
		from := random.IntN(len(live) - 8)
		to := from + 1 + random.IntN(8)
		succeed(t, log.(Eraser).Erase(keysOf(live[from:to])))
		live = slices.Delete(live, from, to)
		wantOnly(t, log, dir, live)
	}
	if !os.SameFile(before, testkit.Must(os.Stat(LogFile(device, "log")))) {
		t.Error("the file was copied")
	}
	succeed(t, log.Clear())
	wantOnly(t, log, dir, nil)
}

func TestALogShrinksAndKeepsItsCursors(t *testing.T) {
	for _, size := range []int{100, 40_000} {
		dir := t.TempDir()
		device := testkit.Must(Open(dir))
		log, other := testkit.Must(device.Log("log")), testkit.Must(testkit.Must(Open(dir)).Log("log"))
		fileBytes := func() int64 { return testkit.Must(os.Stat(LogFile(device, "log"))).Size() }
		var all, live, dead []Record
		for number := range 2<<20/size + 1 {
			r := marked(number, size)
			if all = append(all, r); number%8 == 1 {
				live = append(live, r)
			} else {
				dead = append(dead, r)
			}
		}
		succeed(t, log.Append(all))
		_, end, err := other.Since(0, math.MaxInt)
		succeed(t, err)
		full := fileBytes()
		succeed(t, log.(Eraser).Erase(keysOf(dead)))
		if wantOnly(t, other, dir, live); fileBytes() > full/4 {
			t.Errorf("an eighth of %d bytes takes %d", full, fileBytes())
		}
		succeed(t, log.Append(append(records("a=1"), live[0])))
		expectSince(t, other, end, 100, "a=1")
		if succeed(t, log.Clear()); fileBytes() > 128<<10 {
			t.Errorf("nothing takes %d bytes", fileBytes())
		}
	}
}

func TestAReplacedSettingLeavesTheFile(t *testing.T) {
	dir := t.TempDir()
	device := testkit.Must(Open(dir))
	for number, size := range []int{50_000, 80, 9000, 80, 0} {
		r := marked(number, size)
		succeed(t, device.SetSetting("seen", r.Value))
		for _, found := range mark.FindAll(testkit.Must(os.ReadFile(filepath.Join(dir, "settings.db"))), -1) {
			if !bytes.Equal(found, r.Key) {
				t.Fatalf("%s is still there beside %s", found, r.Key)
			}
		}
	}
}

// BenchmarkEraseFromAGigabyte erases one small record at a time.
func BenchmarkEraseFromAGigabyte(b *testing.B) {
	log := testkit.Must(testkit.Must(Open(b.TempDir())).Log("log"))
	var small, large [][]byte
	for number := 0; number < 20_000; {
		var part []Record
		for ; len(part) < 200; number += 2 {
			part = append(part, marked(number, 200), marked(number+1, 100<<10))
			small, large = append(small, part[len(part)-2].Key), append(large, part[len(part)-1].Key)
		}
		testkit.Must(0, log.Append(part))
	}
	erasing := func(keys [][]byte) func(*testing.B) {
		return func(b *testing.B) {
			for b.Loop() {
				if len(keys) == 0 {
					b.Fatal("nothing is left to erase: lower -benchtime")
				}
				testkit.Must(0, log.(Eraser).Erase(keys[:1]))
				keys = keys[1:]
			}
		}
	}
	b.Run("one", erasing(small[:5000]))
	testkit.Must(0, log.(Eraser).Erase(large[:2500]))
	b.Run("one with a quarter free", erasing(small[5000:]))
}
