package export

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"time"
)

// Map is what a file may tell of a map beside its features. Each part is optional.
type Map struct {
	// ID lets an import see that a file is back in the map that it came from.
	ID       string
	Forms    Forms
	Statuses Statuses
	// Threads go into a zip or a workbook.
	Threads []Thread
	// Photo gets an attachment. Several calls may run at once.
	Photo func(reference string) ([]byte, error)
	// Progress counts the photos and rows of a zip or a workbook.
	Progress func(fraction float64)
	// Time is that of the files in a zip.
	Time time.Time
}

// Form is a layer as a map's settings describe it.
type Form struct {
	ID     string  `json:"id"`
	Name   string  `json:"name"`
	Fields []Field `json:"fields"`
}

// Field is a question. Name is the property that takes its answers, and Label its wording, where that differs.
type Field struct {
	Name  string `json:"name"`
	Label string `json:"label"`
}

// Forms are a map's layers.
type Forms []Form

// ParseForms reads the layers of a map's settings, and leaves out whatever makes no sense.
// Where two have one name, the later gets a number.
func ParseForms(settings []byte) (forms Forms) {
	var all Forms
	_ = json.Unmarshal(settings, &all) // It still reads the values that are of the right type.
	ids, names := map[string]bool{"": true}, newNamer(numbered)
	for _, form := range all {
		if ids[form.ID] {
			continue
		}
		ids[form.ID] = true
		form.Name = names.claim(cmp.Or(strings.TrimSpace(form.Name), form.ID))
		var fields []Field
		asked := map[string]bool{"": true}
		for _, field := range form.Fields {
			if field.Name, field.Label = strings.TrimSpace(field.Name), strings.TrimSpace(field.Label); !asked[field.Name] {
				asked[field.Name], fields = true, append(fields, field)
			}
		}
		form.Fields = fields
		forms = append(forms, form)
	}
	return forms
}

// ByID gives the layer with an id, which is also its name if the settings lack it.
func (f Forms) ByID(id string) (form Form, found bool) {
	if i := slices.IndexFunc(f, func(form Form) bool { return form.ID == id }); i >= 0 {
		return f[i], true
	}
	return Form{ID: id, Name: id}, false
}

// ByName gives the layer with a name, which is also its id if the settings lack it.
func (f Forms) ByName(name string) (form Form, found bool) {
	if i := slices.IndexFunc(f, func(form Form) bool { return form.Name == name }); i >= 0 {
		return f[i], true
	}
	return Form{ID: name, Name: name}, false
}

// namer hands out names that differ in more than letter case, which GDAL, Excel and most disks ignore.
type namer struct {
	uses   map[string]int
	format string
}

// The ways to number a name that is taken.
const (
	numbered = "%s (%d)"
	dashed   = "%s-%d"
)

func newNamer(format string, taken ...string) namer {
	n := namer{map[string]int{}, format}
	for _, name := range taken {
		n.claim(name)
	}
	return n
}

func folded(name string) string { return strings.ToLower(strings.ToUpper(name)) }

func (n namer) has(name string) bool { return n.uses[folded(name)] > 0 }

func (n namer) claim(wanted string) string {
	name := wanted
	for n.has(name) {
		n.uses[folded(wanted)]++
		name = fmt.Sprintf(n.format, wanted, n.uses[folded(wanted)])
	}
	n.uses[folded(name)] = 1
	return name
}
