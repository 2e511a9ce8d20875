package pack

import (
	"crypto/sha256"
	"encoding/base32"
	"encoding/binary"
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/quadring/quadring/shared/geo"
)

// AssignIDs gives each feature without an id one like "k3xq7mzp2a-17": a hash
// of the salt and all the features, and the feature's place among them from 1.
// The same input and salt get the same ids again.
func AssignIDs(features []geo.Feature, salt []byte) {
	if !slices.ContainsFunc(features, func(f geo.Feature) bool { return f.ID == geo.ID{} }) {
		return
	}
	prefix := Fingerprint(features, salt) + "-"
	for i := range features {
		if features[i].ID == (geo.ID{}) {
			features[i].ID.Text = prefix + strconv.Itoa(i+1)
		}
	}
}

// Fingerprint gives a short hash of a salt and some features.
func Fingerprint(features []geo.Feature, salt []byte) string {
	const letters = 10
	hash := sha256.New()
	record := append(appendCount(nil, len(salt)), salt...)
	var shapes shapeWriter
	for _, f := range features {
		shapes.reset()
		shapes.add(f.Geometry)
		record = append(appendCount(append(record, idKind(f.ID)), len(f.ID.Text)), f.ID.Text...)
		record = append(appendCount(record, len(f.Properties)), f.Properties...)
		record = append(appendCount(record, len(shapes.codes)), shapes.codes...)
		for _, values := range [...][]float64{shapes.lons, shapes.lats, shapes.heights} {
			for _, value := range values {
				if math.IsNaN(value) {
					value = math.NaN() // Machines differ in the NaN that they make.
				}
				record = binary.LittleEndian.AppendUint64(record, math.Float64bits(value))
			}
		}
		hash.Write(record)
		record = record[:0]
	}
	return strings.ToLower(base32.StdEncoding.EncodeToString(hash.Sum(nil))[:letters])
}

// The even codes of the id column. An odd one is a step from the last serial.
const (
	stringID  = 0
	numericID = 2
)

func idKind(id geo.ID) byte {
	if id.Numeric {
		return numericID
	}
	return stringID
}

// serial is an id taken apart into a stem and the number that it ends in.
type serial struct {
	stem   geo.ID
	number int64
	found  bool
}

func serialOf(id geo.ID) serial {
	const maxDigits = 15
	text := id.Text
	start := len(text)
	for start > 0 && len(text)-start < maxDigits && isDigit(text[start-1]) {
		start--
	}
	for start < len(text)-1 && text[start] == '0' {
		start++
	}
	if start == len(text) {
		return serial{}
	}
	number, _ := strconv.ParseInt(text[start:], 10, 64)
	return serial{geo.ID{Text: text[:start], Numeric: id.Numeric}, number, true}
}

func encodeIDs(features []geo.Feature) (codes, texts []byte) {
	var last serial
	for _, f := range features {
		next := serialOf(f.ID)
		if next.found && last.found && next.stem == last.stem {
			codes = binary.AppendUvarint(codes, zigzag(next.number-last.number)<<1|1)
		} else {
			codes = append(codes, idKind(f.ID))
			texts = append(appendCount(texts, len(f.ID.Text)), f.ID.Text...)
		}
		last = next
	}
	return codes, texts
}

type idReader struct {
	codes, texts *column
	last         serial
	// serials holds the texts of many ids, which would each be an allocation.
	serials strings.Builder
}

func (r *idReader) next() (id geo.ID) {
	switch code := r.codes.varint(); {
	case code == stringID || code == numericID:
		id = geo.ID{Text: string(r.texts.take(r.texts.count(MaxIDBytes))), Numeric: code == numericID}
		r.last = serialOf(id)
	case code&1 == 1 && r.last.found:
		r.last.number += unzigzag(code >> 1)
		var digits [20]byte
		start := r.serials.Len()
		r.serials.WriteString(r.last.stem.Text)
		r.serials.Write(strconv.AppendInt(digits[:0], r.last.number, 10))
		id = geo.ID{Text: r.serials.String()[start:], Numeric: r.last.stem.Numeric}
	default:
		r.codes.fail(errors.New("an id has an unknown code"))
	}
	return id
}
