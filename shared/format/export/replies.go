package export

import (
	"slices"

	"github.com/quadring/quadring/shared/format/internal/manifest"
	"github.com/quadring/quadring/shared/format/table"
)

// repliesName is that of the table of replies, unless a layer has it.
const repliesName = "replies"

// Thread is the replies to one feature.
type Thread struct {
	// Layer, ID and Author name the feature.
	Layer, ID, Author string
	Replies           []Reply
	// Incomplete says that some may be missing.
	Incomplete bool
}

// Reply is a member's answer to a feature. Time is in ISO 8601, and Role that of its author's link.
type Reply struct {
	Time, Author, Role, Text string
	Hidden                   bool
}

// tabulateReplies gives a row for each reply, and one where a thread may go on. It counts both in the report.
func (a *archive) tabulateReplies() (header []string, rows [][]table.Cell) {
	header = []string{"layer", "feature_id", "feature_author", "time", "author", "role", "text"}
	isHidden := func(r Reply) bool { return r.Hidden }
	anyHidden := slices.ContainsFunc(a.Threads, func(t Thread) bool { return slices.ContainsFunc(t.Replies, isHidden) })
	if anyHidden {
		header = append(header, "hidden")
	}
	byLayer := map[string][]Thread{}
	for _, thread := range a.Threads {
		byLayer[thread.Layer] = append(byLayer[thread.Layer], thread)
	}
	for _, layer := range a.layers {
		// An id is a number here if it is one in its layer's table, or a spreadsheet would not match the two.
		numeric := map[string]bool{}
		for _, feature := range layer.features {
			if feature.ID.Numeric && byLayer[layer.ID] != nil {
				numeric[feature.ID.Text] = true
			}
		}
		for _, thread := range byLayer[layer.ID] {
			replies := thread.Replies
			if a.report.Replies += len(replies); thread.Incomplete {
				a.report.IncompleteThreads++
				replies = append(slices.Clip(replies), Reply{Text: manifest.MissingPrefix + "some replies could not be read"})
			}
			for _, r := range replies {
				row := make([]table.Cell, len(header))
				for i, text := range []string{layer.Name, thread.ID, thread.Author, r.Time, r.Author, r.Role, r.Text} {
					if text != "" {
						row[i] = table.Cell{Text: text, Kind: table.Text}
					}
				}
				if numeric[thread.ID] {
					row[1].Kind = table.Literal
				}
				if r.Hidden {
					row[len(row)-1] = table.Cell{Text: "true", Kind: table.Literal}
				}
				rows = append(rows, row)
			}
		}
	}
	return header, rows
}
