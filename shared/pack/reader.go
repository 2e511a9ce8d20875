package pack

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"

	"github.com/klauspost/compress/flate"
	"github.com/paulmach/orb"

	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/upgrade"
)

// Reader is an opened pack. It never changes, so it can be cached and shared.
type Reader struct {
	features   []feature
	boxes      []geo.Box
	properties properties
	size       int
}

type feature struct {
	id       geo.ID
	geometry geo.Geometry
}

// Describe checks a pack as Open does, and works out its box and count.
func Describe(data []byte) (Pack, error) {
	r, err := Open(data)
	if err != nil {
		return Pack{}, err
	}
	return Pack{Box: geo.Around(r.boxes), Heights: heightsOf(r.Len(), r.Heights), Count: r.Len(), Bytes: data}, nil
}

// Open checks all of a pack, which may come from anyone, so that nothing can
// fail later. The Reader keeps no hold on data.
func Open(data []byte) (*Reader, error) {
	if err := checkVersion(data); err != nil {
		return nil, err
	}
	var r *Reader
	body, err := bodyOf(data, func([]byte) bool { return false })
	if err == nil {
		r, err = decode(body)
	}
	if err != nil {
		return nil, fmt.Errorf("the pack is damaged: %w", err)
	}
	return r, nil
}

// IDs gives a pack's ids without the work of opening it, and so checks nothing else.
func IDs(data []byte) (ids []geo.ID, err error) {
	if err := checkVersion(data); err != nil {
		return nil, err
	}
	data, err = bodyOf(data, func(start []byte) bool {
		var short error
		readIDs(&column{start, &short})
		return short == nil
	})
	count, reader := readIDs(&column{data, &err})
	ids = make([]geo.ID, count)
	for i := range ids {
		ids[i] = reader.next()
	}
	if err != nil {
		return nil, fmt.Errorf("the pack is damaged: %w", err)
	}
	return ids, nil
}

// readIDs needs a body only as far as its first two columns.
func readIDs(body *column) (count int, ids idReader) {
	count = body.count(min(MaxFeatures, len(body.data)))
	sizes := columnSizes(body)
	ids.codes = &column{body.take(sizes[idColumn]), body.err}
	ids.texts = &column{body.take(sizes[idTextColumn]), body.err}
	return count, ids
}

func checkVersion(data []byte) error {
	if len(data) > 0 && data[0] != version {
		return fmt.Errorf("the pack has %w", upgrade.Refuse(data[0], version))
	}
	return nil
}

// Len is the number of features.
func (r *Reader) Len() int { return len(r.features) }

// ID gives the id of feature i.
func (r *Reader) ID(i int) geo.ID { return r.features[i].id }

// Geometry gives a copy of the geometry of feature i.
func (r *Reader) Geometry(i int) geo.Geometry {
	g := r.features[i].geometry
	return geo.Geometry{Shape: orb.Clone(g.Shape), Heights: slices.Clone(g.Heights)}
}

// Feature gives a copy of feature i.
func (r *Reader) Feature(i int) geo.Feature {
	return geo.Feature{ID: r.ID(i), Geometry: r.Geometry(i), Properties: r.properties.text(nil, i)}
}

// Borrow is Feature without the copying. The geometry is the Reader's own and must
// not be changed; the properties are written over buffer.
func (r *Reader) Borrow(i int, buffer []byte) geo.Feature {
	f := &r.features[i]
	return geo.Feature{ID: f.id, Geometry: f.geometry, Properties: r.properties.text(buffer, i)}
}

// TextBytes estimates the length of the id, coordinates and properties of feature i as JSON.
func (r *Reader) TextBytes(i int) int {
	const vertexBytes = 24
	f := &r.features[i]
	return len(f.id.Text) + vertexBytes*f.geometry.Vertices() + int(r.properties.rows[i].bytes)
}

// Meets reports whether the geometry of feature i meets the window.
func (r *Reader) Meets(i int, window geo.Box) bool {
	box := r.boxes[i]
	return window.Meets(box) && (window.Contains(box) || r.features[i].geometry.Meets(window))
}

// Heights gives the range of the heights of feature i.
func (r *Reader) Heights(i int) geo.Range { return r.features[i].geometry.Range() }

// Reshaped gives the reader of a pack of one feature, with a valid geometry in place of its own.
func (r *Reader) Reshaped(g geo.Geometry) *Reader {
	const vertexBytes, heightBytes = 16, 8
	reshaped := *r
	reshaped.features, reshaped.boxes = []feature{{r.ID(0), g}}, []geo.Box{g.Box()}
	reshaped.size += vertexBytes*g.Vertices() + heightBytes*len(g.Heights)
	return &reshaped
}

// Size estimates the bytes of memory that the Reader holds.
func (r *Reader) Size() int { return r.size }

// An inflater is several times the size of a pack. In WASM this one is much quicker than the standard one.
var inflaters = sync.Pool{New: func() any { return flate.NewReader(bytes.NewReader(nil)) }}

// bodyOf may give only the start of a body, if that is enough.
func bodyOf(data []byte, enough func(start []byte) bool) (body []byte, err error) {
	if len(data) > MaxBytes {
		return nil, fmt.Errorf("it has %d bytes and the limit is %d", len(data), MaxBytes)
	}
	c := column{data, &err}
	c.take(1)
	if c.count(deflated) == plain {
		return bytes.Clone(c.data), err
	}
	// A size that deflate could not reach is refused before it is allocated.
	const bestRatio = 1032
	body = make([]byte, c.count(min(maxUnpackedBytes, bestRatio*len(data))))
	if err != nil {
		return nil, err
	}
	source := bytes.NewReader(c.data)
	inflater := inflaters.Get().(io.Reader)
	defer inflaters.Put(inflater)
	if err := inflater.(flate.Resetter).Reset(source, nil); err != nil {
		return nil, err
	}
	for size := 0; size < len(body); {
		more, err := io.ReadAtLeast(inflater, body[size:], 1)
		if err != nil {
			return nil, err
		}
		if size += more; enough(body[:size]) {
			return body[:size], nil
		}
	}
	if extra, err := inflater.Read(make([]byte, 1)); extra > 0 || !errors.Is(err, io.EOF) || source.Len() > 0 {
		return nil, errors.New("it does not end where it says")
	}
	return body, nil
}

func columnSizes(body *column) []int {
	sizes := make([]int, fixedColumns+body.count(min(maxKeys, len(body.data))))
	for i := range sizes {
		sizes[i] = body.count(maxUnpackedBytes)
	}
	return sizes
}

func splitColumns(body *column) []column {
	sizes := columnSizes(body)
	columns := make([]column, len(sizes))
	for i, size := range sizes {
		columns[i] = column{body.take(size), body.err}
	}
	return columns
}

func decode(data []byte) (_ *Reader, err error) {
	body := column{data, &err}
	count := body.count(min(MaxFeatures, len(data)))
	columns := splitColumns(&body)
	if count == 0 {
		body.fail(errors.New("it has no features"))
	}
	ids := idReader{codes: &columns[idColumn], texts: &columns[idTextColumn]}
	shapes := shapeReader{
		codes:   &columns[shapeColumn],
		lons:    readNumbers(&columns[lonColumn]),
		lats:    readNumbers(&columns[latColumn]),
		heights: readNumbers(&columns[heightColumn]),
	}
	r := &Reader{features: make([]feature, count), boxes: make([]geo.Box, count)}
	rows := readProperties(columns, count, &r.properties)
	if err != nil {
		return nil, err
	}

	const featureBytes, vertexBytes, listBytes, heightBytes, keyBytes, valueBytes = 128, 16, 40, 8, 64, 8
	for i := range count {
		f := &r.features[i]
		f.id, f.geometry = ids.next(), shapes.next()
		if rows.readRow(); err == nil {
			err = cmp.Or(validateID(f.id), f.geometry.Validate())
		}
		if err != nil {
			return nil, fmt.Errorf("feature %d: %w", i+1, err)
		}
		r.boxes[i] = f.geometry.Box()
		r.size += featureBytes + len(f.id.Text) + heightBytes*len(f.geometry.Heights)
	}
	if len(body.data) > 0 || slices.ContainsFunc(columns, func(c column) bool { return len(c.data) > 0 }) {
		return nil, errors.New("bytes follow its end")
	}
	r.size += len(data) + vertexBytes*shapes.vertices + listBytes*shapes.lists + keyBytes*len(rows.keys) + valueBytes*cap(rows.spans)
	return r, nil
}
