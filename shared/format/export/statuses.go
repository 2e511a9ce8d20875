package export

import (
	"slices"

	"github.com/quadring/quadring/shared/format/batch"
	"github.com/quadring/quadring/shared/format/internal/manifest"
	"github.com/quadring/quadring/shared/geo"
)

// Statuses are the names of those that a map's moderators can give. Where there are any, the column "status" is theirs alone.
type Statuses []string

// Column gives a feature as a table's row, which has null for no status, so that no reader misses the column.
func (s Statuses) Column(f geo.Feature) geo.Feature {
	if _, has := f.Property(manifest.Status); has || len(s) == 0 {
		return f
	}
	var members []byte
	for name, value := range batch.Members(f) {
		members = append(append(members, batch.Key(name)...), value...)
	}
	f.Properties = batch.Object(append(append(members, batch.Key(manifest.Status)...), "null"...))
	return f
}

// inLayers gives a plain table's layers, which takes its columns from its rows.
func (s Statuses) inLayers(layers []Layer) []Layer {
	if len(s) == 0 {
		return layers
	}
	layers = slices.Clone(layers)
	for i, layer := range layers {
		layers[i].Features = make([]geo.Feature, len(layer.Features))
		for at, feature := range layer.Features {
			layers[i].Features[at] = s.Column(feature)
		}
	}
	return layers
}

// besideStatus gives a form whose own question "status", if it has one, goes where its answers have gone.
func (form Form) besideStatus() Form {
	form.Fields = slices.Clone(form.Fields)
	for i, field := range form.Fields {
		if field.Name == manifest.Status {
			form.Fields[i].Name = manifest.OwnStatus
		}
	}
	return form
}
