package table

import (
	"cmp"
	"slices"
	"strings"

	"github.com/quadring/quadring/shared/format/batch"
	"github.com/quadring/quadring/shared/geo"
)

// columns turns the cells beside the geometry into an id and properties. An
// untyped column is numbers, or booleans, only if all its values are: one 02134
// keeps every postcode as text.
type columns struct {
	all []column
	// id is the column of an export's feature ids, or absent.
	id      int
	members []byte
}

type column struct {
	// key is nil for a column that is no property.
	key      []byte
	booleans bool
	// plain, grouped and other count its values by how they are written. A
	// fraction such as 1,250.75 proves that groups are thousands.
	plain, grouped, other int
	proved                bool
	// odd is the first value that is no plain number.
	odd string
	// typedAsText is the first fraction that its file calls text.
	typedAsText string
}

func (c column) numbers() bool { return c.other == 0 && (c.grouped == 0 || c.proved) }

// placeholders stand for a missing number. They stay text, among numbers.
var placeholders = strings.Fields("na n/a nan null none inf -inf - – ? . .. #n/a #div/0! #value! #ref! #num!")

func isPlaceholder(text string) bool {
	return slices.ContainsFunc(placeholders, func(one string) bool { return strings.EqualFold(one, text) })
}

func newColumns(top header, at place) *columns {
	c := &columns{all: make([]column, len(top.labels)), id: absent}
	var names batch.Names
	for i, label := range top.labels {
		c.all[i] = column{booleans: true}
		if label == idHeader && c.id == absent && i == max(at.lat, at.wkt)+1 {
			c.id = i
		} else if i != at.lon && i != at.lat && i != at.wkt {
			c.all[i].key = batch.Key(names.Unique(label))
		}
	}
	return c
}

func (c *columns) observe(row Row, decimal byte) {
	for i, cell := range row.Cells[:min(len(row.Cells), len(c.all))] {
		column := &c.all[i]
		if cell.Text == "" || cell.Kind == Literal || column.key == nil && i != c.id {
			continue
		}
		if cell.Kind == Text {
			if column.typedAsText == "" && len(cell.Text) < maxCoordinateBytes && isFraction(cell.Text) {
				column.typedAsText = cell.Text
			}
			continue
		}
		column.booleans = column.booleans && (strings.EqualFold(cell.Text, "true") || strings.EqualFold(cell.Text, "false"))
		if isPlainNumber(cell.Text, decimal) {
			column.plain++
			continue
		}
		if isPlaceholder(cell.Text) {
			continue
		}
		if column.odd = cmp.Or(column.odd, cell.Text); column.other > 0 {
			column.other++
		} else if number := ungroup(cell.Text, decimal); number != "" {
			column.grouped++
			column.proved = column.proved || strings.IndexByte(number, decimal) >= 0
		} else {
			column.other++
		}
	}
}

// warn names the columns that a few odd values keep from being numbers. Codes
// such as 007 are no surprise.
func (c *columns) warn(names []string, out *batch.Batch) {
	for i, column := range c.all {
		_, code := batch.Float(column.odd)
		if column.key != nil && !column.numbers() && !code && column.plain+column.grouped > 2*column.other {
			out.Warn("the column %.40q is kept as text, since it has values such as %.40q", names[i], column.odd)
		}
		if column.key != nil && column.typedAsText != "" {
			out.Warn("the column %.40q has numbers stored as text, such as %q, which stay text", names[i], column.typedAsText)
		}
	}
}

func isFraction(text string) bool {
	return slices.ContainsFunc([]byte(".,"), func(mark byte) bool {
		return strings.IndexByte(text, mark) > 0 && (isPlainNumber(text, mark) || ungroup(text, mark) != "")
	})
}

// ungroup takes the separators out of a number in the thousands, or gives "".
func ungroup(text string, decimal byte) string {
	separator, _ := grouping(text)
	if separator == "" || separator == string(decimal) {
		return ""
	}
	if number := strings.ReplaceAll(text, separator, ""); isPlainNumber(number, decimal) {
		return number
	}
	return ""
}

// read leaves empty cells out.
func (c *columns) read(row Row, decimal byte) (id geo.ID, properties []byte) {
	c.members = c.members[:0]
	for i, cell := range row.Cells {
		column := c.all[i]
		if cell.Text == "" || column.key == nil && i != c.id {
			continue
		}
		if cell.Kind == Untyped && column.numbers() {
			number := cell.Text
			if !isPlainNumber(number, decimal) {
				number = ungroup(number, decimal)
			}
			if number != "" {
				cell = Cell{strings.Replace(number, ",", ".", 1), Literal}
			}
		}
		switch {
		case i == c.id:
			_, numeric := batch.Float(cell.Text)
			id = geo.ID{Text: strings.Clone(cell.Text), Numeric: numeric && cell.Kind == Literal}
		case cell.Kind == Literal:
			c.members = append(append(c.members, column.key...), cell.Text...)
		case cell.Kind == Untyped && column.booleans && strings.EqualFold(cell.Text, "true"):
			c.members = append(append(c.members, column.key...), "true"...)
		case cell.Kind == Untyped && column.booleans && strings.EqualFold(cell.Text, "false"):
			c.members = append(append(c.members, column.key...), "false"...)
		default:
			c.members = batch.AppendString(append(c.members, column.key...), cell.Text)
		}
	}
	return id, batch.Object(c.members)
}

// isPlainNumber holds for what programs write as a number and JavaScript keeps
// exactly. It does not for 007, +49, 0E8 or an integer past 2^53.
func isPlainNumber(text string, decimal byte) bool {
	const largestExact = "9007199254740992"
	whole, rest := digits(strings.TrimPrefix(text, "-"))
	if whole == "" || len(whole) > 1 && whole[0] == '0' {
		return false
	}
	if rest == "" {
		return len(whole) < len(largestExact) || len(whole) == len(largestExact) && whole <= largestExact
	}
	var part string
	if rest[0] == decimal {
		if part, rest = digits(rest[1:]); part == "" {
			return false
		}
	}
	if len(rest) > 2 && rest[0]|0x20 == 'e' && (rest[1] == '+' || rest[1] == '-') {
		part, rest = digits(rest[2:])
		return part != "" && len(part) <= 2 && rest == ""
	}
	return rest == ""
}

func digits(text string) (leading, rest string) {
	end := 0
	for end < len(text) && text[end] >= '0' && text[end] <= '9' {
		end++
	}
	return text[:end], text[end:]
}
