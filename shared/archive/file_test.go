//go:build unix

package archive

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"go.etcd.io/bbolt"

	"github.com/quadring/quadring/shared/testkit"
)

// TestMain lets the test binary stand in for another process sharing a home.
func TestMain(m *testing.M) {
	writer := os.Getenv("ARCHIVE_TEST_WRITER")
	if writer == "" {
		os.Exit(m.Run())
	}
	log := testkit.Must(testkit.Must(Open(testkit.Must(Home()))).Log("log"))
	for number := 0; ; number++ {
		if err := log.Append(batch(writer, number)); err != nil {
			panic(err)
		}
		fmt.Println(number)
		// Kills then fall in wipes and shrinks too, and so do the other writer's batches.
		if number%2 == 0 {
			if err := errors.Join(log.Append([]Record{{[]byte(scratch), make([]byte, 2<<20)}}), erase(log, scratch)); err != nil {
				panic(err)
			}
		}
	}
}

const batchRecords, scratch = 3, "scratch"

func batch(writer string, number int) (list []Record) {
	for i := range batchRecords {
		key := fmt.Appendf(nil, "%s %d %d", writer, number, i)
		list = append(list, Record{key, bytes.Repeat(key, 1000)})
	}
	return list
}

func TestKilledWritersLoseNothingAcknowledged(t *testing.T) {
	dir, random := t.TempDir(), rand.New(rand.NewPCG(1, 2))
	acknowledged := map[string]int{}
	for round := range 12 {
		var kills []func()
		for _, name := range []string{"a", "b"} {
			writer := name + strconv.Itoa(round)
			process := exec.Command(os.Args[0])
			process.Env = append(os.Environ(), "QUADRING_HOME="+dir, "ARCHIVE_TEST_WRITER="+writer)
			process.Stderr = os.Stderr
			lines := bufio.NewScanner(testkit.Must(process.StdoutPipe()))
			succeed(t, process.Start())
			kills = append(kills, func() {
				// Early rounds die while starting, and later ones while writing.
				if round >= 4 && lines.Scan() {
					acknowledged[writer]++
				}
				time.Sleep(time.Duration(random.IntN(40_000)) * time.Microsecond)
				_ = process.Process.Kill()
				for lines.Scan() {
					acknowledged[writer]++
				}
				if err := process.Wait(); process.ProcessState.Exited() {
					t.Errorf("writer %s ended by itself: %v", writer, err)
				}
			})
		}
		for _, kill := range kills {
			kill()
		}
	}

	log := testkit.Must(testkit.Must(Open(dir)).Log("log"))
	succeed(t, erase(log, scratch))
	list, _, err := log.Since(0, math.MaxInt)
	succeed(t, err)
	stored := map[string]int{}
	for len(list) > 0 {
		writer, _, _ := strings.Cut(string(list[0].Key), " ")
		for _, want := range batch(writer, stored[writer]) {
			if len(list) == 0 || !bytes.Equal(list[0].Key, want.Key) || !bytes.Equal(list[0].Value, want.Value) {
				t.Fatalf("record %q is missing or torn", want.Key)
			}
			list = list[1:]
		}
		stored[writer]++
	}
	for writer, count := range acknowledged {
		if stored[writer] < count {
			t.Errorf("writer %s was promised %d batches, and %d are there", writer, count, stored[writer])
		}
	}
}

// filledLog gives a log of one record, and its file.
func filledLog(t *testing.T) (log Log, path string) {
	t.Helper()
	dir := t.TempDir()
	log = testkit.Must(testkit.Must(Open(dir)).Log("log"))
	succeed(t, log.Append(records("a=1")))
	return log, testkit.Must(filepath.Glob(filepath.Join(dir, "log-*")))[0]
}

func TestFilesArePrivate(t *testing.T) {
	_, path := filledLog(t)
	files := testkit.Must(os.ReadDir(filepath.Dir(path)))
	for _, file := range files {
		if mode := testkit.Must(file.Info()).Mode(); mode != 0o600 || len(files) != 2 {
			t.Errorf("%s, one of %d files, has mode %v", file.Name(), len(files), mode)
		}
	}
}

func TestNewerFormatIsRefusedUntouched(t *testing.T) {
	log, path := filledLog(t)
	dir := filepath.Dir(path)
	for _, path := range []string{path, filepath.Join(dir, "settings.db")} {
		db := testkit.Must(bbolt.Open(path, 0, nil))
		succeed(t, db.Update(func(tx *bbolt.Tx) error { return tx.Bucket([]byte("format")).SetSequence(2) }))
		succeed(t, db.Close())
	}
	before := testkit.Must(os.ReadFile(path))
	_, openErr := Open(dir)
	for _, err := range []error{openErr, log.Append(records("b=2")), log.Clear()} {
		if !errors.Is(err, ErrNewerFormat) || !strings.Contains(err.Error(), "version 2") {
			t.Errorf("got %v", err)
		}
	}
	if !bytes.Equal(before, testkit.Must(os.ReadFile(path))) {
		t.Error("the file changed")
	}
}

func TestFullStoreSaysSoAndKeepsItsRecords(t *testing.T) {
	log, _ := filledLog(t)
	var usual syscall.Rlimit
	succeed(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &usual))
	succeed(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 1 << 20, Max: usual.Max}))
	err := log.Append(append(records("b=2"), Record{[]byte("c"), make([]byte, 2<<20)}))
	succeed(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &usual))
	if !errors.Is(err, ErrFull) {
		t.Errorf("got %v", err)
	}
	succeed(t, log.Append(records("d=4")))
	expectSince(t, log, 0, 100, "a=1", "d=4")
}

func TestHomeThatCannotBeMadeIsRefused(t *testing.T) {
	_, path := filledLog(t)
	if _, err := Open(filepath.Join(path, "home")); !errors.Is(err, ErrRefused) {
		t.Errorf("got %v", err)
	}
}

func TestDamagedFileGivesAnErrorThatNamesIt(t *testing.T) {
	metaBytes := 2 * os.Getpagesize()
	for name, damage := range map[string]func([]byte) []byte{
		"cut short":   func(data []byte) []byte { return data[:metaBytes] },
		"overwritten": func(data []byte) []byte { return append(data[:metaBytes], make([]byte, len(data)-metaBytes)...) },
		"other":       func([]byte) []byte { return []byte("some other file") },
	} {
		log, path := filledLog(t)
		succeed(t, os.WriteFile(path, damage(testkit.Must(os.ReadFile(path))), 0o600))
		appendErr := log.Append(records("b=2"))
		_, _, sinceErr := log.Since(0, 100)
		for _, err := range []error{appendErr, sinceErr} {
			if err == nil || !strings.Contains(err.Error(), path) || errors.Is(err, ErrRefused) {
				t.Errorf("%s: got %v", name, err)
			}
		}
	}
}

func TestHomeFallsBackToTheConfigFolder(t *testing.T) {
	t.Setenv("QUADRING_HOME", "")
	t.Setenv("HOME", t.TempDir())
	if got, want := testkit.Must(Home()), filepath.Join(testkit.Must(os.UserConfigDir()), "quadring"); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func FuzzDecodeRecord(f *testing.F) {
	f.Add(Record{[]byte("key"), []byte("value")}.encode())
	f.Add([]byte{0, 9, 1})
	f.Fuzz(func(t *testing.T, stored []byte) {
		if record, err := decodeRecord(stored); err == nil && !bytes.Equal(record.encode(), stored) {
			t.Errorf("%x is read as %x", stored, record)
		}
	})
}
