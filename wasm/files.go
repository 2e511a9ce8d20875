//go:build js

package main

import (
	"github.com/paulmach/orb"

	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/peer"
	"github.com/quadring/quadring/wasm/bridge"
)

type naming struct {
	Author, Layer, Name, Prefix, Reference string
	BBox                                   []float64
}

type filing struct {
	inLayer
	Files []naming
}

func init() {
	offer("putFiles", func(call bridge.Call, p *peer.Peer, a filing) (any, error) {
		files := make([]peer.File, len(a.Files))
		for i, content := range call.Buffers() {
			box, _, err := geo.ParseBBox(a.Files[i].BBox)
			if err != nil {
				return nil, err
			}
			files[i] = peer.File{Name: a.Files[i].Name, Box: box, Bytes: content}
		}
		return nil, p.PutFiles(call, files, a.options(call))
	})
	offer("file", func(call bridge.Call, p *peer.Peer, a naming) (any, error) {
		box, _, err := geo.ParseBBox(a.BBox)
		if err != nil {
			return nil, err
		}
		content, err := p.File(call, a.Author, a.Layer, a.Name, box)
		return bridge.Bytes(content), err
	})
	offer("removeFiles", func(call bridge.Call, p *peer.Peer, a naming) (any, error) {
		return nil, p.RemoveFiles(call, a.Layer, a.Prefix)
	})
	offer("attach", func(call bridge.Call, p *peer.Peer, a struct{ At orb.Point }) (any, error) {
		return p.Attach(call, call.Buffers()[0], a.At)
	})
	offer("attachment", func(call bridge.Call, p *peer.Peer, a naming) (any, error) {
		content, err := p.Attachment(call, a.Reference)
		return bridge.Bytes(content), err
	})
	offer("detach", func(call bridge.Call, p *peer.Peer, a naming) (any, error) { return nil, p.Detach(call, a.Reference) })
}
