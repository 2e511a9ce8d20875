package sim

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/paulmach/orb"

	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/testkit"
	"github.com/quadring/quadring/shared/wire"
)

const photoBytes = 300_000

func withPhotos(t *testing.T, count int) func(*world, *peer) {
	return func(w *world, p *peer) {
		w.put(p, 100)
		for i := range count {
			if err := photo(w, p, fmt.Sprint(i), photoBytes); err != nil {
				t.Fatal(err)
			}
		}
	}
}

// besideAKeeper gives a map whose only peer has it on its disk and is not appointed.
func besideAKeeper(t *testing.T, fill func(*world, *peer)) (*world, *peer) {
	w := story(t, 0)
	d := w.newDevice(identity.Owner)
	d.keeps, d.disk = true, newDisk()
	keeper := w.join(d)
	w.settle()
	writer := arrival(w, false)
	w.settle()
	fill(w, writer)
	w.poll(patience, keeper.Keeper.Current)
	w.leave(writer)
	w.settle()
	return w, keeper
}

func TestAPhoneLeavesPhotosToAKeepersDiskAndALaptopDoesNot(t *testing.T) {
	w, _ := besideAKeeper(t, withPhotos(t, 20))
	phone := arrival(w, true)
	w.wait(time.Minute)
	if wantExact(t, w, phone); phone.Mesh.Traffic.Received > photoBytes {
		t.Errorf("the phone has received %+v", phone.Mesh.Traffic)
	}
	if err := photo(w, phone, "its own", photoBytes); err != nil {
		t.Error(err)
	}
	laptop := arrival(w, false)
	w.wait(time.Minute)
	if traffic := laptop.Mesh.Traffic; laptop.Store.HeldBytes() < 21*photoBytes || traffic.ReceivedForOthers < 21*photoBytes {
		t.Errorf("the laptop holds %d bytes, after %+v", laptop.Store.HeldBytes(), traffic)
	}
}

func TestAPhoneTakesItsShareOnceTheKeeperHasGone(t *testing.T) {
	w, keeper := besideAKeeper(t, withPhotos(t, 20))
	phone := arrival(w, true)
	arrival(w, false)
	w.wait(time.Minute)
	w.crash(keeper)
	if w.wait(2 * time.Minute); phone.Store.HeldBytes() < 20*photoBytes {
		t.Errorf("the phone holds %d bytes", phone.Store.HeldBytes())
	}
}

func TestAGuestsTrafficIsItsOwnAndItsKeepersIsForOthers(t *testing.T) {
	w := keptMap(t, features(2000))
	guest := arrival(w, true)
	w.wait(time.Minute)
	wantExact(t, w, guest)
	own, keepers := guest.Mesh.Traffic, w.service.awake.Mesh.Traffic
	if own.Received < 10_000 || own.Received != keepers.Sent || own.SentForOthers+own.ReceivedForOthers > 0 || keepers.SentForOthers < keepers.Sent*9/10 {
		t.Errorf("the guest has %+v, and the keeper %+v", own, keepers)
	}
}

func TestAGuestsFirstQueryOfAPlaceIsOneRequestAndItsNextFetchesNoPackAgain(t *testing.T) {
	w := keptMap(t, features(20_000))
	guest := arrival(w, true)
	w.wait(3 * time.Second)
	requests := 0
	w.tap = func(_, _ *peer, data []byte) {
		switch testkit.Must(wire.DecodeMessage(testkit.Must(wire.DecodeFrame(data)).Body)).(type) {
		case *wire.Read, *wire.Get:
			requests++
		}
	}
	ask := func() (received int) {
		before := guest.Mesh.Traffic.Received
		w.await(guest, "a query", w.asking(guest, around(w.towns[0], 30)))
		return guest.Mesh.Traffic.Received - before
	}
	if first, again := ask(), ask(); requests != 2 || again > first/10 || w.report.Incomplete > 0 {
		t.Errorf("%d requests brought %d and %d bytes", requests, first, again)
	}
}

func allHold(w *world) bool {
	return w.settled() && !slices.ContainsFunc(w.peers, func(p *peer) bool { return p.Status().Guest })
}

func TestAClassOnOneProcessorIsAnsweredPromptlyWhileItTakesTheMapOver(t *testing.T) {
	w := keptMap(t, features(100))
	w.frameCost = 2 * time.Millisecond
	for range 30 {
		arrival(w, false)
	}
	for end := w.events.Now() + 10*time.Minute; !allHold(w); w.wait(time.Second) {
		asked := w.events.Now()
		if wantExact(t, w, w.anyPeer()); w.events.Since(asked) > 10*time.Second || asked > end {
			t.Fatalf("at %v an answer took %v", asked, w.events.Since(asked))
		}
	}
}

// slowArrival is a newcomer whose links open as slowly as a crowd's do.
func slowArrival(t *testing.T, w *world) *peer {
	t.Helper()
	w.slowDial = 2 * time.Second
	d := w.newDevice(identity.Contributor)
	for !d.isSlow() {
		d = w.newDevice(identity.Contributor)
	}
	p := w.join(d)
	if w.run(patience, p.Ring.Joined); !p.Status().Guest {
		t.Fatalf("it is no guest: %+v", p.Status())
	}
	return p
}

func TestANewcomerOnASlowNetworkReadsAndWritesBeforeItTakesItsPlace(t *testing.T) {
	w := story(t, 5)
	w.put(w.peers[0], 2000)
	guest := slowArrival(t, w)
	wantExact(t, w, guest)
	w.put(guest, 600)
	wantExact(t, w, w.peers[0])
	if status := guest.Status(); !status.Guest || status.HeldBytes > 0 || status.Unsaved > 0 || status.Links != 1 || status.Peers != 6 {
		t.Errorf("%+v", status)
	}
	if w.settle(); guest.Status().Guest || guest.Store.HeldBytes() == 0 {
		t.Errorf("later: %+v", guest.Status())
	}
}

func TestAWaitingGuestWhoseRingGoesDoesNotTakeWhatIsLeftForTheMap(t *testing.T) {
	w := story(t, 4)
	w.put(w.peers[0], 100)
	guest := slowArrival(t, w)
	wantExact(t, w, guest)
	w.empty(guest)
	w.wait(time.Minute)
	if _, unread := w.readAll(guest); len(unread) == 0 || guest.Index.Presence() != index.Missing {
		t.Errorf("%d areas are unread: %+v", len(unread), guest.Status())
	}
}

func TestHoldersThatAgreeOnManySingleReportsDoNotListThem(t *testing.T) {
	const reports = 1000
	w := story(t, 1)
	w.towns = slices.Repeat([]orb.Point{{8.5, 47.4}}, 40)
	for range reports {
		w.put(w.peers[0], 1)
	}
	w.grow(8)
	listed := 0
	w.tap = func(_, _ *peer, data []byte) {
		frame := testkit.Must(wire.DecodeFrame(data))
		if report, is := testkit.Must(wire.DecodeMessage(frame.Body)).(*wire.Report); is {
			listed += len(report.Holdings)
		}
	}
	w.grow(9)
	// Each of eight partners would list them all to the joiner, and the joiner to each.
	if joiner := w.peers[8]; listed > 3*reports || joiner.Store.HeldBytes() != w.peers[0].Store.HeldBytes() {
		t.Errorf("%d ids were listed, and the joiner holds %d of %d bytes", listed, joiner.Store.HeldBytes(), w.peers[0].Store.HeldBytes())
	}
}

func TestLaptopsMoveTogetherWhereTwoCouldNotCarryTheMap(t *testing.T) {
	w := keptMap(t, withPhotos(t, 20))
	before := w.sent
	w.quota = 12 * photoBytes
	for range 16 {
		arrival(w, false)
	}
	if !w.poll(patience, func() bool { return len(w.peers) == 17 && allHold(w) }) {
		t.Fatal("some are still guests")
	}
	if moved := w.sent - before; moved > 8*20*photoBytes {
		t.Errorf("%d bytes have moved, and the holders need four times the map", moved)
	}
	w.crashService(time.Hour)
	w.wait(time.Minute)
	w.ask(3)
}

func TestPhonesThatStayCarryASmallMapWithoutItsKeeper(t *testing.T) {
	carry := func(w *world, loseKeeper func()) {
		for range 4 {
			arrival(w, true)
		}
		w.wait(3 * time.Minute)
		loseKeeper()
		w.wait(time.Minute)
		w.ask(2)
	}
	t.Run("appointed", func(t *testing.T) {
		w := keptMap(t, features(25_000))
		carry(w, func() { w.crashService(time.Hour) })
	})
	t.Run("a member's", func(t *testing.T) {
		w, keeper := besideAKeeper(t, features(25_000))
		carry(w, func() { w.crash(keeper) })
	})
}

func holdsWorkOf(holder, writer *peer) bool {
	for e := range holder.Store.Entries {
		if e.Author == writer.author.Public() {
			return true
		}
	}
	return false
}

func TestAGuestWhoseKeeperDiesCallsNoWriteHeldBeforeAnotherHasIt(t *testing.T) {
	w := keptMap(t, features(10))
	writer, other := arrival(w, true), arrival(w, true)
	w.wait(10 * time.Second)
	w.crashService(time.Hour)
	w.put(writer, 1)
	if !holdsWorkOf(other, writer) {
		t.Error("the put has returned, and only its writer has it")
	}
}

func TestAGuestThatCanReachNobodyWritesOnAndStaysUnsavedUntilTheKeeperHasIt(t *testing.T) {
	w := keptMap(t, features(10))
	writer, other := arrival(w, true), arrival(w, true)
	w.wait(10 * time.Second)
	other.side, w.restarting = 1, true
	w.crashService(2 * time.Minute)
	w.wait(time.Minute)
	began := w.events.Now()
	if w.put(writer, 1); w.events.Since(began) > time.Second {
		t.Errorf("the put took %v", w.events.Since(began))
	}
	w.run(patience, func() bool { return writer.Journal.Unsaved() == 0 })
	if w.service.awake == nil {
		t.Fatal("the keeper is not back")
	}
	if kept := holdsWorkOf(w.service.awake, writer); !kept || writer.Journal.Unsaved() > 0 {
		t.Errorf("the keeper has it: %t, and the guest has %d unsaved", kept, writer.Journal.Unsaved())
	}
}
