package xlsform

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// maxExpressionBytes also bounds how deep the parser goes.
const maxExpressionBytes = 2000

// The operators of an expression's leaves. No function can have these names.
const (
	literal   = "'"
	reference = "$"
	self      = "."
)

// expression is the part of XPath without arithmetic and paths. The zero expression is one that could not be read.
type expression struct {
	// op is "and", "or", a comparison, a function's name or a kind of leaf.
	op   string
	text string
	args []expression
}

// number reads a literal, quoted or not.
func (e expression) number() (float64, bool) {
	value, ok := numberIn(e.text)
	return value, ok && e.op == literal
}

func numberIn(text string) (float64, bool) {
	value, err := strconv.ParseFloat(text, 64)
	return value, err == nil && !math.IsInf(value, 0) && !math.IsNaN(value)
}

// mirrored has the comparisons, each with the one that says the same with its sides exchanged.
var mirrored = map[string]string{"=": "=", "!=": "!=", "<": ">", "<=": ">=", ">": "<", ">=": "<="}

var (
	// Word processors and some spreadsheets curl quotes as they are typed.
	straighten = strings.NewReplacer("‘", "'", "’", "'", "“", `"`, "”", `"`, "\u00a0", " ")
	token      = regexp.MustCompile(`'[^']*'|"[^"]*"|\$\{[^}]*\}|-?(?:\d+\.?\d*|\.\d+)|[a-zA-Z][\w:-]*|[!<>]=|\S`)
	function   = regexp.MustCompile(`^[a-zA-Z]`)
)

type parser struct {
	tokens []string
	failed bool
}

func parse(text string) expression {
	if len(text) > maxExpressionBytes {
		return expression{}
	}
	p := parser{tokens: token.FindAllString(straighten.Replace(text), -1)}
	if whole := p.either(); !p.failed && len(p.tokens) == 0 {
		return whole
	}
	return expression{}
}

func (p *parser) next() (token string) {
	if len(p.tokens) > 0 {
		token, p.tokens = p.tokens[0], p.tokens[1:]
	}
	return token
}

func (p *parser) skip(token string) bool {
	return len(p.tokens) > 0 && strings.EqualFold(p.tokens[0], token) && p.next() != ""
}

func (p *parser) either() expression { return p.joined("or", p.both) }
func (p *parser) both() expression   { return p.joined("and", p.comparison) }

func (p *parser) joined(op string, part func() expression) expression {
	parts := []expression{part()}
	for p.skip(op) {
		parts = append(parts, part())
	}
	if len(parts) == 1 {
		return parts[0]
	}
	return expression{op: op, args: parts}
}

// comparison puts a literal on the right.
func (p *parser) comparison() expression {
	left := p.value()
	if len(p.tokens) == 0 || mirrored[p.tokens[0]] == "" {
		return left
	}
	op := p.next()
	sides := []expression{left, p.value()}
	if left.op == literal {
		op = mirrored[op]
		slices.Reverse(sides)
	}
	return expression{op: op, args: sides}
}

func (p *parser) value() (e expression) {
	token := p.next()
	_, numeric := numberIn(token)
	switch {
	case token == self:
		return expression{op: self}
	case numeric:
		return expression{op: literal, text: token}
	case len(token) > 1 && strings.ContainsAny(token[:1], `'"`):
		return expression{op: literal, text: token[1 : len(token)-1]}
	case strings.HasPrefix(token, "${"):
		return expression{op: reference, text: strings.TrimSpace(token[2 : len(token)-1])}
	case token == "(":
		e = p.either()
	case function.MatchString(token) && token != "and" && token != "or" && p.skip("("):
		if e.op = token; p.skip(")") {
			return e
		}
		for more := true; more; more = p.skip(",") {
			e.args = append(e.args, p.either())
		}
	default:
		p.failed = true
	}
	p.failed = !p.skip(")") || p.failed
	return e
}
