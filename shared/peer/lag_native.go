//go:build !js

package peer

import "time"

// newLagMeter takes a timer's lateness for the lag.
func newLagMeter() (measure func() time.Duration, release func()) {
	return func() time.Duration {
		began := time.Now()
		time.Sleep(lagPeriod / 2)
		return time.Since(began) - lagPeriod/2
	}, func() {}
}
