package format

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/quadring/quadring/shared/format/batch"
	"github.com/quadring/quadring/shared/format/table"
	"github.com/quadring/quadring/shared/format/unpack"
	"github.com/quadring/quadring/shared/format/xlsx"
)

var errNoPositions = errors.New("none of its columns is recognised as a position")

func (r *reading) choice() table.Choice {
	o := r.options
	return table.Choice{
		Lon: o.Lon, Lat: o.Lat, WKT: o.WKT, Decimal: o.Decimal,
		LetterO: o.LetterO, AsWritten: o.Coordinates == Keep, Headed: r.Format == recordsFormat,
		System: r.system, HasSystem: r.system != nil || r.refusal != nil, Projected: r.system != nil && r.system.Projected() || r.refusal != nil,
	}
}

func (r *reading) readTable(rows table.Rows) error {
	layout, err := table.Read(rows, r.choice(), r.out)
	if r.Columns, r.layout = layout.Columns, layout; err != nil && r.source.optional && r.out.Cancelled() == nil && !table.HasPositions(rows, r.choice()) {
		return r.unread(errNoPositions)
	}
	r.Chosen.Lon, r.Chosen.Lat, r.Chosen.WKT, r.Chosen.Decimal = layout.Lon, layout.Lat, layout.WKT, layout.Decimal
	return cmp.Or(err, r.declare(layout.System))
}

func (r *reading) readCSV(text string) error {
	r.Format = csvFormat
	file, err := table.OpenCSV(text, r.options.Delimiter, r.choice())
	if err != nil {
		return err
	}
	r.Chosen.Delimiter = strings.Replace(file.Delimiter, "\t", "tab", 1)
	err = r.readTable(file.Rows)
	return cmp.Or(file.Err, err)
}

func (r *reading) readWorkbook() error {
	r.Format = xlsxFormat
	archive, err := new(unpack.Budget).OpenZip(r.source.Data)
	if err != nil {
		return err
	}
	book, err := xlsx.Open(archive, r.out)
	if err != nil {
		return err
	}
	sheet, err := r.chooseSheet(book)
	if err != nil {
		return err
	}
	r.Chosen.Sheet = sheet.Name
	// Enough to pass the limit, so that a longer sheet is refused and not cut short.
	rows, err := book.Rows(sheet, batch.MaxRows+table.HeadRows+1)
	if err != nil {
		return err
	}
	return r.readTable(slices.Values(rows))
}

// chooseSheet takes the only sheet with positions, or else the only one with rows.
func (r *reading) chooseSheet(book *xlsx.Workbook) (*xlsx.Sheet, error) {
	if r.source.origin != nil {
		return r.exportedSheet(book)
	}
	for _, sheet := range book.Sheets {
		r.Sheets = append(r.Sheets, sheet.Name)
	}
	if wanted := r.options.Sheet; wanted != "" {
		if i := slices.IndexFunc(r.Sheets, func(name string) bool { return strings.EqualFold(name, wanted) }); i >= 0 {
			return book.Sheets[i], nil
		}
		return nil, batch.Ask("sheet", fmt.Sprintf("no sheet is called %.40q", wanted), r.Sheets...)
	}
	var likely []*xlsx.Sheet
	var filled []string
	const withPositions = 3
	best := 0
	for _, sheet := range book.Sheets {
		head, err := book.Rows(sheet, table.HeadRows)
		if err != nil {
			return nil, err
		} else if len(head) == 0 {
			continue
		}
		rank := 1
		filled = append(filled, sheet.Name)
		if table.HasPositions(slices.Values(head), r.choice()) {
			rank = withPositions
		}
		if !sheet.Hidden {
			rank++
		}
		if rank > best {
			best, likely = rank, nil
		}
		if rank == best {
			likely = append(likely, sheet)
		}
	}
	switch len(likely) {
	case 0:
		return nil, fmt.Errorf("%w: every sheet is empty", ErrNothing)
	case 1:
		if others := slices.DeleteFunc(filled, func(name string) bool { return name == likely[0].Name }); len(others) > 0 {
			r.out.Warn("the other sheets are left out: %s", listed(others))
		}
		return likely[0], nil
	}
	if best < withPositions && r.source.optional {
		return nil, r.unread(errNoPositions)
	}
	question := batch.Ask("sheet", "several sheets could be meant")
	for _, sheet := range likely {
		question.Candidates = append(question.Candidates, batch.Candidate{Value: sheet.Name})
	}
	return nil, question
}
