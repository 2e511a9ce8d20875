package wire

import (
	"github.com/quadring/quadring/shared/erasure"
	"github.com/quadring/quadring/shared/history"
)

// Tally tells the holder that keeps some objects' histories of the reads that another has served.
type Tally struct{ Objects []Tallied }

// Tallied is the reads of one object.
type Tallied struct {
	ID    RecordID
	Reads int
}

func (m *Tally) code(c *Codec) {
	List(c, &m.Objects, MaxBatch, func(c *Codec, object *Tallied) {
		Word(c, &object.ID)
		Number(c, &object.Reads, history.Length)
	})
}

// Raised is an object whose holders keep more fragments than durability takes.
type Raised struct {
	ID RecordID
	// Share is the fragments at each holder.
	Share int
}

func codeRaised(c *Codec, raised *Raised) {
	Word(c, &raised.ID)
	Number(c, &raised.Share, erasure.Needed)
}

// Adapt tells holders of the shares that some objects' histories call for.
type Adapt struct{ Objects []Adapted }

// Adapted is a share, and the history with which each holder lets it lapse by itself.
type Adapted struct {
	Raised
	// Reads has a bit for each of the last operations, the latest lowest, that is set for a read.
	Reads uint64
}

func (m *Adapt) code(c *Codec) {
	List(c, &m.Objects, MaxBatch, func(c *Codec, object *Adapted) {
		codeRaised(c, &object.Raised)
		Number(c, &object.Reads, 1<<history.Length-1)
	})
}
