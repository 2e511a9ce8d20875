// Package wire owns the bytes that peers exchange: the frame, every message and
// the limit on every field.
package wire

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/quadtree"
)

// Codec reads or writes. A format is one function over a Codec, so its two
// directions cannot drift apart. After the first error a reader does nothing.
type Codec struct {
	data    []byte
	reading bool
	err     error
}

var errShort = errors.New("it ends too early")

// Encode runs a format and gives the bytes.
func Encode(format func(*Codec)) []byte {
	c := Codec{data: make([]byte, 0, 64)}
	format(&c)
	return c.data
}

// Decode runs a format over all of data. Byte fields share data's memory.
func Decode(data []byte, format func(*Codec)) error {
	c := Codec{data: data, reading: true}
	format(&c)
	if c.err == nil && len(c.data) > 0 {
		return fmt.Errorf("%d bytes follow its end", len(c.data))
	}
	return c.err
}

// Fail stops a reader.
func (c *Codec) Fail(err error) {
	if c.reading && c.err == nil {
		c.err, c.data = err, nil
	}
}

func (c *Codec) take(size int) []byte {
	if size > len(c.data) {
		c.Fail(errShort)
		return nil
	}
	taken := c.data[:size:size]
	c.data = c.data[size:]
	return taken
}

// Number codes a whole number from 0 to limit as a varint.
func Number[T ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~int](c *Codec, value *T, limit T) {
	if !c.reading {
		c.data = binary.AppendUvarint(c.data, uint64(*value))
		return
	}
	number, size := binary.Uvarint(c.data)
	switch {
	case size <= 0:
		c.Fail(errShort)
	case size > 1 && c.data[size-1] == 0:
		c.Fail(errors.New("a number is padded"))
	case number > uint64(limit):
		c.Fail(fmt.Errorf("%d is over the limit of %d", number, limit))
	default:
		*value, c.data = T(number), c.data[size:]
	}
}

// Word codes 64 bits that are as likely to be large as small.
func Word[T ~uint64](c *Codec, value *T) {
	if !c.reading {
		c.data = binary.BigEndian.AppendUint64(c.data, uint64(*value))
	} else if word := c.take(8); word != nil {
		*value = T(binary.BigEndian.Uint64(word))
	}
}

// Flags codes up to eight booleans as one number, the first in the lowest bit.
func (c *Codec) Flags(flags ...*bool) {
	var bits uint8
	for i, flag := range flags {
		if *flag {
			bits |= 1 << i
		}
	}
	Number(c, &bits, 1<<len(flags)-1)
	if c.reading {
		for i, flag := range flags {
			*flag = bits>>i&1 == 1
		}
	}
}

// Fixed codes bytes whose length both sides know.
func (c *Codec) Fixed(value []byte) {
	if c.reading {
		copy(value, c.take(len(value)))
	} else {
		c.data = append(c.data, value...)
	}
}

// Bytes codes a length and up to limit bytes.
func (c *Codec) Bytes(value *[]byte, limit int) {
	size := len(*value)
	Number(c, &size, limit)
	if !c.reading {
		c.data = append(c.data, *value...)
	} else if size > 0 {
		*value = c.take(size)
	}
}

// Text codes a string of up to limit bytes.
func Text[T ~string](c *Codec, value *T, limit int) {
	text := []byte(*value)
	c.Bytes(&text, limit)
	if c.reading {
		*value = T(text)
	}
}

// List codes a count and up to limit items.
func List[T any](c *Codec, list *[]T, limit int, item func(*Codec, *T)) {
	count := len(*list)
	Number(c, &count, limit)
	if c.reading && count > 0 {
		// Room grows with the items that are really there, not with the count claimed.
		*list = make([]T, 0, min(count, 32))
	}
	for i := 0; i < count && c.err == nil; i++ {
		if c.reading {
			*list = append(*list, *new(T))
		}
		item(c, &(*list)[i])
	}
}

// Cell codes a cell's path.
func Cell(c *Codec, cell *quadtree.Cell) {
	Text(c, cell, quadtree.MaxLevel)
	if c.reading && !cell.Valid() {
		c.Fail(fmt.Errorf("%q is not a cell", *cell))
	}
}

func (c *Codec) floats(values ...*float64) {
	for _, value := range values {
		bits := math.Float64bits(*value)
		Word(c, &bits)
		if c.reading {
			*value = math.Float64frombits(bits)
		}
	}
}

// Box codes a box.
func (c *Codec) Box(box *geo.Box) {
	c.floats(&box.West, &box.South, &box.East, &box.North)
	if err := box.Validate(); err != nil {
		c.Fail(err)
	}
}

// Range codes a range of heights.
func (c *Codec) Range(heights *geo.Range) {
	if c.Flags(&heights.Bounded); heights.Bounded {
		c.floats(&heights.Low, &heights.High)
		if err := heights.Validate(); err != nil {
			c.Fail(err)
		}
	}
}
