//go:build js

package main

import (
	"github.com/quadring/quadring/shared/format/geojson"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/pack"
	"github.com/quadring/quadring/shared/peer"
	"github.com/quadring/quadring/wasm/bridge"
)

type inLayer struct{ Layer string }

func (a inLayer) options(call bridge.Call) peer.PutOptions {
	return peer.PutOptions{Layer: a.Layer, Progress: func(held, total int) { call.Tell(held, total) }}
}

type selecting struct {
	BBox         []float64
	Layer        string
	Hidden, Clip bool
	Limit        int
}

func (a selecting) selection() (peer.Selection, error) {
	window, heights, err := geo.ParseBBox(a.BBox)
	return peer.Selection{Window: window, Heights: heights, Layer: a.Layer, Hidden: a.Hidden, Clip: a.Clip}, err
}

type removing struct {
	Layer, Author string
	IDs           []string
	BBox          []float64
}

func init() {
	offer("put", func(call bridge.Call, p *peer.Peer, a inLayer) (any, error) {
		features, err := geojson.Parse([]byte(call.Data.String()))
		if err != nil {
			return nil, err
		}
		return p.Put(call, features, a.options(call))
	})
	offer("putPacks", func(call bridge.Call, p *peer.Peer, a inLayer) (any, error) {
		var packs []pack.Pack
		for _, buffer := range call.Buffers() {
			described, err := pack.Describe(buffer)
			if err != nil {
				return nil, err
			}
			packs = append(packs, described)
		}
		return nil, p.PutPacks(call, packs, a.options(call))
	})
	offer("remove", func(call bridge.Call, p *peer.Peer, a removing) (any, error) {
		if a.BBox != nil && a.Author != "" {
			window, _, err := geo.ParseBBox(a.BBox)
			if err != nil {
				return nil, err
			}
			return nil, p.RemoveWithin(call, window, a.Author, a.Layer, a.IDs)
		} else if a.Author != "" {
			return nil, p.RemoveOf(call, a.Author, a.Layer, a.IDs)
		}
		return nil, p.Remove(call, a.Layer, a.IDs)
	})
	offer("watch", watch)
	offer("forget", func(_ bridge.Call, p *peer.Peer, _ nothing) (any, error) {
		p.Forget()
		return nil, nil
	})
}

// watch runs until it is cancelled.
func watch(call bridge.Call, p *peer.Peer, a selecting) (any, error) {
	selection, err := a.selection()
	if err != nil {
		return nil, err
	}
	shown := 0
	stop, err := p.Watch(selection, a.Limit, func(change index.Change) {
		shown += len(change.Added) - len(change.Removed)
		call.Tell(bridge.Text(peer.ChangeRows(change, shown)))
	})
	if err == nil {
		<-call.Done()
		stop()
	}
	return nil, err
}
