package export

import (
	"bytes"
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/paulmach/orb"

	"github.com/quadring/quadring/shared/format/batch"
	"github.com/quadring/quadring/shared/format/table"
	"github.com/quadring/quadring/shared/format/unpack"
	"github.com/quadring/quadring/shared/format/xlsx"
	"github.com/quadring/quadring/shared/geo"
)

func rowsOf(name string, properties ...string) Layer {
	layer := Layer{Name: name}
	for _, text := range properties {
		layer.Features = append(layer.Features, geo.Feature{Geometry: geo.Geometry{Shape: orb.Point{1, 2}}, Properties: []byte(text)})
	}
	return layer
}

// lastCells gives each sheet's name, and the last cell of each of its rows.
func lastCells(t *testing.T, layers ...Layer) (all []string, report Report) {
	t.Helper()
	check := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	var file bytes.Buffer
	report, err := writeArchive(context.Background(), &file, Options{}, Map{}, layers, fillWorkbook)
	check(err)
	archive, err := new(unpack.Budget).OpenZip(file.Bytes())
	check(err)
	book, err := xlsx.Open(archive, &batch.Batch{Context: context.Background()})
	check(err)
	for _, sheet := range book.Sheets {
		rows, err := book.Rows(sheet, 100)
		check(err)
		all = append(all, sheet.Name)
		for _, row := range rows[1:] {
			cell := row.Cells[len(row.Cells)-1]
			all = append(all, map[table.Kind]string{table.Text: "'"}[cell.Kind]+cell.Text)
		}
	}
	return all, report
}

func TestANumberThatExcelWouldRoundIsText(t *testing.T) {
	got, _ := lastCells(t, rowsOf("n", `{"v":-999999999999999}`, `{"v":1000000000000001}`, `{"v":0.30000000000000004}`, `{"v":1e999}`, `{"v":"12"}`, `{"v":true}`))
	if want := "n -999999999999999 '1000000000000001 0.30000000000000004 '1e999 '12 true"; strings.Join(got, " ") != want {
		t.Errorf("got %q", got)
	}
}

func TestSheetsKeepToExcelsLimits(t *testing.T) {
	defer func(rows int) { sheetRows = rows }(sheetRows)
	sheetRows = 2
	long := strings.Repeat("🌳", 16)
	got, report := lastCells(t, rowsOf(long, `{"v":1}`, `{"v":2}`, `{"v":3}`), rowsOf("'[a]'", `{"v":4}`), rowsOf("history", `{"v":5}`), rowsOf("?", `{"v":6}`))
	if want := long[:60] + "|1|2|" + long[:52] + " (2)|3|a|4|history (2)|5|Sheet|6"; strings.Join(got, "|") != want || len(report.Sheets) != 4 {
		t.Errorf("got %q and %+v", got, report)
	}
	if got, _ := lastCells(t); len(got) != 1 {
		t.Errorf("an empty export has the sheets %q", got)
	}

	full := strings.Repeat("é", table.ExcelCellLength)
	got, report = lastCells(t, rowsOf("a", `{"v":"`+full+`"}`, `{"v":"`+full+`!"}`))
	if got[1] != "'"+full || got[2] != "'"+full[2:]+"…" || !report.Cut || report.LongCells != 1 || report.LongColumn != "v" {
		t.Errorf("got %+v", report)
	}

	var wide []string
	for i := range 16_383 {
		wide = append(wide, fmt.Sprintf(`"%d":1`, i))
	}
	_, err := writeArchive(context.Background(), new(bytes.Buffer), Options{}, Map{}, []Layer{rowsOf("a", "{"+strings.Join(wide, ",")+"}")}, fillWorkbook)
	if err == nil || !strings.Contains(err.Error(), "16385 columns, and Excel holds 16384") {
		t.Errorf("got %v", err)
	}
}
