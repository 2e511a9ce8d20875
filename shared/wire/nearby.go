package wire

import (
	"errors"
	"math"

	"github.com/quadring/quadring/shared/erasure"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/quadtree"
)

// Limits on the messages between peers that may have each other's objects.
const (
	// MaxProfileLevel is the deepest cell that a peer names as its place: about 10 by 5 km.
	MaxProfileLevel = 12
	// MaxProfiles is the largest gossip view, and its owner.
	MaxProfiles = 33
	// MaxGrade is the best mark for a peer's time online and for its spare bandwidth.
	MaxGrade    = 3
	MaxSources  = 3
	MaxSurveyed = 32
)

var errNoPlace = errors.New("a place is not a cell")

// ObjectKey is the start of an object's content hash.
type ObjectKey uint64

// Place is what a peer looks at, coarsely.
type Place struct {
	// Cell has the middle of the view, and Resolution is the level of a cell as large as the view.
	Cell       quadtree.Cell
	Resolution uint8
	// Layer is a hash of the layer's name, or 0 for all layers.
	Layer uint32
}

func (p *Place) code(c *Codec) {
	Text(c, &p.Cell, MaxProfileLevel)
	if !p.Cell.Valid() {
		c.Fail(errNoPlace)
	}
	Number(c, &p.Resolution, quadtree.MaxLevel)
	Number(c, &p.Layer, math.MaxUint32)
}

// Profile is a peer's semantic vector: what it looks at, and how good a source it is.
type Profile struct {
	ID identity.ID
	Place
	Network       uint64
	Online, Spare uint8
	// Room says that its pool can take another link.
	Room bool
	// Age is the seconds since the peer itself said all this.
	Age int
}

func codeProfile(c *Codec, p *Profile) {
	Word(c, &p.ID)
	p.code(c)
	Number(c, &p.Network, math.MaxUint64)
	Number(c, &p.Online, MaxGrade)
	Number(c, &p.Spare, MaxGrade)
	c.Flags(&p.Room)
	Number(c, &p.Age, math.MaxUint16)
}

// Gossip is a request and its reply: the sender, then the peers that suit the receiver best.
type Gossip struct{ Peers []Profile }

func (m *Gossip) code(c *Codec) { List(c, &m.Peers, MaxProfiles, codeProfile) }

// Enrol asks the head of a topic for some of its members. Its reply is Roster.
type Enrol struct {
	Topic identity.ID
	Self  Profile
	// Join has the sender listed in turn.
	Join bool
	// ByNetwork asks for one member of each network.
	ByNetwork bool
	// Peers is how many the sender speaks for.
	Peers int
}

func (m *Enrol) code(c *Codec) {
	Word(c, &m.Topic)
	codeProfile(c, &m.Self)
	c.Flags(&m.Join, &m.ByNetwork)
	Number(c, &m.Peers, math.MaxInt32)
}

// Roster answers an Enrol.
type Roster struct{ Members []Profile }

func (m *Roster) code(c *Codec) { List(c, &m.Members, MaxProfiles, codeProfile) }

// Survey asks a peer which objects it has around a place. Its reply is Surveyed.
type Survey struct {
	Place
	// Known need not be listed.
	Known []ObjectKey
}

func (m *Survey) code(c *Codec) {
	m.Place.code(c)
	List(c, &m.Known, MaxBatch, Word)
}

// Surveyed has the signed entries of those objects.
type Surveyed struct{ Entries [][]byte }

func (m *Surveyed) code(c *Codec) { List(c, &m.Entries, MaxSurveyed, codeEntry) }

// Borrow asks for whole objects. Its reply is Lent.
type Borrow struct {
	Objects []ObjectKey
	// Around has the receiver search its network's ring for what it lacks.
	Around bool
}

func (m *Borrow) code(c *Codec) {
	List(c, &m.Objects, MaxBatch, Word)
	c.Flags(&m.Around)
}

// Lent answers each object of a Borrow.
type Lent struct{ Loans []Loan }

// Loan is an object, or else other peers that had it of late.
type Loan struct {
	Object  []byte
	Sources []identity.ID
}

func (m *Lent) code(c *Codec) {
	List(c, &m.Loans, MaxBatch, func(c *Codec, loan *Loan) {
		c.Bytes(&loan.Object, erasure.MaxObjectBytes)
		List(c, &loan.Sources, MaxSources, Word)
	})
}

// Have tells the peer at their positions on a network's ring that the sender has some objects.
type Have struct{ Objects []ObjectKey }

func (m *Have) code(c *Codec) { List(c, &m.Objects, MaxBatch, Word) }

// Knock asks, and answers, which network's ring a peer is on and whether it can take a link.
type Knock struct {
	Group identity.ID
	Room  bool
}

func (m *Knock) code(c *Codec) {
	Word(c, &m.Group)
	c.Flags(&m.Room)
}

// Tunnel carries a frame of a network's ring over a link. With no frame it opens
// the way, or with Closed ends it.
type Tunnel struct {
	Group  identity.ID
	Closed bool
	Frame  []byte
}

func (m *Tunnel) code(c *Codec) {
	Word(c, &m.Group)
	c.Flags(&m.Closed)
	c.Bytes(&m.Frame, MaxBodyBytes)
}
