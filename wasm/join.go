//go:build js

package main

import (
	"encoding/json"
	"errors"
	"sync"
	"syscall/js"

	"github.com/quadring/quadring/shared/archive"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/peer"
	"github.com/quadring/quadring/shared/rtc"
	"github.com/quadring/quadring/shared/setting"
	"github.com/quadring/quadring/shared/store"
	"github.com/quadring/quadring/wasm/bridge"
)

var openDevice = sync.OnceValues(func() (archive.Device, error) { return archive.Open("") })

type joining struct {
	// Link is an invitation or, for a new map, the relay's address.
	Link            string
	Phone, SaveData bool
	Settings        peer.Settings
	// Methods are a new map's, each as name=value.
	Methods []string
}

func init() {
	methods["open"] = bridge.Takes(func(call bridge.Call, a joining) (any, error) {
		invitation, err := identity.ParseLink(a.Link)
		if err != nil {
			return nil, coded("bad-link", err)
		}
		return join(call, invitation, a, true)
	})
	methods["create"] = bridge.Takes(func(call bridge.Call, a joining) (any, error) {
		chosen, err := setting.Parse(a.Methods)
		if err != nil {
			return nil, err
		}
		invitation, err := peer.NewMapWith(a.Link, a.Settings, chosen)
		if err != nil {
			return nil, err
		}
		info, err := join(call, invitation, a, false)
		if err == nil {
			err = current.Configure(call, a.Settings)
		}
		// A map made offline is made all the same.
		if errors.Is(err, peer.ErrNotHeld) {
			err = nil
		}
		return info, err
	})
	offer("ready", func(call bridge.Call, p *peer.Peer, _ nothing) (any, error) { return nil, p.Ready(call) })
	offer("status", func(_ bridge.Call, p *peer.Peer, _ nothing) (any, error) { return p.Status() })
	offer("traffic", func(_ bridge.Call, p *peer.Peer, _ nothing) (any, error) { return p.Traffic() })
	offer("leave", func(_ bridge.Call, p *peer.Peer, _ nothing) (any, error) {
		p.Close()
		return nil, nil
	})
	offer("keep", func(_ bridge.Call, p *peer.Peer, a struct{ On bool }) (any, error) { return nil, p.Keep(a.On) })
}

// coded leaves what takes a newer build to peer.Code.
func coded(code string, err error) error {
	if errors.Is(err, peer.ErrOutdated) {
		return err
	}
	return bridge.WithCode(code, err)
}

// join opens a map in place of the one before, and goes on telling of its settings and rules.
func join(call bridge.Call, invitation identity.Invitation, a joining, existing bool) (any, error) {
	if err := rtc.Available(); err != nil {
		return nil, bridge.WithCode("no-webrtc", err)
	}
	options := peer.Options{OwnerKeeps: true, Existing: existing, Warn: func(err error) { js.Global().Get("console").Call("warn", err.Error()) }}
	options.Thrifty = a.Phone || a.SaveData
	if options.Device, options.DeviceError = openDevice(); a.Phone {
		options.Quota, options.QueryBytes = store.PhoneQuota, index.PhoneQueryBytes
	}
	p, err := peer.Start(invitation, options)
	if err != nil {
		return nil, coded("internal", err)
	}
	if current != nil {
		go current.Close()
	}
	current = p
	p.WatchMap(func(settings peer.Settings, rules peer.Rules) {
		state := map[string]any{"info": infoOf(p), "settings": settings, "configured": p.Configured(), "rules": rules}
		if text, err := json.Marshal(state); err == nil && current == p {
			call.Tell(string(text))
		}
	})
	return infoOf(p), nil
}

func infoOf(p *peer.Peer) map[string]any {
	invitation, links := p.Invitation(), map[string]string{}
	for role := range invitation.Role + 1 {
		weaker, _ := invitation.As(role) // No role here is above the invitation's.
		links[role.String()] = weaker.Link()
	}
	return map[string]any{
		"id": invitation.MapID().String(), "role": invitation.Role.String(), "author": p.Author().String(), "links": links,
		"levels": []int{int(invitation.Params.MinLevel), int(invitation.Params.MaxLevel)}, "methods": invitation.Params.Chosen(),
		"height": invitation.Params.Tree().Height, "replaced": p.LinkReplaced(),
	}
}
