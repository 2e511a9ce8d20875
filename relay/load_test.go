package main

import (
	"crypto/rand"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/signal"
	"github.com/quadring/quadring/shared/testkit"
)

// BenchmarkIdleMembers joins 10,000 members to one map as fast as it can, and lets
// them idle through two pings while 200 more join and leave each second. It needs Linux.
func BenchmarkIdleMembers(b *testing.B) {
	const members, joiningAtOnce, joinsPerSecond, seconds = 10_000, 100, 200, 31
	for b.Loop() {
		relay := startRelay(b, b.TempDir(), "--max-per-address", "20000", "--max-per-map", "20000")
		join := func(onMembers func()) *signal.Client {
			return signal.Connect(signal.Config{
				Relay: relay.url, Key: testkit.Must(identity.NewKey(rand.Reader)),
				OnMembers: func([]identity.ID) { onMembers() }, OnDown: func(err error) { b.Error(err) },
			})
		}

		began, joining := time.Now(), make(chan struct{}, joiningAtOnce)
		for range members {
			joining <- struct{}{}
			b.Cleanup(join(func() { <-joining }).Close)
		}
		for range joiningAtOnce {
			joining <- struct{}{}
		}
		b.ReportMetric(members/time.Since(began).Seconds(), "fill-joins/s")

		// A join is timed from when it was due, so falling behind shows as waiting.
		waits, waited := make([]time.Duration, joinsPerSecond*seconds), make(chan time.Duration)
		began = time.Now()
		for i := range waits {
			due := began.Add(time.Duration(i) * time.Second / joinsPerSecond)
			time.AfterFunc(time.Until(due), func() {
				joined := make(chan time.Duration, 1)
				defer join(func() { joined <- time.Since(due) }).Close()
				waited <- <-joined
			})
		}
		for i := range waits {
			waits[i] = <-waited
		}
		b.ReportMetric(float64(len(waits))/time.Since(began).Seconds(), "steady-joins/s")
		slices.Sort(waits)
		b.ReportMetric(waits[len(waits)/2].Seconds()*1e3, "median-ms")
		b.ReportMetric(waits[len(waits)*99/100].Seconds()*1e3, "p99-ms")

		status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", relay.Pid))
		if err != nil {
			b.Skip(err)
		}
		peakKiB, _ := strconv.ParseFloat(string(regexp.MustCompile(`VmHWM:\s*(\d+)`).FindSubmatch(status)[1]), 64)
		b.ReportMetric(peakKiB*1024/1e6, "peak-MB")
	}
}
