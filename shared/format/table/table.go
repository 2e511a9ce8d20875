// Package table turns rows of cells into features, and reads and writes CSV.
package table

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"

	"github.com/paulmach/orb"

	"github.com/quadring/quadring/shared/format/batch"
	"github.com/quadring/quadring/shared/format/wkt"
	"github.com/quadring/quadring/shared/geo"
)

// Limits on a table.
const (
	MaxColumns = 2000
	// HeadRows is how many rows are searched for the header.
	HeadRows = 100
)

// ErrTooWide is for a row past MaxColumns.
var ErrTooWide = fmt.Errorf("it has over %d columns, the limit", MaxColumns)

// Kind says what a cell's file knows of its type.
type Kind uint8

// Kinds of cell.
const (
	// Untyped cells take their type from their whole column.
	Untyped Kind = iota
	Text
	// Literal is a JSON number or boolean.
	Literal
)

// Cell is one value.
type Cell struct {
	Text string
	Kind Kind
}

// Row is a row with at least one cell that is not empty, and none such at its end.
type Row struct {
	Number int
	Cells  []Cell
}

func (r Row) cell(column int) Cell {
	if column < len(r.Cells) {
		return r.Cells[column]
	}
	return Cell{}
}

// Rows can be run through more than once. A row's cells last until the next.
type Rows = iter.Seq[Row]

// Choice is what the user has settled. Anything may be empty.
type Choice struct {
	Lon, Lat, WKT string
	Decimal       string
	// HasSystem says that a coordinate system is given, and Projected that it is
	// in lengths.
	HasSystem, Projected bool
}

// Layout is how a table was read.
type Layout struct {
	Columns       []string
	Lon, Lat, WKT string
	Decimal       string
	// System is the one that the WKT names, if any.
	System string
}

// HasPositions reports whether a table's header says where its geometry is.
func HasPositions(rows Rows, choice Choice) bool {
	top := findHeader(head(rows), choice)
	return top.named || len(top.wktColumns()) > 0 || len(top.pairColumns(choice)) > 0
}

// Read makes a feature of each row below the header.
func Read(rows Rows, choice Choice, out *batch.Batch) (Layout, error) {
	top := findHeader(head(rows), choice)
	if len(top.below) == 0 {
		return Layout{}, errors.New("the table has no rows below its header")
	}
	place, err := top.locate(choice, out)
	if err != nil {
		return Layout{Columns: top.names}, err
	}
	if top.titles > 0 {
		out.Warn("the header was found on row %d; the rows above it are left out", top.number)
	}
	marks, err := top.decimalMarks(place, choice)
	if err != nil {
		return Layout{}, err
	}
	body := func(yield func(Row) bool) {
		for row := range rows {
			if row.Number > top.number && !yield(row) {
				return
			}
		}
	}
	reader := rowReader{header: top, place: place, marks: marks, columns: newColumns(top, place)}
	lastRow, count := 0, 0
	for row := range body {
		if lastRow, count = row.Number, count+1; count > batch.MaxRows {
			return Layout{}, batch.ErrTooLong
		}
	}
	for row := range body {
		reader.observe(row)
		if err := out.Step(0, 0); err != nil {
			return Layout{}, err
		}
	}
	reader.columns.warn(top.names, out)
	for row := range body {
		if geometry, err := reader.geometry(row); err != nil {
			out.Skip(row.Number, err.Error())
		} else if row.Number == lastRow && reader.isTotal(geometry) {
			out.Skip(row.Number, "it is the total of the rows above")
		} else {
			id, properties := reader.columns.read(row, marks.properties)
			out.Add(row.Number, geo.Feature{ID: id, Geometry: geometry, Properties: properties})
		}
		if err := out.Step(row.Number, lastRow); err != nil {
			return Layout{}, err
		}
	}
	return Layout{top.names, top.name(place.lon), top.name(place.lat), top.name(place.wkt), string(marks.properties), reader.systems.Name}, nil
}

func head(rows Rows) (first []Row) {
	for row := range rows {
		if first = append(first, Row{row.Number, slices.Clone(row.Cells)}); len(first) == HeadRows {
			break
		}
	}
	return first
}

type rowReader struct {
	header  header
	place   place
	marks   marks
	columns *columns
	systems wkt.Systems
	// sum adds up the points of the table, of which there are count.
	sum   orb.Point
	count int
}

// observe passes over a repeated header or a line of units, which would make a
// column of numbers into text.
func (r *rowReader) observe(row Row) {
	if r.place.wkt == absent {
		geometry, err := r.geometry(row)
		if err != nil {
			return
		}
		point := geometry.Shape.(orb.Point)
		r.sum, r.count = orb.Point{r.sum[0] + point[0], r.sum[1] + point[1]}, r.count+1
	} else if !wkt.Begins(row.cell(r.place.wkt).Text) {
		return
	}
	r.columns.observe(row, r.marks.properties)
}

// isTotal recognises a spreadsheet's last line, which adds up coordinates like
// any other column. Whole numbers, as in a made-up table, may do that by chance.
func (r *rowReader) isTotal(last geo.Geometry) bool {
	point, _ := last.Shape.(orb.Point)
	adds := func(axis int) bool {
		return math.Abs(r.sum[axis]-2*point[axis]) < 1e-6 && math.Mod(point[axis], 0.5) != 0
	}
	return r.count > 3 && adds(lonAxis) && adds(latAxis)
}

func (r *rowReader) geometry(row Row) (geo.Geometry, error) {
	if len(row.Cells) > len(r.header.names) {
		return geo.Geometry{}, fmt.Errorf("it has %d values for %d columns: is a delimiter or a decimal comma not in quotes?", len(row.Cells), len(r.header.names))
	}
	if r.place.wkt != absent {
		if text := row.cell(r.place.wkt).Text; strings.TrimSpace(text) != "" {
			return r.systems.Parse(text)
		}
		return geo.Geometry{}, nil
	}
	if column := r.place.lon; column == r.place.lat {
		point, err := readPair(row.cell(column), r.place.lonFirst)
		if err != nil {
			return geo.Geometry{}, fmt.Errorf("%.40s %w", r.header.names[column], err)
		}
		return geo.Geometry{Shape: point}, nil
	}
	var point orb.Point
	for axis, column := range [2]int{r.place.lon, r.place.lat} {
		var err error
		if point[axis], err = r.marks.coordinate(row.cell(column), axis); err != nil {
			return geo.Geometry{}, fmt.Errorf("%.40s %w", r.header.names[column], err)
		}
	}
	return geo.Geometry{Shape: point}, nil
}
