package journal

import (
	"errors"
	"fmt"
	"math"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/erasure"
	"github.com/quadring/quadring/shared/upgrade"
	"github.com/quadring/quadring/shared/wire"
)

const version = 1

func codeRecord(c *wire.Codec, raw, object *[]byte) {
	format := uint8(version)
	if wire.Number(c, &format, math.MaxUint8); format != version {
		c.Fail(fmt.Errorf("it has %w", upgrade.Refuse(format, version)))
	}
	c.Bytes(raw, wire.MaxEntryBytes)
	c.Bytes(object, erasure.MaxObjectBytes)
}

// Encode gives the record of an entry and its object.
func Encode(e *entry.Entry, object []byte) []byte {
	raw := e.Bytes()
	if !e.Coded() {
		object = nil
	}
	return wire.Encode(func(c *wire.Codec) { codeRecord(c, &raw, &object) })
}

// Decode reads a record and checks its signature and its object.
func Decode(notary *entry.Notary, record []byte) (e *entry.Entry, object []byte, err error) {
	var raw []byte
	if err = wire.Decode(record, func(c *wire.Codec) { codeRecord(c, &raw, &object) }); err == nil {
		e, err = notary.Open(raw)
	}
	switch {
	case err != nil:
		return nil, nil, fmt.Errorf("bad record: %w", err)
	case !e.Coded():
		object = e.Inline
	case !e.Describes(object):
		return nil, nil, errors.New("bad record: its object is damaged")
	}
	return e, object, nil
}
