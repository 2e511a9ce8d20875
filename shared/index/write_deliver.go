package index

import (
	"fmt"
	"slices"
	"time"

	"github.com/quadring/quadring/shared/erasure"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/internal/timing"
	"github.com/quadring/quadring/shared/mesh"
	"github.com/quadring/quadring/shared/ring"
	"github.com/quadring/quadring/shared/store"
	"github.com/quadring/quadring/shared/wire"
)

const (
	// maxRecipients bounds the peers that one record is sent to, whatever holders say.
	maxRecipients = 4 * wire.MaxHolders
	// uplinkBytes of writes are on their way at once. One of up to tinyBytes never
	// waits, and past selfPacedBytes a link paces the rest itself.
	uplinkBytes    = 112 << 10
	tinyBytes      = 512
	selfPacedBytes = 16 << 10
)

// delivery takes one record to all the holders of its cell.
type delivery struct {
	*Index
	record wire.Record
	// withProof sends a flag's proof also to holders that have the flag.
	withProof bool
	started   time.Duration
	done      func(*delivery)

	holders []ring.Contact
	// named is the peers that this round's replies count as holders, and we do not.
	named      []ring.Contact
	recipients map[identity.ID]*recipient
	dealt      erasure.Mask
	waiting    int
	rounds     int
	err        error
}

type recipient struct {
	ring.Contact
	fragments erasure.Mask
	answered  bool
	outcome   wire.Outcome
	named     []ring.Contact
}

func (r *recipient) did(outcome wire.Outcome) bool {
	return r != nil && r.answered && r.outcome == outcome
}

func (x *Index) deliver(record wire.Record, withProof bool, done func(*delivery)) {
	d := &delivery{Index: x, record: record, withProof: withProof, started: x.clock.Now(), done: done, recipients: map[identity.ID]*recipient{}}
	x.clock.After(0, func() { x.ringHolders(record.Cell, ring.ArcLife, d.round) })
}

func (d *delivery) round(holders []ring.Contact) {
	d.holders, d.named = holders, nil
	if len(holders) == 0 {
		d.judge()
		return
	}
	d.dealt = 0
	for _, holder := range holders {
		if r := d.recipients[holder.ID]; r != nil {
			d.dealt |= r.fragments
		}
	}
	for rank, holder := range holders {
		mask := d.layout.Deal(rank, len(holders))
		if d.rounds > 0 {
			mask = d.layout.DealLate(d.dealt, len(holders))
		}
		// With fewer holders each needs more, or the write would count as held and be too thin to rebuild.
		if r := d.recipients[holder.ID]; r != nil && len(d.record.Fragments) > 0 {
			if more := (mask &^ r.fragments).Lowest(d.layout.Share(len(holders)) - r.fragments.Count()); more != 0 {
				r.fragments, d.dealt, r.answered = r.fragments|more, d.dealt|more, false
			}
		}
		d.send(holder, mask)
	}
	if d.waiting == 0 {
		d.judge()
	}
}

func (d *delivery) send(to ring.Contact, fragments erasure.Mask) {
	r := d.recipients[to.ID]
	if r == nil {
		r = &recipient{Contact: to}
		d.recipients[to.ID] = r
	}
	if r.did(wire.Stored) {
		d.follow(r.named)
		return
	}
	if r.fragments == 0 {
		r.fragments, d.dealt = fragments, d.dealt|fragments
	}
	item := wire.WriteItem{Record: d.record, Holders: store.Digest(d.holders)}
	item.Fragments = nil
	// Most flags are there already, and their proofs would be most of a small write.
	if known, seen := d.shapes.Get(item.Cell); seen && known.children.Has(int(item.Child)) && d.rounds == 0 && !d.withProof {
		item.Proof = nil
	}
	size := len(item.Entry) + len(item.Proof)
	for _, f := range d.record.Fragments {
		if r.fragments.Has(f.Index) {
			item.Fragments, size = append(item.Fragments, f), size+f.Size()
		}
	}
	d.waiting++
	d.writes.Add(to.ID, writeRequest{d, r, item}, size)
}

// follow also sends the record to the peers that a holder has named.
func (d *delivery) follow(named []ring.Contact) {
	for _, contact := range named {
		if !slices.Contains(d.holders, contact) && !slices.Contains(d.named, contact) && len(d.named) < maxRecipients {
			d.named = append(d.named, contact)
			d.send(contact, 0)
		}
	}
}

type writeRequest struct {
	delivery  *delivery
	recipient *recipient
	item      wire.WriteItem
}

func (x *Index) paceWrites(to identity.ID, requests []writeRequest, size int) {
	if size <= tinyBytes || to == x.mesh.Self {
		x.sendWrites(to, requests, size, func() {})
		return
	}
	x.uplink.Add(min(size, selfPacedBytes), func(release func()) {
		// A dead holder must not use up the room.
		overdue := x.clock.After(timing.Hedge, release)
		x.sendWrites(to, requests, size, func() {
			overdue.Stop()
			release()
		})
	})
}

func (x *Index) sendWrites(to identity.ID, requests []writeRequest, size int, answered func()) {
	var write wire.Write
	for _, request := range requests {
		write.Items = append(write.Items, request.item)
	}
	x.inFlight += size
	// The links carry the traffic side by side, and none carries all of it.
	target := mesh.Target{ID: to, Authentic: true, Bytes: size + x.inFlight/4}
	mesh.Call(x.mesh, target, &write, func(written *wire.Written, _ mesh.Request, err error) {
		x.inFlight -= size
		answered()
		for i, request := range requests {
			d, r := request.delivery, request.recipient
			if r.answered = err == nil && i < len(written.Results); r.answered {
				r.outcome, r.named = written.Results[i].Outcome, written.Results[i].Holders
				// A peer that wants the proof has yet to give its answer.
				r.answered = r.outcome != wire.Invalid || len(request.item.Proof) == len(d.record.Proof)
				d.follow(r.named)
			}
			if d.waiting--; d.waiting == 0 {
				d.judge()
			}
		}
	})
}

func (d *delivery) tally(outcome wire.Outcome) (count int) {
	for _, holder := range d.holders {
		if d.recipients[holder.ID].did(outcome) {
			count++
		}
	}
	return count
}

// judge waits for every holder, or for three quarters once the dead have been replaced.
func (d *delivery) judge() {
	holders, age := len(d.holders), d.clock.Since(d.started)
	stored, full := d.tally(wire.Stored), d.tally(wire.Full)
	// A full holder still lists the entry, so it leaves no gap in any answer.
	everyone := stored+full == holders && !slices.ContainsFunc(d.named, func(c ring.Contact) bool {
		return !d.recipients[c.ID].answered && d.rounds < 2
	})
	enough := holders > 0 && stored >= holders-holders/4
	switch {
	case enough && (everyone || age > timing.Replace):
	case full > holders/4:
		d.err = ErrFull
	case d.tally(wire.Barred) > holders/2:
		d.err = ErrBarred
	case age > timing.Write && d.tally(wire.TooFast) > holders/4:
		d.err = fmt.Errorf("%w: this device is writing faster than they allow", ErrNotHeld)
	case d.ring.Aside() && d.ring.Joined():
		d.err = errRerouted
	case age > timing.Write:
		d.err = ErrNotHeld
	default:
		d.clock.After(timing.Retry*time.Duration(min(d.rounds, 3)), func() { d.ringHolders(d.record.Cell, timing.Retry, d.round) })
		d.rounds++
		return
	}
	d.done(d)
}
