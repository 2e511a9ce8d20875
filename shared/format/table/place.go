package table

import (
	"fmt"
	"slices"
	"strings"

	"github.com/quadring/quadring/shared/format/batch"
	"github.com/quadring/quadring/shared/format/wkt"
)

// place is where the geometry is: in a column of WKT, or in lon and lat, which may
// be one column.
type place struct {
	lon, lat, wkt int
	// lonFirst is the order in a column that has both.
	lonFirst bool
}

func (h header) name(column int) string {
	if column == absent {
		return ""
	}
	return h.names[column]
}

func (h header) holds(column int, test func(Cell) bool) bool {
	return slices.ContainsFunc(h.below, func(row Row) bool { return test(row.cell(column)) })
}

func (h header) columnsWhere(test func(column int) bool) (columns []int) {
	for column := range h.names {
		if test(column) {
			columns = append(columns, column)
		}
	}
	return columns
}

// prefer narrows columns to those that pass a test, if any do.
func prefer(columns []int, test func(column int) bool) []int {
	if !slices.ContainsFunc(columns, test) {
		return columns
	}
	return slices.DeleteFunc(columns, func(column int) bool { return !test(column) })
}

func (h header) wktColumns() []int {
	columns := h.columnsWhere(func(column int) bool {
		return h.holds(column, func(cell Cell) bool { return wkt.Begins(cell.Text) })
	})
	return prefer(columns, func(column int) bool { return isWKTName(h.labels[column]) })
}

func (h header) axisColumns(v vocabulary, axis int) []int {
	columns := h.columnsWhere(func(column int) bool { return v.match(h.labels[column], axis) != noMatch })
	columns = prefer(columns, func(column int) bool { return h.holds(column, isCoordinate) })
	return prefer(columns, func(column int) bool { return v.match(h.labels[column], axis) == wholeMatch })
}

// locate finds the geometry columns. It asks rather than pick among equals.
func (h header) locate(choice Choice, out *batch.Batch) (found place, err error) {
	found = place{lon: absent, lat: absent, wkt: absent}
	if choice.Lon == "" && choice.Lat == "" || choice.WKT != "" {
		// An export leads with its geometry, whatever its properties are called.
		if choice.WKT == "" && len(h.labels) > 1 && h.labels[0] == lonHeader && h.labels[1] == latHeader {
			return place{lon: 0, lat: 1, wkt: absent}, nil
		}
		columns := prefer(h.wktColumns(), func(column int) bool { return h.names[column] == wktHeader })
		if choice.WKT != "" || len(columns) > 0 {
			found.wkt, err = h.settle("wkt", "geometry", choice.WKT, columns)
			return found, err
		}
	}
	var lons, lats []int
	for i, v := range vocabularies {
		x, y := h.axisColumns(v, lonAxis), h.axisColumns(v, latAxis)
		if (len(x) == 0 && choice.Lon == "") || (len(y) == 0 && choice.Lat == "") {
			continue
		}
		if lons, lats = x, y; i > 0 && !choice.HasSystem && choice.Lon == "" {
			if v.lengths {
				return found, batch.Ask("crs", "eastings and northings need their coordinate system, which the file does not give")
			}
			out.Warn("the file gives no coordinate system, so x and y are taken as longitude and latitude")
		}
		break
	}
	if pairs := h.pairColumns(choice); len(pairs) > 0 && (len(lons) == 0 || choice.Lon != "") {
		return h.locatePair(pairs, out)
	}
	if found.lon, err = h.settle("lon", "longitude", choice.Lon, lons); err != nil {
		return found, err
	}
	if found.lat, err = h.settle("lat", "latitude", choice.Lat, lats); err == nil && found.lon == found.lat {
		err = h.ask("lat", "one column cannot be both longitude and latitude", nil)
	}
	return found, err
}

func (h header) settle(option, meaning, chosen string, likely []int) (int, error) {
	if chosen != "" {
		named := h.columnsWhere(func(column int) bool { return strings.EqualFold(h.names[column], chosen) })
		if named = prefer(named, func(column int) bool { return h.names[column] == chosen }); len(named) == 0 {
			return absent, h.ask(option, fmt.Sprintf("no column is called %.40q", chosen), nil)
		}
		return named[0], nil
	}
	switch len(likely) {
	case 0:
		return absent, h.ask(option, "no column is recognised as the "+meaning, nil)
	case 1:
		return likely[0], nil
	}
	return absent, h.ask(option, "several columns could be the "+meaning, likely)
}

// ask offers these columns, or if there are none, all that could be meant.
func (h header) ask(option, cause string, columns []int) error {
	if columns == nil {
		columns = prefer(h.columnsWhere(func(int) bool { return true }), func(column int) bool {
			return option != "wkt" && (h.holds(column, isCoordinate) || h.holds(column, isPair))
		})
	}
	question := batch.Ask(option, cause)
	for _, column := range columns {
		example := fmt.Sprintf("%.30s", h.below[0].cell(column).Text)
		question.Candidates = append(question.Candidates, batch.Candidate{Value: h.names[column], Example: example})
	}
	return question
}
