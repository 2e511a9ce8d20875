package xlsform

import (
	"cmp"
	"slices"
)

// source is a question that a condition can ask about.
type source struct {
	Field
	// answers has what is stored for each choice, by the choice's name in the file.
	answers map[string]any
}

// relevance says when a row is shown.
type relevance struct {
	all []ShowIf
	// lost is an expression that all does not wholly say. The row is then shown more often than the file wants.
	lost string
}

// relevanceOf joins a row's own condition to those of its groups.
func (c *converter) relevanceOf(r row) (when relevance) {
	if len(c.groups) > 0 {
		when = c.groups[len(c.groups)-1].relevance
	}
	text := r.get("relevant")
	if always, _ := truth(text); always || text == "" {
		return when
	}
	own, exact := c.conditions(parse(text), false)
	when.all = c.merged(slices.Concat(when.all, own))
	if len(when.all) > c.limits.Conditions {
		when.all, exact = when.all[:c.limits.Conditions], false
	}
	if !exact {
		when.lost = text
	}
	return when
}

// conditions all hold wherever the expression does, or with negated wherever it does not. If exact, only there.
func (c *converter) conditions(e expression, negated bool) (all []ShowIf, exact bool) {
	switch {
	case e.op == "not" && len(e.args) == 1:
		return c.conditions(e.args[0], !negated)
	case e.op != "and" && e.op != "or":
		if one, ok := c.condition(e, negated); ok {
			return []ShowIf{one}, true
		}
		return nil, false
	case (e.op == "or") != negated:
		return c.anyOf(e.args, negated)
	}
	exact = true
	for _, part := range e.args {
		some, whole := c.conditions(part, negated)
		all, exact = append(all, some...), exact && whole
	}
	return all, exact
}

// anyOf can say only that one question has one of several choices.
func (c *converter) anyOf(parts []expression, negated bool) ([]ShowIf, bool) {
	joined := ShowIf{Op: "is"}
	for _, part := range parts {
		some, exact := c.conditions(part, negated)
		if !exact || len(some) != 1 || some[0].Op != "is" || !c.hasChoices(some[0].Question) {
			return nil, false
		}
		if joined.Question = cmp.Or(joined.Question, some[0].Question); joined.Question != some[0].Question {
			return nil, false
		}
		joined.Values = union(joined.Values, some[0].Values)
	}
	return []ShowIf{joined}, true
}

func (c *converter) hasChoices(name string) bool {
	return slices.ContainsFunc(c.Fields, func(f Field) bool { return f.Name == name && (f.Choices != nil || f.Type == "boolean") })
}

// merged drops repeats, and makes one condition of all the choices that a question must not have.
func (c *converter) merged(all []ShowIf) (short []ShowIf) {
	for _, one := range all {
		i := slices.IndexFunc(short, func(other ShowIf) bool {
			return other.Question == one.Question && other.Op == one.Op &&
				(slices.Equal(other.Values, one.Values) || one.Op == "isNot" && c.hasChoices(one.Question))
		})
		if i < 0 {
			short = append(short, one)
		} else {
			short[i].Values = union(short[i].Values, one.Values)
		}
	}
	return short
}

func union(a, b []any) []any {
	return slices.Concat(a, slices.DeleteFunc(slices.Clone(b), func(value any) bool { return slices.Contains(a, value) }))
}

// opposite has no entry for < and its like: without an answer, neither they nor their reverse hold.
var opposite = map[string]string{"is": "isNot", "isNot": "is", "answered": "unanswered", "unanswered": "answered"}

func (c *converter) condition(e expression, negated bool) (ShowIf, bool) {
	subject, op, value := testIn(e)
	from, known := c.sources[subject.text]
	if negated {
		op = opposite[op]
	}
	one := ShowIf{Question: from.Name, Op: op}
	switch {
	case !known || subject.op != reference || op == "":
		return one, false
	case op == "answered" || op == "unanswered":
		return one, true
	case from.Type == "number":
		number, ok := value.number()
		one.Values = []any{number}
		return one, ok
	case opposite[op] == "":
		return one, false
	case from.Type == "text":
		line, cut := fit(value.text, c.limits.Choice)
		one.Values = []any{line}
		return one, !cut && line != ""
	}
	answer, offered := from.answers[codeOf(value.text)]
	one.Values = []any{answer}
	return one, offered
}

// testIn takes a comparison apart, with op as a ShowIf has it. Anything else gives no op.
func testIn(e expression) (subject expression, op string, value expression) {
	if e.op == reference {
		return e, "answered", value
	} else if len(e.args) != 2 || e.args[1].op != literal {
		return subject, "", value
	}
	subject, value = e.args[0], e.args[1]
	if (subject.op == "string-length" || subject.op == "count-selected") && len(subject.args) == 1 {
		emptiness := map[string]string{">0": "answered", "!=0": "answered", ">=1": "answered", "=0": "unanswered", "<1": "unanswered"}
		return subject.args[0], emptiness[e.op+value.text], value
	}
	if value.text == "" {
		return subject, map[string]string{"=": "unanswered", "!=": "answered"}[e.op], value
	}
	return subject, map[string]string{"selected": "is", "=": "is", "!=": "isNot", "<": "<", "<=": "<=", ">": ">", ">=": ">="}[e.op], value
}
