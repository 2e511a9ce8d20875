package rules

import (
	"bytes"
	"encoding/json"
	"slices"
)

// Status is one of those that the owner lets moderators give a report.
type Status struct {
	// ID is what entries name it by, so that its Name can change.
	ID     string `json:"id"`
	Name   string `json:"name"`
	Colour string `json:"colour,omitempty"`
}

// MaxStatuses bounds a map's list.
const MaxStatuses = 32

func (r *Rules) configure(object []byte) {
	var settings struct{ Statuses []Status }
	if text, ok := bytes.CutPrefix(object, []byte{version}); !ok || json.Unmarshal(text, &settings) != nil || len(settings.Statuses) > MaxStatuses {
		settings.Statuses = nil
	}
	r.statuses = settings.Statuses
}

// Statuses lists the map's. The caller must not change the list.
func (r *Rules) Statuses() []Status { return r.statuses }

// Status gives the one with an id, or nil. It never changes.
func (r *Rules) Status(id string) *Status {
	if i := slices.IndexFunc(r.statuses, func(s Status) bool { return s.ID == id }); i >= 0 && id != "" {
		return &r.statuses[i]
	}
	return nil
}
