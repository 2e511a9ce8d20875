package question

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/paulmach/orb"

	"github.com/quadring/quadring/shared/format/geojson"
	"github.com/quadring/quadring/shared/geo"
)

// questionJSON is the JavaScript API's Question. Numbers are pointers because
// JavaScript writes NaN as null, which must not be read as 0.
type questionJSON struct {
	BBox, Near, Heights []*float64
	Within              json.RawMessage
	Radius              json.RawMessage
	Nearest             json.RawMessage
	Layer               string
	Hidden              bool
	Where               []Condition
	Time                *struct{ From, To, Property string }
}

// Parse reads and checks a question in the JSON of the JavaScript API.
func Parse(text []byte) (Question, error) {
	var given questionJSON
	if err := decode(text, &given); err != nil {
		return Question{}, err
	}
	return given.question()
}

// ParseJoin reads and checks a join in the JSON of the JavaScript API.
func ParseJoin(text []byte) (Join, error) {
	var given struct {
		Left     questionJSON
		Right    string
		How      Relation
		Distance float64
	}
	if err := decode(text, &given); err != nil {
		return Join{}, err
	}
	left, err := given.Left.question()
	j := Join{left, given.Right, given.How, given.Distance}
	return j, cmp.Or(err, j.Validate())
}

// decode refuses unknown members: a misspelt filter would widen the answer.
func decode(text []byte, into any) error {
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	decoder.UseNumber()
	err := decoder.Decode(into)
	if wrong, is := errors.AsType[*json.UnmarshalTypeError](err); is {
		err = fmt.Errorf("%s cannot be a JSON %s", cmp.Or(strings.ToLower(wrong.Field), "it"), wrong.Value)
	}
	return invalid(err)
}

func (given questionJSON) question() (Question, error) {
	q := Question{Layer: given.Layer, Hidden: given.Hidden, Where: given.Where}
	if t := given.Time; t != nil {
		q.Time = &Period{From: t.From, To: t.To, Property: t.Property}
	}
	if given.Heights != nil {
		h := numbers(given.Heights)
		if len(h) != 2 {
			return q, invalid(errors.New("heights must be two numbers: low, high"))
		}
		q.Heights = geo.Between(h[0], h[1])
	}
	if given.BBox != nil {
		if err := q.SetBBox(numbers(given.BBox)); err != nil {
			return q, err
		}
	}
	if given.Near != nil {
		p := numbers(given.Near)
		if len(p) != 2 {
			return q, invalid(errors.New("near must be two numbers: longitude, latitude"))
		}
		q.Near = &orb.Point{p[0], p[1]}
	}
	if given.Radius != nil && (json.Unmarshal(given.Radius, &q.Radius) != nil || q.Radius == nil) {
		return q, invalid(errors.New("the radius must be a number of metres"))
	}
	if given.Nearest != nil && (json.Unmarshal(given.Nearest, &q.Nearest) != nil || q.Nearest == 0) {
		return q, invalid(fmt.Errorf("nearest must be a whole number, 1 to %d", MaxNearest))
	}
	if given.Within != nil {
		area, err := geojson.ParseGeometry(given.Within)
		if q.Within = &area; err != nil {
			return q, invalid(fmt.Errorf("within: %w", err))
		}
	}
	return q, q.Validate()
}

// numbers gives none if one is missing.
func numbers(values []*float64) (all []float64) {
	for _, value := range values {
		if value == nil {
			return nil
		}
		all = append(all, *value)
	}
	return all
}

// ParseCondition reads a condition as the command line writes it: "height>=12",
// or "name~oak" for contains. The value null means null.
func ParseCondition(text string) (Condition, error) {
	at := strings.IndexAny(text, "=!<>~")
	if at < 0 || strings.TrimSpace(text[:at]) == "" {
		return Condition{}, invalid(fmt.Errorf("%.40q is not a condition like height>=12, kind=tree or name~oak", text))
	}
	op := text[at : at+1]
	if strings.HasPrefix(text[at+1:], "=") {
		op += "="
	}
	c := Condition{Property: strings.TrimSpace(text[:at]), Op: op}
	if value := strings.TrimSpace(text[at+len(op):]); value != "null" {
		c.Value = value
	}
	if op == "~" {
		c.Op = "contains"
	}
	return c, Question{Where: []Condition{c}}.Validate()
}
