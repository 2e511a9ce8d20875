package vault

import (
	"errors"
	"fmt"
	"os"
	"regexp"
	"strconv"
	"testing"
	"time"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/internal/sightings"
	"github.com/quadring/quadring/shared/quadtree"
	"github.com/quadring/quadring/shared/testkit"
)

// BenchmarkOpenAndReadACell opens the file afresh, and reads a cell of 64 entries.
func BenchmarkOpenAndReadACell(b *testing.B) {
	for _, count := range []int{0, 100_000} {
		w, path := newWorld(1), tempFile(b)
		m := w.open(b, path, 0)
		for range 64 {
			must(save(m, false, w.sign(w.moderator, entry.Entry{Kind: entry.Note, Cells: []quadtree.Cell{quadtree.Root}}, make([]byte, 150))))
		}
		for range count / 1000 {
			must(save(m, false, w.reports(1000, 150)...))
		}
		b.Run(fmt.Sprint("others=", count), func(b *testing.B) {
			for b.Loop() {
				m := testkit.Must(OpenFile(path, w.invitation, 0))
				testkit.Must(readCells(m, quadtree.Root))
				m.Close()
			}
			b.ReportMetric(float64(testkit.Must(os.Stat(path)).Size())/float64(m.state.Load().bytes), "file/counted")
		})
	}
}

// BenchmarkWrites gives the time of one save at a time in a map of 5,000 reports and 100 photos.
func BenchmarkWrites(b *testing.B) {
	for _, kind := range []string{"folder", "NATS"} {
		b.Run(kind, func(b *testing.B) {
			w, cfg := newWorld(1), Config{Dir: b.TempDir()}
			if kind == "NATS" {
				_, cfg.NATS = testkit.StartJetStream(b, 14310, b.TempDir())
			}
			m := w.create(b, openStore(b, cfg)).Map
			reports, photos, seen := w.reports(5000, 150), w.reports(100, 300<<10), sightings.New(identity.PublicKey{})
			must(errors.Join(save(m, false, reports...), save(m, false, photos...)))
			for i := range 256 {
				author := entry.NewNotary(w.contributor, identity.KeyFromSeed(identity.Seed{byte(i), 1}), identity.Verify)
				seen.Add(w.sign(author, *reports[i].Entry, reports[i].object).Entry)
			}
			b.Run("report", func(b *testing.B) {
				for b.Loop() {
					must(save(m, false, w.report(150)))
				}
			})
			b.Run("sightings", func(b *testing.B) {
				for b.Loop() {
					must(m.SetSeen(seen.Encode()))
				}
			})
			b.Run("erase a report", func(b *testing.B) { w.erasing(b, m, reports) })
			b.Run("erase a photo", func(b *testing.B) { w.erasing(b, m, photos) })
		})
	}
}

func (w *world) erasing(b *testing.B, m *Map, items []item) {
	for ; b.Loop(); items = items[1:] {
		if len(items) == 0 {
			b.Fatal("nothing is left to erase: use -benchtime 50x")
		}
		must(save(m, false, w.tombstone(w.citizen, items[0])))
	}
}

// BenchmarkShrink deletes half of a map, and reads a cell again and again while the file shrinks.
func BenchmarkShrink(b *testing.B) {
	for _, c := range []struct{ count, size, batch int }{{100_000, 1500, 1000}, {2000, 512 << 10, 8}} {
		b.Run(fmt.Sprint(c.count, "x", c.size), func(b *testing.B) {
			for b.Loop() {
				w, path := newWorld(1), tempFile(b)
				m := w.open(b, path, 0)
				var tombstones []item
				for range c.count / c.batch {
					items := w.reports(c.batch, c.size)
					must(save(m, false, items...))
					tombstones = append(tombstones, w.tombstones(items[:c.batch/2]...)...)
				}
				must(save(m, false, tombstones...))
				full, began, longest := testkit.Must(os.Stat(path)), time.Now(), time.Duration(0)
				for time.Since(began) < 30*quietTime && os.SameFile(full, testkit.Must(os.Stat(path))) {
					asked := time.Now()
					testkit.Must(readCells(m, "DDD"))
					longest = max(longest, time.Since(asked))
					time.Sleep(time.Millisecond)
				}
				b.ReportMetric((time.Since(began) - quietTime).Seconds(), "shrink-s")
				b.ReportMetric(float64(longest.Milliseconds()), "longest-read-ms")
				b.ReportMetric(float64(full.Size()>>20), "before-MB")
				b.ReportMetric(float64(testkit.Must(os.Stat(path)).Size()>>20), "after-MB")
			}
		})
	}
}

// BenchmarkPhotos saves 2 GB, reads it all back, and gives the most that the process has had resident.
func BenchmarkPhotos(b *testing.B) {
	for b.Loop() {
		w, path := newWorld(1), tempFile(b)
		m := w.open(b, path, 0)
		var ids []entry.ID
		for range 512 {
			photos := w.reports(8, 512<<10)
			must(save(m, false, photos...))
			for _, photo := range photos {
				ids = append(ids, photo.ID())
			}
		}
		for _, id := range ids {
			testkit.Must(readObject(m, id))
		}
		b.ReportMetric(float64(testkit.Must(os.Stat(path)).Size()>>20), "file-MB")
	}
	status, err := os.ReadFile("/proc/self/status")
	if err != nil {
		b.Skip("only Linux tells the resident memory:", err)
	}
	peak := regexp.MustCompile(`VmHWM:\s*(\d+)`).FindSubmatch(status)[1]
	b.ReportMetric(testkit.Must(strconv.ParseFloat(string(peak), 64))/1024, "peak-resident-MB")
}
