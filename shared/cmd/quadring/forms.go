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

// readSettings gives the ring's, and not an older copy of this device's. The links in force are then known too.
func readSettings(ctx context.Context, p *peer.Peer) (peer.Settings, error) {
	defer progress.meter("reading the map").clear()
	// Any answer waits for the map's notes, and one about a single point costs least. Work that is missing does not matter here.
	answer, err := p.Query(ctx, peer.Selection{})
	if err != nil {
		return peer.Settings{}, err
	} else if len(answer.Unread) > 0 && (answer.Reason != peer.Missing || !p.Configured()) {
		return peer.Settings{}, answer.Reason.Err()
	}
	told := make(chan peer.Settings, 1)
	p.WatchMap(func(settings peer.Settings, _ peer.Rules) {
		if len(told) == 0 {
			told <- settings
		}
	})
	select {
	case settings := <-told:
		return settings, nil
	case <-ctx.Done():
		return peer.Settings{}, ctx.Err()
	}
}

// describe gives a map's id and the names in its settings.
func describe(ctx context.Context, p *peer.Peer) (export.Map, error) {
	m := export.Map{ID: p.Invitation().MapID().String()}
	arrived := make(chan peer.Settings, 1)
	p.WatchMap(func(settings peer.Settings, _ peer.Rules) {
		if p.Configured() && len(arrived) == 0 {
			arrived <- settings
		}
	})
	select {
	case settings := <-arrived:
		m.Forms, m.Statuses = export.ParseForms(settings.Layers), statusNames(settings.Statuses)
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
