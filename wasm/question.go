//go:build js

package main

import (
	"encoding/json"

	"github.com/quadring/quadring/shared/inspect"
	"github.com/quadring/quadring/shared/peer"
	"github.com/quadring/quadring/shared/question"
	"github.com/quadring/quadring/shared/snapshot"
	"github.com/quadring/quadring/wasm/bridge"
)

func init() {
	offerQuestion("query", func(call bridge.Call, p *peer.Peer, q question.Question) (any, error) {
		found, err := p.Ask(call, q)
		return json.RawMessage(found.Rows()), err
	})
	offerQuestion("count", func(call bridge.Call, p *peer.Peer, q question.Question) (any, error) {
		found, err := p.Ask(call, q)
		return json.RawMessage(found.CountJSON()), err
	})
	offerQuestion("geojson", func(call bridge.Call, p *peer.Peer, q question.Question) (any, error) {
		found, err := p.AskAll(call, q)
		return bridge.Bytes(found.GeoJSON()), err
	})
	offer("join", func(call bridge.Call, p *peer.Peer, text json.RawMessage) (any, error) {
		j, err := question.ParseJoin(text)
		if err != nil {
			return nil, err
		}
		joined, err := p.Join(call, j)
		return json.RawMessage(joined.JSON()), err
	})
	offer("layers", func(call bridge.Call, p *peer.Peer, _ nothing) (any, error) {
		layers, err := p.Layers(call)
		list := []map[string]any{}
		for _, l := range layers {
			list = append(list, map[string]any{"id": l.Name, "bbox": inspect.BBoxes(l.Box)[0], "count": l.Count})
		}
		return list, err
	})

	offer("snapshot", func(call bridge.Call, p *peer.Peer, _ nothing) (any, error) {
		file, err := p.Snapshot(call)
		return bridge.Bytes(file), err
	})
	methods["snapshotLink"] = bridge.Takes(func(call bridge.Call, a struct{ Relay, Link string }) (any, error) {
		s, err := snapshot.Decode(call.Buffers()[0])
		if err != nil {
			return nil, err
		}
		invitation, err := s.At(a.Relay, a.Link)
		return invitation.Link(), bridge.WithCode("bad-link", err)
	})
	offer("restore", func(call bridge.Call, p *peer.Peer, _ nothing) (any, error) {
		s, err := snapshot.Decode(call.Buffers()[0])
		if err != nil {
			return nil, err
		}
		return nil, p.Restore(call, s)
	})
}

func offerQuestion(name string, method func(bridge.Call, *peer.Peer, question.Question) (any, error)) {
	offer(name, func(call bridge.Call, p *peer.Peer, text json.RawMessage) (any, error) {
		q, err := question.Parse(text)
		if err != nil {
			return nil, err
		}
		return method(call, p, q)
	})
}
