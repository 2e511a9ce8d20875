package peer

import (
	"encoding/json"
	"fmt"
	"time"

	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/inspect"
)

// hitWriter is index.AppendHits or index.AppendRows.
type hitWriter func([]byte, []index.Hit) []byte

// ChangeJSON writes a watch's news as the JavaScript API gives it. Shown is the
// number of features that the watch has, counting this change.
func ChangeJSON(change index.Change, shown int) []byte {
	return changeJSON(change, shown, index.AppendHits)
}

// ChangeRows is ChangeJSON with the features as index.AppendRows writes them.
func ChangeRows(change index.Change, shown int) []byte {
	return changeJSON(change, shown, index.AppendRows)
}

func changeJSON(change index.Change, shown int, write hitWriter) []byte {
	out := write([]byte(`{"added":`), change.Added)
	out = write(append(out, `,"removed":`...), change.Removed)
	out = fmt.Appendf(out, `,"loading":%t,"sample":%t,"total":%d`, !change.Idle, change.Skipped > 0, shown+change.Skipped)
	return appendCompleteness(out, change.Idle && len(change.Unread) == 0, change.Unread, string(change.Reason))
}

// GeoJSON writes a FeatureCollection, with distances if it has them, complete and unread.
func (f Found) GeoJSON() []byte { return f.collection(index.AppendHits) }

// Rows is GeoJSON with the features as index.AppendRows writes them.
func (f Found) Rows() []byte { return f.collection(index.AppendRows) }

func (f Found) collection(write hitWriter) []byte {
	out := write([]byte(`{"type":"FeatureCollection","features":`), f.Hits)
	if f.Distances != nil {
		list, _ := json.Marshal(f.Distances) // Distances are finite.
		out = fmt.Appendf(out, `,"distances":%s`, list)
	}
	return appendCompleteness(out, len(f.Unread) == 0, f.Unread, f.Reason)
}

// CountJSON writes count, complete and unread.
func (f Found) CountJSON() []byte {
	return appendCompleteness(fmt.Appendf(nil, `{"count":%d`, len(f.Hits)), len(f.Unread) == 0, f.Unread, f.Reason)
}

// JSON writes each feature once, and each pair as two places in that list and a distance.
func (j Joined) JSON() []byte {
	var features []index.Hit
	places := map[string]int{}
	place := func(hit index.Hit) int {
		key := hit.Key()
		if _, listed := places[key]; !listed {
			places[key], features = len(features), append(features, hit)
		}
		return places[key]
	}
	out := []byte(`{"pairs":[`)
	for i, pair := range j.Pairs {
		if i > 0 {
			out = append(out, ',')
		}
		out = fmt.Appendf(out, "[%d,%d,%v]", place(pair.Left), place(pair.Right), pair.Distance)
	}
	return appendCompleteness(index.AppendHits(append(out, `],"features":`...), features), len(j.Unread) == 0, j.Unread, j.Reason)
}

func appendCompleteness(out []byte, complete bool, unread []geo.Box, reason string) []byte {
	if reason != "" {
		out = fmt.Appendf(out, `,"reason":%q`, reason)
	}
	list, _ := json.Marshal(inspect.BBoxes(unread...)) // Valid boxes cannot fail.
	return fmt.Appendf(out, `,"complete":%t,"unread":%s}`, complete, list)
}

// ThreadJSON writes a feature's replies as the JavaScript API gives them.
func ThreadJSON(thread Thread) []byte {
	replies := []map[string]any{}
	for _, r := range thread.Replies {
		replies = append(replies, map[string]any{
			"key": r.Key, "author": r.Entry.Author.String(), "role": r.Entry.Grant.Role.String(),
			"time": r.Time().Format(time.RFC3339), "text": r.Text, "hidden": r.Hidden,
		})
	}
	whole := map[string]any{"replies": replies, "complete": thread.Reason == ""}
	if thread.Reason != "" {
		whole["reason"] = thread.Reason
	}
	text, _ := json.Marshal(whole) // It has only texts and booleans.
	return text
}
