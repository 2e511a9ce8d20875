package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/quadring/quadring/shared/format/export"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/ogc"
	"github.com/quadring/quadring/shared/peer"
	"github.com/quadring/quadring/shared/question"
)

// serveFeatures serves OGC API Features until the context ends.
func serveFeatures(ctx context.Context, p *peer.Peer, listener net.Listener, publicURL string) error {
	served := &servedMap{peer: p}
	served.settings.Store(&peer.Settings{})
	p.WatchMap(func(settings peer.Settings, _ peer.Rules) { served.settings.Store(&settings) })

	local := listener.Addr().(*net.TCPAddr).IP.IsLoopback()
	if !local {
		warn(errors.New("anyone who can reach this address can read the map"))
	}
	server := &http.Server{
		Handler:           ogc.Handler(served, ogc.Options{Title: func() string { return served.settings.Load().Title }, PublicURL: publicURL, Local: local}),
		ReadHeaderTimeout: 10 * time.Second, WriteTimeout: 5 * time.Minute, IdleTimeout: time.Minute, MaxHeaderBytes: 32 << 10,
	}
	defer context.AfterFunc(ctx, func() { _ = server.Close() })()
	fmt.Printf("ready: OGC API Features at http://%s/\n", listener.Addr())
	if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

type servedMap struct {
	peer     *peer.Peer
	settings atomic.Pointer[peer.Settings]
}

func (m *servedMap) Layers(ctx context.Context) ([]ogc.Layer, error) {
	var described []struct{ ID, Name string }
	_ = json.Unmarshal(m.settings.Load().Layers, &described) // Without names, the ids will do.
	titles := map[string]string{}
	for _, layer := range described {
		titles[layer.ID] = layer.Name
	}
	found, err := m.peer.Layers(ctx)
	layers := make([]ogc.Layer, len(found))
	for i, layer := range found {
		layers[i] = ogc.Layer{ID: layer.Name, Title: titles[layer.Name], Extent: layer.Box}
	}
	return layers, err
}

func (m *servedMap) Items(ctx context.Context, q question.Question) ([]ogc.Item, error) {
	found, err := m.peer.AskAll(ctx, q)
	items := make([]ogc.Item, len(found.Hits))
	statuses := export.Statuses(statusNames(m.settings.Load().Statuses))
	var author string
	for i, hit := range found.Hits {
		if i == 0 || hit.Entry != found.Hits[i-1].Entry {
			author = hit.Entry.Author.ID().String()
		}
		items[i] = ogc.Item{Hit: servedHit{hit, statuses}, ID: hit.ID(), Author: author, Write: hit.Entry.Counter}
	}
	return items, err
}

// servedHit has the column of statuses before any is set, since clients fix a layer's columns when they open it.
type servedHit struct {
	peer.Hit
	statuses export.Statuses
}

func (h servedHit) Feature() geo.Feature { return h.statuses.Column(h.Hit.Feature()) }
