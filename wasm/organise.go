//go:build js

package main

import (
	"fmt"

	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/peer"
	"github.com/quadring/quadring/wasm/bridge"
)

type ruling struct {
	Keys   []string
	Author string
	On     bool
}

func init() {
	offer("configure", func(call bridge.Call, p *peer.Peer, a peer.Settings) (any, error) { return nil, p.Configure(call, a) })
	offer("replaceLink", func(call bridge.Call, p *peer.Peer, a struct{ Role string }) (any, error) {
		role, known := map[string]identity.Role{"contributor": identity.Contributor, "moderator": identity.Moderator}[a.Role]
		if !known {
			return nil, fmt.Errorf(`the role must be "contributor" or "moderator", not %.40q`, a.Role)
		}
		invitation, err := p.ReplaceLink(call, role)
		return invitation.Link(), err
	})
	offer("accept", func(call bridge.Call, p *peer.Peer, _ nothing) (any, error) { return nil, p.Accept(call) })
	offer("setOnline", func(call bridge.Call, p *peer.Peer, a ruling) (any, error) { return nil, p.SetOnline(call, a.On) })
	offer("setHidden", func(call bridge.Call, p *peer.Peer, a ruling) (any, error) {
		return nil, p.SetHidden(call, a.Keys, a.On)
	})
	offer("block", func(call bridge.Call, p *peer.Peer, a ruling) (any, error) { return nil, p.Block(call, a.Author, a.On) })
	offer("setClosed", func(call bridge.Call, p *peer.Peer, a ruling) (any, error) { return nil, p.SetClosed(call, a.On) })
}
