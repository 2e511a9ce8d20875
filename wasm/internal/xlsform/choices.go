package xlsform

import (
	"cmp"
	"slices"
	"strings"
)

// The choice that or_other adds, and the one of a question that only asks for a tick.
const (
	otherName, otherLabel = "other", "Other"
	acknowledged          = "OK"
)

// yesAndNo are the words that the page itself has for a yes or no. Any others stay as they are.
var yesAndNo = map[string]bool{
	"yes": true, "ja": true, "sí": true, "si": true, "是": true,
	"no": false, "nein": false, "否": false,
}

// listsOf sorts the sheet "choices" by list. Strays belong to none.
func listsOf(choices []row) (lists map[string][]row, strays []row) {
	lists = map[string][]row{}
	for _, one := range choices {
		switch list := strings.Join(strings.Fields(one.get("list_name")), " "); {
		case one.get("name") == "" && one.get("label") == "":
		case list == "":
			strays = append(strays, one)
		default:
			lists[list] = append(lists[list], one)
		}
	}
	return lists, strays
}

// offer gives a question its choices. An answer is stored as its label, which is what the map shows.
func (c *converter) offer(r row, given rowType, to *source) {
	to.answers = map[string]any{}
	add := func(name, label string) {
		unique := distinct(label, c.limits.Choice, func(label string) bool { return slices.Contains(to.Choices, label) })
		if unique != label {
			c.lose(r, "numbered", unique)
		}
		to.Choices, to.answers[codeOf(name)] = append(to.Choices, unique), unique
	}
	if given.word == "acknowledge" || given.word == "trigger" {
		add(acknowledged, acknowledged)
		return
	}
	list := c.lists[given.list]
	switch {
	case len(list) == 0:
		to.Type = "text"
		c.lose(r, "noChoices", given.list)
		return
	case len(list) > c.limits.Choices || given.other && len(list) == c.limits.Choices:
		to.Type = "text"
		c.lose(r, "tooManyChoices", given.list)
		return
	}
	for _, choice := range list {
		name, _ := fit(choice.get("name"), c.limits.Choice)
		add(choice.get("name"), cmp.Or(c.wording(r, choice, "label", c.limits.Choice), name))
		if choice.get("media") != "" {
			c.lose(r, "media", "")
		}
	}
	if _, listed := to.answers[otherName]; given.other && !listed {
		add(otherName, otherLabel)
	}
	if filter := r.get("choice_filter"); filter != "" {
		c.lose(r, "filter", filter)
	}
	to.simplify()
}

// simplify makes a yes or no of a choice between just those.
func (s *source) simplify() {
	if s.Type != "choice" || len(s.Choices) != 2 {
		return
	}
	first, known := yesAndNo[strings.ToLower(s.Choices[0])]
	second, alsoKnown := yesAndNo[strings.ToLower(s.Choices[1])]
	if !known || !alsoKnown || first == second {
		return
	}
	for name, label := range s.answers {
		s.answers[name] = (label == s.Choices[0]) == first
	}
	s.Type, s.Choices = "boolean", nil
}

// askWhichOther adds the text question that or_other stands for.
func (c *converter) askWhichOther(r row, after Field, other any) {
	if len(c.Fields) >= c.limits.Fields {
		c.lose(r, "tooManyQuestions", "or_other")
		return
	}
	c.add(r, after.Name+"_other", Field{
		Type: "text", Label: otherLabel + ": " + after.Label,
		ShowIf: []ShowIf{{Question: after.Name, Op: "is", Values: []any{other}}},
	})
}

// codeOf makes 1.0 the same choice as 1, since a spreadsheet may store either.
func codeOf(name string) string { return strings.TrimSuffix(name, ".0") }
