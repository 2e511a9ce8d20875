//go:build js

package main

import (
	"errors"
	"io"
	"syscall/js"

	"github.com/quadring/quadring/shared/format"
	"github.com/quadring/quadring/shared/format/export"
	"github.com/quadring/quadring/shared/format/geojson"
	"github.com/quadring/quadring/wasm/bridge"
)

// heldFile is the one that the worker holds, and reads from its disk on demand.
type heldFile struct{}

func (heldFile) ReadAt(into []byte, offset int64) (int, error) {
	slice := js.Global().Call("quadringSlice", offset, len(into))
	if slice.Type() == js.TypeString {
		return 0, errors.New(slice.String())
	}
	n := js.CopyBytesToGo(into, slice)
	if n < len(into) {
		return n, io.EOF
	}
	return n, nil
}

// openExport gives no items for a file that is not an exported zip.
func openExport(name string, size int64) ([]*item, error) {
	sources, err := format.OpenExport(name, heldFile{}, size)
	return itemsOf(sources), err
}

// home is the layer that an export belongs in.
type home struct {
	ID   string `json:"id"`
	Name string `json:"name"`
}

// bringHome readies an export for a layer, whose features come as GeoJSON. It counts those that are there already.
func bringHome(call bridge.Call, m export.Map, layer string, set format.Dataset) (format.Dataset, int, error) {
	present, err := geojson.Parse(call.Buffers()[0])
	if err != nil {
		return set, 0, err
	}
	form, _ := m.Forms.ByID(layer)
	set, already := set.Into(m, form, present)
	return set, already, nil
}
