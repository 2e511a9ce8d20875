package table

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/paulmach/orb"

	"github.com/quadring/quadring/shared/format/batch"
)

// pairWords name a column with both coordinates, and leave their order open.
var pairWords = strings.Fields(`coordinates coordinate coords location position gps geolocation geopoint
	koordinaten standort coordenadas coordonnees ubicación 坐标 位置`)

// pairColumns finds the columns of values such as "51.5, -0.12". Two numbers may
// be anything, so the name or the user must say that they are a position.
func (h header) pairColumns(choice Choice) []int {
	if choice.Projected || choice.Lat != "" && !strings.EqualFold(choice.Lat, choice.Lon) {
		return nil
	}
	return h.columnsWhere(func(column int) bool {
		if choice.Lon != "" {
			return strings.EqualFold(h.names[column], choice.Lon) && h.holds(column, isPair)
		}
		_, ordered := orderOf(h.labels[column])
		named := slices.ContainsFunc(words(h.labels[column]), func(word string) bool { return slices.Contains(pairWords, word) })
		return (ordered || named) && h.holds(column, isPair)
	})
}

func (h header) locatePair(columns []int, out *batch.Batch) (place, error) {
	column, err := h.settle("lon", "position", "", columns)
	if err != nil {
		return place{}, err
	}
	lonFirst, ordered := orderOf(h.labels[column])
	if !ordered {
		out.Warn("in the column %.40q latitude is taken to come first, unless the coordinates option is swap", h.names[column])
	}
	return place{lon: column, lat: column, wkt: absent, lonFirst: lonFirst}, nil
}

// orderOf reads a name such as "lat, lon", "GPS (lon/lat)" or "latlng".
func orderOf(name string) (lonFirst, ordered bool) {
	axes, parts := vocabularies[0].words, words(name)
	for i, word := range parts {
		for axis := range axes {
			for _, first := range axes[axis] {
				second, begins := strings.CutPrefix(word, first)
				if second == "" && i+1 < len(parts) {
					second = parts[i+1]
				}
				if begins && slices.Contains(axes[1-axis], second) {
					return axis == lonAxis, true
				}
			}
		}
	}
	return false, false
}

// halves parts two coordinates. A lone comma parts them only where it cannot be
// a decimal one.
func halves(text string) []string {
	text = strings.Trim(text, "()[] ")
	switch {
	case len(text) > 2*maxCoordinateBytes:
		return nil
	case strings.Contains(text, ";"):
		return strings.Split(text, ";")
	case strings.Contains(text, ", "):
		return strings.Split(text, ", ")
	case strings.Count(text, ",") == 1 && strings.ContainsAny(text, ".°"):
		return strings.Split(text, ",")
	}
	return strings.Fields(text)
}

// isPair does not hold for whole numbers, which are more likely a street's.
func isPair(cell Cell) bool {
	both := halves(cell.Text)
	return len(both) == 2 && !slices.ContainsFunc(both, func(half string) bool {
		return !strings.ContainsAny(half, ".,°") || !isCoordinate(Cell{Text: half})
	})
}

// readPair's errors follow the column's name.
func readPair(cell Cell, lonFirst bool) (point orb.Point, err error) {
	both := halves(cell.Text)
	if cell.Text == "" {
		return point, errors.New("is empty")
	} else if len(both) != 2 {
		return point, fmt.Errorf("is %.40q, which is not two coordinates", cell.Text)
	}
	if !lonFirst {
		slices.Reverse(both)
	}
	for axis, half := range both {
		if point[axis], err = (marks{}).coordinate(Cell{Text: half}, axis); err != nil {
			return point, fmt.Errorf("has a part that %w", err)
		}
	}
	return point, nil
}
