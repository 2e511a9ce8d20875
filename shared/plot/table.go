package plot

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"
)

// Table is rows of figures and words under a title.
type Table struct {
	Title   string   `json:"title"`
	Columns []string `json:"columns"`
	Rows    [][]any  `json:"rows"`
}

// Add appends a row of strings and numbers.
func (t *Table) Add(cells ...any) { t.Rows = append(t.Rows, cells) }

// Figure writes a number with three significant digits, or whole where it has more.
func Figure(value float64) string {
	if math.Abs(value) >= 100 {
		return strconv.FormatFloat(value, 'f', 0, 64)
	}
	return strconv.FormatFloat(value, 'g', 3, 64)
}

func (t *Table) lines(before, between, after string) []string {
	lines := []string{before + strings.Join(t.Columns, between) + after}
	for _, row := range t.Rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			if cells[i] = fmt.Sprint(cell); cell == nil {
				cells[i] = ""
			} else if value, is := cell.(float64); is {
				cells[i] = Figure(value)
			}
		}
		lines = append(lines, before+strings.Join(cells, between)+after)
	}
	return lines
}

// Text lines the columns up for a terminal.
func (t *Table) Text() string {
	var text strings.Builder
	columns := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	fmt.Fprint(columns, t.Title, "\n\n", strings.Join(t.lines("", "\t", "\n"), ""))
	_ = columns.Flush() // A Builder never fails.
	return text.String()
}

// Markdown writes the table for the docs.
func (t *Table) Markdown() string {
	lines := t.lines("| ", " | ", " |\n")
	return t.Title + ":\n\n" + lines[0] + strings.Repeat("| --- ", len(t.Columns)) + "|\n" + strings.Join(lines[1:], "")
}
