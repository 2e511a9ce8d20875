// Package rules owns what has been decided about a whole map: who is blocked, whether it is
// closed, which links are replaced, which statuses it has and which work is given up.
// Holders apply the rules to writes and
// readers to answers, so a peer that ignores them changes only what it sees itself.
package rules

import (
	"encoding/hex"
	"errors"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/wire"
)

// ClosedNote names the note that closes and opens a map.
const ClosedNote = "closed"

const (
	version     = 1
	blockPrefix = "block/"
	maxAuthors  = 200_000
)

// Frontier is each author's highest counter when the map was closed. There is no
// clock to tell old writes from new, and old ones must be able to come back.
type Frontier map[identity.ID]uint64

// Pass moves a frontier past some entries.
func (f Frontier) Pass(entries []*entry.Entry) {
	for _, e := range entries {
		f[e.Author.ID()] = max(f[e.Author.ID()], e.Counter)
	}
}

// Rules are a map's rules. The zero value allows everything.
type Rules struct {
	closed   bool
	frontier Frontier
	blocked  map[identity.PublicKey]bool
	accepted Acceptance
	links    [identity.Owner + 1]Replacement
	statuses []Status
}

// Closed reports whether the map takes no new contributions.
func (r *Rules) Closed() bool { return r.closed }

// Blocked lists the blocked authors, in order.
func (r *Rules) Blocked() []identity.PublicKey {
	return slices.SortedFunc(maps.Keys(r.blocked), func(a, b identity.PublicKey) int { return slices.Compare(a[:], b[:]) })
}

// Blocks reports whether an entry is a blocked author's. Moderators cannot be blocked until their link is replaced.
func (r *Rules) Blocks(e *entry.Entry) bool {
	return r.blocked[e.Author] && (e.Grant.Role < identity.Moderator || r.Replaced(e) && !moderates(e))
}

// Late reports whether an entry was written after its link was replaced or, by a contributor, after the map was closed.
func (r *Rules) Late(e *entry.Entry) bool {
	if r.Revoked(e) {
		return true
	}
	if !r.closed || e.Grant.Role >= identity.Moderator {
		return false
	}
	last, known := r.frontier[e.Author.ID()]
	return !known || e.Counter > last
}

// Admits reports whether an entry counts. A deletion does unless it is a former moderator's,
// or a change of the rules could bring a deleted feature back.
func (r *Rules) Admits(e *entry.Entry) bool {
	if !e.HasObject() {
		return !r.Void(e)
	}
	return !r.Late(e) && !r.Blocks(e)
}

// BlockNote names the note that blocks and unblocks an author.
func BlockNote(author identity.PublicKey) string { return blockPrefix + author.String() }

type mark struct {
	author  identity.ID
	counter uint64
}

func codeVersion(c *wire.Codec) {
	format := uint8(version)
	if wire.Number(c, &format, math.MaxUint8); format != version {
		c.Fail(errors.New("a rule of another format version"))
	}
}

func codeFrontier(c *wire.Codec, frontier *Frontier) {
	var marks []mark
	for _, author := range slices.Sorted(maps.Keys(*frontier)) {
		marks = append(marks, mark{author, (*frontier)[author]})
	}
	wire.List(c, &marks, maxAuthors, func(c *wire.Codec, m *mark) {
		wire.Word(c, &m.author)
		wire.Number(c, &m.counter, entry.MaxCounter)
	})
	*frontier = Frontier{}
	for _, m := range marks {
		(*frontier)[m.author] = m.counter
	}
}

func code(c *wire.Codec, on *bool, frontier *Frontier) {
	codeVersion(c)
	c.Flags(on)
	codeFrontier(c, frontier)
}

// Note gives the object of a note that turns its rule on or off. Only closing has a frontier.
func Note(on bool, frontier Frontier) []byte {
	return wire.Encode(func(c *wire.Codec) { code(c, &on, &frontier) })
}

// Apply takes the newest version of a note. One that is no rule changes nothing.
func (r *Rules) Apply(name string, object []byte) {
	switch name {
	case entry.AcceptedNote:
		r.accept(object)
	case entry.SettingsNote:
		r.configure(object)
	case entry.ContributorsNote:
		r.replace(identity.Contributor, object)
	case entry.ModeratorsNote:
		r.replace(identity.Moderator, object)
	default:
		r.turn(name, object)
	}
}

func (r *Rules) turn(name string, object []byte) {
	var on bool
	var frontier Frontier
	if wire.Decode(object, func(c *wire.Codec) { code(c, &on, &frontier) }) != nil {
		return
	}
	if name == ClosedNote {
		r.closed, r.frontier = on, frontier
		return
	}
	text, isBlock := strings.CutPrefix(name, blockPrefix)
	key, err := hex.DecodeString(text)
	if !isBlock || err != nil || len(key) != len(identity.PublicKey{}) {
		return
	}
	if r.blocked == nil {
		r.blocked = map[identity.PublicKey]bool{}
	}
	if r.blocked[identity.PublicKey(key)] = true; !on {
		delete(r.blocked, identity.PublicKey(key))
	}
}
