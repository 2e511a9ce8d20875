package sim

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/paulmach/orb"

	"github.com/quadring/quadring/shared/author"
	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/erasure"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/mesh"
	"github.com/quadring/quadring/shared/pack"
	"github.com/quadring/quadring/shared/quadtree"
	"github.com/quadring/quadring/shared/span"
	"github.com/quadring/quadring/shared/wire"
)

// story gives a settled ring. The test fails if a promise is broken on it.
func story(t *testing.T, peers int) *world {
	t.Helper()
	t.Parallel()
	w, err := newWorld(1, identity.DefaultParams)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if w.fault != nil {
			t.Error(w.fault)
		}
	})
	if peers > 0 {
		w.grow(peers)
	}
	return w
}

func inOrder(w *world) []*peer {
	return slices.SortedFunc(slices.Values(w.peers), func(a, b *peer) int { return cmp.Compare(a.id, b.id) })
}

func wantError(t *testing.T, what string, got, want error) {
	t.Helper()
	if !errors.Is(got, want) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func wantIncomplete(t *testing.T, w *world, p *peer) {
	t.Helper()
	if hits, unread := w.readAll(p); len(unread) == 0 {
		t.Errorf("an answer of %d features is marked complete", len(hits))
	}
}

func TestThrottledTabsAreNeverEvicted(t *testing.T) {
	w := story(t, 12)
	for _, p := range w.peers {
		p.throttled = true
	}
	if w.poll(2*time.Minute, func() bool { return checkIdeal(w.peers) != nil }) {
		t.Error(checkIdeal(w.peers))
	}
}

func TestAShortAbsenceMovesNoFragments(t *testing.T) {
	w := story(t, 24)
	w.put(w.peers[0], 3000)
	w.settle()
	regained := func() (count int) {
		for _, p := range w.peers {
			count += p.Store.Inventory().Regained
		}
		return count
	}
	before := regained()
	w.peers[5].sleep(9 * time.Second)
	evicted := w.poll(9*time.Second, func() bool { return w.peers[0].Ring.Size() == 23 })
	w.wait(5 * time.Second)
	if w.settle(); !evicted || regained() != before {
		t.Errorf("evicted: %t; %d fragments moved", evicted, regained()-before)
	}
}

func TestAGoodbyeClosesTheRingAtOnce(t *testing.T) {
	w := story(t, 8)
	w.leave(w.peers[3])
	w.wait(time.Second)
	w.note(checkIdeal(w.peers))
}

func TestSleepersDoNotVouchForEachOther(t *testing.T) {
	w := story(t, 4)
	writer, sleepers := w.peers[0], w.peers[2:]
	ids := w.put(writer, 10)
	for _, p := range sleepers {
		p.sleep(time.Minute)
	}
	w.wait(30 * time.Second)
	w.await(writer, "a removal", w.removing(writer, ids[:5]))
	for _, p := range sleepers {
		p.side = 1
	}
	w.wait(90 * time.Second)
	wantIncomplete(t, w, sleepers[0])
	for _, p := range sleepers {
		p.side = 0
	}
	w.settle()
	w.ask(8)
}

func TestAWholeDeviceWakesWithoutTheRelay(t *testing.T) {
	w := story(t, 20)
	w.put(w.peers[0], 100)
	w.relayDown = true
	for _, p := range w.peers {
		p.sleep(time.Hour)
	}
	w.wait(time.Hour)
	w.settle()
	w.ask(4)
}

func TestAnOfflineDeviceSaysSoAndSendsItsWorkLater(t *testing.T) {
	w := story(t, 5)
	phone := w.peers[4]
	w.put(w.peers[0], 10)
	phone.side, w.relayDown = 1, true
	wantIncomplete(t, w, phone)
	w.wait(20 * time.Second)
	wantIncomplete(t, w, phone)
	ids := w.newIDs(phone.device, 3)
	wantError(t, "a put", w.try(phone, w.putting(phone, ids)), index.ErrNotHeld)
	if unsaved := phone.Status().Unsaved; unsaved != 3 {
		t.Errorf("%d unsaved", unsaved)
	}
	w.crash(phone)
	w.relayDown = false
	phone = w.join(phone.device)
	w.settle()
	if hits, _ := w.readAll(w.peers[0]); len(hits) != 13 || phone.Status().Unsaved != 0 {
		t.Errorf("%d features, %d unsaved", len(hits), phone.Status().Unsaved)
	}
}

func TestAPeerThatLosesEverySuccessorFindsTheRingAgain(t *testing.T) {
	w := story(t, 0)
	w.assemble(60)
	for _, p := range inOrder(w)[1 : 2+wire.Neighbours] {
		w.crash(p)
	}
	w.settle()
}

func TestAPeerWhoseLinksAllDieKeepsTheNeighboursThatItHadNoLinkTo(t *testing.T) {
	for lastDies := time.Duration(0); lastDies <= 7*time.Second; lastDies += time.Second {
		t.Run(lastDies.String(), func(t *testing.T) {
			w := story(t, 16)
			w.wait(3 * time.Minute) // The links that joining left over close.
			order := inOrder(w)
			p, last := order[0], order[1]
			for _, other := range order[2:] {
				if p.links[other.id] || !other.links[last.id] && len(w.peers) > 4 {
					w.crash(other)
				}
			}
			w.events.After(lastDies, func() { w.crash(last) })
			if w.run(30*time.Second, p.Ring.Alone); p.Ring.Alone() || len(w.peers) < 2 {
				t.Errorf("it has given up all %d that are left", len(w.peers)-1)
			}
		})
	}
}

func TestAHopThatHasGoneDoesNotSwallowALookup(t *testing.T) {
	w := story(t, 0)
	w.assemble(100)
	order := inOrder(w)
	asker, goal := order[0], order[37]
	hop := slices.MinFunc(asker.Mesh.Links(), func(a, b mesh.LinkInfo) int {
		return cmp.Compare(mesh.Distance(a.ID, goal.id), mesh.Distance(b.ID, goal.id))
	})
	if hop.ID == goal.id {
		t.Fatal("the goal is linked")
	}
	w.crash(w.byID[hop.ID])
	w.await(asker, "a lookup", func(done func(error)) { asker.Ring.Learn(goal.id, 0, done) })
	if found, _ := asker.Ring.Successor(goal.id); found.ID != goal.id {
		t.Errorf("found %v", found.ID)
	}
}

func TestRingsThatFormedApartMerge(t *testing.T) {
	w := story(t, 20)
	for i, p := range w.peers {
		p.side = i % 2
	}
	w.split = true
	w.wait(time.Minute)
	w.put(w.peers[0], 200)
	w.put(w.peers[1], 200)
	for _, p := range w.peers {
		p.side = 0
	}
	w.settle()
	w.bind(w.unbound)
	w.ask(8)
}

func TestOneWayLinksAreGoneRound(t *testing.T) {
	w := story(t, 0)
	w.oneWay = 0.4
	w.grow(20)
	w.put(w.anyPeer(), 1000)
	w.ask(10)
}

func TestWrongClocksOrderNothing(t *testing.T) {
	w := story(t, 5)
	p := w.peers[0]
	p.skew = 10 * 365 * 24 * time.Hour
	ids := w.put(p, 5)
	w.crash(p)
	p = w.join(p.device)
	p.skew = -10 * 365 * 24 * time.Hour
	w.settle()
	w.await(p, "an update", w.putting(p, ids))
	w.ask(3)
}

func TestWhatCannotBeRebuiltIsReportedUntilItsAuthorReturns(t *testing.T) {
	w := story(t, 16)
	writer := w.peers[0]
	w.put(writer, 2000)
	for _, p := range slices.Clone(w.peers[:13]) {
		w.crash(p)
	}
	w.settle()
	wantIncomplete(t, w, w.peers[0])
	w.comeBack([]*peer{writer})
	w.ask(5)
}

func TestAKeeperThatMissedWritesDoesNotHideALoss(t *testing.T) {
	w := story(t, 40)
	w.put(w.peers[0], 300)
	d := w.newDevice(identity.Viewer)
	d.keeps = true
	keeper := w.join(d)
	w.poll(patience, keeper.Keeper.Current)
	w.crash(keeper)
	w.put(w.peers[0], 300)
	last := w.peers[7]
	for _, p := range slices.Clone(w.peers) {
		if p != last {
			w.crash(p)
		}
	}
	w.wait(2 * time.Minute)
	wantIncomplete(t, w, last)
	w.join(d)
	w.wait(time.Minute)
	wantIncomplete(t, w, last)
}

func TestAKeeperFreesWhatIsReplaced(t *testing.T) {
	w := story(t, 2)
	writer, keeper := w.peers[0], w.peers[1]
	keeper.step(keeper.Keeper.Start)
	ids := w.put(writer, 500)
	w.wait(time.Second)
	once := keeper.Journal.KeptBytes()
	w.await(writer, "a removal", w.removing(writer, ids))
	if w.wait(time.Second); keeper.Journal.KeptBytes() >= once {
		t.Errorf("%d bytes before the removal, and %d after", once, keeper.Journal.KeptBytes())
	}
}

func TestAWatchSeesEachWriteAtOnceAsCellsFill(t *testing.T) {
	w := story(t, 3)
	shown, p := 0, w.peers[1]
	p.step(func() {
		window := geo.Box{West: 10, South: 10, East: 10.001, North: 10.001}
		p.Index.Search(index.Query{Window: window, Watch: true}, func(change index.Change) { shown += len(change.Added) })
	})
	w.wait(2 * time.Minute)
	for i := range 140 {
		point := geo.Feature{ID: geo.ID{Text: fmt.Sprint(i)}, Geometry: geo.Geometry{Shape: orb.Point{10.0005, 10.0005}}}
		packs, _ := pack.Build([]geo.Feature{point}, w.invitation.Params.Tree())
		w.await(w.peers[0], "a put", func(done func(error)) { w.peers[0].Author.Put(author.Put{Objects: author.Packs(packs)}, done) })
		if w.wait(300 * time.Millisecond); shown != i+1 {
			t.Fatalf("%d of %d shown", shown, i+1)
		}
	}
}

func TestOffersAndFalseSuccessorsLeaveAnswersComplete(t *testing.T) {
	w := story(t, 30)
	w.put(w.peers[0], 1)
	meddler := w.peers[1]
	hits, _ := w.readAll(meddler)
	draft := hits[0].Entry.About(entry.Tombstone, nil)
	draft.Successor = &entry.Successor{Box: geo.World}
	send(w, meddler, sign(t, w, meddler.device, draft, nil))
	mesh.Handle(meddler.Mesh, func(mesh.Request, *wire.Pull) {})
	for _, p := range w.peers {
		meddler.step(func() { meddler.Mesh.Send(p.id, &wire.Offer{Keys: span.Of(0, 1<<62)}) })
	}
	w.wait(time.Second)
	asked := w.events.Now()
	if w.ask(1); w.events.Since(asked) > time.Second {
		t.Errorf("a query took %v of simulated time", w.events.Since(asked))
	}
}

func TestJoinersWhoseFounderLeftTooSoonStartAfresh(t *testing.T) {
	w := story(t, 1)
	founder := w.peers[0]
	w.put(founder, 10)
	mesh.Handle(founder.Mesh, func(mesh.Request, *wire.Pull) {})
	w.join(nil)
	w.join(nil)
	w.wait(3 * time.Second)
	w.crash(founder)
	w.wait(time.Minute)
	w.join(founder.device)
	w.settle()
	w.ask(3)
}

func TestAFullMapRefusesWritesAndDropsNothing(t *testing.T) {
	w := story(t, 0)
	w.quota = 40 << 10
	w.grow(6)
	p, first := w.peers[0], w.put(w.peers[0], 400)
	var err error
	for i := 0; i < 40 && err == nil; i++ {
		err = w.try(p, w.putting(p, w.newIDs(p.device, 400)))
	}
	wantError(t, "the last put", err, index.ErrFull)
	w.crash(w.peers[5])
	w.settle()
	w.ask(5)
	w.await(p, "a removal from a full map", w.removing(p, first))
	w.grow(48)
	w.put(p, 1)
	w.ask(5)
}

func TestAHolderThatRepairHasFilledStillTakesDeletions(t *testing.T) {
	w := story(t, 1)
	p, first := w.peers[0], w.putSubject(orb.Point{0, 40}, 300).ids
	for i := range 20 {
		w.putSubject(orb.Point{float64(1 + i), 40}, 300)
	}
	w.quota = p.Store.HeldBytes() / 3
	small := w.join(nil)
	w.wait(time.Minute)
	if held := small.Store.HeldBytes(); held < w.quota || held > 2*w.quota {
		t.Errorf("it holds %d bytes with a quota of %d", held, w.quota)
	}
	w.await(p, "a removal", w.removing(p, first))
	w.ask(5)
}

func TestAQuarterOfFullPhonesDoesNotFillTheMap(t *testing.T) {
	w := story(t, 12)
	w.quota = 4 << 10
	w.grow(16)
	// The phones are nearest to each other, so they are each other's witnesses.
	for i, p := range w.peers {
		p.tag = 1 + uint64(i/12)
	}
	w.put(w.peers[0], 1000)
	w.wait(time.Minute)
	for _, p := range w.peers {
		w.put(p, 1)
	}
	if !slices.ContainsFunc(w.peers[12:], func(p *peer) bool { return p.Store.HeldBytes() >= w.quota }) {
		t.Error("no phone is full")
	}
}

// send has a peer write a record straight to every other, as modified software would.
func send(w *world, p *peer, e *entry.Entry) (outcomes []wire.Outcome) {
	write := &wire.Write{Items: []wire.WriteItem{{Record: wire.Record{Cell: e.Cells[0], Entry: e.Bytes()}}}}
	for _, holder := range w.peers {
		w.await(p, "a write", func(done func(error)) {
			mesh.Call(p.Mesh, mesh.Target{ID: holder.id}, write, func(written *wire.Written, _ mesh.Request, err error) {
				if err == nil {
					outcomes = append(outcomes, written.Results[0].Outcome)
				}
				done(err)
			})
		})
	}
	return outcomes
}

func sign(t *testing.T, w *world, d *device, draft entry.Entry, object []byte) *entry.Entry {
	t.Helper()
	invitation, _ := w.invitation.As(d.role)
	e, _, err := entry.NewNotary(invitation, d.author, identity.Verify).Sign(draft, object)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func TestOthersCannotDeleteAndReplaysBringNothingBack(t *testing.T) {
	w := story(t, 5)
	writer, other := w.peers[0], w.peers[1]
	ids := w.put(writer, 1)
	hits, _ := w.readAll(other)
	wantError(t, "a removal", w.try(other, func(done func(error)) { other.Author.Remove(layer, ids, done) }), author.ErrNotYours)
	send(w, other, sign(t, w, other.device, hits[0].Entry.About(entry.Tombstone, nil), nil))
	w.ask(1)
	w.await(writer, "a removal", w.removing(writer, ids))
	send(w, other, hits[0].Entry)
	w.ask(1)
}

func TestAFloodingAuthorIsSlowedAndOthersAreNot(t *testing.T) {
	w := story(t, 2)
	flooder := w.peers[0]
	w.put(flooder, 1)
	hits, _ := w.readAll(flooder)
	outcomes := map[wire.Outcome]int{}
	for batch := range 10 {
		var write wire.Write
		for i := range wire.MaxBatch {
			draft := hits[0].Entry.About(entry.Tombstone, nil)
			draft.Target, draft.Counter = entry.ID{1}, uint64(batch*wire.MaxBatch+i)
			write.Items = append(write.Items, wire.WriteItem{Record: wire.Record{Cell: draft.Cells[0], Entry: sign(t, w, flooder.device, draft, nil).Bytes()}})
		}
		w.await(flooder, "a write", func(done func(error)) {
			mesh.Call(flooder.Mesh, mesh.Target{ID: w.peers[1].id}, &write, func(written *wire.Written, _ mesh.Request, err error) {
				for _, result := range written.Results {
					outcomes[result.Outcome]++
				}
				done(err)
			})
		})
	}
	if outcomes[wire.Stored] < 2000 || outcomes[wire.TooFast] < 500 {
		t.Error(outcomes)
	}
	before := w.events.Now()
	if w.put(w.peers[1], 1); w.events.Since(before) > time.Second {
		t.Errorf("another author waited %v of simulated time", w.events.Since(before))
	}
}

func TestALiarAloneWithAReaderCannotTieItUp(t *testing.T) {
	w := story(t, 2)
	w.put(w.peers[0], 100)
	for range 4 {
		w.peers[1].lie()
		before := w.sent
		w.await(w.peers[0], "a query", w.asking(w.peers[0], geo.World))
		if w.sent-before > 100<<10 {
			t.Errorf("a query cost %d bytes", w.sent-before)
		}
	}
}

func TestTwoTabsEditingOneFeatureLeaveOneVersion(t *testing.T) {
	w := story(t, 4)
	first := w.peers[0]
	second := w.join(first.device)
	w.settle()
	ids := w.newIDs(first.device, 1)
	for _, p := range []*peer{first, second} {
		p.step(func() { w.putting(p, ids)(func(error) {}) })
	}
	w.wait(5 * time.Second)
	w.crash(second)
	second = w.join(first.device)
	w.settle()
	w.await(second, "a listing", func(done func(error)) {
		second.Index.List(index.Everything, func(entries []*entry.Entry, err error) {
			if packs := slices.DeleteFunc(entries, func(e *entry.Entry) bool { return !e.HasObject() }); len(packs) != 1 {
				t.Errorf("%d versions", len(packs))
			}
			done(err)
		})
	})
}

func TestAWriteWhoseHoldersVanishUnderItStaysReadable(t *testing.T) {
	w := story(t, 14)
	writer, outcome := w.peers[0], errors.New("it did not end")
	writer.step(func() { w.putting(writer, w.newIDs(writer.device, 300))(func(err error) { outcome = err }) })
	w.run(patience, func() bool { return writer.Journal.Unsaved() > 0 })
	for _, p := range slices.Clone(w.peers[1:]) {
		w.crash(p)
	}
	w.run(patience, func() bool { return outcome == nil })
	wantError(t, "the put", outcome, nil)
	for _, held := range writer.Store.Inventory().Cells {
		if held.Fragments%erasure.Needed != 0 {
			t.Errorf("the put has returned with %+v", held)
		}
	}
	w.ask(1)
}

func TestANewcomerDoesNotSecondTheOneLiarThatItHasMet(t *testing.T) {
	w := story(t, 3)
	w.put(w.peers[0], 50)
	liar := w.peers[2]
	liar.lie()
	liar.side = 1
	w.wait(20 * time.Second)
	newcomer := w.join(nil)
	newcomer.side = 1
	newcomer.step(func() { newcomer.Ring.Meet(liar.id) })
	w.events.After(5*time.Second, func() { liar.side, newcomer.side = 0, 0 })
	if !w.poll(4*time.Second, func() bool { return newcomer.Ring.Has(liar.id) }) {
		t.Fatal("the newcomer has not met the liar")
	}
	if hits, unread := w.readAll(newcomer); len(hits) < 50 && len(unread) == 0 {
		t.Errorf("an answer of %d features is marked complete", len(hits))
	}
}

func TestANewcomerDoesNotWaitForOneThatItHasMetAndLost(t *testing.T) {
	w := story(t, 2)
	w.put(w.peers[0], 50)
	newcomer := w.join(nil)
	w.wait(3 * time.Second)
	w.leave(w.peers[1])
	if took := coldQuery(w, newcomer, geo.World); took > 2*time.Second {
		t.Errorf("a query took %v", took)
	}
}

func TestOneThatRejoinsDoesNotSeeWhatItDeletedWhileApart(t *testing.T) {
	w := story(t, 8)
	loner := w.peers[3]
	ids := w.put(loner, 20)
	loner.side = 1
	w.wait(time.Minute)
	w.await(loner, "a removal", w.removing(loner, ids[:10]))
	loner.side = 0
	w.run(time.Minute, func() bool { return !loner.Ring.Alone() })
	for range 30 {
		if hits, _ := w.readAll(loner); len(hits) > 10 {
			t.Fatalf("%d features", len(hits))
		}
	}
}

func TestASleeperDoesNotTakeItsOldNeighboursForEveryone(t *testing.T) {
	w := story(t, 5)
	sleeper := w.peers[4]
	sleeper.sleep(20 * time.Second)
	w.wait(19 * time.Second)
	sleeper.side = 1
	w.wait(2 * time.Second)
	for range 8 {
		sleeper.step(sleeper.AskMembers)
	}
	w.wait(time.Minute)
	wantIncomplete(t, w, sleeper)
}

// lostCells gives a ring in which all the holders of some cells have vanished, with the writer and the owner left.
func lostCells(t *testing.T) (w *world, owner *peer, unread []quadtree.Cell) {
	w = story(t, 0)
	w.assemble(60)
	owner = joinAs(w, identity.Owner)
	w.put(owner, 300)
	for _, p := range slices.Clone(w.peers[2:60]) {
		w.crash(p)
	}
	w.wait(2 * time.Minute)
	return w, owner, unreadCells(w, owner)
}

func unreadCells(w *world, p *peer) (unread []quadtree.Cell) {
	w.await(p, "a listing", func(done func(error)) {
		p.Index.Collect(index.Scope{Filter: index.Everything}, func(_ []*entry.Entry, cells []quadtree.Cell) {
			unread = cells
			done(nil)
		})
	})
	return unread
}

func TestAMembersWordRestoresOnlyTheCellThatItNames(t *testing.T) {
	w, owner, unread := lostCells(t)
	if len(unread) < 2 {
		t.Fatalf("%d cells are lost", len(unread))
	}
	member := w.peers[0]
	for _, p := range w.peers {
		member.step(func() { member.Mesh.Send(p.id, &wire.Check{Cell: unread[0], Restored: true}) })
	}
	if w.wait(time.Minute); !slices.Equal(unreadCells(w, owner), unread[1:]) {
		t.Errorf("of %v, %v are still unread", unread, unreadCells(w, owner))
	}
}

func TestTheOwnerCanAcceptCellsThatHaveLostTheirPast(t *testing.T) {
	w, owner, _ := lostCells(t)
	wantIncomplete(t, w, owner)
	w.await(owner, "accepting", owner.Author.Accept)
	w.join(nil)
	w.settle()
	w.ask(10)
}

func TestAPeerIsToldWhenWhatItKnewOfTheRingLapses(t *testing.T) {
	w := story(t, 0)
	w.assemble(200)
	w.wait(time.Minute)
	p := w.peers[0]
	far, told := p.id+1<<61, false
	w.await(p, "a lookup", func(done func(error)) { p.Ring.Learn(far, 0, done) })
	known := func() bool {
		_, known := p.Ring.Successor(far)
		return known
	}
	p.Ring.OnChange(func() { told = told || !known() })
	if w.run(time.Minute, func() bool { return !known() }); known() || !told {
		t.Errorf("known: %t; told: %t", known(), told)
	}
}

func TestARingWithNoPastHearsWhatIsMissedBeforeItStartsAnew(t *testing.T) {
	w := story(t, 1)
	reader := w.join(nil)
	w.settle()
	w.put(w.peers[0], 1)
	w.readAll(reader)
	w.wait(time.Second)
	w.crash(reader)
	// The relay still names the sleeper, so neither newcomer starts a ring.
	w.peers[0].sleep(time.Hour)
	w.join(reader.device)
	stranger := w.join(nil)
	w.run(patience, func() bool { return stranger.Index.PutBack() || !stranger.Store.Pastless() })
	if !stranger.Store.Pastless() || !stranger.Index.PutBack() {
		t.Errorf("at %v the stranger has %+v", w.events.Now(), stranger.Status())
	}
}
