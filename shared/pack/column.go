package pack

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
)

// column is the unread rest of one column. All of a pack's columns share one
// error, after which they give zeros.
type column struct {
	data []byte
	err  *error
}

var errShort = errors.New("it ends too early")

func (c *column) fail(err error) {
	if *c.err == nil {
		*c.err = err
	}
	c.data = nil
}

func (c *column) take(size int) []byte {
	if size > len(c.data) {
		c.fail(errShort)
		return nil
	}
	taken := c.data[:size]
	c.data = c.data[size:]
	return taken
}

// line reads a text that ends in a newline, which compact JSON cannot contain.
func (c *column) line() []byte {
	line, rest, found := bytes.Cut(c.data, []byte{'\n'})
	if !found {
		c.fail(errShort)
		return nil
	}
	c.data = rest
	return line
}

// value is line for a text that has to be compact JSON.
func (c *column) value() []byte {
	if end := plainEnd(c.data, 0); end > 0 && end < len(c.data) && c.data[end] == '\n' {
		value := c.data[:end]
		c.data = c.data[end+1:]
		return value
	}
	value := c.line()
	if !isCompactJSON(value) {
		c.fail(errProperties)
	}
	return value
}

func (c *column) varint() uint64 {
	value, size := binary.Uvarint(c.data)
	if size <= 0 {
		c.fail(errShort)
		return 0
	}
	c.data = c.data[size:]
	return value
}

// count reads a number from 0 to limit.
func (c *column) count(limit int) int {
	value := c.varint()
	if value > uint64(limit) {
		c.fail(fmt.Errorf("it has %d where at most %d may be", value, limit))
		return 0
	}
	return int(value)
}

func appendCount(dst []byte, count int) []byte { return binary.AppendUvarint(dst, uint64(count)) }

func zigzag(n int64) uint64 { return uint64(n<<1 ^ n>>63) }

func unzigzag(n uint64) int64 { return int64(n>>1) ^ -int64(n&1) }
