package sim

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/rules"
)

const campaignSettings = "\x01" + `{"statuses":[{"id":"seen","name":"Seen"},{"id":"planned","name":"Planned"},{"id":"fixed","name":"Fixed"}]}`

// campaign is chaos on an organiser's map.
type campaign struct {
	*chaos
	owner *device
	followUps
	// replacedAt has when the replacing of each role's link began, and inForceAt when it ended.
	replacedAt, inForceAt [identity.Owner]time.Duration
	// moderating counts the moderators' writes that are not known to be held.
	moderating int
}

func playCampaign(w *world, contributors int) {
	c := &campaign{chaos: &chaos{world: w, room: contributors + 7}, owner: w.newDevice(identity.Owner), followUps: newFollowUps()}
	c.owner.keeps = w.chance(0.5)
	owner := w.join(c.owner)
	w.settle()
	w.await(owner, "the settings", func(done func(error)) { owner.Author.Configure([]byte(campaignSettings), done) })
	for range 2 {
		w.join(w.newDevice(identity.Moderator))
	}
	w.grow(3 + 1 + w.random.IntN(2*contributors))
	w.slowSomeDials()
	w.put(w.anyPeer(), 20+w.random.IntN(2)*w.random.IntN(300))
	for range 6 {
		w.put(w.anyPeer(), 1)
	}
	watcher := w.anyPeer()
	watched := watchAll(watcher)
	c.endure(c.work)
	c.handOutLinks()
	if c.heal(); w.fault == nil && !watcher.dead {
		c.checkWatch(watched)
	}
	c.checkAgreement()
	if w.fault == nil && w.chance(0.3) {
		gone := w.empty()
		w.wait(time.Hour)
		w.restart(devicesOf(gone))
		w.ask(2)
		c.checkAgreement()
	}
	c.checkErasure()
}

func (c *campaign) work() {
	if c.relayDown && !c.allLinked() {
		c.split, c.crashed = true, true
	}
	p := c.anyPeer()
	switch kind := c.random.IntN(10); {
	case c.hasOldLink(p):
		c.misbehave(p)
	case kind < 4:
		c.chaos.work(p)
	case kind < 9:
		p.step(func() { c.lookAndAct(p) })
	default:
		c.replaceALink()
	}
}

// allLinked reports whether links join all the peers that are awake. Without the relay, nothing else can.
func (c *campaign) allLinked() bool {
	awake := c.awake()
	reached := awake[:1:1]
	for i := 0; i < len(reached); i++ {
		for _, p := range awake {
			if reached[i].links[p.id] && !slices.Contains(reached, p) {
				reached = append(reached, p)
			}
		}
	}
	return len(reached) == len(awake)
}

// lookAndAct has the statuses of an answer judged, and then follows one of its reports up.
func (c *campaign) lookAndAct(p *peer) {
	asked := c.events.Now()
	reading(p, index.Query{Window: c.wideWindow()}, func(hits []index.Hit, unread []geo.Box) {
		if len(unread) == 0 {
			c.note(c.judgeStatuses(hits, asked))
		}
		// Few enough are followed up that they come up again.
		slices.SortFunc(hits, func(a, b index.Hit) int { return len(a.ID().Text) - len(b.ID().Text) })
		if len(hits) == 0 || c.hasOldLink(p) {
			return
		}
		switch hit, kind := hits[c.random.IntN(1+c.random.IntN(min(len(hits), 12)))], c.random.IntN(6); {
		case p.role >= identity.Moderator && kind < 4:
			c.setStatus(p, hit, []string{"seen", "planned", "fixed", ""}[c.random.IntN(4)])
		case p.role >= identity.Moderator && kind == 4:
			c.delete(p, hit)
		case hit.Entry.Author == p.author.Public() && kind < 3 && slices.Contains(c.written[p.device], hit.ID().Text):
			c.putting(p, []string{hit.ID().Text})(func(error) {})
		default:
			c.reply(p, hit)
		}
	})(func(error) {})
}

func (c *campaign) wideWindow() geo.Box {
	if c.chance(0.5) {
		return geo.World
	}
	return around(c.point(), 100)
}

// moderated gives the end of a moderator's write.
func (c *campaign) moderated(then func(error)) func(error) {
	c.moderating++
	split := c.split
	return func(err error) {
		if then(err); err == nil && !split && !c.split {
			c.moderating--
		}
	}
}

func (c *campaign) setStatus(p *peer, hit index.Hit, status string) {
	word, split := &word{text: status, begun: c.events.Now(), binding: never}, c.split
	c.statuses[hit.ID().Text] = append(c.statuses[hit.ID().Text], word)
	p.Author.SetStatus([]index.Hit{hit}, status, c.moderated(func(err error) {
		if err == nil && !split && !c.split {
			word.binding = c.events.Now()
		}
	}))
}

func (c *campaign) reply(p *peer, hit index.Hit) {
	word := &word{text: fmt.Sprint("reply ", c.random.Uint32()), binding: never}
	c.replies[hit.ID().Text] = append(c.replies[hit.ID().Text], word)
	// Some clocks are wrong.
	p.Author.Reply(hit, index.Words{Second: c.random.Uint64N(1 << 32), Text: word.text}, func(err error) {
		if err == nil || errors.Is(err, index.ErrNotHeld) {
			word.binding = c.events.Now()
		}
	})
}

// delete takes only a report that its author has finished editing, since the ledger has one order of edits. Its pack may be rewritten meanwhile.
func (c *campaign) delete(p *peer, hit index.Hit) {
	id := hit.ID().Text
	if last := c.ledger[id][len(c.ledger[id])-1]; last.binding == never || last.text != describe(hit.AsWritten()) {
		return
	}
	for d, ids := range c.written {
		c.written[d] = slices.DeleteFunc(ids, func(other string) bool { return other == id })
	}
	p.Author.Delete([]index.Hit{hit}, nil, c.moderated(c.record(p, []string{id}, []*edit{new(edit)}, func(error) {})))
}

func (c *campaign) hasOldLink(p *peer) bool {
	return p.role < identity.Owner && c.replacedAt[p.role] > 0 && p.link == nil
}

// replaceALink leaves what is written meanwhile unbound: it may fall on either side of the line.
func (c *campaign) replaceALink() {
	role, at := identity.Contributor+identity.Role(c.random.IntN(2)), slices.Index(devicesOf(c.peers), c.owner)
	if at < 0 || c.peers[at].asleep || c.split || c.replacedAt[role] > 0 || role == identity.Moderator && c.moderating > 0 {
		return
	}
	owner := c.peers[at]
	c.replacedAt[role], c.split, c.crashed, c.unsure = c.events.Now(), true, true, true
	owner.step(func() {
		owner.Author.ReplaceLink(c.invitation, role, func(err error) {
			if err == nil && !c.parted() {
				c.inForceAt[role] = c.events.Now()
			}
			c.events.After(3*time.Second, func() { c.unsure = false })
		})
	})
}

// misbehave has the holder of a replaced link write with software that ignores the rules. None of it is in the ledger.
func (c *campaign) misbehave(p *peer) {
	if since := c.inForceAt[p.role]; since == 0 || c.events.Since(since) < 10*time.Second || c.split {
		c.start(p, func(p *peer) func(func(error)) { return c.asking(p, c.window()) })
		return
	}
	invitation, _ := c.invitation.As(p.role) // It is the owner's.
	// A new key has no past to date its work back into. A moderator's own will do.
	notary := entry.NewNotary(invitation, c.newKey(), c.verify)
	if p.role == identity.Moderator {
		notary = entry.NewNotary(invitation, p.author, c.verify)
	}
	c.start(p, func(p *peer) func(func(error)) {
		return reading(p, index.Query{Window: geo.World}, func(hits []index.Hit, _ []geo.Box) {
			if len(hits) > 0 {
				c.forge(p, notary, hits[c.random.IntN(len(hits))])
			}
		})
	})
}

func (c *campaign) forge(p *peer, notary *entry.Notary, hit index.Hit) {
	about := hit.About()
	draft, object := entry.Entry{Kind: entry.Reply, Layer: layer, Name: about.Name, Box: hit.Entry.Box, Cells: hit.Entry.Cells}, index.Words{Text: "forged"}.After(nil)
	if p.role == identity.Moderator {
		switch c.random.IntN(4) {
		case 0:
			draft, object = hit.Entry.About(entry.Tombstone, nil), nil
		case 1:
			draft, object = hit.Entry.About(entry.Hide, nil), nil
		case 2:
			draft.Kind, draft.Counter, object = entry.Status, entry.MaxCounter, []byte("fixed")
		default:
			draft = entry.Entry{Kind: entry.Note, Name: rules.BlockNote(hit.Entry.Author), Counter: 1, Box: geo.World, Cells: rootOnly}
			object = rules.Note(true, nil)
		}
	}
	e, _, err := notary.Sign(draft, object)
	if c.note(err); err == nil {
		c.report.Figures[Forgeries]++
		// As a holder it also offers the entry to those who pull from it.
		if len(p.Store.Inventory().Cells) > 0 {
			p.Store.Lend(e.Cells[0], e)
		}
		p.Index.Publish(e, nil, func(error) {})
	}
}

// handOutLinks has every device open the link that is in force, once the faults have ended.
func (c *campaign) handOutLinks() {
	c.weather, c.unsure = weather{}, false
	c.reunite()
	for _, d := range c.gone {
		c.join(d)
	}
	c.gone = nil
	c.settle()
	c.wait(time.Minute)
	owner := c.peers[slices.Index(devicesOf(c.peers), c.owner)]
	for _, p := range slices.Clone(c.peers) {
		link, err := owner.Invitation().As(p.role)
		if c.note(err); link.Renewal().Generation > 0 && c.fault == nil {
			if p.Invitation().Role != identity.Viewer {
				c.note(fmt.Errorf("a %s's replaced link does more than view", p.role))
			}
			c.leave(p)
			p.link = &link
			c.join(p.device)
			c.settle()
		}
	}
}
