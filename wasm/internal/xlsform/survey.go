package xlsform

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// maxQuoted is the most of a cell that a Loss repeats.
const maxQuoted = 120

// converter takes the rows of the sheet "survey" in order, for one language.
type converter struct {
	Form
	limits Limits
	// languages are tried in order for each text.
	languages []string
	lists     map[string][]row
	// groups are those that are open, the innermost last.
	groups []group
	// sources are the questions that conditions can ask about, by their names in the file.
	sources map[string]source
}

type group struct {
	row  int
	kind string
	relevance
}

func (g group) unclosed() error {
	return fmt.Errorf(`the %s that begins in row %d of the sheet "survey" has no end_%[1]s`, g.kind, g.row)
}

// kind is what becomes of a type of row: a type of field, the reason why it has none, or both.
type kind struct{ field, loss string }

var kinds = map[kind]string{
	{"text", ""}:               "text string",
	{"number", ""}:             "integer int decimal range",
	{"date", ""}:               "date",
	{"photo", ""}:              "image photo",
	{"choice", ""}:             "select_one select1",
	{"multiple", ""}:           "select_multiple acknowledge trigger",
	{"multiple", "rank"}:       "rank",
	{"date", "timeOfDay"}:      "datetime",
	{"text", "asText"}:         "time barcode",
	{"text", "choicesOutside"}: "select_one_from_file select_multiple_from_file select_one_external",
	{"", "note"}:               "note",
	{"", "place"}:              "geopoint geotrace geoshape start-geopoint background-geopoint gps location",
	{"", "recording"}:          "audio video file background-audio",
	{"", "calculated"}:         "calculate hidden xml-external csv-external",
	{"", "device"}:             "start end today deviceid imei subscriberid simserial phonenumber username email audit",
}

func kindOf(word string) kind {
	for one, words := range kinds {
		if slices.Contains(strings.Fields(words), word) {
			return one
		}
	}
	return kind{loss: "unknownType"}
}

var (
	// spacedType matches the types that may be written as several words.
	spacedType = regexp.MustCompile(`(?i)^((begin|end) (group|repeat)|select (one|multiple)( from file)?)\b`)
	allThat    = regexp.MustCompile(`(?i)^select all that apply( from)?\b`)
	orOther    = regexp.MustCompile(`(?i) or[ _](specify )?other$`)
)

// rowType is a cell such as "select_one colours or_other".
type rowType struct {
	word, list string
	other      bool
}

func typeOf(r row) rowType {
	text := allThat.ReplaceAllString(strings.Join(strings.Fields(r.get("type")), " "), "select_multiple")
	text = spacedType.ReplaceAllStringFunc(text, func(words string) string { return strings.ReplaceAll(words, " ", "_") })
	word, list, _ := strings.Cut(orOther.ReplaceAllString(text, ""), " ")
	return rowType{strings.ToLower(word), list, orOther.MatchString(text)}
}

// truth reads a cell that says yes or no. An empty one says no.
func truth(text string) (value, known bool) {
	text = strings.ToLower(text)
	value = slices.Contains([]string{"yes", "true", "true()", "1"}, text)
	return value, value || slices.Contains([]string{"", "no", "false", "false()", "0"}, text)
}

func (c *converter) lose(r row, reason, detail string) {
	label, _ := r.in(c.languages, "label")
	loss := Loss{Row: r.number, Reason: reason}
	loss.Title, _ = fit(cmp.Or(label, r.get("name"), r.get("type"), r.cells[0].text), maxQuoted)
	loss.Detail, _ = fit(detail, maxQuoted)
	for _, earlier := range slices.Backward(c.Losses) {
		if earlier == loss {
			return
		} else if earlier.Row != loss.Row {
			break
		}
	}
	c.Losses = append(c.Losses, loss)
}

func (c *converter) take(r row) error {
	given := typeOf(r)
	if disabled, _ := truth(r.get("disabled")); disabled {
		c.lose(r, "disabled", "")
		return nil
	}
	switch edge, of, _ := strings.Cut(given.word, "_"); {
	case of != "group" && of != "repeat":
	case edge == "begin":
		c.begin(r, of)
		return nil
	case edge == "end":
		return c.end(r, of)
	}
	becomes := kindOf(given.word)
	readOnly, _ := truth(r.get("read_only"))
	switch {
	case becomes.loss == "unknownType":
		c.lose(r, becomes.loss, r.get("type"))
	case becomes.field == "":
		c.lose(r, becomes.loss, "")
	case readOnly || r.get("calculation") != "" && r.get("label") == "" && r.get("hint") == "":
		c.lose(r, "calculated", "")
	case len(c.Fields) >= c.limits.Fields:
		c.lose(r, "tooManyQuestions", "")
	default:
		c.question(r, given, becomes)
	}
	return nil
}

func (c *converter) begin(r row, kind string) {
	if kind == "repeat" {
		c.lose(r, "repeat", "")
	} else if r.get("label") != "" {
		c.lose(r, "heading", "")
	}
	c.groups = append(c.groups, group{r.number, kind, c.relevanceOf(r)})
}

func (c *converter) end(r row, kind string) error {
	if len(c.groups) == 0 {
		return fmt.Errorf(`row %d of the sheet "survey" ends a %s, but none has begun`, r.number, kind)
	}
	last := c.groups[len(c.groups)-1]
	if last.kind != kind {
		return last.unclosed()
	}
	c.groups = c.groups[:len(c.groups)-1]
	return nil
}

func (c *converter) question(r row, given rowType, becomes kind) {
	from := source{Field: Field{Type: becomes.field, Label: c.wording(r, r, "label", c.limits.Label), Hint: c.wording(r, r, "hint", c.limits.Hint)}}
	if becomes.loss != "" {
		c.lose(r, becomes.loss, r.get("type"))
	}
	if from.Type == "choice" || from.Type == "multiple" {
		c.offer(r, given, &from)
	}
	c.bound(r, given.word, &from.Field)

	required, known := truth(r.get("required"))
	if !known {
		c.lose(r, "required", r.get("required"))
	}
	when := c.relevanceOf(r)
	// A question that may be shown to the wrong people must not hold them up.
	from.ShowIf, from.Required = when.all, required && when.lost == ""
	if when.lost != "" {
		c.lose(r, "condition", when.lost)
	}
	if start := cmp.Or(r.get("default"), r.get("calculation")); start != "" {
		c.lose(r, "default", start)
	}
	if media := r.get("media"); media != "" {
		c.lose(r, "media", media)
	}

	from.Field = c.add(r, r.get("name"), from.Field)
	// Nobody can type the codes of choices that are not here.
	if from.Type != "text" || !strings.HasPrefix(given.word, "select") {
		c.sources[r.get("name")] = from
	}
	if other, offered := from.answers[otherName]; given.other && offered {
		c.askWhichOther(r, from.Field, other)
	}
}

// add gives a field a name and a label that no other has, as the page demands.
func (c *converter) add(r row, name string, field Field) Field {
	label := cmp.Or(field.Label, name, r.get("type"))
	wanted, _ := fit(cmp.Or(name, label), c.limits.Name)
	field.Name = distinct(wanted, c.limits.Name, func(name string) bool {
		return slices.Contains(c.limits.Reserved, name) || slices.ContainsFunc(c.Fields, func(f Field) bool { return f.Name == name })
	})
	if field.Name != name {
		c.lose(r, "renamed", field.Name)
	}
	label, _ = fit(label, c.limits.Label)
	field.Label = distinct(label, c.limits.Label, func(label string) bool {
		return slices.ContainsFunc(c.Fields, func(f Field) bool { return f.Label == label })
	})
	if field.Label != label {
		c.lose(r, "numbered", field.Label)
	}
	c.Fields = append(c.Fields, field)
	return field
}

// wording gives a text of a question's row, or of one of its choices.
func (c *converter) wording(question, of row, column string, limit int) string {
	text, foreign := of.in(c.languages, column)
	line, cut := fit(text, limit)
	if foreign {
		c.lose(question, "untranslated", "")
	}
	if cut {
		c.lose(question, "shortened", "")
	}
	if strings.Contains(line, "${") {
		c.lose(question, "reference", "")
	}
	return line
}
