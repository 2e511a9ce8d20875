//go:build js

// Command simulator runs a simulated map in a worker, for the page's network view.
package main

import (
	"encoding/json"
	"math/rand/v2"
	"runtime/debug"
	"time"

	"github.com/quadring/quadring/shared/format/geojson"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/sim"
	"github.com/quadring/quadring/wasm/bridge"
)

// Simulated time passes a tick at a time, and as fast as real time where the machine keeps up.
const tick = 100 * time.Millisecond

type arguments struct {
	Peers   int
	Key     string
	BBox    []float64
	Seconds float64
}

func main() {
	debug.SetGCPercent(250)
	var demo *sim.Demo
	bridge.Serve(map[string]bridge.Method{
		"start": bridge.Takes(func(call bridge.Call, a arguments) (any, error) {
			features, err := geojson.Parse([]byte(call.Data.String()))
			if err != nil {
				return nil, err
			}
			var hits []index.Hit
			if demo, hits, err = sim.NewDemo(a.Peers, features, rand.Uint64()); err != nil {
				return nil, err
			}
			go func() {
				for {
					time.Sleep(tick)
					demo.Advance(tick)
				}
			}()
			return json.RawMessage(index.AppendHits(nil, hits)), nil
		}),
		"inspect": func(bridge.Call) (any, error) { return demo.Inspect(), nil },
		"lookUp":  func(bridge.Call) (any, error) { return demo.LookUp() },
		"locate":  bridge.Takes(func(_ bridge.Call, a arguments) (any, error) { return demo.Locate(a.Key) }),
		"trace": bridge.Takes(func(_ bridge.Call, a arguments) (any, error) {
			window, _, err := geo.ParseBBox(a.BBox)
			if err != nil {
				return nil, err
			}
			return demo.Trace(window), nil
		}),
		"dropOut": bridge.Takes(func(_ bridge.Call, a arguments) (any, error) {
			period := time.Duration(a.Seconds * float64(time.Second))
			err := demo.DropOut(period)
			if err == nil {
				time.Sleep(period)
			}
			return nil, err
		}),
	}, func(error) string { return "bad-input" })
}
