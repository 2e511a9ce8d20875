//go:build js

package main

import (
	"encoding/json"

	"github.com/quadring/quadring/shared/peer"
	"github.com/quadring/quadring/wasm/bridge"
)

type following struct {
	Keys              []string
	Key, Status, Text string
	Hidden            bool
}

func init() {
	offer("setStatus", func(call bridge.Call, p *peer.Peer, a following) (any, error) {
		return nil, p.SetStatus(call, a.Keys, a.Status)
	})
	offer("reply", func(call bridge.Call, p *peer.Peer, a following) (any, error) {
		return nil, p.Reply(call, a.Key, a.Text)
	})
	offer("removeReply", func(call bridge.Call, p *peer.Peer, a following) (any, error) { return nil, p.RemoveReply(call, a.Key) })
	offer("replies", func(call bridge.Call, p *peer.Peer, a following) (any, error) {
		thread, err := p.Replies(call, a.Key, a.Hidden)
		return json.RawMessage(peer.ThreadJSON(thread)), err
	})
	offer("watchReplies", func(call bridge.Call, p *peer.Peer, a following) (any, error) {
		return nil, p.WatchReplies(call, a.Key, a.Hidden, func(thread peer.Thread) { call.Tell(string(peer.ThreadJSON(thread))) })
	})
}
