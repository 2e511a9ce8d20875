// Package manifest owns the file in an exported zip or workbook that tells an
// import what the layers and columns stood for.
package manifest

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
)

// The names that an export has of its own.
const (
	Name        = "quadring.json"
	PhotoFolder = "photos/"
	// MissingName lists the photos that could not be read, and MissingPrefix marks them in their rows.
	MissingName   = "missing-photos.txt"
	MissingPrefix = "missing: "
)

// The properties that have to do with a status.
const (
	// Status has the one that a moderator has set, and OwnStatus what an author has written under that name.
	Status    = "status"
	OwnStatus = "status (own)"
	// ExportedStatus has it after an import, where it must not pass for a moderator's word.
	ExportedStatus = "status (exported)"
)

// Version is that of the files written now.
const Version = 1

// Limits on what is read.
const (
	MaxBytes = 16 << 20
	MaxParts = 10_000
)

// Manifest describes one export.
type Manifest struct {
	Version int `json:"quadringExport"`
	// Map is the Mark of the map that it came from.
	Map   string `json:"map,omitempty"`
	Parts []Part `json:"layers"`
	// Replies names the table of replies in a zip, or its sheets in a workbook.
	Replies []string `json:"replies,omitempty"`
}

// Part is a layer's files in a zip, or one of its sheets in a workbook.
type Part struct {
	ID      string `json:"id"`
	Name    string `json:"name"`
	GeoJSON string `json:"geojson,omitempty"`
	Table   string `json:"table,omitempty"`
	// TableCRC shows whether someone has edited the table.
	TableCRC uint32   `json:"tableCrc32,omitempty"`
	Sheet    string   `json:"sheet,omitempty"`
	Columns  []Column `json:"columns,omitempty"`
}

// Column is one property under the name that it has in the files.
type Column struct {
	Name     string `json:"name"`
	Property string `json:"property"`
	// Label is its question's wording, where that is not Property.
	Label string `json:"label,omitempty"`
	Kind  Kind   `json:"kind,omitempty"`
}

// Kind says what a column's text stands for, if not for itself.
type Kind string

// The kinds.
const (
	// Photos are named by their files.
	Photos Kind = "photos"
	// Lists are written by JoinList.
	Lists Kind = "lists"
	// Values are JSON that no cell has a type for, such as an object or an integer of 16 digits.
	Values Kind = "values"
	// Statuses were set by moderators.
	Statuses Kind = "statuses"
)

// Mark tells maps apart without giving away their ids, by which a relay knows them.
func Mark(mapID string) string {
	if mapID == "" {
		return ""
	}
	return fmt.Sprintf("%.8x", sha256.Sum256([]byte("quadring export "+mapID)))
}

// Begins reports whether a file is a manifest, also in UTF-16.
func Begins(head []byte) bool {
	return bytes.Contains(bytes.ReplaceAll(head, []byte{0}, nil), []byte(`"quadringExport"`))
}

// Parse reads a manifest.
func Parse(text []byte) (m Manifest, err error) {
	if err := json.Unmarshal(text, &m); err != nil {
		return m, fmt.Errorf("%s is damaged: %w", Name, err)
	}
	switch {
	case m.Version > Version:
		return m, errors.New("it was exported by a newer Quadring: update this one")
	case m.Version < 1:
		return m, fmt.Errorf("%s is damaged: it has no version", Name)
	case len(m.Parts) > MaxParts:
		return m, fmt.Errorf("it has over %d layers, the limit", MaxParts)
	}
	return m, nil
}

// Bytes writes a manifest.
func (m Manifest) Bytes() []byte {
	text, _ := json.MarshalIndent(m, "", " ") // Its values are plain.
	return append(text, '\n')
}
