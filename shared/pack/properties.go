package pack

import (
	"slices"

	"github.com/quadring/quadring/shared/geo"
)

// A layout is the keys of a feature's properties, in order. The layout column
// has one of these codes for each feature.
const (
	noProperties = iota
	newLayout
	// firstLayout and up repeat the layouts in the order that they were new.
	firstLayout
)

// appendProperties fills the layout and key columns and adds one of values for
// each key: values of one kind compress far better side by side.
func appendProperties(columns [][]byte, features []geo.Feature) (_ [][]byte, fits bool) {
	keys, layouts := map[string]int{}, map[string]int{}
	var layout []byte
	for _, f := range features {
		if f.Properties == nil {
			columns[layoutColumn] = append(columns[layoutColumn], noProperties)
			continue
		}
		layout = layout[:0]
		members := 0
		for key, value := range f.Members() {
			index, known := keys[string(key)]
			if !known {
				index = len(keys)
				keys[string(key)] = index
				columns[keyColumn] = append(append(columns[keyColumn], key[1:len(key)-1]...), '\n')
				columns = append(columns, nil)
			}
			if members++; members > maxKeys || len(keys) > maxKeys {
				return nil, false
			}
			layout = appendCount(layout, index)
			columns[fixedColumns+index] = append(append(columns[fixedColumns+index], value...), '\n')
		}
		if index, known := layouts[string(layout)]; known {
			columns[layoutColumn] = appendCount(columns[layoutColumn], firstLayout+index)
		} else {
			layouts[string(layout)] = len(layouts)
			columns[layoutColumn] = append(appendCount(append(columns[layoutColumn], newLayout), members), layout...)
		}
	}
	return columns, true
}

// properties keeps a pack's checked values apart until a feature's are wanted,
// since a query drops most features on their geometry.
type properties struct {
	// keys have their quotes and colon.
	keys    [][]byte
	columns [][]byte
	layouts [][]int32
	rows    []row
	// spans has each value's place in its column, in the order of the rows.
	spans []span
}

type span struct{ start, end int32 }

// row is one feature's code in the layout column, the index of its first value
// in spans, and the length of its text.
type row struct{ code, first, bytes int32 }

// text writes the properties of feature i over buffer. It gives nil for none.
func (p *properties) text(buffer []byte, i int) []byte {
	r := p.rows[i]
	if r.code == noProperties {
		return nil
	}
	text := append(slices.Grow(buffer[:0], int(r.bytes)), '{')
	for member, key := range p.layouts[r.code-firstLayout] {
		if member > 0 {
			text = append(text, ',')
		}
		value := p.spans[int(r.first)+member]
		text = append(append(text, p.keys[key]...), p.columns[key][value.start:value.end]...)
	}
	return append(text, '}')
}

type propertyReader struct {
	*properties
	codes  *column
	values []column
	// bytes counts the text of the rows so far.
	bytes int
}

func readProperties(columns []column, count int, into *properties) propertyReader {
	r := propertyReader{properties: into, codes: &columns[layoutColumn], values: columns[fixedColumns:]}
	for _, values := range r.values {
		key := slices.Concat([]byte(`"`), columns[keyColumn].line(), []byte(`":`))
		if !isCompactJSON(key[:len(key)-1]) {
			r.codes.fail(errProperties)
		}
		r.keys, r.columns = append(r.keys, key), append(r.columns, values.data)
	}
	const usualMembers = 4
	r.rows, r.spans = make([]row, 0, count), make([]span, 0, count*min(len(r.keys), usualMembers))
	return r
}

func (r *propertyReader) readRow() {
	code := r.codes.count(firstLayout + len(r.layouts) - 1)
	switch code {
	case noProperties:
		r.rows = append(r.rows, row{})
		return
	case newLayout:
		code = firstLayout + len(r.layouts)
		r.layouts = append(r.layouts, r.layout())
	}
	first, size := len(r.spans), len("{")
	for _, key := range r.layouts[code-firstLayout] {
		start := len(r.columns[key]) - len(r.values[key].data)
		value := r.values[key].value()
		if *r.codes.err != nil {
			return
		}
		r.spans = append(r.spans, span{int32(start), int32(start + len(value))})
		if size += len(r.keys[key]) + len(value) + len(","); r.bytes+size > maxUnpackedBytes {
			r.codes.fail(errTooBig)
			return
		}
	}
	r.bytes += size
	r.rows = append(r.rows, row{int32(code), int32(first), int32(size)})
}

func (r *propertyReader) layout() []int32 {
	if len(r.keys) == 0 {
		r.codes.count(0)
		return nil
	}
	layout := make([]int32, r.codes.count(min(maxKeys, len(r.codes.data))))
	for i := range layout {
		layout[i] = int32(r.codes.count(len(r.keys) - 1))
	}
	return layout
}
