package sheets

import (
	"bufio"
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/quadring/quadring/shared/format/table"
)

// exactDigits is how many of an integer's Excel keeps.
const exactDigits = 15

// writeSheet leaves its errors for Flush to report.
func (w *Workbook) writeSheet(out *bufio.Writer, grid table.Grid) {
	_, _ = out.WriteString(declaration + `<worksheet xmlns="` + mainSpace + `"><sheetViews><sheetView workbookViewId="0">` +
		`<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews><cols>`)
	letters, header := make([]string, len(grid.Header)), make([]table.Cell, len(grid.Header))
	for i, name := range grid.Header {
		letters[i], header[i] = columnLetters(i), table.Cell{Text: name, Kind: table.Text}
		_, _ = fmt.Fprintf(out, `<col min="%d" max="%[1]d" width="%d" customWidth="1"/>`, i+1, min(max(len(name)+2, 20), 50))
	}
	_, _ = out.WriteString("</cols><sheetData>")
	number := 0
	write := func(cells []table.Cell, style string) error {
		number++
		digits := strconv.Itoa(number)
		row := append(append(append(out.AvailableBuffer(), `<row r="`...), digits...), `">`...)
		for i, cell := range cells {
			if cell.Text == "" {
				continue
			}
			if len(cell.Text) > table.ExcelCellLength && clip(cell.Text, table.ExcelCellLength) != cell.Text {
				cell = table.Cell{Text: clip(cell.Text, table.ExcelCellLength-1) + "…", Kind: table.Text}
				w.Cut.LongCells++
				w.Cut.LongColumn = cmp.Or(w.Cut.LongColumn, grid.Header[i])
			}
			row = appendCell(append(append(append(append(row, `<c r="`...), letters[i]...), digits...), '"'), cell, style)
		}
		_, err := out.Write(append(row, "</row>\n"...))
		return err
	}
	_ = write(header, headerStyle)
	for cells := range grid.Rows {
		if write(cells, "") != nil {
			return
		}
	}
	_, _ = out.WriteString("</sheetData></worksheet>")
}

// columnLetters gives "AB" for 27.
func columnLetters(column int) (letters string) {
	for ; column >= 0; column = column/26 - 1 {
		letters = string(rune('A'+column%26)) + letters
	}
	return letters
}

// appendCell goes on from within the cell's tag.
func appendCell(dst []byte, cell table.Cell, style string) []byte {
	if cell.Kind == table.Literal {
		switch {
		case cell.Text == "true":
			return append(dst, ` t="b"><v>1</v></c>`...)
		case cell.Text == "false":
			return append(dst, ` t="b"><v>0</v></c>`...)
		case HoldsNumber(cell.Text):
			if len(cell.Text) > 11 && isInteger(cell.Text) {
				dst = append(dst, integerStyle...)
			}
			return append(append(append(dst, "><v>"...), cell.Text...), "</v></c>"...)
		}
	}
	if first, _ := utf8.DecodeRuneInString(cell.Text); cell.Kind == table.Literal || strings.ContainsRune("=+-@＝＋－＠", first) {
		style = cmp.Or(style, quotedStyle)
	}
	dst = append(append(dst, style...), ` t="inlineStr"><is><t xml:space="preserve">`...)
	return append(appendEscaped(dst, cell.Text), "</t></is></c>"...)
}

func isInteger(number string) bool { return !strings.ContainsAny(number, ".eE") }

// HoldsNumber reports whether Excel keeps a JSON number. Others are written as text.
func HoldsNumber(number string) bool {
	if isInteger(number) {
		return len(strings.TrimPrefix(number, "-")) <= exactDigits
	}
	value, err := strconv.ParseFloat(number, 64)
	return err == nil && math.Abs(value) < 1e308 && (value == 0 || math.Abs(value) > 1e-307)
}

// appendEscaped writes what XML cannot have as Excel does, like _x0001_, and guards text that looks like that.
func appendEscaped(dst []byte, text string) []byte {
	for i, r := range text {
		switch {
		case strings.ContainsRune("<>&\"\r", r):
			dst = fmt.Appendf(dst, "&#%d;", r)
		case r < ' ' && r != '\n' && r != '\t', r == 0xfffe, r == 0xffff, r == '_' && beginsAsEscape(text[i:]):
			dst = fmt.Appendf(dst, "_x%04X_", r)
		default:
			dst = utf8.AppendRune(dst, r)
		}
	}
	return dst
}

// beginsAsEscape does not ask for the closing underscore, which the next character's escape may bring.
func beginsAsEscape(text string) bool {
	return len(text) > len("_x0000") && text[1] == 'x' && strings.Trim(text[2:6], "0123456789abcdefABCDEF") == ""
}
