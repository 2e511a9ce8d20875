package wire

import (
	"math"

	"github.com/quadring/quadring/shared/identity"
)

// Limits on moving windows.
const (
	// MaxPieces is what a code over bytes allows one window.
	MaxPieces  = 256
	MaxBuckets = 256
)

// Piece is a member's id, where Index is its place in a window, or else a check piece.
type Piece struct {
	Index uint8
	Value uint64
}

// Bucket is some pieces of one window. As a message it is a member's share, from
// the window's root.
type Bucket struct {
	Root identity.ID
	// Digest stands for the members, and so tells one version of a window from the next.
	Digest uint64
	Pieces []Piece
}

func (m *Bucket) code(c *Codec) {
	Word(c, &m.Root)
	Word(c, &m.Digest)
	List(c, &m.Pieces, MaxPieces, func(c *Codec, piece *Piece) {
		Number(c, &piece.Index, math.MaxUint8)
		Word(c, &piece.Value)
	})
}

// BucketReads tells a window's root how many lookups have used a member's share.
type BucketReads struct{ Count uint8 }

func (m *BucketReads) code(c *Codec) { Number(c, &m.Count, math.MaxUint8) }
