package golden

import (
	"bytes"
	"encoding/json"
	"errors"
	"path/filepath"
	"slices"
	"testing"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/format/geojson"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/internal/sightings"
	"github.com/quadring/quadring/shared/pack"
	"github.com/quadring/quadring/shared/rules"
	"github.com/quadring/quadring/shared/signal"
	"github.com/quadring/quadring/shared/testkit"
	"github.com/quadring/quadring/shared/wire"
)

// format opens a specimen. It gives the meaning, and the bytes that this build
// would write for it, or nil where those may differ.
type format func(s set, data []byte) (meaning any, rewritten []byte, err error)

var formats = map[string]format{
	"links.json": openLink, "frames.json": openFrame, "signals.json": openSignal, "entries.json": openEntry, "packs.json": openPack,
	"sightings.json": openSightings, "acceptances.json": openAcceptance, "replacements.json": openReplacement,
}

// firstSet has the formats that the earliest sets lack.
var firstSet = map[string]set{"sightings.json": "testdata/3", "acceptances.json": "testdata/3", "replacements.json": "testdata/5"}

func openSightings(s set, data []byte) (any, []byte, error) {
	seen := sightings.New(identity.PublicKey{})
	err := seen.Merge(s.notary(), data)
	var ids []string
	for _, e := range seen.All() {
		ids = append(ids, e.ID().String())
	}
	return ids, nil, err
}

// openAcceptance gives what it says of each entry of the set's map.
func openAcceptance(s set, data []byte) (any, []byte, error) {
	var law rules.Rules
	law.Apply(entry.AcceptedNote, data)
	meaning := map[string]any{"Era": law.Era()}
	for _, one := range load[[]specimen](s, "entries.json") {
		e := testkit.Must(s.notary().Open(one.Bytes))
		meaning[one.Name] = map[string]bool{"Lost": law.Lost(e), "Excused": law.Excuses(e)}
	}
	return meaning, nil, nil
}

func openReplacement(_ set, data []byte) (any, []byte, error) {
	var law rules.Rules
	law.Apply(entry.ModeratorsNote, data)
	replacement := law.Replacement(identity.Moderator)
	return replacement, replacement.Note(), nil
}

func openLink(_ set, data []byte) (any, []byte, error) {
	invitation, err := identity.ParseLink(string(data))
	if err != nil {
		return nil, nil, err
	}
	viewer, err := invitation.As(identity.Viewer)
	return map[string]any{"Invitation": invitation, "Map": invitation.MapID().String(), "Viewer": viewer.Link()}, []byte(invitation.Link()), err
}

func openFrame(_ set, data []byte) (any, []byte, error) {
	frame, err := wire.DecodeFrame(data)
	if err != nil {
		return nil, nil, err
	}
	message, err := wire.DecodeMessage(frame.Body)
	if err != nil {
		return nil, nil, err
	}
	frame.Body = wire.EncodeMessage(message)
	rewritten := frame.Encode()
	frame.Body = nil
	return map[string]any{"Frame": frame, "Type": typeName(message), "Message": message}, rewritten, nil
}

func openSignal(_ set, data []byte) (any, []byte, error) {
	message, err := signal.Decode(data)
	if err != nil {
		return nil, nil, err
	}
	return map[string]any{"Type": typeName(message), "Message": message}, signal.Encode(message), nil
}

func openEntry(s set, data []byte) (any, []byte, error) {
	e, err := s.notary().Open(data)
	if err != nil {
		return nil, nil, err
	}
	return map[string]any{"ID": e.ID().String(), "Record": e.ID().RecordIn(e.Cells[0]), "Entry": e}, nil, nil
}

// openPack gives features as text, because their bytes are promised.
func openPack(_ set, data []byte) (any, []byte, error) {
	reader, err := pack.Open(data)
	if err != nil {
		return nil, nil, err
	}
	features := make([]string, reader.Len())
	for i := range features {
		features[i] = string(geojson.AppendFeature(nil, reader.Feature(i), nil))
	}
	return features, nil, nil
}

func (s set) owner() identity.Invitation {
	return testkit.Must(identity.ParseLink(load[story](s, "map.json").Owner))
}

func (s set) notary() *entry.Notary {
	return entry.NewNotary(s.owner(), identity.KeyFromSeed(identity.Seed{}), identity.Verify)
}

// Links, frames and signals must also be written as they were, or the tabs that
// are open during an upgrade could not read the new ones.
func TestSpecimensMeanWhatTheyMeant(t *testing.T) {
	eachSet(t, func(t *testing.T, s set) {
		for file, open := range formats {
			if s < firstSet[file] {
				continue
			}
			specimens := load[[]specimen](s, file)
			if len(specimens) == 0 {
				t.Errorf("%s is empty", file)
			}
			for _, one := range specimens {
				meaning, rewritten, err := open(s, one.Bytes)
				if errors.Is(err, wire.ErrVersion) || errors.As(err, new(*signal.VersionError)) {
					continue // Nobody stores these, so a later version may name them and refuse.
				} else if err != nil {
					t.Errorf("%s: %s: %v", file, one.Name, err)
					continue
				}
				stillMeans(t, file+": "+one.Name, one.Meaning, meaning)
				if rewritten != nil && !bytes.Equal(rewritten, one.Bytes) {
					t.Errorf("%s: %s was written\n%x and now is\n%x", file, one.Name, one.Bytes, rewritten)
				}
			}
		}
	})
}

func TestTodaysFramesAndSignalsAreInSomeSet(t *testing.T) {
	for file, version := range map[string]byte{"frames.json": wire.Version, "signals.json": signal.Version} {
		if !slices.ContainsFunc(testkit.Must(filepath.Glob("testdata/*")), func(folder string) bool {
			return load[[]specimen](set(folder), file)[0].Bytes[0] == version
		}) {
			t.Errorf("no %s has version %d: add a set", file, version)
		}
	}
}

func TestOnlyNewFieldsAreForgiven(t *testing.T) {
	const was = `{"a":[1,{"b":9007199254740993}]}`
	for is, same := range map[string]bool{
		`{"a":[1,{"b":9007199254740993,"c":1}],"d":1}`: true,
		`{"a":[1,{"b":9007199254740992}]}`:             false,
		`{"a":[1,{}]}`:                                 false,
		`{"a":[1]}`:                                    false,
	} {
		if difference := differ(exactly(json.RawMessage(was)), exactly(json.RawMessage(is))); (difference == "") != same {
			t.Errorf("%s: %q", is, difference)
		}
	}
}
