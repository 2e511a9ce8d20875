package export

import (
	"cmp"
	"slices"
	"strings"

	"github.com/quadring/quadring/shared/format/batch"
	"github.com/quadring/quadring/shared/format/internal/manifest"
	"github.com/quadring/quadring/shared/format/internal/sheets"
	"github.com/quadring/quadring/shared/format/table"
	"github.com/quadring/quadring/shared/geo"
)

// named is a layer under the names that people know.
type named struct {
	manifest.Part
	features []geo.Feature
}

// name gives each layer its name, in the order of the settings, and then the others.
func (m Map) name(layers []Layer) (all []named) {
	f := m.Forms
	var forms []string
	for _, form := range f {
		forms = append(forms, form.Name)
	}
	names, places := newNamer(numbered, forms...), map[string]int{}
	for i, form := range f {
		places[form.ID] = i - len(f)
	}
	for _, layer := range layers {
		form, found := f.ByID(layer.Name)
		if !found {
			form.Name = names.claim(form.Name)
		}
		all = append(all, named{manifest.Part{ID: form.ID, Name: form.Name, Columns: form.columns(layer.Features, len(m.Statuses) > 0)}, layer.Features})
	}
	slices.SortStableFunc(all, func(a, b named) int { return places[a.ID] - places[b.ID] })
	return all
}

// QuestionOf splits the name of a property such as "photo #2", which has a question's second photo.
func QuestionOf(property string) (question, suffix string) {
	if at := len(property) - len(" #2"); at > 0 && strings.HasPrefix(property[at:], " #") && property[at+2] >= '2' && property[at+2] <= '9' {
		return property[:at], property[at:]
	}
	return property, ""
}

// columns lists the form's questions, then the other properties as they are met, and last the status.
func (form Form) columns(features []geo.Feature, withStatus bool) (columns []manifest.Column) {
	var met []string
	seen := map[string]*survey{}
	for _, feature := range features {
		for property, value := range batch.Members(feature) {
			if seen[property] == nil {
				seen[property], met = new(survey), append(met, property)
			}
			seen[property].add(value)
		}
	}
	add := func(property, label string) {
		if label == property {
			label = ""
		}
		columns = append(columns, manifest.Column{Property: property, Label: label, Kind: seen[property].kind()})
		delete(seen, property)
	}
	names := newNamer(numbered, table.LeadHeaders...)
	if withStatus {
		form = form.besideStatus()
		delete(seen, names.claim(manifest.Status))
	}
	asked := map[string]bool{}
	for _, field := range form.Fields {
		asked[field.Name] = true
	}
	for _, field := range form.Fields {
		add(field.Name, field.Label)
		for n := '2'; n <= '9'; n++ {
			if suffix := " #" + string(n); seen[field.Name+suffix] != nil && !asked[field.Name+suffix] {
				add(field.Name+suffix, cmp.Or(field.Label, field.Name)+suffix)
			}
		}
	}
	for _, property := range met {
		if seen[property] != nil {
			add(property, "")
		}
	}
	// A label gives way to a property of that very name, such as "time".
	for _, labelled := range []bool{false, true} {
		for i, column := range columns {
			if (column.Label != "") == labelled {
				columns[i].Name = names.claim(cmp.Or(column.Label, column.Property, "(no name)"))
			}
		}
	}
	if withStatus {
		columns = append(columns, manifest.Column{Name: manifest.Status, Property: manifest.Status, Kind: manifest.Statuses})
	}
	return columns
}

// survey is the kinds of value that a property has.
type survey struct{ photos, lists, texts, plain, others bool }

func (s *survey) add(value []byte) {
	switch value[0] {
	case 'n':
	case '"':
		s.texts = true
	case 't', 'f':
		s.plain = true
	case '[', '{':
		_, isList := manifest.JoinList(value)
		_, isPhoto := PhotoOf(value)
		s.lists, s.photos, s.others = s.lists || isList, s.photos || isPhoto, s.others || !isList && !isPhoto
	default:
		held := sheets.HoldsNumber(string(value))
		s.plain, s.others = s.plain || held, s.others || !held
	}
}

// kind is empty for a column whose cells could not be told from its texts.
func (s *survey) kind() manifest.Kind {
	switch {
	case s == nil:
	case s.photos:
		return manifest.Photos
	case s.texts:
	case s.plain && s.lists, s.others:
		return manifest.Values
	case s.lists:
		return manifest.Lists
	}
	return ""
}

// rewritten gives the features with their columns' names. Change, if set, gives each value anew.
func (n named) rewritten(change func(column manifest.Column, value []byte) []byte) []geo.Feature {
	columns := map[string]manifest.Column{}
	for _, column := range n.Columns {
		columns[column.Property] = column
	}
	features := slices.Clone(n.features)
	var members []byte
	for i, feature := range features {
		members = members[:0]
		for property, value := range batch.Members(feature) {
			if change != nil {
				value = change(columns[property], value)
			}
			members = append(append(members, batch.Key(columns[property].Name)...), value...)
		}
		if feature.Properties != nil {
			features[i].Properties = batch.Object(members)
		}
	}
	return features
}

// joined gives a list as people write it, and any other value as it is.
func joined(column manifest.Column, value []byte) []byte {
	if text, isList := manifest.JoinList(value); isList && column.Kind != manifest.Values {
		return batch.AppendString(nil, text)
	}
	return value
}

// forTable is rewritten with photos as the names of their files, and lists joined.
func (n named) forTable(photos *album) []geo.Feature {
	return n.rewritten(func(column manifest.Column, value []byte) []byte { return photos.fileOf(column, joined(column, value)) })
}

func (n named) header() (names []string) {
	for _, column := range n.Columns {
		names = append(names, column.Name)
	}
	return names
}
