// Package window owns the code of the thesis's moving windows: the ids of a peer
// and its predecessors, cut into pieces that lookups gather as they pass.
package window

import (
	"encoding/binary"
	"slices"
	"sync"

	"github.com/klauspost/reedsolomon"

	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/wire"
)

// Window is a root, and then its predecessors from the nearest on.
type Window []identity.ID

// Owner gives the peer at a position, if the window shows it.
func (w Window) Owner(key identity.ID) (identity.ID, bool) {
	for i := range len(w) - 1 {
		if w[i]-key < w[i]-w[i+1] {
			return w[i], true
		}
	}
	return 0, false
}

const pieceBytes = 8

func (w Window) bytes() []byte {
	data := make([]byte, 0, len(w)*pieceBytes)
	for _, id := range w {
		data = binary.BigEndian.AppendUint64(data, uint64(id))
	}
	return data
}

func (w Window) digest() uint64 {
	digest := identity.Hash("window", w.bytes())
	return binary.BigEndian.Uint64(digest[:])
}

var encoders sync.Map

// encoder gives the code for windows of 2 to 255 peers.
func encoder(size int) reedsolomon.Encoder {
	kept, _ := encoders.Load(size)
	if code, ok := kept.(reedsolomon.Encoder); ok {
		return code
	}
	code, err := reedsolomon.New(size, wire.MaxPieces-size,
		reedsolomon.WithCauchyMatrix(), reedsolomon.WithInversionCache(false), reedsolomon.WithMaxGoroutines(1))
	if err != nil {
		panic(err) // The map's settings bound the size.
	}
	encoders.Store(size, code)
	return code
}

// Deal gives each member's share: its own id and pieces-1 check pieces, or at
// r = 1 all the ids. Where the code has too few check pieces they go round again.
func (w Window) Deal(pieces int) []wire.Bucket {
	size, digest := len(w), w.digest()
	shares := make([]wire.Bucket, size)
	if pieces >= size {
		for place := range shares {
			shares[place] = wire.Bucket{Root: w[0], Digest: digest, Pieces: w.pieces(0)}
		}
		return shares
	}
	shards := slices.Collect(slices.Chunk(append(w.bytes(), make([]byte, (wire.MaxPieces-size)*pieceBytes)...), pieceBytes))
	_ = encoder(size).Encode(shards) // It fails only on shards of unequal size.
	for place, id := range w {
		share := []wire.Piece{{Index: uint8(place), Value: uint64(id)}}
		for i := range pieces - 1 {
			index := size + (place*(pieces-1)+i)%(wire.MaxPieces-size)
			share = append(share, wire.Piece{Index: uint8(index), Value: binary.BigEndian.Uint64(shards[index])})
		}
		shares[place] = wire.Bucket{Root: w[0], Digest: digest, Pieces: share}
	}
	return shares
}

// pieces gives the ids that w shares with the window whose root is shift places after its own.
func (w Window) pieces(shift int) (pieces []wire.Piece) {
	for place, id := range w {
		if index := place + shift; index >= 0 && index < len(w) {
			pieces = append(pieces, wire.Piece{Index: uint8(index), Value: uint64(id)})
		}
	}
	return pieces
}

// rebuild gives nil for too few pieces, or for those of different versions.
func rebuild(b wire.Bucket, size int) Window {
	shards, missing := make([][]byte, wire.MaxPieces), size
	for _, piece := range b.Pieces {
		if shards[piece.Index] == nil && int(piece.Index) < size {
			missing--
		}
		shards[piece.Index] = binary.BigEndian.AppendUint64(nil, piece.Value)
	}
	if missing > 0 && encoder(size).ReconstructData(shards) != nil {
		return nil
	}
	w := make(Window, size)
	for place := range w {
		w[place] = identity.ID(binary.BigEndian.Uint64(shards[place]))
	}
	if w.digest() != b.Digest {
		return nil
	}
	return w
}
