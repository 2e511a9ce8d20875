// Package xlsx reads the cells of an Excel workbook.
package xlsx

import (
	"fmt"
	"path"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf16"

	"github.com/quadring/quadring/shared/format/batch"
	"github.com/quadring/quadring/shared/format/charset"
	"github.com/quadring/quadring/shared/format/unpack"
	"github.com/quadring/quadring/shared/format/xmltree"
)

// WorkbookPart is the file that makes a zip a workbook.
const WorkbookPart = "xl/workbook.xml"

// Workbook is an open xlsx file.
type Workbook struct {
	Sheets []*Sheet

	archive *unpack.Zip
	out     *batch.Batch
	strings []string
	// formats has the number format of each cell style.
	formats  []numberFormat
	from1904 bool
}

// Sheet is one worksheet.
type Sheet struct {
	Name   string
	Hidden bool
	part   string
	text   []byte
}

// Open reads what the sheets share.
func Open(archive *unpack.Zip, out *batch.Batch) (*Workbook, error) {
	book := &Workbook{archive: archive, out: out}
	root, err := book.parse(WorkbookPart, nil)
	if err != nil {
		return nil, err
	}
	relations, err := book.parse("xl/_rels/workbook.xml.rels", nil)
	if err != nil {
		return nil, err
	}
	worksheets := map[string]string{}
	for _, relation := range relations.Children {
		part, absolute := strings.CutPrefix(relation.Attr("Target"), "/")
		if !absolute {
			part = path.Join("xl", part)
		}
		switch path.Base(relation.Attr("Type")) {
		case "worksheet":
			worksheets[relation.Attr("Id")] = part
		case "sharedStrings":
			_, err = book.parse(part, func(item *xmltree.Node, _ int) error {
				book.strings = append(book.strings, richText(item))
				return out.Step(0, 0)
			}, "si")
		case "styles":
			var styles *xmltree.Node
			styles, err = book.parse(part, nil)
			book.formats = readFormats(styles)
		}
		if err != nil {
			return nil, err
		}
	}
	for _, sheet := range root.Child("sheets").All("sheet") {
		if part, ok := worksheets[sheet.Attr("id")]; ok {
			hidden := strings.HasSuffix(strings.ToLower(sheet.Attr("state")), "hidden")
			book.Sheets = append(book.Sheets, &Sheet{Name: sheet.Attr("name"), Hidden: hidden, part: part})
		}
	}
	book.from1904, _ = strconv.ParseBool(root.Child("workbookPr").Attr("date1904"))
	return book, nil
}

func (w *Workbook) load(part string) ([]byte, error) {
	data, err := w.archive.Read(part)
	if err == nil {
		data, _, err = charset.Decode(data, "", xmltree.DeclaredEncoding(data), w.out)
	}
	return data, err
}

func (w *Workbook) parse(part string, visit func(*xmltree.Node, int) error, names ...string) (*xmltree.Node, error) {
	text, err := w.load(part)
	if err != nil {
		return nil, err
	}
	root, err := xmltree.Walk(text, visit, names...)
	if err != nil {
		return nil, fmt.Errorf("%.80s: %w", part, err)
	}
	return root, nil
}

// richText joins a string's runs, leaving out its phonetic guide.
func richText(item *xmltree.Node) string {
	var text strings.Builder
	text.WriteString(item.Child("t").Content())
	for _, run := range item.All("r") {
		text.WriteString(run.Child("t").Content())
	}
	return unescape(text.String())
}

var escaped = regexp.MustCompile(`(?:_x[0-9A-Fa-f]{4}_)+`)

// unescape restores the characters that Excel writes as _x000D_. An emoji takes two.
func unescape(text string) string {
	if !strings.Contains(text, "_x") {
		return text
	}
	return escaped.ReplaceAllStringFunc(text, func(codes string) string {
		var units []uint16
		for ; codes != ""; codes = codes[len("_x000D_"):] {
			unit, _ := strconv.ParseUint(codes[2:6], 16, 16)
			units = append(units, uint16(unit))
		}
		return string(utf16.Decode(units))
	})
}
