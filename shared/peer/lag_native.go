//go:build !js

package peer

import "time"

// measureLag takes a timer's lateness for the lag.
func (p *Peer) measureLag() {
	for {
		began := time.Now()
		select {
		case <-time.After(lagPeriod):
			p.noteLag(time.Since(began) - lagPeriod)
		case <-p.closed:
			return
		}
	}
}
