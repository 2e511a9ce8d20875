package table

import (
	"iter"
	"slices"
	"strconv"

	"github.com/paulmach/orb"

	"github.com/quadring/quadring/shared/format/batch"
	"github.com/quadring/quadring/shared/format/wkt"
	"github.com/quadring/quadring/shared/geo"
)

// The columns that an export puts before the properties.
const (
	lonHeader = "longitude"
	latHeader = "latitude"
	wktHeader = "WKT"
	idHeader  = "feature_id"
)

// LeadHeaders are the names that a Grid may give to columns of its own.
var LeadHeaders = []string{lonHeader, latHeader, wktHeader, idHeader}

// Grid is features laid out as a table.
type Grid struct {
	Header []string
	// Rows reuses its slice. Numbers and booleans are Literal, and WKT is Untyped.
	Rows iter.Seq[[]Cell]
}

// NewGrid gives flat points two columns, and anything else a column of WKT. The
// properties named in first come before the others, whether or not a feature has them.
func NewGrid(features []geo.Feature, first []string) Grid {
	names, columns := slices.Clone(first), map[string]int{}
	for i, name := range names {
		columns[name] = i
	}
	points, ids := true, false
	for _, feature := range features {
		_, point := feature.Geometry.Shape.(orb.Point)
		points = points && point && feature.Geometry.Heights == nil
		for name := range batch.Members(feature) {
			if _, seen := columns[name]; !seen {
				columns[name], names = len(names), append(names, name)
			}
			ids = ids || name == idHeader // so that it is not mistaken for the id
		}
		ids = ids || feature.ID != geo.ID{}
	}
	header := []string{wktHeader}
	if points {
		header = []string{lonHeader, latHeader}
	}
	if ids {
		header = append(header, idHeader)
	}
	lead := len(header)
	return Grid{append(header, names...), func(yield func([]Cell) bool) {
		cells := make([]Cell, lead+len(names))
		for _, feature := range features {
			clear(cells)
			if point, _ := feature.Geometry.Shape.(orb.Point); points {
				cells[0], cells[1] = Cell{strconv.FormatFloat(point[0], 'f', -1, 64), Literal}, Cell{strconv.FormatFloat(point[1], 'f', -1, 64), Literal}
			} else if feature.Geometry.Shape != nil {
				cells[0] = Cell{string(wkt.Append(nil, feature.Geometry)), Untyped}
			}
			if feature.ID.Numeric {
				cells[lead-1] = Cell{feature.ID.Text, Literal}
			} else if ids {
				cells[lead-1] = Cell{feature.ID.Text, Text}
			}
			for name, value := range batch.Members(feature) {
				cells[lead+columns[name]] = cellOf(value)
			}
			if !yield(cells) {
				return
			}
		}
	}}
}

func cellOf(value []byte) Cell {
	switch value[0] {
	case 'n':
		return Cell{}
	case '"':
		text, _ := batch.String(value)
		return Cell{text, Text}
	case '[', '{':
		return Cell{string(value), Text}
	}
	return Cell{string(value), Literal}
}
