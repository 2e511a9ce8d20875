// Package node owns the assembly of the core: one peer, free of I/O. A driver
// advances its clock, feeds its mesh and carries out its transport's calls, all
// on one goroutine. Tabs, native peers and the simulator differ only in that.
package node

import (
	"math/rand/v2"
	"slices"
	"time"

	"github.com/quadring/quadring/shared/author"
	"github.com/quadring/quadring/shared/clock"
	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/internal/timing"
	"github.com/quadring/quadring/shared/journal"
	"github.com/quadring/quadring/shared/keeper"
	"github.com/quadring/quadring/shared/locality"
	"github.com/quadring/quadring/shared/mesh"
	"github.com/quadring/quadring/shared/ring"
	"github.com/quadring/quadring/shared/setting"
	"github.com/quadring/quadring/shared/store"
	"github.com/quadring/quadring/shared/wire"
)

// Host is all that a node needs of the outside.
type Host interface {
	mesh.Transport
	// AskMembers asks the relay for a few members, to be given to Introduce.
	AskMembers()
	// Wake has the connection to the relay prove itself, as after a sleep.
	Wake()
	// Save keeps a record for Journal.Restore, and later says whether it could.
	Save(shelf journal.Shelf, id entry.ID, record []byte, saved func(error))
}

// Config is what a node is made from.
type Config struct {
	Invitation  identity.Invitation
	Key, Author identity.Key
	Host        Host
	Random      *rand.Rand
	Verify      identity.Verifier
	// Sign signs frames, with Key unless it is set.
	Sign func(identity.Digest) identity.Signature
	// Quota is the bytes held for the ring past which new writes are refused,
	// and the most that a keeper's copy may have.
	Quota int
	// Remember, if set, has the device keep a record for Journal.Recall, in place of the last.
	Remember func(record []byte)
	// Erase, if set, has the device drop a record, once those that Host.Save was given before it are saved.
	Erase func(shelf journal.Shelf, id entry.ID)
	// Fallback, if set, is a weaker link that the device also has, for when the owner has replaced Invitation.
	Fallback *identity.Invitation
	// Existing says that the map was made before. Without it, the owner's peer is taken to be making the map.
	Existing bool
	// Appointed says that this is the peer of the keeper service that the owner has appointed. It needs Keeper.StartOn.
	Appointed bool
	// A Thrifty peer holds almost nothing of what a keeper's disk has. Beside an appointed one, a Resident peer does not wait for a crowd.
	Thrifty, Resident bool
	// OnReady is told once the peer has joined and brought back what its device remembers.
	OnReady func()
}

// Node is one peer's core.
type Node struct {
	Clock    *clock.Clock
	Mesh     *mesh.Mesh
	Ring     *ring.Ring
	Guide    *ring.Guide
	Store    *store.Store
	Index    *index.Index
	Journal  *journal.Journal
	Author   *author.Author
	Keeper   *keeper.Keeper
	Locality *locality.Locality

	visit *visit
	// familiarAnswers counts the relay's answers in a row that named only neighbours, from familiarSince on.
	familiarAnswers int
	familiarSince   time.Duration
	// crowded says that the relay has named enough members to serve this peer without it.
	crowded bool
	// restarted says that this peer has started a ring for a map that its device knew already.
	restarted bool
	// Until apartUntil, a peer that has started a ring though the relay named others expects to meet one.
	apartUntil time.Duration
}

// NewRouter gives the lower half of a node: the ring, with no map on it.
func NewRouter(cfg Config) *Node {
	c, pool := new(clock.Clock), mesh.DefaultPool
	if cfg.Appointed {
		pool = keeper.Pool
	}
	m := mesh.New(mesh.Config{Key: cfg.Key, Transport: cfg.Host, Clock: c, Random: cfg.Random, Sign: cfg.Sign, Verify: cfg.Verify, Pool: pool})
	r := ring.New(m, c, cfg.Random, ring.DeviceOf(cfg.Author.Public()))
	return &Node{Clock: c, Mesh: m, Ring: r, Guide: ring.NewGuide(r, cfg.Invitation.Params.Methods)}
}

// New gives a node that waits to be introduced.
func New(cfg Config) *Node {
	n := NewRouter(cfg)
	c, m, r, params := n.Clock, n.Mesh, n.Ring, cfg.Invitation.Params
	notary := entry.NewNotary(cfg.Invitation, cfg.Author, cfg.Verify)
	n.Store = store.New(store.Config{
		Mesh: m, Ring: r, Clock: c, Notary: notary, Tree: params.Tree(), Methods: params.Methods, Quota: cfg.Quota,
		Budget: func() int { return budgetBesideDisk(cfg, n.visit.stance, c.Now()) },
		Admits: func(e *entry.Entry) bool { return n.Index.Rules().Admits(e) },
		OnLost: func(e *entry.Entry) {
			if n.Journal.Item(e.ID()) != nil {
				n.Journal.AuditSoon()
			}
		},
	})
	n.Index = index.New(index.Config{Mesh: m, Ring: r, Clock: c, Notary: notary, Params: params})
	n.Index.Remember = cfg.Remember
	n.Index.Pastless = func() bool { return !r.Alone() && n.Store.Pastless() && n.Store.Verdict() == wire.PastLost }
	making := cfg.Invitation.Role == identity.Owner && !cfg.Existing
	if making {
		n.Index.NeedNoSettings()
	}
	n.Locality = locality.New(locality.Config{
		Mesh: m, Ring: r, Clock: c, Random: cfg.Random, Notary: notary, Methods: params.Methods, OnEntry: n.Index.Hint,
		Key: cfg.Key, Verify: cfg.Verify,
	})
	n.Index.Nearby = n.Locality
	// A ring of newcomers that has no past is not the map yet.
	inTouch := func() bool {
		_, hosted := r.Host()
		return hosted || r.Waiting() && n.Index.RootVouched() || n.Store.InTouch() && !n.Store.Unsure() && c.Now() >= n.apartUntil
	}
	n.Journal = journal.New(journal.Config{Mesh: m, Ring: r, Index: n.Index, Clock: c, Random: cfg.Random, Notary: notary, InTouch: inTouch, Save: cfg.Host.Save, Erase: cfg.Erase})
	n.Index.Copy, n.Journal.OnRestored = n.Journal, n.Store.Restore
	n.Author = author.New(author.Config{InTouch: inTouch, Index: n.Index, Journal: n.Journal, Clock: c, Random: cfg.Random, Notary: notary, Role: cfg.Invitation.Role, Cut: params.Cut != setting.Off})
	n.Keeper = keeper.New(keeper.Config{Index: n.Index, Journal: n.Journal, Clock: c, Notary: notary, Quota: cfg.Quota, Ring: r, Store: n.Store})
	if n.visit = newVisit(n, cfg, notary); cfg.Appointed {
		n.Keeper.Host(m, store.LayoutOf(params.Methods))
	}
	r.Comparing = n.Store.Comparing
	r.MayWait = func() bool { return n.crowded && !n.Keeper.Keeping() }
	c.OnStall = func(skipped time.Duration) {
		if skipped >= timing.Sleep {
			n.familiarAnswers = 0
			m.Doubt(skipped)
			r.Doubt()
			n.Store.Doubt()
			n.Index.Doubt()
			n.Index.Recount()
			n.Keeper.Doubt()
			n.visit.doubt()
			cfg.Host.Wake()
			cfg.Host.AskMembers()
		}
	}
	n.followRules(notary)
	n.whenReady(making, cfg.OnReady)
	n.recountWithoutPast()
	n.scheduleMeetings(cfg.Host.AskMembers)
	return n
}

func (n *Node) whenReady(making bool, onReady func()) {
	joined, ready := false, false
	announce := func() {
		if !ready {
			ready = true
			onReady()
		}
	}
	n.Ring.OnChange(func() {
		if !joined && n.Ring.Joined() {
			joined = true
			n.Journal.Insist(func(error) {
				n.Index.Checked(func() {
					if making && !n.Index.HasNote(entry.SettingsNote) {
						n.Author.Describe(func(error) { announce() })
					} else {
						// A short visit may be the device's only one.
						n.Author.Tidy(announce)
					}
				})
			})
			// A device that has much to bring back goes on with that after it is ready.
			n.Clock.After(timing.Join, announce)
		}
	})
}

// recountWithoutPast has a newcomer check the map again when a neighbour goes before
// handing down its past. What the newcomer has found there may have gone with it.
func (n *Node) recountWithoutPast() {
	var neighbours []ring.Contact
	n.Ring.OnChange(func() {
		gone := slices.ContainsFunc(neighbours, func(c ring.Contact) bool { return c != n.Ring.Self && n.Ring.Lacks(c.ID) })
		if _, hosted := n.Ring.Host(); gone && n.Store.Pastless() && !hosted {
			n.Index.Recount()
		}
		neighbours, _ = n.Ring.Known()
	})
}
