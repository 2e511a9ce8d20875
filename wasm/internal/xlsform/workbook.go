package xlsform

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/quadring/quadring/shared/format/batch"
	"github.com/quadring/quadring/shared/format/table"
	"github.com/quadring/quadring/shared/format/unpack"
	"github.com/quadring/quadring/shared/format/xlsx"
)

const (
	maxSurveyRows = 2000
	maxChoiceRows = 50_000
	maxLanguages  = 32
	// maxCellBytes is past what any limit lets through, so a cell that is cut to it is still reported.
	maxCellBytes = 4096
)

type workbook struct {
	survey, choices []row
	defaultLanguage string
}

// column is a heading such as "label::English (en)".
type column struct{ name, language string }

type cell struct {
	*column
	text string
}

// row has only the cells that are filled in, and that are under a heading.
type row struct {
	number int
	cells  []cell
}

func (r row) get(name string) string {
	for _, one := range r.cells {
		if one.name == name {
			return one.text
		}
	}
	return ""
}

// in gives a text in the first of the languages that has it. It is foreign if it is marked as another than the first.
func (r row) in(languages []string, name string) (text string, foreign bool) {
	for _, language := range languages {
		for _, one := range r.cells {
			if one.name == name && one.language == language {
				return one.text, language != languages[0] && language != ""
			}
		}
	}
	text = r.get(name)
	return text, text != ""
}

func openWorkbook(data []byte) (w workbook, err error) {
	book, err := openFile(data)
	if err != nil {
		return w, err
	}
	reader := sheetReader{book: book, spellings: map[string]string{}}
	survey := reader.find("survey")
	if survey == nil && len(book.Sheets) == 1 {
		survey = book.Sheets[0]
	} else if survey == nil {
		return w, errors.New(`the workbook has no sheet called "survey", in which an XLSForm lists its questions`)
	}
	if w.survey, err = reader.rows(survey, maxSurveyRows, "type", "name"); err != nil {
		return w, err
	}
	if w.choices, err = reader.rows(reader.find("choices"), maxChoiceRows, "list_name", "name"); err != nil {
		return w, err
	}
	// Most forms name no default language, and the other settings are for ODK's servers.
	if settings, _ := reader.rows(reader.find("settings"), maxSurveyRows, "default_language"); len(settings) > 0 {
		w.defaultLanguage = reader.spell(settings[0].get("default_language"))
	}
	return w, nil
}

func openFile(data []byte) (*xlsx.Workbook, error) {
	switch {
	case len(data) == 0:
		return nil, errors.New("the file is empty")
	case bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")):
		return nil, errors.New("it is an old Excel file (.xls), or has a password: save it as .xlsx, without one")
	case bytes.Contains(data[:min(len(data), 1024)], []byte("<h:html")):
		return nil, errors.New("it is an XForm: choose the .xlsx workbook that it was made from")
	case !bytes.HasPrefix(data, []byte("PK")):
		return nil, errors.New("it is not an Excel workbook (.xlsx)")
	}
	archive, err := new(unpack.Budget).OpenZip(data)
	if err != nil {
		return nil, err
	}
	if !archive.Has(xlsx.WorkbookPart) {
		return nil, errors.New("it is not an Excel workbook: open it in a spreadsheet and save it as .xlsx")
	}
	return xlsx.Open(archive, new(batch.Batch))
}

type sheetReader struct {
	book *xlsx.Workbook
	// spellings has each language as it was first written, since sheets differ in spaces, brackets and capitals.
	spellings map[string]string
}

func (s sheetReader) spell(language string) string {
	key := strings.ToLower(strings.Map(func(letter rune) rune {
		if unicode.IsSpace(letter) || unicode.IsPunct(letter) {
			return -1
		}
		return letter
	}, language))
	if key == "" {
		return ""
	}
	if s.spellings[key] == "" {
		s.spellings[key], _ = fit(language, maxQuoted)
	}
	return s.spellings[key]
}

func (s sheetReader) find(name string) *xlsx.Sheet {
	for _, sheet := range s.book.Sheets {
		if strings.EqualFold(strings.TrimSpace(sheet.Name), name) {
			return sheet
		}
	}
	return nil
}

// rows gives what is below the first row that has the needed headings.
func (s sheetReader) rows(sheet *xlsx.Sheet, most int, needed ...string) ([]row, error) {
	if sheet == nil {
		return nil, nil
	}
	all, err := s.book.Rows(sheet, most+1)
	if err != nil || len(all) == 0 {
		return nil, err
	} else if len(all) > most {
		return nil, fmt.Errorf("the sheet %.40q has over %d rows, the limit", sheet.Name, most)
	}
	for i, head := range all[:min(len(all), table.HeadRows)] {
		columns := make([]column, len(head.Cells))
		for j, heading := range head.Cells {
			columns[j] = s.column(clip(heading.Text))
		}
		if !slices.ContainsFunc(needed, func(name string) bool { return !slices.Contains(columns, column{name: name}) }) {
			return under(columns, all[i+1:]), nil
		}
	}
	return nil, fmt.Errorf(`the sheet %.40q needs a row of headings with "%s"`, sheet.Name, strings.Join(needed, `" and "`))
}

var columnAliases = map[string]string{
	"caption": "label", "relevance": "relevant", "readonly": "read_only", "calculate": "calculation", "value": "name",
	"image": "media", "big-image": "media", "audio": "media", "video": "media",
}

// colons are the ways to set a heading's language apart. Older forms have one, and Chinese keyboards wide ones.
var colons = strings.NewReplacer("::", ":", "：：", ":", "：", ":")

func (s sheetReader) column(heading string) column {
	name, language, _ := strings.Cut(colons.Replace(heading), ":")
	if strings.EqualFold(name, "bind") {
		name, language = language, ""
	}
	name = strings.Join(strings.Fields(strings.ToLower(name)), "_")
	return column{cmp.Or(columnAliases[name], name), s.spell(language)}
}

func under(columns []column, body []table.Row) (rows []row) {
	for _, source := range body {
		one := row{number: source.Number}
		for i, value := range source.Cells[:min(len(source.Cells), len(columns))] {
			if text := clip(value.Text); text != "" && columns[i].name != "" {
				one.cells = append(one.cells, cell{&columns[i], text})
			}
		}
		if len(one.cells) > 0 {
			rows = append(rows, one)
		}
	}
	return rows
}

func clip(text string) string {
	return strings.TrimSpace(strings.ToValidUTF8(text[:min(len(text), maxCellBytes)], ""))
}

// languages are those in which a question is worded, the default one first.
func (w workbook) languages() (found []string, err error) {
	for _, row := range w.survey {
		for _, one := range row.cells {
			if one.name != "label" || slices.Contains(found, one.language) {
				continue
			}
			if found = append(found, one.language); len(found) > maxLanguages {
				return nil, fmt.Errorf("it has over %d languages, the limit", maxLanguages)
			}
		}
	}
	if i := slices.Index(found, w.defaultLanguage); i > 0 {
		found = slices.Insert(slices.Delete(found, i, i+1), 0, w.defaultLanguage)
	} else if len(found) == 0 {
		found = []string{""}
	}
	return found, nil
}
