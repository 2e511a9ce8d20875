package index

import (
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/format/geojson"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/pack"
)

// ErrNotFound says that the map has no such feature or file.
var ErrNotFound = errors.New("not found")

// Hit is one version of one feature. It never changes, so any goroutine may read it.
type Hit struct {
	Entry *entry.Entry
	Index int
	// Hidden says that a moderator has hidden it or blocked its author.
	Hidden bool
	// Partial says that its geometry is exact only in the window of a query with Clip.
	Partial bool
	pack    *pack.Reader
}

// ID is the feature's id.
func (h Hit) ID() geo.ID { return h.pack.ID(h.Index) }

// Feature unpacks the feature.
func (h Hit) Feature() geo.Feature { return h.pack.Feature(h.Index) }

// Key names this version of the feature, uniquely in the map.
func (h Hit) Key() string { return h.Entry.ID().String() + "." + strconv.Itoa(h.Index) }

// Ref is a feature's place in a pack.
type Ref struct {
	Entry *entry.Entry
	Index int
}

// Resolve finds the feature with a Hit's key, among those that searches have met.
func (x *Index) Resolve(key string) (Ref, error) {
	name, number, _ := strings.Cut(key, ".")
	id, err := hex.DecodeString(name)
	index, indexErr := strconv.Atoi(number)
	if err == nil && indexErr == nil && len(id) == len(entry.ID{}) {
		if e, met := x.met.Get(entry.ID(id)); met && index >= 0 && index < e.Count {
			return Ref{e, index}, nil
		}
	}
	return Ref{}, fmt.Errorf("%w: this peer has not lately read a feature with the key %.80q", ErrNotFound, key)
}

// AppendHits writes a JSON array of GeoJSON features, each with its origin as "quadring".
func AppendHits(out []byte, hits []Hit) []byte {
	// Room for what every feature has, and for what callers add, saves copying the whole as it grows.
	const commonBytes, endBytes = 220, 100
	size := endBytes
	for _, hit := range hits {
		size += commonBytes + len(hit.Entry.Layer) + hit.pack.TextBytes(hit.Index)
	}
	out = append(slices.Grow(out, size), '[')
	var origin, foreign, properties []byte
	for i, hit := range hits {
		if i > 0 {
			out = append(out, ',')
		}
		if startsRun(hits, i) {
			origin = hit.appendOrigin(append(origin[:0], `"quadring":`...))
		}
		foreign = append(strconv.AppendInt(append(foreign[:0], origin...), int64(hit.Index), 10), `"}`...)
		f := hit.pack.Borrow(hit.Index, properties)
		if out = geojson.AppendFeature(out, f, foreign); f.Properties != nil {
			properties = f.Properties
		}
	}
	return append(out, ']')
}
