package sim

import (
	"fmt"
	"math"
	"strconv"
	"testing"

	"github.com/paulmach/orb"

	"github.com/quadring/quadring/shared/author"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/pack"
)

// BenchmarkQuery is the computing of all 16 peers for a query of about 1,000 results.
func BenchmarkQuery(b *testing.B) {
	w, err := newWorld(1, identity.DefaultParams)
	if err != nil {
		b.Fatal(err)
	}
	degrees := func() float64 { return math.Round(w.random.Float64()*20e5) / 1e5 }
	features := make([]geo.Feature, 25_000)
	for i := range features {
		features[i] = geo.Feature{
			ID: geo.ID{Text: strconv.Itoa(i + 1), Numeric: true}, Geometry: geo.Geometry{Shape: orb.Point{degrees(), degrees()}},
			Properties: fmt.Appendf(nil, `{"name":"Town %x","country":"NG","population":%d}`, w.random.IntN(1e6), w.random.IntN(1e5)),
		}
	}
	packs, err := pack.Build(features, w.invitation.Params.Tree())
	if err != nil {
		b.Fatal(err)
	}
	w.assemble(16)
	asker, writer := w.peers[0], w.peers[1]
	w.await(writer, "a put", func(done func(error)) {
		writer.Author.Put(author.Put{Layer: layer, Objects: author.Packs(packs)}, done)
	})
	for _, name := range []string{"cold", "seen"} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for i := 0; b.Loop(); i++ {
				if name == "cold" {
					asker.Index.Forget()
				}
				corner := float64(i % 16)
				query := index.Query{Window: geo.Box{West: corner, South: corner, East: corner + 4, North: corner + 4}}
				w.await(asker, "a query", reading(asker, query, func(hits []index.Hit, unread []geo.Box) {
					if len(hits) < 800 || len(unread) > 0 {
						b.Fatalf("%d features, and %v unread", len(hits), unread)
					}
					index.AppendRows(nil, hits)
				}))
			}
		})
	}
}
