//go:build js

package main

import (
	"time"

	"github.com/quadring/quadring/shared/peer"
	"github.com/quadring/quadring/wasm/bridge"
)

func init() {
	offer("testConnection", func(call bridge.Call, p *peer.Peer, _ nothing) (any, error) { return p.TestConnection(call) })
	offer("inspect", func(_ bridge.Call, p *peer.Peer, _ nothing) (any, error) { return p.Inspect() })
	offer("lookUp", func(call bridge.Call, p *peer.Peer, _ nothing) (any, error) { return p.LookUp(call) })
	offer("locate", func(call bridge.Call, p *peer.Peer, a struct{ Key string }) (any, error) {
		return p.Locate(call, a.Key)
	})
	offer("dropOut", func(_ bridge.Call, p *peer.Peer, a struct{ Seconds float64 }) (any, error) {
		return nil, p.DropOut(time.Duration(a.Seconds * float64(time.Second)))
	})
	offer("trace", func(call bridge.Call, p *peer.Peer, a selecting) (any, error) {
		selection, err := a.selection()
		if err != nil {
			return nil, err
		}
		return p.Trace(call, selection)
	})
}
