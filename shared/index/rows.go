package index

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/paulmach/orb"

	"github.com/quadring/quadring/shared/format/geojson"
)

// AppendRows is AppendHits in a quarter of the text, for crossing into JavaScript.
// It writes an array of runs, each {"origin": its features' "quadring" with the key
// cut short, "rows": the end of the key, id, geometry and properties of each in turn}.
// A point is only its position.
func AppendRows(out []byte, hits []Hit) []byte {
	const rowBytes, runBytes = 12, 200
	size := runBytes
	for i, hit := range hits {
		if size += rowBytes + hit.pack.TextBytes(hit.Index); startsRun(hits, i) {
			size += runBytes
		}
	}
	out = append(slices.Grow(out, size), '[')
	var properties []byte
	for i, hit := range hits {
		if startsRun(hits, i) {
			out = append(hit.appendOrigin(append(out, `{"origin":`...)), `"},"rows":[`...)
		}
		f := hit.pack.Borrow(hit.Index, properties)
		out = append(strconv.AppendInt(out, int64(hit.Index), 10), ',')
		out = append(geojson.AppendID(out, f.ID), ',')
		if point, isPoint := f.Geometry.Shape.(orb.Point); isPoint {
			out = geojson.AppendPosition(out, point, f.Geometry.Heights)
		} else {
			out = geojson.AppendGeometry(out, f.Geometry)
		}
		if f.Properties != nil {
			properties = f.Properties
		}
		if f = hit.withStatus(f); f.Properties == nil {
			out = append(out, ",null"...)
		} else {
			out = append(append(out, ','), f.Properties...)
		}
		if startsRun(hits, i+1) {
			out = append(out, "]}"...)
		}
		if i+1 < len(hits) {
			out = append(out, ',')
		}
	}
	return append(out, ']')
}

// startsRun reports whether hit i has another origin than the one before. The end counts as one.
func startsRun(hits []Hit, i int) bool {
	return i == 0 || i == len(hits) ||
		hits[i].Entry != hits[i-1].Entry || hits[i].Hidden != hits[i-1].Hidden || hits[i].Partial != hits[i-1].Partial ||
		hits[i].status != hits[i-1].status
}

// appendOrigin writes a hit's "quadring" member as far as the index in its key.
func (h Hit) appendOrigin(out []byte) []byte {
	out = fmt.Appendf(out, `{"layer":%s,"author":"%s"`, appendString(nil, h.Entry.Layer), h.Entry.Author)
	if h.Hidden {
		out = append(out, `,"hidden":true`...)
	}
	if h.Partial {
		out = append(out, `,"partial":true`...)
	}
	if h.status != nil {
		out = appendString(append(out, `,"status":`...), h.status.ID)
	}
	return fmt.Appendf(out, `,"key":"%s.`, h.name)
}
