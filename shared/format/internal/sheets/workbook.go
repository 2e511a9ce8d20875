// Package sheets writes tables as an Excel workbook, row by row.
package sheets

import (
	"archive/zip"
	"bufio"
	"fmt"
	"io"
	"iter"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf16"

	"github.com/quadring/quadring/shared/format/table"
)

// What Excel holds, beside table.ExcelRows and table.ExcelCellLength.
const (
	MaxColumns    = 16_384
	MaxNameLength = 31
)

const (
	declaration  = `<?xml version="1.0" encoding="UTF-8" standalone="yes"?>` + "\n"
	schemas      = "http://schemas.openxmlformats.org/"
	mainSpace    = schemas + "spreadsheetml/2006/main"
	relationType = schemas + "officeDocument/2006/relationships"
	contentType  = "application/vnd.openxmlformats-officedocument.spreadsheetml."
)

// The cell styles that follow the plain one in styles.
const (
	headerStyle = ` s="1"`
	// quotedStyle keeps text from becoming a formula when someone edits its cell.
	quotedStyle = ` s="2"`
	// integerStyle keeps a long integer from being shown as 1.23E+11.
	integerStyle = ` s="3"`
)

const styles = `<styleSheet xmlns="` + mainSpace + `">` +
	`<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font><font><b/><sz val="11"/><name val="Calibri"/></font></fonts>` +
	`<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>` +
	`<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>` +
	`<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs><cellXfs count="4">` +
	`<xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>` +
	`<xf numFmtId="0" fontId="1" fillId="0" borderId="0" xfId="0" applyFont="1" quotePrefix="1"/>` +
	`<xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0" quotePrefix="1"/>` +
	`<xf numFmtId="1" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/></cellXfs>` +
	`<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>`

// Workbook is one being written into an archive, which may also have .json files.
type Workbook struct {
	// Create begins a file of the archive.
	Create func(name string, method uint16) (io.Writer, error)
	// Cut counts the cells that were too long for Excel, and so end in "…".
	Cut   table.Overflow
	names []string
	taken map[string]bool
}

// Add writes a sheet of at most table.ExcelRows rows, and gives the name that Excel allows it.
func (w *Workbook) Add(wanted string, grid table.Grid) (name string, err error) {
	if len(grid.Header) > MaxColumns {
		return "", fmt.Errorf("%.80q has %d columns, and Excel holds %d: export a zip or GeoJSON", wanted, len(grid.Header), MaxColumns)
	}
	name = w.name(wanted)
	file, err := w.Create(fmt.Sprintf("xl/worksheets/sheet%d.xml", len(w.names)), zip.Deflate)
	if err != nil {
		return "", err
	}
	out := bufio.NewWriterSize(file, 64<<10)
	w.writeSheet(out, grid)
	return name, out.Flush()
}

// likeAnEscape is what programs read in different ways in a sheet's name.
var likeAnEscape = regexp.MustCompile(`_(x[0-9A-Fa-f]{4})`)

func (w *Workbook) name(wanted string) string {
	wanted = strings.Map(func(r rune) rune {
		if strings.ContainsRune(`\/?*[]:`, r) || unicode.IsControl(r) || r == 0xfffe || r == 0xffff {
			return ' '
		}
		return r
	}, likeAnEscape.ReplaceAllString(wanted, " $1"))
	if w.taken == nil {
		w.taken = map[string]bool{"HISTORY": true} // Excel keeps that for itself.
	}
	isEdge := func(r rune) bool { return r == '\'' || unicode.IsSpace(r) }
	for n, suffix := 2, ""; ; n, suffix = n+1, fmt.Sprintf(" (%d)", n) {
		name := strings.TrimFunc(clip(strings.TrimFunc(wanted, isEdge), MaxNameLength-len(suffix)), isEdge)
		if name == "" {
			name = "Sheet"
		}
		if name += suffix; !w.taken[strings.ToUpper(name)] {
			w.taken[strings.ToUpper(name)], w.names = true, append(w.names, name)
			return name
		}
	}
}

// clip counts as Excel does, in units of UTF-16.
func clip(text string, length int) string {
	for i, r := range text {
		if length -= utf16.RuneLen(r); length < 0 {
			return text[:i]
		}
	}
	return text
}

// Finish writes what ties the sheets together.
func (w *Workbook) Finish() error {
	for name, text := range w.parts() {
		file, err := w.Create(name, zip.Deflate)
		if err == nil {
			_, err = io.WriteString(file, declaration+text)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (w *Workbook) parts() iter.Seq2[string, string] {
	var types, list, relations []byte
	for i, name := range w.names {
		types = fmt.Appendf(types, `<Override PartName="/xl/worksheets/sheet%d.xml" ContentType="%sworksheet+xml"/>`, i+1, contentType)
		list = fmt.Appendf(list, `<sheet name="%s" sheetId="%d" r:id="rId%[2]d"/>`, appendEscaped(nil, name), i+1)
		relations = fmt.Appendf(relations, `<Relationship Id="rId%d" Type="%s/worksheet" Target="worksheets/sheet%[1]d.xml"/>`, i+1, relationType)
	}
	related := func(list string) string {
		return `<Relationships xmlns="` + schemas + `package/2006/relationships">` + list + `</Relationships>`
	}
	return func(yield func(string, string) bool) {
		_ = yield("[Content_Types].xml", `<Types xmlns="`+schemas+`package/2006/content-types">`+
			`<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>`+
			`<Default Extension="xml" ContentType="application/xml"/><Default Extension="json" ContentType="application/json"/>`+
			`<Override PartName="/xl/workbook.xml" ContentType="`+contentType+`sheet.main+xml"/>`+
			`<Override PartName="/xl/styles.xml" ContentType="`+contentType+`styles+xml"/>`+string(types)+`</Types>`) &&
			yield("_rels/.rels", related(`<Relationship Id="rId1" Type="`+relationType+`/officeDocument" Target="xl/workbook.xml"/>`)) &&
			yield("xl/workbook.xml", `<workbook xmlns="`+mainSpace+`" xmlns:r="`+relationType+`"><bookViews><workbookView/></bookViews><sheets>`+string(list)+`</sheets></workbook>`) &&
			yield("xl/_rels/workbook.xml.rels", related(string(relations)+`<Relationship Id="styles" Type="`+relationType+`/styles" Target="styles.xml"/>`)) &&
			yield("xl/styles.xml", styles)
	}
}
