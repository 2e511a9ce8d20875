package wire

import (
	"math"

	"github.com/quadring/quadring/shared/erasure"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/history"
	"github.com/quadring/quadring/shared/quadtree"
)

// Limits on the messages about cells.
const (
	// MaxBatch bounds the cells or records that one request names.
	MaxBatch = 256
	// MaxCellEntries bounds a cell, whatever its budget.
	MaxCellEntries = 50_000
	MaxEntryBytes  = 48 << 10
	MaxNameBytes   = 200
	// MaxHolders is the number of holders that a cell has in a large enough map.
	MaxHolders = 16
)

// RecordID names an entry or a flag in one cell.
type RecordID uint64

// Record is what a cell lists: an entry with some of its object's fragments,
// or, where Entry is nil, the flag whose number is Child.
type Record struct {
	Cell      quadtree.Cell
	Child     uint8
	Entry     []byte
	Fragments []erasure.Fragment
	// Proof is an entry that the flag leads to. A holder that has the flag needs none.
	Proof []byte
}

func codeEntry(c *Codec, entry *[]byte) { c.Bytes(entry, MaxEntryBytes) }

func codeMask(c *Codec, mask *erasure.Mask) { Number(c, mask, erasure.All) }

func codeFragment(c *Codec, f *erasure.Fragment) {
	Number(c, &f.Index, erasure.Total-1)
	for i := range f.Proof {
		c.Fixed(f.Proof[i][:])
	}
	c.Bytes(&f.Data, erasure.MaxObjectBytes/erasure.Needed)
}

func codeRecord(c *Codec, r *Record) {
	Cell(c, &r.Cell)
	Number(c, &r.Child, quadtree.MaxFlags-1)
	codeEntry(c, &r.Entry)
	List(c, &r.Fragments, erasure.Needed, codeFragment)
	codeEntry(c, &r.Proof)
}

// Write asks a holder to keep records. Its reply is Written.
type Write struct{ Items []WriteItem }

// WriteItem is a record, and a digest of the holders that it is being sent to.
type WriteItem struct {
	Record
	Holders uint64
}

func (m *Write) code(c *Codec) {
	List(c, &m.Items, MaxBatch, func(c *Codec, item *WriteItem) {
		codeRecord(c, &item.Record)
		Word(c, &item.Holders)
	})
}

// Outcome is what a holder did with a record.
type Outcome uint8

// The outcomes.
const (
	Stored Outcome = iota
	NotHolder
	TooFast
	Full
	// Barred: the map's rules do not admit the entry.
	Barred
	Invalid
)

// Written answers each item of a Write.
type Written struct{ Results []WriteResult }

// WriteResult is an outcome, with the cell's holders where the writer's differ.
type WriteResult struct {
	Outcome Outcome
	Holders []Contact
}

func (m *Written) code(c *Codec) {
	List(c, &m.Results, MaxBatch, func(c *Codec, result *WriteResult) {
		Number(c, &result.Outcome, Invalid)
		List(c, &result.Holders, MaxHolders, codeContact)
	})
}

// Filter picks entries.
type Filter struct {
	Window  geo.Box
	Heights geo.Range
	// Kinds has a bit for each kind of entry wanted.
	Kinds uint8
	// Layer and Name match anything when empty.
	Layer, Name string
}

// Read asks a holder what some cells list. Its reply is Contents.
type Read struct {
	Filter Filter
	// Watch, if not 0, takes a lease: changes are announced under this number.
	Watch uint32
	Cells []CellRequest
	// Packs asks a keeper for the packs of the cells that it reads Ahead.
	Packs bool
}

// CellRequest names one cell of a Read.
type CellRequest struct {
	Cell quadtree.Cell
	// Seen is the exclusive or of the matching records that the reader has.
	Seen RecordID
	// WithEntries asks for entries beside their ids.
	WithEntries bool
	// Ahead, from a guest that has never seen the cell, asks its keeper for those below it too.
	Ahead bool
}

func (m *Read) code(c *Codec) {
	c.Box(&m.Filter.Window)
	c.Range(&m.Filter.Heights)
	Number(c, &m.Filter.Kinds, math.MaxUint8)
	Text(c, &m.Filter.Layer, MaxNameBytes)
	Text(c, &m.Filter.Name, MaxNameBytes)
	Number(c, &m.Watch, math.MaxUint32)
	c.Flags(&m.Packs)
	List(c, &m.Cells, MaxBatch, func(c *Codec, request *CellRequest) {
		seen := request.Seen != 0
		Cell(c, &request.Cell)
		c.Flags(&request.WithEntries, &seen, &request.Ahead)
		if seen {
			Word(c, &request.Seen)
		}
	})
}

// Contents answers the first cells of a Read: all of them, unless they are huge.
type Contents struct {
	// Full says that the holder has reached its quota.
	Full  bool
	Cells []CellContents
	// Raised lists the objects named that fewer holders than usual can give.
	Raised []Raised
	// Below and Packs are what a keeper has read ahead.
	Below []CellBelow
	Packs []Pack
}

// CellBelow is a cell that the reader did not name.
type CellBelow struct {
	Cell quadtree.Cell
	CellContents
}

// Pack is the whole object of a record.
type Pack struct {
	ID     RecordID
	Object []byte
}

// CellContents is one holder's word on one cell.
type CellContents struct {
	Verdict  Verdict
	Standing Standing
	// Children is the cell's flags.
	Children quadtree.Flags
	// Count and Bytes are what the cell's budget has spent.
	Count, Bytes int
	// Records lists the matching entries that are not in Entries. Both leave
	// out the holder's earliest, where those are just what the reader has seen.
	Records []RecordID
	Entries [][]byte
}

func (m *Contents) code(c *Codec) {
	raised, ahead := len(m.Raised) > 0, len(m.Below)+len(m.Packs) > 0
	if c.Flags(&m.Full, &raised, &ahead); raised {
		List(c, &m.Raised, MaxBatch, codeRaised)
	}
	List(c, &m.Cells, MaxBatch, codeCellContents)
	if ahead {
		List(c, &m.Below, MaxBatch, func(c *Codec, below *CellBelow) {
			Cell(c, &below.Cell)
			codeCellContents(c, &below.CellContents)
		})
		List(c, &m.Packs, MaxBatch, func(c *Codec, pack *Pack) {
			Word(c, &pack.ID)
			c.Bytes(&pack.Object, erasure.MaxObjectBytes)
		})
	}
}

func codeCellContents(c *Codec, cell *CellContents) {
	codeVerdict(c, &cell.Verdict, &cell.Standing)
	Number(c, &cell.Children, 1<<quadtree.MaxFlags-1)
	Number(c, &cell.Count, MaxCellEntries)
	Number(c, &cell.Bytes, math.MaxInt32)
	List(c, &cell.Records, MaxCellEntries, Word)
	List(c, &cell.Entries, MaxBatch, codeEntry)
}

// Changed tells a watcher to read some cells again.
type Changed struct {
	Watch uint32
	Cells []quadtree.Cell
}

func (m *Changed) code(c *Codec) {
	Number(c, &m.Watch, math.MaxUint32)
	List(c, &m.Cells, MaxBatch, Cell)
}

// Get asks for parts of records. Its reply is Got.
type Get struct{ Wants []Want }

// Want names a record, and which of its parts to send.
type Want struct {
	ID    RecordID
	Entry bool
	// Read has the holder count one read of the object. A reader sets it for only one holder.
	Read bool
	// Count is the most fragments to send, out of those in Among.
	Count uint8
	Among erasure.Mask
}

func (m *Get) code(c *Codec) {
	List(c, &m.Wants, MaxBatch, func(c *Codec, want *Want) {
		Word(c, &want.ID)
		c.Flags(&want.Entry, &want.Read)
		Number(c, &want.Count, erasure.Needed)
		codeMask(c, &want.Among)
	})
}

// Got answers the first wants of a Get: all of them, unless they are huge.
type Got struct{ Parts []Part }

// Part is what a peer has of a Want.
type Part struct {
	Found bool
	// Held lists all the fragments that it holds, sent or not.
	Held erasure.Mask
	// Of a much-read object, Extra lists its further ones, Share is how many a reader can
	// count on, and Reads the reads in its copy of the history.
	Extra        erasure.Mask
	Share, Reads int
	Record
}

func (m *Got) code(c *Codec) {
	List(c, &m.Parts, MaxBatch, func(c *Codec, part *Part) {
		warm := part.Share != 0
		if c.Flags(&part.Found, &warm); warm {
			codeMask(c, &part.Extra)
			Number(c, &part.Share, erasure.Needed)
			Number(c, &part.Reads, history.Length)
		}
		if part.Found {
			codeMask(c, &part.Held)
			codeRecord(c, &part.Record)
		}
	})
}

// Check asks a holder which of a cell's records the ring lacks. Its reply is Checked.
type Check struct {
	Cell    quadtree.Cell
	Records []RecordID
	// Restored is a keeper's word that it saw the loss of this cell, and has put everything back.
	Restored bool
}

func (m *Check) code(c *Codec) {
	c.Flags(&m.Restored)
	Cell(c, &m.Cell)
	List(c, &m.Records, MaxCellEntries, Word)
}

// Checked answers a Check.
type Checked struct {
	Verdict  Verdict
	Standing Standing
	// Lacking lists records that are absent, or whose object cannot be rebuilt.
	Lacking []RecordID
	// Rulings are what others than their authors have signed about the records.
	Rulings [][]byte
}

func (m *Checked) code(c *Codec) {
	codeVerdict(c, &m.Verdict, &m.Standing)
	List(c, &m.Lacking, MaxCellEntries, Word)
	List(c, &m.Rulings, MaxBatch, codeEntry)
}

// Ruled tells an author of a moderator's entry about its work.
type Ruled struct{ Entry []byte }

func (m *Ruled) code(c *Codec) { codeEntry(c, &m.Entry) }
