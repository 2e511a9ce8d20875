package sim

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/paulmach/orb"

	"github.com/quadring/quadring/shared/author"
	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/internal/attached"
	"github.com/quadring/quadring/shared/pack"
	"github.com/quadring/quadring/shared/testkit"
)

func configure(w *world, owner *peer) {
	w.await(owner, "the settings", func(done func(error)) { owner.Author.Configure([]byte(campaignSettings), done) })
}

func organised(t *testing.T, contributors int) (w *world, owner *peer) {
	w = story(t, contributors)
	owner = joinAs(w, identity.Owner)
	configure(w, owner)
	return w, owner
}

// report writes past the ledger.
func report(w *world, p *peer, id string, at orb.Point, properties string) error {
	f := geo.Feature{ID: geo.ID{Text: id}, Geometry: geo.Geometry{Shape: at}, Properties: []byte(properties)}
	packs := testkit.Must(pack.Build([]geo.Feature{f}, w.invitation.Params.Tree()))
	return w.try(p, func(done func(error)) { p.Author.Put(author.Put{Layer: layer, Objects: author.Packs(packs)}, done) })
}

func hitsAt(t *testing.T, w *world, p *peer, at orb.Point) (hits []index.Hit) {
	t.Helper()
	w.await(p, "a query", reading(p, index.Query{Window: around(at, 0.01)}, func(found []index.Hit, unread []geo.Box) {
		if hits = found; len(unread) > 0 {
			t.Errorf("%d areas are unread: %+v", len(unread), p.Status())
		}
	}))
	return hits
}

func setStatus(w *world, p *peer, hit index.Hit, status string) error {
	return w.try(p, func(done func(error)) { p.Author.SetStatus([]index.Hit{hit}, status, done) })
}

func reply(w *world, p *peer, hit index.Hit, second uint64, text string) error {
	return w.try(p, func(done func(error)) { p.Author.Reply(hit, index.Words{Second: second, Text: text}, done) })
}

func threadOf(w *world, p *peer, hit index.Hit) (thread index.Thread, texts string) {
	w.await(p, "reading replies", func(done func(error)) {
		p.Index.Replies(hit, false, false, func(found index.Thread) {
			thread = found
			done(nil)
		})
	})
	for _, r := range thread.Replies {
		texts += r.Text[:1]
	}
	return thread, texts
}

var here, there = orb.Point{8.5, 47.4}, orb.Point{-70, -30}

func TestAStatusAndRepliesFollowAReportThatItsAuthorEditsAndMoves(t *testing.T) {
	w, owner := organised(t, 2)
	citizen := w.peers[0]
	w.note(report(w, citizen, "a", here, `{"status":"mine","n":1}`))
	hit := hitsAt(t, w, owner, here)[0]
	wantError(t, "a contributor's status", setStatus(w, citizen, hit, "fixed"), entry.ErrForbidden)
	wantError(t, "an unknown status", setStatus(w, owner, hit, "lost"), index.ErrNotFound)
	watched := watchAll(w.peers[1])
	w.note(setStatus(w, owner, hit, "fixed"))
	w.note(reply(w, owner, hit, 100, "Question"))
	w.note(reply(w, citizen, hit, 1, "A"+strings.Repeat("長", index.MaxReplyRunes-1)))
	if err := reply(w, citizen, hit, 1, strings.Repeat("x", index.MaxReplyRunes+1)); err == nil {
		t.Error("a reply past the limit was taken")
	}
	w.note(report(w, citizen, "a", orb.Point{9, 48}, `{}`))
	w.note(report(w, citizen, "a", there, `{"status":"mine","n":2}`))
	const want = `{"status (own)":"mine","n":2,"status":"Fixed"}`
	moved := hitsAt(t, w, w.join(nil), there)[0]
	if got := string(moved.Feature().Properties); got != want || string(watched[moved.Key()].Feature().Properties) != want || len(watched) != 1 {
		t.Errorf("it has %s, and the watch %d features", got, len(watched))
	}
	thread, texts := threadOf(w, owner, moved)
	if texts != "QA" {
		t.Fatalf("the replies are %q", texts)
	}
	wantError(t, "deleting another's reply", w.try(citizen, func(done func(error)) { citizen.Author.RemoveReply(thread.Replies[0].Entry, done) }), entry.ErrForbidden)
	w.note(rule(w, owner, entry.Hide, index.Hit{Entry: thread.Replies[1].Entry}))
	w.note(setStatus(w, owner, moved, ""))
	if _, texts := threadOf(w, citizen, moved); texts != "Q" || string(hitsAt(t, w, citizen, there)[0].Feature().Properties) != `{"status (own)":"mine","n":2}` {
		t.Errorf("the replies are %q, or the status has stayed", texts)
	}
}

func replaceLink(w *world, owner *peer, role identity.Role) identity.Invitation {
	w.await(owner, "replacing a link", func(done func(error)) { owner.Author.ReplaceLink(w.invitation, role, done) })
	return testkit.Must(identity.ParseLink(testkit.Must(owner.Invitation().As(role)).Link()))
}

func TestWorkUnderAReplacedLinkStaysAndLaterWorkWaitsForTheNewOne(t *testing.T) {
	w, owner := organised(t, 2)
	citizen, moderator := w.peers[0], joinAs(w, identity.Moderator)
	w.note(report(w, citizen, "before", here, `{}`))
	w.leave(citizen)
	link := replaceLink(w, owner, identity.Contributor)
	if passedOn := testkit.Must(moderator.Invitation().As(identity.Contributor)); passedOn.Link() != link.Link() {
		t.Error("a moderator passes on another link than the owner")
	}
	wantError(t, "a write under the old link", report(w, w.peers[0], "late", here, `{}`), author.ErrReplaced)

	w.relayDown = true
	citizen = w.join(citizen.device)
	wantError(t, "a write without a signal", report(w, citizen, "offline", here, `{}`), index.ErrNotHeld)
	w.relayDown = false
	w.wait(time.Minute)
	if shown := len(hitsAt(t, w, owner, here)); shown != 1 || citizen.Status().Unsaved != 1 || citizen.Invitation().Role != identity.Viewer {
		t.Errorf("%d reports are shown: %+v", shown, citizen.Status())
	}
	w.leave(citizen)
	citizen.link = &link
	citizen = w.join(citizen.device)
	w.wait(time.Minute)
	if shown := len(hitsAt(t, w, owner, here)); shown != 2 || citizen.Status().Unsaved != 0 {
		t.Errorf("under the new link %d reports are shown: %+v", shown, citizen.Status())
	}
}

func TestAFormerModeratorsRulingsStayAndThoseThatItMakesAloneLaterDoNot(t *testing.T) {
	w, owner := organised(t, 2)
	moderator := joinAs(w, identity.Moderator)
	moderator.keeps = true
	moderator.step(moderator.Keeper.Start)
	for _, id := range []string{"hidden", "deleted"} {
		w.note(report(w, w.peers[0], id, here, `{}`))
	}
	hits := hitsAt(t, w, moderator, here)
	w.note(rule(w, moderator, entry.Hide, hits[0]))
	w.poll(patience, moderator.Keeper.Current)
	w.leave(moderator)
	replaceLink(w, owner, identity.Moderator)

	w.relayDown = true
	moderator = w.join(moderator.device)
	w.wait(time.Second)
	_ = rule(w, moderator, entry.Tombstone, hits[1])
	_ = w.try(moderator, func(done func(error)) { moderator.Author.Block(w.peers[0].author.Public(), true, done) })
	w.relayDown = false
	w.wait(2 * time.Minute)
	for _, p := range []*peer{owner, moderator, w.join(nil)} {
		if shown := hitsAt(t, w, p, here); len(shown) != 1 || shown[0].Key() != hits[1].Key() || len(p.Index.Rules().Blocked()) > 0 {
			t.Errorf("a %s is shown %d reports, with %d authors blocked", p.role, len(shown), len(p.Index.Rules().Blocked()))
		}
	}
}

func TestALinkIsNotReplacedWhileWorkIsMissing(t *testing.T) {
	w, owner := organised(t, 1)
	w.put(w.peers[0], 1)
	w.readAll(owner)
	w.wait(time.Second)
	w.empty()
	owner = w.join(owner.device)
	w.settle()
	wantError(t, "replacing", w.try(owner, func(done func(error)) { owner.Author.ReplaceLink(w.invitation, identity.Contributor, done) }), index.ErrMissing)
}

func TestAStatusWithTheHighestCounterCanBeCorrected(t *testing.T) {
	w, owner := organised(t, 1)
	w.note(report(w, owner, "a", here, `{}`))
	hit := hitsAt(t, w, owner, here)[0]
	draft := entry.Entry{Kind: entry.Status, Counter: entry.MaxCounter, Layer: layer, Name: hit.About().Name, Box: hit.Entry.Box, Cells: hit.Entry.Cells}
	e, _, err := entry.NewNotary(testkit.Must(w.invitation.As(identity.Moderator)), w.newKey(), w.verify).Sign(draft, []byte("fixed"))
	w.note(err)
	w.await(owner, "a write", func(done func(error)) { owner.Index.Publish(e, nil, done) })
	w.note(setStatus(w, owner, hit, "seen"))
	if status, _ := hitsAt(t, w, w.peers[0], here)[0].Status(); status.ID != "seen" {
		t.Errorf("it is %q", status.ID)
	}
}

func TestRewritingAPackIsNoNewsToAWatchAndEscapesNoRuling(t *testing.T) {
	w, owner := organised(t, 3)
	s := w.putSubject(here, 200)
	if s.writer == owner {
		owner = joinAs(w, identity.Moderator)
	}
	centre := orb.Point{here[0] + 0.005, here[1] + 0.005}
	stale := hitsAt(t, w, owner, centre)
	added, removed := 0, 0
	watcher := joinAs(w, identity.Viewer)
	watcher.step(func() {
		watcher.Index.Search(index.Query{Window: geo.World, Watch: true}, func(change index.Change) {
			added, removed = added+len(change.Added), removed+len(change.Removed)
		})
	})
	w.wait(time.Second)
	s.update()
	hidden := hitsAt(t, w, owner, centre)[0]
	w.note(rule(w, owner, entry.Hide, hidden))
	s.ids = slices.DeleteFunc(s.ids, func(id string) bool { return id == hidden.ID().Text })
	for range 38 {
		s.update()
	}
	if w.wait(time.Second); added != 200 || removed != 40 || len(s.entry.Blanks) != 39 {
		t.Errorf("the watch was told of %d added and %d removed, and the pack has %d blanks", added, removed, len(s.entry.Blanks))
	}
	stale = slices.DeleteFunc(stale, func(hit index.Hit) bool { return !slices.Contains(s.ids, hit.ID().Text) })
	w.note(rule(w, owner, entry.Tombstone, stale[0]))
	wantCount(t, w, "after a ruling on the first form", len(s.ids)-1)
	w.note(rule(w, owner, entry.Restore, hidden))
	w.checkErasure()
}

func attach(w *world, p *peer, name string) (properties string) {
	photo := attached.Reference{Author: p.author.Public().ID(), Name: strings.Repeat(name, 32), At: here}
	w.await(p, "a photo", func(done func(error)) {
		p.Author.Put(author.Put{Objects: []author.Object{{Name: photo.Name, Box: photo.Box(), Bytes: make([]byte, 50_000)}}}, done)
	})
	return fmt.Sprintf(`{"photo":{"full":%q}}`, photo)
}

func TestOnAKeptMapADeletedReportAndItsPhotosLeaveEveryoneThoughTheyNeverMeet(t *testing.T) {
	var organiser *device
	w := keptMap(t, func(_ *world, p *peer) { organiser = p.device })
	disk := w.service.disk
	visit := func(d *device, errand func(*peer)) *device {
		p := w.join(d)
		w.run(patience, func() bool { return p.ready })
		errand(p)
		w.wait(5 * time.Second)
		w.leave(p)
		w.wait(time.Minute)
		return p.device
	}
	citizen := visit(nil, func(p *peer) {
		shared := attach(w, p, "a")
		w.note(report(w, p, "kept", here, shared))
		w.note(report(w, p, "twin", here, shared))
		w.note(report(w, p, "edited", here, attach(w, p, "b")))
		w.note(report(w, p, "spam", there, attach(w, p, "c")))
	})
	passerBy := visit(nil, func(p *peer) { w.readAll(p) })
	before := disk.bytes
	visit(citizen, func(p *peer) {
		w.await(p, "a removal", func(done func(error)) { p.Author.Remove(layer, []string{"twin"}, done) })
		w.note(report(w, p, "edited", here, `{}`))
	})
	visit(organiser, func(p *peer) {
		spam := hitsAt(t, w, p, there)
		w.await(p, "a deletion", func(done func(error)) { p.Author.Delete(spam, spam, done) })
	})
	if freed := before - disk.bytes; freed < 95_000 || freed > 105_000 {
		t.Errorf("the disk has %d bytes less, and two photos of three have gone", freed)
	}
	for _, d := range []*device{citizen, passerBy, organiser} {
		w.join(d)
	}
	w.wait(10 * time.Second)
	hits, _ := w.readAll(w.peers[len(w.peers)-1])
	if w.note(w.findRemains(featuresOf(hits))); len(hits) != 2 || len(slices.Concat(slices.Concat(citizen.shelves[:]...)...)) > 55_000 {
		t.Errorf("%d reports are left, or the citizen's journal has more than one photo", len(hits))
	}
}

func TestAnEntryThatClaimsToRewriteAnothersGetsKeysOfItsOwn(t *testing.T) {
	w := story(t, 2)
	w.note(report(w, w.peers[0], "a", here, `{}`))
	victim, forger := hitsAt(t, w, w.peers[0], here)[0].Entry, w.peers[1]
	draft := *victim
	draft.Replaces = []entry.ID{victim.ID()}
	notary := entry.NewNotary(w.invitation, forger.author, w.verify)
	forged, _, err := notary.Sign(draft, victim.Inline)
	w.note(err)
	w.await(forger, "a write", func(done func(error)) { forger.Index.Publish(forged, nil, done) })
	if hits := hitsAt(t, w, w.peers[0], here); len(hits) != 2 || hits[0].Key() == hits[1].Key() {
		t.Errorf("%d features, or two with one key", len(hits))
	}
}

func TestTheCampaignsCheckersCatchAStaleStatusAndRemains(t *testing.T) {
	w, owner := organised(t, 1)
	w.note(report(w, owner, "a", here, `{}`))
	w.note(setStatus(w, owner, hitsAt(t, w, owner, here)[0], "seen"))
	hits := hitsAt(t, w, owner, here)
	c := &campaign{chaos: &chaos{world: w}, followUps: newFollowUps()}
	c.statuses["a"] = []*word{{text: "seen", begun: 1, binding: 2}, {text: "fixed", begun: 3, binding: 4}}
	if c.judgeStatuses(hits, 3) != nil || c.judgeStatuses(hits, 5) == nil {
		t.Error("a status is judged wrongly")
	}
	if w.findRemains(featuresOf(hits)) != nil || w.findRemains(nil) == nil {
		t.Error("remains are judged wrongly")
	}
}
