package main

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/quadring/quadring/shared/format/export"
	"github.com/quadring/quadring/shared/peer"
)

// settingsPatience ends the wait for settings that may not exist, as a commons has none.
const settingsPatience = 5 * time.Second

// describe gives a map's id and the names in its settings.
func describe(ctx context.Context, p *peer.Peer) (export.Map, error) {
	m := export.Map{ID: p.Invitation().MapID().String()}
	arrived := make(chan export.Forms, 1)
	p.WatchMap(func(settings peer.Settings, _ peer.Rules) {
		if p.Configured() && len(arrived) == 0 {
			arrived <- export.ParseForms(settings.Layers)
		}
	})
	select {
	case m.Forms = <-arrived:
	case <-time.After(settingsPatience):
		warn(errors.New("the map's settings are not here, so its layers and questions go by their ids"))
	case <-ctx.Done():
	}
	return m, ctx.Err()
}

// layerID takes a layer's name too, unless some features have that as their layer's id.
func layerID(ctx context.Context, p *peer.Peer, given string) (string, error) {
	if given == "" {
		return "", nil
	}
	// What keeps the layers from being listed is left for the question itself to meet.
	if layers, err := p.Layers(ctx); err != nil || slices.ContainsFunc(layers, func(layer peer.Layer) bool { return layer.Name == given }) {
		return given, ctx.Err()
	}
	m, err := describe(ctx, p)
	return formOf(m, given).ID, err
}

func formOf(m export.Map, idOrName string) export.Form {
	form, found := m.Forms.ByID(idOrName)
	if !found {
		form, _ = m.Forms.ByName(idOrName)
	}
	return form
}
