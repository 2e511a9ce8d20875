//go:build js

// Command importer reads and writes files in a worker. It is a module of its own,
// loaded on demand, so that joining a map stays light. www/src/import/importer.ts
// is the other end.
package main

import (
	"encoding/hex"
	"encoding/json"
	"syscall/js"

	"github.com/paulmach/orb"

	"github.com/quadring/quadring/shared/format"
	"github.com/quadring/quadring/shared/format/batch"
	"github.com/quadring/quadring/shared/format/raster"
	"github.com/quadring/quadring/shared/pack"
	"github.com/quadring/quadring/shared/quadtree"
	"github.com/quadring/quadring/wasm/bridge"
)

// batchBytes keeps each write short, as the peer shares its thread with the page,
// yet worth the round trip that finds its place.
const batchBytes = 48 << 10

type arguments struct {
	Names   []string
	Item    int
	Options format.Options
	Size    int64
	Map     mapArguments

	Layer, Author string
	Levels        [2]int
	Height        float64
}

func main() {
	var items []*item
	bridge.Serve(map[string]bridge.Method{
		"open": bridge.Takes(func(call bridge.Call, a arguments) (_ any, err error) {
			var files []format.File
			for i, data := range call.Buffers() {
				files = append(files, format.File{Name: a.Names[i], Data: data})
			}
			items, err = openItems(files)
			return items, err
		}),
		"openExport": bridge.Takes(func(_ bridge.Call, a arguments) (_ any, err error) {
			items, err = openExport(a.Names[0], a.Size)
			return items, err
		}),
		"read": bridge.Takes(func(call bridge.Call, a arguments) (any, error) {
			return items[a.Item].read(call, a.Options, a.Map.described()), nil
		}),
		"skipped": bridge.Takes(func(_ bridge.Call, a arguments) (any, error) { return items[a.Item].skippedText(), nil }),
		"publish": bridge.Takes(func(call bridge.Call, a arguments) (any, error) { return publish(call, a, items[a.Item].sets) }),
		"export":  bridge.Takes(write),
		"xlsform": bridge.Takes(readForm),
	}, func(error) string { return "bad-input" })
}

func progress(fraction float64) { js.Global().Call("quadringProgress", fraction) }

// ask hands the page a write or a request, and waits for its answer. A page whose
// write has failed ends the worker instead.
func ask(call bridge.Call, kind string, details any, buffers ...[]byte) js.Value {
	text, _ := json.Marshal(details) // Details are plain values.
	arrays := make([]any, len(buffers))
	for i, buffer := range buffers {
		array := js.Global().Get("Uint8Array").New(len(buffer))
		js.CopyBytesToJS(array, buffer)
		arrays[i] = array
	}
	answers := make(chan js.Value, 1)
	reply := js.FuncOf(func(_ js.Value, args []js.Value) any {
		answers <- args[0]
		return nil
	})
	defer reply.Release()
	call.Tell(kind, string(text), arrays, reply)
	return <-answers
}

// putPacks sends the packs, and then the ids of each as JSON, which the page reads only to undo the import.
func putPacks(call bridge.Call, packs []pack.Pack) error {
	count, buffers := 0, make([][]byte, 2*len(packs))
	for i, one := range packs {
		ids, err := pack.IDs(one.Bytes)
		if err != nil {
			return err
		}
		list := []byte{'['}
		for _, id := range ids {
			list = append(batch.AppendString(list, id.Text), ',')
		}
		list[len(list)-1] = ']'
		count, buffers[i], buffers[len(packs)+i] = count+one.Count, one.Bytes, list
	}
	ask(call, "packs", count, buffers...)
	return nil
}

// publish counts the features of an export that it left out, as the layer has them.
func publish(call bridge.Call, a arguments, sets []format.Dataset) (already int, err error) {
	author, err := hex.DecodeString(a.Author)
	if err == nil && sets[0].IsExport() {
		sets = []format.Dataset{sets[0]}
		sets[0], already, err = bringHome(call, a.Map.described(), a.Layer, sets[0])
	}
	if err != nil {
		return 0, err
	}
	tree := quadtree.Globe(a.Levels[0], a.Levels[1])
	tree.Height = a.Height
	return already, format.Layer{
		Tree: tree, Salt: append(author, a.Layer...), BatchBytes: batchBytes,
		PutPacks: func(packs []pack.Pack) error { return putPacks(call, packs) },
		PutTiles: func(tiles []raster.Tile) error {
			places, buffers := make([]map[string]any, len(tiles)), make([][]byte, len(tiles))
			for i, tile := range tiles {
				places[i] = map[string]any{"name": tile.Name, "bbox": [4]float64{tile.Box.West, tile.Box.South, tile.Box.East, tile.Box.North}}
				buffers[i] = tile.Bytes
			}
			ask(call, "tiles", places, buffers...)
			return nil
		},
		Attach: func(content []byte, at orb.Point) (string, error) {
			return ask(call, "photo", at, content).String(), nil
		},
		Progress: func(done, total int) { progress(float64(done) / float64(total)) },
	}.Publish(call, sets)
}
