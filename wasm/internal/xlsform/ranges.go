package xlsform

import (
	"cmp"
	"math"
	"regexp"
	"strings"
)

// bound gives a number the range of its row. No other field has constraints.
func (c *converter) bound(r row, word string, field *Field) {
	field.Whole = word == "integer" || word == "int"
	if word == "range" && !field.slide(r.get("parameters")) {
		c.lose(r, "constraint", r.get("parameters"))
	}
	text := r.get("constraint")
	if text == "" {
		return
	}
	narrowed := *field
	exact := field.Type == "number" && narrowed.constrain(parse(text), r.get("name"))
	if narrowed.Min != nil && narrowed.Max != nil && *narrowed.Min > *narrowed.Max {
		exact = false // Nobody could answer.
	} else {
		*field = narrowed
	}
	if !exact {
		c.lose(r, "constraint", text)
	}
}

// parameter takes a decimal comma into the value, which is then refused and not cut short.
var parameter = regexp.MustCompile(`(start|end|step)\s*=\s*([^\s;,]+(?:,\d+)?)`)

// slide takes the parameters of a slider, and reports whether they are wholly kept.
func (f *Field) slide(parameters string) bool {
	given := map[string]string{}
	for _, match := range parameter.FindAllStringSubmatch(strings.ToLower(parameters), -1) {
		given[match[1]] = match[2]
	}
	start, hasStart := numberIn(cmp.Or(given["start"], "1"))
	end, hasEnd := numberIn(cmp.Or(given["end"], "10"))
	step, hasStep := numberIn(cmp.Or(given["step"], "1"))
	if !hasStart || !hasEnd || !hasStep {
		return false
	}
	f.Min, f.Max = new(min(start, end)), new(max(start, end))
	f.Whole = start == math.Trunc(start) && step == math.Trunc(step)
	return f.Whole && math.Abs(step) == 1
}

// constrain narrows the range by what the expression says of the question called name, and reports whether that is all it says.
func (f *Field) constrain(e expression, name string) bool {
	if e.op == "and" {
		exact := true
		for _, part := range e.args {
			exact = f.constrain(part, name) && exact
		}
		return exact
	}
	if mirrored[e.op] == "" || e.op == "!=" {
		return false
	}
	limit, ok := e.args[1].number()
	if subject := e.args[0]; !ok || subject.op != self && (subject.op != reference || subject.text != name) {
		return false
	}
	low, high := limit, limit
	strict := e.op == "<" || e.op == ">"
	if f.Whole && strict {
		low, high = math.Floor(limit)+1, math.Ceil(limit)-1
	} else if f.Whole {
		low, high = math.Ceil(limit), math.Floor(limit)
	}
	if e.op[0] != '<' && (f.Min == nil || low > *f.Min) {
		f.Min = &low
	}
	if e.op[0] != '>' && (f.Max == nil || high < *f.Max) {
		f.Max = &high
	}
	return f.Whole || !strict
}
