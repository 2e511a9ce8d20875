package format

import (
	"cmp"
	"slices"
	"strings"

	"github.com/quadring/quadring/shared/format/batch"
	"github.com/quadring/quadring/shared/format/export"
	"github.com/quadring/quadring/shared/format/geojson"
	"github.com/quadring/quadring/shared/format/internal/manifest"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/wire"
)

// IsExport reports whether the data set is a layer of a zip or a workbook that Quadring wrote.
func (d Dataset) IsExport() bool { return d.origin != nil }

func (o *origin) isFrom(m export.Map) bool { return o.mark != "" && o.mark == manifest.Mark(m.ID) }

// Home gives the layer of a map that an export belongs in: its own in the map that it came from. In another,
// it is one of its name, or else of its id, or else a new one. The id is empty if the export names no layer.
func (d Dataset) Home(m export.Map) export.Form {
	own, hasID := m.Forms.ByID(d.origin.ID)
	name := d.origin.Name
	namesake, hasName := m.Forms.ByName(strings.ToValidUTF8(name[:min(len(name), wire.MaxNameBytes)], ""))
	if d.origin.isFrom(m) || hasID && !hasName {
		return own
	}
	return namesake
}

// Into readies an export for a layer that has the present features. Its columns become the layer's
// questions again, and it loses the features that are there already, whoever wrote them.
func (d Dataset) Into(m export.Map, layer export.Form, present []geo.Feature) (ready Dataset, already int) {
	sameMap := d.origin.isFrom(m)
	properties, photoColumns := map[string]string{}, map[string]bool{}
	var taken batch.Names
	for _, column := range d.origin.Columns {
		property := column.Property
		if !sameMap || layer.ID != d.origin.ID {
			property = propertyFor(column, layer, d.origin.Columns)
		}
		if property = taken.Unique(property); d.photoColumns[column.Name] {
			photoColumns[property] = true
		}
		properties[column.Name] = property
	}
	features := without(d.Features, present, sameMap && layer.ID == d.origin.ID)
	for i, feature := range features {
		var renamed batch.Properties
		for name, value := range batch.Members(feature) {
			if property, known := properties[name]; known {
				name = property
			}
			renamed.JSON(name, string(value))
		}
		if feature.Properties != nil {
			features[i].Properties = renamed.Bytes()
		}
	}
	already = len(d.Features) - len(features)
	d.Features, d.photoColumns = features, photoColumns
	return d, already
}

// propertyFor finds a column's question in another form by its wording, or else by its id.
// Where there is none, the wording is all that will tell people what the values mean.
func propertyFor(column manifest.Column, layer export.Form, all []manifest.Column) string {
	wording := func(c manifest.Column) string { return cmp.Or(c.Label, c.Property) }
	question, suffix := export.Question(wording(column))
	var worded, named *export.Field
	for _, field := range slices.Backward(layer.Fields) {
		label := cmp.Or(field.Label, field.Name)
		if field.Name+suffix == column.Property && (label == question || !slices.ContainsFunc(all, func(c manifest.Column) bool { return wording(c) == label })) {
			named = &field
		}
		if label == question {
			worded = &field
		}
	}
	switch {
	case named != nil && (worded == nil || cmp.Or(named.Label, named.Name) == question):
		return column.Property
	case column.Label == "" && (worded == nil || column.Property == "time"):
		return column.Property
	case worded != nil:
		return worded.Name + suffix
	}
	return column.Name
}

// without leaves out each feature that one of the present ones stands for. In its own layer the id tells,
// as the feature may have been moved since. Elsewhere ids such as 1 are common, so the geometry must agree too.
func without(features, present []geo.Feature, ownLayer bool) (kept []geo.Feature) {
	shape := func(f geo.Feature) string { return string(geojson.AppendGeometry(nil, f.Geometry)) }
	ids, shapes := map[string][]string{}, map[string]int{}
	for _, f := range present {
		text := shape(f)
		ids[f.ID.Text] = append(ids[f.ID.Text], text)
		shapes[text]++
	}
	for _, f := range features {
		if namesakes := ids[f.ID.Text]; len(namesakes) > 0 {
			if i := slices.Index(namesakes, shape(f)); i >= 0 || ownLayer {
				shapes[namesakes[max(i, 0)]]--
				continue
			}
		}
		kept = append(kept, f)
	}
	// Where two authors had one id, the second's has been taken away.
	return slices.DeleteFunc(kept, func(f geo.Feature) bool {
		if f.ID.Text != "" || shapes[shape(f)] <= 0 {
			return false
		}
		shapes[shape(f)]--
		return true
	})
}
