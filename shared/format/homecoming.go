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

func (o *origin) isFrom(m export.Map) bool { return m.ID != "" && o.whole.Map == manifest.Mark(m.ID) }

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
		if column.Kind == manifest.Statuses {
			properties[column.Name] = taken.Unique(manifest.ExportedStatus)
			continue
		} else if column.Property == manifest.OwnStatus && d.origin.hasStatuses() {
			column.Property = manifest.Status
		}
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
	wordingOf := func(c manifest.Column) string { return cmp.Or(c.Label, c.Property) }
	wording, suffix := wordingOf(column), ""
	if column.Kind == manifest.Photos {
		wording, suffix = export.QuestionOf(wording)
	}
	// Of the layer's questions, these have the same wording, and the same id.
	var worded, label string
	for _, field := range layer.Fields {
		if cmp.Or(field.Label, field.Name) == wording {
			worded = cmp.Or(worded, field.Name+suffix)
		}
		if field.Name+suffix == column.Property {
			label = cmp.Or(field.Label, field.Name)
		}
	}
	switch {
	case label == wording, column.Property == "time": // A report's time answers no question.
		return column.Property
	case worded != "":
		return worded
	case column.Label == "", label != "" && !slices.ContainsFunc(all, func(c manifest.Column) bool { return wordingOf(c) == label }):
		return column.Property
	}
	return column.Name
}

// without leaves out each feature that one of the present ones stands for. In its own layer the id tells,
// as the feature may have been moved since. Elsewhere ids such as 1 are common, so the geometry must agree too.
func without(features, present []geo.Feature, ownLayer bool) (kept []geo.Feature) {
	shape := func(f geo.Feature) string { return string(geojson.AppendGeometry(nil, f.Geometry)) }
	kept, others := slices.Clone(features), slices.Clone(present)
	// Each pairing takes one from both sides.
	pair := func(key func(geo.Feature) string, eligible func(geo.Feature) bool) {
		unpaired := map[string][]int{}
		for i, f := range others {
			if f.Geometry.Shape != nil {
				unpaired[key(f)] = append(unpaired[key(f)], i)
			}
		}
		kept = slices.DeleteFunc(kept, func(f geo.Feature) bool {
			matches := unpaired[key(f)]
			if len(matches) == 0 || !eligible(f) {
				return false
			}
			others[matches[0]], unpaired[key(f)] = geo.Feature{}, matches[1:]
			return true
		})
	}
	hasID := func(f geo.Feature) bool { return f.ID.Text != "" }
	pair(func(f geo.Feature) string { return shape(f) + f.ID.Text }, hasID)
	// Where two authors had one id, reading has taken the second's away.
	pair(shape, func(f geo.Feature) bool { return !hasID(f) })
	if !ownLayer {
		return kept
	}
	pair(func(f geo.Feature) string { return f.ID.Text }, hasID)
	// An id that is still in use is a namesake's, which must not be replaced.
	used := idSet{}
	used.claim(slices.Clone(present))
	used.claim(kept)
	return kept
}
