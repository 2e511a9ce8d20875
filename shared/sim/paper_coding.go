package sim

import (
	"fmt"
	"slices"
	"time"

	"github.com/paulmach/orb"

	"github.com/quadring/quadring/shared/erasure"
	"github.com/quadring/quadring/shared/history"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/plot"
	"github.com/quadring/quadring/shared/setting"
	"github.com/quadring/quadring/shared/store"
	"github.com/quadring/quadring/shared/wire"
)

func init() {
	register(Experiment{
		Name: "coding", About: "coding against copying, and the updates that redundancy can bear", order: 40, run: reproduceCoding,
		Claim: "The erasure-coding thesis answers three questions. (1) Redundancy lowers the peers that a read contacts, and coding " +
			"does so more than copying the same bytes. (2) On the holders that an object has anyway, coding never makes a loss p(h). " +
			"(3) Where it takes more holders, it pays up to a share of updates that follows from the costs of one read and one update.",
		Method: "The object is a pack of 300 points on 16 holders. For (1) it is fetched from its holders in random order, at each redundancy " +
			"that reads bring it to, and then from the same holders made to serve plain pieces of equal size. For (2) and (3), random peers " +
			"query it past their caches while its author deletes points from it; the second 50 operations are the history. As in the " +
			"thesis, they do not overlap: each deletion is given 200 ms for the holders to copy the rewritten pack's extra fragments, " +
			"and a read in that time would need up to four holders. A contact is a " +
			"holder that answers a request for fragments, or that comes to hold an update. The last table has every peer of a map read the pack once.",
	})
}

const (
	subjectFeatures = 300
	// A deletion rewrites the pack, and its holders then copy their extra fragments from each other again.
	regathering = 200 * time.Millisecond
)

// uncoded is the contacts of the arrangements that coding is compared with.
type uncoded struct {
	// copies is those of a read of copied pieces, by the fragments' worth at each holder.
	copies map[int]float64
	// scattered is those of a read of four pieces on four holders, and fourHolders those of an update there.
	scattered, fourHolders float64
}

func reproduceCoding(t *trial) {
	peers := max(t.sizes(100)[0], wire.MaxHolders)
	base := uncoded{copies: map[int]float64{}}
	t.withSubject(peers, setting.On, setting.On, func(s *subject) { t.codingAgainstCopying(s, &base) })
	t.withSubject(peers, setting.Off, setting.Off, func(s *subject) { base.fourHolders = float64(s.update()) })
	t.withSubject(peers, setting.On, setting.On, func(s *subject) { t.profitByUpdates(s.world, base) })
	t.adaptingBySize()
}

func (t *trial) withSubject(peers int, coding, adaptive setting.Switch, story func(*subject)) {
	t.play(func(p *identity.Params) {
		p.Coding, p.Adaptive, p.Positions = coding, adaptive, setting.Of(2)
		// Neighbours that serve a reader would hide the holders from the measurement.
		p.Clusters, p.Networks = setting.Off, setting.Off
	}, func(w *world) {
		w.assemble(peers)
		if s := w.putSubject(orb.Point{8.5, 47.3}, subjectFeatures); w.fault == nil {
			story(s)
		}
	})
}

func (t *trial) codingAgainstCopying(s *subject, base *uncoded) {
	table := t.table("Holders contacted by a read that takes them in any order",
		"r", "bytes held, in objects", "z", "coded, mean", "coded, worst", "copied, mean", "copied, worst")
	shares, holders, coded := []int{1, 2, erasure.Needed}, s.holders(), map[int][]int{}
	for _, share := range shares {
		for reads := 0; s.locate().Redundancy.Z > erasure.Needed/share && reads < 2*history.Length; reads += 5 {
			s.crowd(5)
		}
		coded[share] = s.fetchInAnyOrder(holders, share)
	}
	better := true
	for _, share := range shares {
		s.servePlainPieces(holders, share)
		if share == 1 {
			base.scattered = meanOf(s.fetchInAnyOrder(holders[:erasure.Needed], 1))
		}
		copied, r := s.fetchInAnyOrder(holders, share), history.RedundancyOf(len(holders), store.PiecesOf(share, len(holders)))
		base.copies[share] = meanOf(copied)
		table.Add(r, len(holders)*share/erasure.Needed, history.Contacts(len(holders), r),
			meanOf(coded[share]), slices.Max(coded[share]), meanOf(copied), slices.Max(copied))
		better = better && (meanOf(coded[share]) < meanOf(copied) || r == 1 && meanOf(coded[share]) == meanOf(copied))
	}
	t.target("Question 1: at equal bytes coding contacts fewer holders than copying, and as many at r = 1", better,
		"%.2f against %.2f at the floor, %.2f against %.2f at twice the bytes, %.2f against %.2f at r = 1",
		meanOf(coded[1]), base.copies[1], meanOf(coded[2]), base.copies[2], meanOf(coded[erasure.Needed]), base.copies[erasure.Needed])
	t.remark("At two fragments each, holders taken in any order needed %.2f contacts and not z = 2. An entry commits to %d fragments, "+
		"so a holder's second is a copy of one other holder's. Real readers pass that one over.", meanOf(coded[2]), erasure.Total)
	t.remark("Copying loses only if a reader takes holders as they come. One that knows who has which piece needs no more contacts than " +
		"with coding, but cannot take the fastest, and loses the object with the four holders of one piece.")
}

func meanOf(counts []int) float64 {
	sum := 0
	for _, count := range counts {
		sum += count
	}
	return float64(sum) / float64(max(len(counts), 1))
}

// live plays a history with so many updates twice, and gives the contacts of the second time's operations.
func (s *subject) live(updates int) (h history.History, reads, writes []int) {
	for i := range 2 * history.Length {
		if i == history.Length {
			s.wait(3 * time.Second)
			reads, writes = nil, nil
		}
		if (i+1)*updates/history.Length > i*updates/history.Length {
			h.Update()
			writes = append(writes, s.update())
			s.wait(regathering)
		} else {
			h.Read()
			reads = append(reads, s.read(s.anyPeer()).contacts)
		}
	}
	return h, reads, writes
}

func (t *trial) profitByUpdates(w *world, base uncoded) {
	const pieces, whole, scattered, replicas = "pieces copied to 16", "whole on 16", "4 pieces on 4", "whole on 4"
	names := []string{pieces, whole, scattered, replicas}
	table := t.table("The profit p(h) of adaptive coding over 50 operations, against four arrangements without coding",
		append([]string{"updates, %", "z", "a'", "b'"}, names...)...)
	t.Plot = plot.Plot{Title: "Contacts saved by adaptive coding over 50 operations", X: "updates, %", Y: "p(h)"}
	profits, shares, update := map[string][]float64{}, []float64{}, 0.0
	for i, updates := range []int{0, 2, 5, 7, 8, 10, 15, 25, 35} {
		s := w.putSubject(orb.Point{float64(10 + i), 40}, subjectFeatures)
		h, reads, writes := s.live(updates)
		if w.fault != nil {
			return
		}
		z, read, share := s.locate().Redundancy.Z, meanOf(reads), 100*float64(updates)/history.Length
		row := []any{share, z, read, nil}
		if updates > 0 {
			update = meanOf(writes)
			row[3] = update
		}
		// An arrangement on the same 16 holders is updated at the same cost.
		for j, costs := range [][2]float64{{base.copies[erasure.Needed/z], update}, {base.copies[erasure.Needed], update},
			{base.scattered, base.fourHolders}, {base.copies[erasure.Needed], base.fourHolders}} {
			profit := h.Profit(history.Costs{Read: costs[0], CodedRead: read, Update: costs[1], CodedUpdate: update})
			row, profits[names[j]] = append(row, profit), append(profits[names[j]], profit)
			t.Plot.Add("against "+names[j], share, profit)
		}
		table.Add(row...)
		shares = append(shares, share)
	}
	t.target("Question 2: on the same holders and at equal bytes, p(h) is never negative", slices.Min(profits[pieces]) >= 0,
		"from %.0f to %.0f", slices.Min(profits[pieces]), slices.Max(profits[pieces]))
	breakEven := func(z float64) float64 {
		return 100 * history.Costs{Read: base.scattered, CodedRead: z, Update: base.fourHolders, CodedUpdate: update}.BreakEven()
	}
	turn, found := zeroOf(shares, profits[scattered])
	t.target("Question 3: going from 4 holders to 16, p(h) turns negative within 2 points of where the cost model says",
		found && max(turn-breakEven(2), breakEven(2)-turn) <= 2, "at %.1f %% updates; the model gives %.1f %% for z = 2", turn, breakEven(2))
	t.remark("The thesis works its limit out for r = 1, which here would bear %.0f %% updates. But its formula 9 gives r = 1 only to a history "+
		"with no update at all, so the limit that applies is the lower one.", breakEven(1))
	t.remark("Lemma 4, that coding never loses against the original method, holds only at equal bytes. That method keeps the whole object on "+
		"every holder, and against it p(h) falls to %.0f. Against four whole copies it is at best %.0f. "+
		"What coding buys there is bytes and [survival](#failures), which the cost model leaves out.", slices.Min(profits[whole]), slices.Max(profits[replicas]))
}

// zeroOf gives the first x at which a line through some points goes below 0.
func zeroOf(xs, ys []float64) (float64, bool) {
	for i := 1; i < len(ys); i++ {
		if ys[i-1] >= 0 && ys[i] < 0 {
			return xs[i-1] + (xs[i]-xs[i-1])*ys[i-1]/(ys[i-1]-ys[i]), true
		}
	}
	return 0, false
}

// adaptingBySize is what sets the default. Peers keep what they have read, so each reads once.
func (t *trial) adaptingBySize() {
	table := t.table("Every peer reads one pack: without and with adaptive redundancy",
		"peers", "contacts", "ms to get the fragments", "kB sent for each read, adapting included")
	for _, peers := range t.sizes(8, 16, 24, 30, 64, 256) {
		var contacts, delay, bytes [2]float64
		for i, adaptive := range []setting.Switch{setting.Off, setting.On} {
			t.withSubject(peers, setting.On, adaptive, func(s *subject) { contacts[i], delay[i], bytes[i] = s.readByAll() })
		}
		table.Add(peers, fmt.Sprintf("%.2f / %.2f", contacts[0], contacts[1]), fmt.Sprintf("%.0f / %.0f", delay[0], delay[1]),
			fmt.Sprintf("%.1f / %.1f", bytes[0]/1000, bytes[1]/1000))
	}
}

// readByAll has each peer read within half a minute, and gives a read's mean contacts, milliseconds and bytes beyond idle traffic.
func (s *subject) readByAll() (contacts, delay, bytes float64) {
	const period, tail = 30 * time.Second, 5 * time.Second
	sentOver := func() int {
		before := s.sent
		s.wait(period + tail)
		return s.sent - before
	}
	s.wait(period)
	idle, downloads, peers := sentOver(), make([]download, len(s.peers)), float64(len(s.peers))
	for i, p := range s.peers {
		s.events.After(period*time.Duration(i)/time.Duration(len(s.peers)), func() {
			p.step(func() { s.downloading(p, &downloads[i])(func(error) {}) })
		})
	}
	bytes = float64(sentOver()-idle) / peers
	for _, d := range downloads {
		contacts, delay = contacts+float64(d.contacts)/peers, delay+d.delay.Seconds()*1000/peers
	}
	return contacts, delay, bytes
}
