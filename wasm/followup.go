//go:build js

package main

import (
	"encoding/json"

	"github.com/quadring/quadring/shared/peer"
	"github.com/quadring/quadring/shared/question"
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
	offerQuestion("threads", threads)
	offer("watchReplies", func(call bridge.Call, p *peer.Peer, a following) (any, error) {
		return nil, p.WatchReplies(call, a.Key, a.Hidden, func(thread peer.Thread) { call.Tell(string(peer.ThreadJSON(thread))) })
	})
}

// threads leaves out the features that are known to have no replies, which are most.
func threads(call bridge.Call, p *peer.Peer, q question.Question) (any, error) {
	found, err := p.AskAll(call, q)
	if err != nil {
		return nil, err
	}
	all, err := p.RepliesTo(call, found.Hits, q.Hidden)
	list := []map[string]any{}
	for i, thread := range all {
		if hit := found.Hits[i]; len(thread.Replies) > 0 || thread.Reason != "" {
			list = append(list, map[string]any{
				"key": hit.Key(), "layer": hit.Entry.Layer, "id": hit.ID().Text, "author": hit.Entry.Author.String(),
				"thread": json.RawMessage(peer.ThreadJSON(thread)),
			})
		}
	}
	return list, err
}
