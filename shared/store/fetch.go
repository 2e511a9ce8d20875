package store

import (
	"slices"
	"time"

	"github.com/quadring/quadring/shared/internal/throttle"

	"github.com/quadring/quadring/shared/clock"
	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/erasure"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/mesh"
	"github.com/quadring/quadring/shared/wire"
)

const (
	// The windows bound the bytes on their way, for users and for repair.
	userWindow       = 192 << 10
	backgroundWindow = 128 << 10
)

// Fetch describes the fragments wanted of one object.
type Fetch struct {
	Record wire.RecordID
	Entry  *entry.Entry
	// Sources are tried in order, for up to Each fragments apiece.
	Sources []identity.ID
	Each    int
	// Raised, if more, takes the place of Each until a source falls short of it.
	Raised int
	// Read has the first source count a read in the object's history.
	Read bool
	// Count distinct fragments are wanted from Among, counting those in Have.
	Count int
	Among erasure.Mask
	Have  []erasure.Fragment
	// Cancelled, if set, can call the fetch off before it starts.
	Cancelled func() bool
}

// Fetcher gathers verified fragments from whichever holders answer first.
type Fetcher struct {
	// OnReply, if set, is told of each reply, with the fragments that were of use.
	OnReply func(asked time.Duration, reply mesh.Request, used erasure.Mask)

	mesh       *mesh.Mesh
	clock      *clock.Clock
	background bool
	batcher    *mesh.Batcher[fragmentRequest]
	window     *throttle.Window
}

type fetching struct {
	Fetch
	done    func([]erasure.Fragment)
	release func()
	// expected is the fragments asked for and not yet answered.
	expected int
	hedge    *clock.Timer
	finished bool
}

type fragmentRequest struct {
	fetch *fetching
	count int
	read  bool
}

// NewFetcher gives a fetcher for users' reads or, in the background, for repair.
func NewFetcher(m *mesh.Mesh, c *clock.Clock, background bool) *Fetcher {
	room := userWindow
	if background {
		room = backgroundWindow
	}
	f := &Fetcher{mesh: m, clock: c, background: background, window: throttle.NewWindow(c, room)}
	f.batcher = mesh.NewBatcher(c, f.send)
	return f
}

// Fetch calls done with the fragments found: fewer than Count if the sources
// have run out. It never does so before returning.
func (f *Fetcher) Fetch(fetch Fetch, done func([]erasure.Fragment)) {
	fetch.Have = slices.Clone(fetch.Have)
	f.window.Add(fetch.Entry.Size, func(release func()) {
		if fetch.Cancelled != nil && fetch.Cancelled() {
			fetch.Sources = nil
		}
		f.advance(&fetching{Fetch: fetch, done: done, release: release}, 0)
	})
}

// advance asks enough sources to make up the count, and extra more.
func (f *Fetcher) advance(job *fetching, extra int) {
	if job.finished {
		return
	}
	missing := job.Count - len(job.Have)
	for missing > 0 && job.expected < missing+extra && len(job.Sources) > 0 {
		count := min(max(job.Each, job.Raised), missing)
		if extra == 0 {
			count = min(count, missing-job.expected)
		}
		f.batcher.Add(job.Sources[0], fragmentRequest{job, count, job.Read}, count*erasure.FragmentBytes(job.Entry.Size))
		job.Sources, job.expected, job.Read = job.Sources[1:], job.expected+count, false
	}
	job.hedge.Stop()
	if missing > 0 && job.expected > 0 {
		// A tenth of the slowest link's time: hedging is for the dead, not the slow.
		wait := f.mesh.Hedge() + mesh.TransferTime(f.window.Bytes())/10
		if f.background {
			wait *= 4
		}
		job.hedge = f.clock.After(wait, func() { f.advance(job, job.expected) })
		return
	}
	job.finished = true
	job.release()
	job.done(job.Have)
}

func (f *Fetcher) send(to identity.ID, requests []fragmentRequest, _ int) {
	get := wire.Get{Wants: make([]wire.Want, len(requests))}
	for i, request := range requests {
		job := request.fetch
		get.Wants[i] = wire.Want{ID: job.Record, Read: request.read, Count: uint8(request.count), Among: job.Among &^ erasure.MaskOf(job.Have...)}
	}
	target := mesh.Target{ID: to, Background: f.background, ForOthers: f.background, Bytes: f.window.Bytes()}
	asked := f.clock.Now()
	mesh.Call(f.mesh, target, &get, func(got *wire.Got, reply mesh.Request, err error) {
		var used erasure.Mask
		for i, request := range requests {
			request.fetch.expected -= request.count
			if err == nil && i < len(got.Parts) {
				used |= request.fetch.take(got.Parts[i].Fragments)
				if len(got.Parts[i].Fragments) < request.count {
					request.fetch.Raised = 0
				}
			}
		}
		if err == nil && f.OnReply != nil {
			f.OnReply(asked, reply, used)
		}
		for _, request := range requests {
			f.advance(request.fetch, 0)
		}
	})
}

func (job *fetching) take(fragments []erasure.Fragment) (used erasure.Mask) {
	for _, f := range fragments {
		if !job.finished && (job.Among &^ erasure.MaskOf(job.Have...)).Has(f.Index) && job.Entry.Owns(f) {
			job.Have, used = append(job.Have, f), used|erasure.MaskOf(f)
		}
	}
	return used
}
