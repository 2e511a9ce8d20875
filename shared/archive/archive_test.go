//go:build !js

package archive

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/quadring/quadring/shared/testkit"
)

func succeed(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// eachStore runs a test with a way to open one archive many times, as several
// tabs or processes do.
func eachStore(t *testing.T, test func(t *testing.T, open func() Device)) {
	t.Helper()
	t.Run("memory", func(t *testing.T) {
		shared := Memory()
		test(t, func() Device { return shared })
	})
	t.Run("durable", func(t *testing.T) {
		dir := t.TempDir()
		test(t, func() Device { return testkit.Must(Open(dir)) })
	})
}

// records reads "key=value" pairs.
func records(pairs ...string) (list []Record) {
	for _, pair := range pairs {
		key, value, _ := strings.Cut(pair, "=")
		list = append(list, Record{[]byte(key), []byte(value)})
	}
	return list
}

func expectSince(t *testing.T, log Log, cursor uint64, maxBytes int, want ...string) uint64 {
	t.Helper()
	list, next, err := log.Since(cursor, maxBytes)
	succeed(t, err)
	var got []string
	for _, r := range list {
		got = append(got, fmt.Sprintf("%s=%s", r.Key, r.Value))
	}
	if !slices.Equal(got, want) || (len(want) == 0 && next != cursor) {
		t.Fatalf("after %d got %.40q and cursor %d, want %q", cursor, got, next, want)
	}
	return next
}

func TestLogKeepsOrderAndSkipsRepeats(t *testing.T) {
	eachStore(t, func(t *testing.T, open func() Device) {
		mine, theirs := testkit.Must(open().Log("../Map")), testkit.Must(open().Log("../Map"))
		succeed(t, mine.Append(records("z=1", "a=", "z=2")))
		cursor := expectSince(t, mine, 0, 100, "z=1", "a=")
		succeed(t, theirs.Append(records("a=3", "\x00\xff=4")))
		cursor = expectSince(t, mine, cursor, 100, "\x00\xff=4")
		expectSince(t, mine, cursor, 100)
		expectSince(t, mine, math.MaxUint64, 100)
		expectSince(t, testkit.Must(open().Log("../map")), 0, 100)
	})
}

func TestSincePagesByBytesAndAlwaysAdvances(t *testing.T) {
	eachStore(t, func(t *testing.T, open func() Device) {
		log := testkit.Must(open().Log("log"))
		succeed(t, log.Append(records("a=1", "b=2", "c=too large", "d=4")))
		cursor := expectSince(t, log, 0, 4, "a=1", "b=2")
		cursor = expectSince(t, log, cursor, 4, "c=too large")
		expectSince(t, log, cursor, 0, "d=4")
	})
}

func TestCursorsOutliveClear(t *testing.T) {
	eachStore(t, func(t *testing.T, open func() Device) {
		log := testkit.Must(open().Log("log"))
		succeed(t, log.Append(records("a=1", "b=2")))
		cursor := expectSince(t, log, 0, 100, "a=1", "b=2")
		succeed(t, testkit.Must(open().Log("log")).Clear())
		succeed(t, log.Append(records("a=3")))
		expectSince(t, log, cursor, 100, "a=3")
		expectSince(t, log, 0, 100, "a=3")
	})
}

func erase(log Log, keys ...string) error {
	var list [][]byte
	for _, key := range keys {
		list = append(list, []byte(key))
	}
	return log.(Eraser).Erase(list)
}

func TestEraseTakesOnlyItsKeysAndCursorsOutliveIt(t *testing.T) {
	eachStore(t, func(t *testing.T, open func() Device) {
		log := testkit.Must(open().Log("log"))
		succeed(t, log.Append(records("a=1", "b=2", "c=3", "d=4")))
		middle := expectSince(t, log, 0, 4, "a=1", "b=2")
		end := expectSince(t, log, middle, 4, "c=3", "d=4")
		succeed(t, erase(testkit.Must(open().Log("log")), "b", "absent", "", "d", "b"))
		expectSince(t, log, middle, 100, "c=3")
		succeed(t, log.Append(records("b=5", "c=6")))
		expectSince(t, log, end, 100, "b=5")
		expectSince(t, log, 0, 100, "a=1", "c=3", "b=5")
	})
}

func TestOneBadRecordRefusesItsBatch(t *testing.T) {
	eachStore(t, func(t *testing.T, open func() Device) {
		log := testkit.Must(open().Log("log"))
		for _, bad := range []Record{{}, {Key: make([]byte, MaxKeyBytes+1)}, {[]byte("k"), make([]byte, MaxValueBytes+1)}} {
			if log.Append(append(records("a=1"), bad)) == nil {
				t.Errorf("took a key of %d bytes with a value of %d", len(bad.Key), len(bad.Value))
			}
		}
		expectSince(t, log, 0, 100)
	})
}

func TestSettingsAreSetReplacedAndUnset(t *testing.T) {
	eachStore(t, func(t *testing.T, open func() Device) {
		for _, value := range [][]byte{[]byte("one"), []byte("two"), nil} {
			succeed(t, open().SetSetting("name", value))
			if got := testkit.Must(open().Setting("name")); !bytes.Equal(got, value) || (got == nil) != (value == nil) {
				t.Errorf("got %q, want %q", got, value)
			}
		}
		if got := testkit.Must(open().SettingOrInit("name", []byte("fresh"))); string(got) != "fresh" {
			t.Errorf("got %q", got)
		}
		if open().SetSetting("", nil) == nil {
			t.Error("took an empty name")
		}
	})
}

func TestThirtyOpenersGetOneKey(t *testing.T) {
	eachStore(t, func(t *testing.T, open func() Device) {
		keys := make([][]byte, 30)
		var openers sync.WaitGroup
		for i := range keys {
			openers.Go(func() { keys[i] = testkit.Must(open().SettingOrInit("author", []byte{byte(i)})) })
		}
		openers.Wait()
		stored := testkit.Must(open().Setting("author"))
		if len(stored) != 1 || slices.ContainsFunc(keys, func(key []byte) bool { return !bytes.Equal(key, stored) }) {
			t.Errorf("got %v with %v stored", keys, stored)
		}
	})
}

func TestClosedDeviceRefuses(t *testing.T) {
	device := Memory()
	log := testkit.Must(device.Log("log"))
	succeed(t, device.Close())
	for _, err := range []error{log.Append(records("a=1")), log.Clear(), erase(log, "a"), device.SetSetting("name", nil)} {
		if !errors.Is(err, errClosed) {
			t.Errorf("got %v", err)
		}
	}
}
