//go:build js

package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"syscall/js"
	"time"

	"github.com/quadring/quadring/shared/format/export"
	"github.com/quadring/quadring/shared/format/geojson"
	"github.com/quadring/quadring/wasm/bridge"
)

// mapArguments are a map's id, and the layers of its settings.
type mapArguments struct {
	ID     string
	Layers json.RawMessage
}

func (a mapArguments) described() export.Map {
	return export.Map{ID: a.ID, Forms: export.ParseForms(a.Layers)}
}

// followUp is the names of a map's statuses, and the replies as the JavaScript API gives them.
type followUp struct {
	Statuses export.Statuses
	Threads  []struct {
		Layer, ID, Author string
		Thread            struct {
			Replies  []export.Reply
			Complete bool
		}
	}
}

type exportArguments struct {
	Format   string
	Names    []string
	Options  export.Options
	Map      mapArguments
	FollowUp followUp
}

// write exports layers that come as GeoJSON. The page gets the file piece by piece, and is asked for each photo.
func write(call bridge.Call, a exportArguments) (any, error) {
	output, err := export.Find(a.Format)
	if err != nil {
		return nil, err
	}
	layers := make([]export.Layer, len(a.Names))
	for i, text := range call.Buffers() {
		layers[i].Name = a.Names[i]
		if layers[i].Features, err = geojson.Parse(text); err != nil {
			return nil, fmt.Errorf("layer %q: %w", a.Names[i], err)
		}
	}
	m := a.Map.described()
	m.Statuses, m.Progress, m.Time = a.FollowUp.Statuses, progress, time.Now()
	for _, t := range a.FollowUp.Threads {
		m.Threads = append(m.Threads, export.Thread{Layer: t.Layer, ID: t.ID, Author: t.Author, Replies: t.Thread.Replies, Incomplete: !t.Thread.Complete})
	}
	m.Photo = func(reference string) ([]byte, error) {
		answer := ask(call, "attachment", reference)
		if answer.Type() == js.TypeString {
			return nil, errors.New(answer.String())
		}
		content := make([]byte, answer.Length())
		js.CopyBytesToGo(content, answer)
		return content, nil
	}
	return output.WriteMap(call, pieces{call}, a.Options, m, layers...)
}

type pieces struct{ call bridge.Call }

func (p pieces) Write(piece []byte) (int, error) {
	ask(p.call, "piece", nil, piece)
	return len(piece), nil
}
