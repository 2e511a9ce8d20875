// Package xlsform turns an XLSForm, the workbook in which ODK and KoboToolbox
// describe a form, into the questions of a layer. docs/forms.md says what becomes of each row.
package xlsform

import (
	"errors"
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"
)

// Limits are those of the page's forms. Texts are measured in UTF-16 units, as the page does.
type Limits struct {
	Fields, Choices, Conditions int
	Name, Label, Choice, Hint   int
	// Reserved are the properties that no question may be named as.
	Reserved []string
}

// Field is a question, as www/src/api.ts describes it.
type Field struct {
	Name     string   `json:"name"`
	Label    string   `json:"label"`
	Type     string   `json:"type"`
	Required bool     `json:"required,omitempty"`
	Hint     string   `json:"hint,omitempty"`
	Choices  []string `json:"choices,omitempty"`
	Min      *float64 `json:"min,omitempty"`
	Max      *float64 `json:"max,omitempty"`
	Whole    bool     `json:"whole,omitempty"`
	ShowIf   []ShowIf `json:"showIf,omitempty"`
}

// ShowIf is a condition on the answer to an earlier question.
type ShowIf struct {
	Question string `json:"question"`
	Op       string `json:"op"`
	Values   []any  `json:"values,omitempty"`
}

// Loss is something in a row that is not carried over.
type Loss struct {
	Row int `json:"row"`
	// Title is the row's label, or else its name or type.
	Title string `json:"title"`
	// Reason names a sentence of www/src/forms/losses.strings.ts.
	Reason string `json:"reason"`
	// Detail quotes the cell at fault.
	Detail string `json:"detail,omitempty"`
}

// Form is the form in one language.
type Form struct {
	// Language is empty for columns that name none.
	Language string  `json:"language"`
	Fields   []Field `json:"fields"`
	Losses   []Loss  `json:"losses"`
}

// Read gives the form in each of its languages, the default one first.
func Read(data []byte, limits Limits) ([]Form, error) {
	book, err := openWorkbook(data)
	if err != nil {
		return nil, err
	}
	return book.forms(limits)
}

func (w workbook) forms(limits Limits) (forms []Form, err error) {
	languages, err := w.languages()
	if err != nil {
		return nil, err
	}
	lists, strays := listsOf(w.choices)
	for _, language := range languages {
		c := converter{
			Form: Form{Language: language, Losses: []Loss{}}, limits: limits, lists: lists, sources: map[string]source{},
			languages: slices.Concat([]string{language}, languages, []string{""}),
		}
		for _, row := range w.survey {
			if err := c.take(row); err != nil {
				return nil, err
			}
		}
		if len(c.groups) > 0 {
			return nil, c.groups[len(c.groups)-1].unclosed()
		}
		if len(c.Fields) == 0 {
			return nil, errors.New(`the sheet "survey" has no row that can become a question`)
		}
		for _, row := range strays {
			c.lose(row, "noListName", "")
		}
		forms = append(forms, c.Form)
	}
	return forms, nil
}

// fit makes one line of a text, and ends it with an ellipsis if it has to be cut.
func fit(text string, limit int) (line string, cut bool) {
	line = strings.Join(strings.Fields(text), " ")
	units, end := 0, 0
	for i, letter := range line {
		if units < limit {
			end = i
		}
		if units += utf16.RuneLen(letter); units > limit {
			return line[:end] + "…", true
		}
	}
	return line, false
}

// distinct numbers a text that is taken, within the limit.
func distinct(text string, limit int, taken func(string) bool) string {
	numbered := text
	for n := 2; taken(numbered); n++ {
		suffix := " " + strconv.Itoa(n)
		stem, _ := fit(text, limit-len(suffix))
		numbered = stem + suffix
	}
	return numbered
}
