package table

import (
	"bufio"
	"cmp"
	"slices"
	"strings"
	"unicode/utf16"

	"github.com/quadring/quadring/shared/geo"
)

// What Excel holds. It cuts off the rest.
const (
	ExcelCellLength = 32_767
	ExcelRows       = 1_048_576
)

// Dialect is how a CSV file is punctuated. The zero value has commas and decimal points.
type Dialect struct {
	Semicolons bool
	// DecimalComma implies Semicolons.
	DecimalComma bool
}

// Overflow is what a file holds whole, but Excel will not.
type Overflow struct {
	// LongCells counts those over ExcelCellLength. LongColumn has the first of them.
	LongCells  int    `json:"longCells"`
	LongColumn string `json:"longColumn"`
	// ExtraRows counts those past ExcelRows.
	ExtraRows int `json:"extraRows"`
}

// WriteCSV is Write in the usual dialect.
func WriteCSV(out *bufio.Writer, features []geo.Feature) { Dialect{}.Write(out, features) }

// Write writes features as Excel expects them: UTF-8 with a byte-order mark,
// and CRLF. Flat points get two columns; anything else makes it a WKT column.
// Errors are left for out.Flush to report.
func (d Dialect) Write(out *bufio.Writer, features []geo.Feature) Overflow {
	return d.WriteGrid(out, NewGrid(features, nil))
}

// WriteGrid is Write for features that have been laid out.
func (d Dialect) WriteGrid(out *bufio.Writer, grid Grid) Overflow {
	w := rowWriter{out: out, delimiter: d.delimiter(), decimalComma: d.DecimalComma, header: grid.Header}
	header := make([]Cell, len(w.header))
	for i, name := range w.header {
		header[i] = Cell{Text: name, Kind: Text}
	}
	_, _ = out.WriteString("\ufeff")
	w.write(header)
	rows := 1
	for cells := range grid.Rows {
		w.write(cells)
		rows++
	}
	w.overflow.ExtraRows = max(0, rows-ExcelRows)
	return w.overflow
}

func (d Dialect) delimiter() byte {
	if d.Semicolons || d.DecimalComma {
		return ';'
	}
	return ','
}

type rowWriter struct {
	out          *bufio.Writer
	delimiter    byte
	decimalComma bool
	header       []string
	overflow     Overflow
}

func (w *rowWriter) write(cells []Cell) {
	// A program that splits lines before it reads quotes loses track of them for the rest of the row.
	hasLineBreak := func(cell Cell) bool { return cell.Kind == Text && strings.ContainsAny(cell.Text, lineBreaks) }
	commasAreSafe := w.delimiter == ',' && !slices.ContainsFunc(cells, hasLineBreak)
	row := w.out.AvailableBuffer()
	for i, cell := range cells {
		if i > 0 {
			row = append(row, w.delimiter)
		}
		text := cell.Text
		if cell.Kind == Text {
			text = guard(text, commasAreSafe)
		} else if cell.Kind == Literal && w.decimalComma {
			text = strings.Replace(text, ".", ",", 1)
		}
		if len(text) > ExcelCellLength && len(utf16.Encode([]rune(text))) > ExcelCellLength {
			w.overflow.LongCells++
			w.overflow.LongColumn = cmp.Or(w.overflow.LongColumn, w.header[i])
		}
		if needsQuotes(text, cell.Kind == Text) {
			text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
		}
		row = append(row, text...)
	}
	_, _ = w.out.Write(append(row, "\r\n"...))
}

// needsQuotes holds for every delimiter, for a spreadsheet that splits on several,
// but not for a decimal comma.
func needsQuotes(text string, isText bool) bool {
	isNumber := !isText && !strings.Contains(text, " ")
	return !isNumber && (strings.ContainsAny(text, "\",;\t\r\n") || text != strings.TrimSpace(text))
}
