package export

import (
	"cmp"
	"slices"

	"github.com/quadring/quadring/shared/format/internal/sheets"
	"github.com/quadring/quadring/shared/format/table"
)

// sheetRows is how many features fit below a sheet's header. Only tests change it.
var sheetRows = table.ExcelRows - 1

// Sheets are those of a layer that did not get one sheet of its own name.
type Sheets struct {
	Layer string   `json:"layer"`
	Names []string `json:"names"`
}

// fillWorkbook gives each layer a sheet, or as many as its rows need, and then the replies.
func fillWorkbook(a *archive) error {
	book := sheets.Workbook{Create: a.create}
	for _, layer := range a.layers {
		features, wanted := layer.forTable(a.photos), cmp.Or(layer.Name, "features")
		var names []string
		for names == nil || len(features) > 0 {
			part, rows := layer.Part, min(len(features), sheetRows)
			var err error
			if part.Sheet, err = book.Add(wanted, a.counted(table.NewGrid(features[:rows], layer.header()))); err != nil {
				return err
			}
			a.parts, names, features = append(a.parts, part), append(names, part.Sheet), features[rows:]
		}
		if len(names) > 1 || names[0] != wanted {
			a.report.Sheets = append(a.report.Sheets, Sheets{wanted, names})
		}
	}
	header, rows := a.tabulateReplies()
	for some := range slices.Chunk(rows, sheetRows) {
		name, err := book.Add(repliesName, table.Grid{Header: header, Rows: slices.Values(some)})
		if err != nil {
			return err
		}
		a.replies = append(a.replies, name)
	}
	a.report.Overflow, a.report.Cut, a.report.NamedPhotos = book.Cut, book.Cut.LongCells > 0, len(a.photos.references)
	return book.Finish()
}
