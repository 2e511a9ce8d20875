package geojson

import (
	"bytes"
	"testing"
)

func BenchmarkParse(b *testing.B) {
	const line = `{"type":"Feature","id":70123,"geometry":{"type":"Point","coordinates":[24.93545,60.16952]},` +
		`"properties":{"name":"Helsinki","country":"FI","population":558457}}` + "\n"
	text := bytes.Repeat([]byte(line), 10_000)
	b.SetBytes(int64(len(text)))
	b.ReportAllocs()
	for b.Loop() {
		if _, err := Parse(text); err != nil {
			b.Fatal(err)
		}
	}
}
