// Package pack owns the object that features are stored in: its format, which
// docs/protocol.md describes, and how an import is cut into packs.
package pack

import (
	"cmp"
	"errors"
	"fmt"
	"unicode/utf8"

	"github.com/quadring/quadring/shared/geo"
)

const (
	// MaxBytes is the size of the largest pack.
	MaxBytes = 4 << 20
	// MaxFeatures is the most features that a pack may hold.
	MaxFeatures = 4096
	// MaxIDBytes is the length of the longest feature id.
	MaxIDBytes = 1024

	// maxUnpackedBytes bounds an inflated body, and also its properties once
	// their keys are written out.
	maxUnpackedBytes = 16 << 20
	// maxElements bounds the sum of the lengths of all lists in a pack's shapes.
	maxElements = 2 * geo.MaxVertices
	// maxKeys bounds the columns of values, and the keys in one layout.
	maxKeys = 1 << 16

	version = 1
)

// How the body is stored.
const (
	plain = iota
	deflated
)

// The columns that every pack has. One for each property key follows them.
const (
	idColumn = iota
	idTextColumn
	shapeColumn
	lonColumn
	latColumn
	heightColumn
	layoutColumn
	keyColumn
	fixedColumns
)

// The codes of the shape column.
const (
	point = iota
	multiPoint
	lineString
	multiLineString
	polygon
	multiPolygon
	collection
	// withHeights goes before the shape of a feature that has heights.
	withHeights
)

// Pack is some neighbouring features, ready to be signed and stored.
type Pack struct {
	Box geo.Box
	// Heights is unbounded if any feature has none.
	Heights geo.Range
	Count   int
	Bytes   []byte
}

// validate says why a feature cannot go into a pack. Readers paste ids and
// properties into JSON, so they have to be JSON.
func validate(f geo.Feature) error {
	switch {
	case len(f.Properties) > maxUnpackedBytes:
		return errTooBig
	case f.Properties != nil && (!isCompactJSON(f.Properties) || f.Properties[0] != '{'):
		return errProperties
	}
	return cmp.Or(validateID(f.ID), f.Geometry.Validate())
}

func validateID(id geo.ID) error {
	switch {
	case id.Text == "":
		return errors.New("it has no id")
	case len(id.Text) > MaxIDBytes:
		return fmt.Errorf("its id has %d bytes and the limit is %d", len(id.Text), MaxIDBytes)
	case !utf8.ValidString(id.Text):
		return errors.New("its id is not UTF-8")
	case id.Numeric && !isNumber(id.Text):
		return fmt.Errorf("its id %q is not a number", id.Text)
	}
	return nil
}

var errProperties = errors.New("its properties are not a compact JSON object in UTF-8")

var errTooBig = fmt.Errorf("it is too big: the limit is %d MiB packed and %d MiB unpacked; simplify or split it",
	MaxBytes>>20, maxUnpackedBytes>>20)
