package rtc

import (
	"time"

	"github.com/pion/webrtc/v4"
)

const (
	dialTimeout = 10 * time.Second
	// A dial that the other end has taken part in gets more time. On a crowded
	// device, starting over would only add to the load that makes it slow.
	heardTimeouts = 3
	// batchDelay is how long a candidate waits for others to share its signal.
	batchDelay = 50 * time.Millisecond
	// resendPeriod makes up for signals lost on their way through other peers.
	resendPeriod = 2 * time.Second
	// maxHostCandidates leaves room for STUN's and TURN's, which come last, on
	// a machine with many interfaces.
	maxHostCandidates = 32
)

// negotiate trades signals until the channel opens, and reports whether it did.
func (k *link) negotiate(c *connection) bool {
	tick := time.NewTicker(min(resendPeriod, k.owner.dialTimeout))
	defer tick.Stop()
	// waited runs slow on an overloaded device, as the core's clock does.
	var waited, resent time.Duration
	var batch <-chan time.Time
	var description string
	var applied signal
	var sentCandidates int
	for due := false; ; {
		var local, remote signal
		var now state
		var gathered, opened bool
		k.locked(func() { local, remote, now, gathered, opened = k.local, k.remote, k.state, k.gathered, k.opened })
		if now != opening {
			return opened
		}
		err := c.apply(remote, applied)
		if err == nil && description == "" {
			description, err = c.describe(local.answer)
		}
		if err != nil {
			return false
		}
		applied = remote

		fresh := len(local.candidates) > sentCandidates
		if due || (fresh && gathered) {
			local.description = description
			k.signal(local)
			sentCandidates, batch, due = len(local.candidates), nil, false
		} else if fresh && batch == nil {
			batch = time.After(batchDelay)
		}
		select {
		case <-k.changed:
		case <-batch:
			due = true
		case <-tick.C:
			patience := k.owner.dialTimeout
			k.locked(func() {
				if waited += min(resendPeriod, patience) / time.Duration(k.owner.slowdown); k.remote.description != "" {
					patience *= heardTimeouts
				}
			})
			if waited >= patience {
				return false
			}
			if due = waited-resent >= resendPeriod; due {
				resent = waited
			}
		}
	}
}

func (k *link) signal(s signal) {
	k.locked(func() {
		if k.state == opening {
			k.owner.news.post(k.peer, func() { k.owner.cfg.OnSignal(k.peer, s.encode()) })
		}
	})
}

// hear takes a signal of this attempt, with the lock held.
func (k *link) hear(s signal) {
	if k.remote.description == "" {
		k.remote = s
		k.owner.spent.Put(k.peer, s.spent, 1)
	} else if len(s.candidates) > len(k.remote.candidates) {
		k.remote.candidates = s.candidates
	}
	k.wake()
}

func (k *link) onCandidate(candidate string) {
	limit := maxCandidates
	if candidateType(candidate) == webrtc.ICECandidateTypeHost {
		limit = maxHostCandidates
	}
	k.locked(func() {
		if len(k.local.candidates) < limit && len(candidate) <= maxCandidateBytes {
			k.local.candidates = append(k.local.candidates, candidate)
		}
	})
	k.wake()
}

func (k *link) onGathered() {
	k.locked(func() { k.gathered = true })
	k.wake()
}
