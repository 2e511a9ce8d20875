package table

import (
	"fmt"
	"slices"
	"strings"

	"github.com/quadring/quadring/shared/format/batch"
	"github.com/quadring/quadring/shared/format/wkt"
)

const absent = -1

// header is the row that names the columns.
type header struct {
	// number is its row number, or 0 if the table has no header.
	number int
	// labels are as written; names are the same, made unique and never empty.
	labels, names []string
	// named says that it names geometry columns.
	named bool
	// titles counts the rows above it.
	titles int
	below  []Row
}

func findHeader(rows []Row, choice Choice) header {
	if len(rows) == 0 {
		return header{}
	}
	// A title may speak of latitude and longitude too, so the last such row
	// before the data is taken.
	at := absent
	for i, row := range rows {
		if at != absent && looksLikeData(row) {
			break
		}
		if !looksLikeData(row) && namesGeometry(row, choice) {
			at = i
		}
	}
	if at != absent {
		top := newHeader(rows[at], rows[at+1:])
		top.named, top.titles = true, at
		return top
	}
	widest := slices.MaxFunc(rows, func(a, b Row) int { return len(a.Cells) - len(b.Cells) })
	at = slices.IndexFunc(rows, func(row Row) bool { return looksLikeData(row) || 2*len(row.Cells) > len(widest.Cells) })
	if at == 0 && looksLikeData(rows[0]) {
		return newHeader(Row{Cells: make([]Cell, len(widest.Cells))}, rows)
	}
	if looksLikeData(rows[at]) {
		at--
	}
	top := newHeader(rows[at], rows[at+1:])
	top.titles = at
	return top
}

func newHeader(row Row, below []Row) header {
	top := header{number: row.Number, below: below}
	// In a sheet a value cannot spill into the next column, so the header may be short.
	width := len(row.Cells)
	for _, other := range below {
		if other.Cells[len(other.Cells)-1].Kind != Untyped {
			width = max(width, len(other.Cells))
		}
	}
	var names batch.Names
	for column := range width {
		label := row.cell(column).Text
		if label == "" {
			label = fmt.Sprintf("column %d", column+1)
		}
		top.labels, top.names = append(top.labels, label), append(top.names, names.Unique(label))
	}
	return top
}

// looksLikeData holds for a row with a geometry, or with two fractions or nothing
// but numbers. A header may well have whole numbers, such as years.
func looksLikeData(row Row) bool {
	numbers, fractions := 0, 0
	for _, cell := range row.Cells {
		if wkt.Begins(cell.Text) {
			return true
		}
		if isCoordinate(cell) {
			if numbers++; strings.ContainsAny(cell.Text, ".,°") {
				fractions++
			}
		}
	}
	names := len(row.Cells) - numbers
	return fractions >= 2 && !namesGeometry(row, Choice{}) || names == 0 && numbers >= 2
}

func namesGeometry(row Row, choice Choice) bool {
	has := func(test func(name string) bool) bool {
		return slices.ContainsFunc(row.Cells, func(cell Cell) bool { return test(cell.Text) })
	}
	chosen := func(option string) bool {
		return option != "" && has(func(name string) bool { return strings.EqualFold(name, option) })
	}
	if chosen(choice.WKT) || chosen(choice.Lon) || chosen(choice.Lat) || has(isWKTName) {
		return true
	}
	return slices.ContainsFunc(vocabularies, func(v vocabulary) bool {
		return has(func(name string) bool { return v.match(name, lonAxis) != noMatch }) &&
			has(func(name string) bool { return v.match(name, latAxis) != noMatch })
	})
}
