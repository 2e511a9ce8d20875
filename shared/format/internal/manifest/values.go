package manifest

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/quadring/quadring/shared/format/batch"
)

// JoinList gives a JSON list of texts as people write one: "red; green". A list
// that would not come back from that stays JSON, and any other value is no list.
func JoinList(value []byte) (text string, isList bool) {
	var items []*string
	if value[0] != '[' || json.Unmarshal(value, &items) != nil || slices.Contains(items, nil) {
		return "", false
	}
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = *item
	}
	text = strings.Join(texts, "; ")
	if text == "" || text[0] == '[' || !slices.Equal(splitList(text), texts) {
		return string(value), true
	}
	return text, true
}

func splitList(text string) (items []string) {
	for item := range strings.SplitSeq(text, ";") {
		if item = strings.TrimSpace(item); item != "" {
			items = append(items, item)
		}
	}
	return items
}

// Restore gives the value that a table's cell stands for. Both are JSON.
func (k Kind) Restore(cell []byte) []byte {
	text, isText := batch.String(cell)
	switch {
	case k == Values && isText, k == Lists && strings.HasPrefix(text, "["):
		return batch.AppendJSON(nil, text)
	case k != Lists:
		return cell
	case !isText:
		// A spreadsheet takes a lone choice such as 12 for a number.
		text = string(cell)
	}
	list := []byte{'['}
	for i, item := range splitList(text) {
		if i > 0 {
			list = append(list, ',')
		}
		list = batch.AppendString(list, item)
	}
	return append(list, ']')
}
