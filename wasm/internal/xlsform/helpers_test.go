package xlsform

import (
	"archive/zip"
	"bytes"
	"encoding/json"
	"fmt"
	"html"
	"strings"

	"github.com/quadring/quadring/shared/testkit"
)

var pageLimits = Limits{Fields: 100, Choices: 100, Conditions: 8, Name: 80, Label: 300, Choice: 200, Hint: 500, Reserved: []string{"time"}}

// book takes each sheet's name and its text in turn: a line is a row, and | parts its cells.
func book(sheets ...string) []byte {
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	add := func(name, text string) {
		testkit.Must(testkit.Must(archive.CreateHeader(&zip.FileHeader{Name: name})).Write([]byte(text)))
	}
	var list, relations string
	for i := 0; i < len(sheets); i += 2 {
		list += fmt.Sprintf(`<sheet name="%s" r:id="s%d"/>`, sheets[i], i)
		relations += fmt.Sprintf(`<Relationship Id="s%d" Type="x/worksheet" Target="s%[1]d.xml"/>`, i)
		cells := strings.NewReplacer("|", `</t></is></c><c t="inlineStr"><is><t>`, "\n", `</t></is></c></row><row><c t="inlineStr"><is><t>`)
		rows := cells.Replace(html.EscapeString(sheets[i+1]))
		add(fmt.Sprintf("xl/s%d.xml", i), `<worksheet><sheetData><row><c t="inlineStr"><is><t>`+rows+`</t></is></c></row></sheetData></worksheet>`)
	}
	add("xl/workbook.xml", "<workbook><sheets>"+list+"</sheets></workbook>")
	add("xl/_rels/workbook.xml.rels", "<Relationships>"+relations+"</Relationships>")
	testkit.Must(0, archive.Close())
	return data.Bytes()
}

func read(survey, choices string) Form {
	return testkit.Must(Read(book("survey", survey, "choices", choices), pageLimits))[0]
}

// brief is JSON without its quotes.
func brief(value any) string {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	testkit.Must(0, encoder.Encode(value))
	return strings.TrimSpace(strings.ReplaceAll(text.String(), `"`, ""))
}

func conditionsOf(field Field) string {
	var parts []string
	for _, one := range field.ShowIf {
		parts = append(parts, fmt.Sprint(one.Question, " ", one.Op, " ", one.Values))
	}
	return strings.Join(parts, ", ")
}

func lossesOf(form Form) string {
	var parts []string
	for _, loss := range form.Losses {
		parts = append(parts, fmt.Sprint(loss.Row, " ", loss.Reason))
	}
	return strings.Join(parts, ", ")
}
