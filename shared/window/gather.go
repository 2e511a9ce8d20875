package window

import (
	"slices"

	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/wire"
)

// Gather is one peer's step in a lookup. It adds its shares to the buckets that
// have come, and rebuilds each window that has enough pieces, which may fill up
// those that overlap it. It gives the peer at key, or else the buckets to send on.
// It changes none of its arguments.
func Gather(come, shares []wire.Bucket, size int, key identity.ID) (onward []wire.Bucket, owner identity.ID, found bool) {
	buckets := slices.Clone(come)
	for _, share := range shares {
		if i := slices.IndexFunc(buckets, func(b wire.Bucket) bool { return b.Digest == share.Digest }); i >= 0 {
			buckets[i].Pieces = unite(buckets[i].Pieces, share.Pieces)
		} else {
			buckets = append(buckets, share)
		}
	}
	for {
		i := slices.IndexFunc(buckets, func(b wire.Bucket) bool { return len(b.Pieces) >= size })
		if i < 0 {
			return buckets[max(0, len(buckets)-min(2*size, wire.MaxBuckets)):], 0, false
		}
		w := rebuild(buckets[i], size)
		buckets = slices.Delete(buckets, i, i+1)
		if owner, found = w.Owner(key); found {
			return nil, owner, true
		}
		for i := range buckets {
			w.feed(&buckets[i])
		}
	}
}

// feed gives a bucket the ids that its window shares with w. Any id in both lines them up.
func (w Window) feed(b *wire.Bucket) {
	if len(b.Pieces) >= len(w) {
		return
	}
	for _, piece := range b.Pieces {
		if place := slices.Index(w, identity.ID(piece.Value)); place >= 0 && int(piece.Index) < len(w) {
			b.Pieces = unite(b.Pieces, w.pieces(int(piece.Index)-place))
			return
		}
	}
}

func unite(some, more []wire.Piece) (all []wire.Piece) {
	var have [wire.MaxPieces]bool
	for _, piece := range slices.Concat(some, more) {
		if !have[piece.Index] {
			have[piece.Index], all = true, append(all, piece)
		}
	}
	return all
}
