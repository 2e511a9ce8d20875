package golden

import (
	"archive/zip"
	"bytes"
	"crypto/rand"
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/paulmach/orb"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/format/geojson"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/internal/sightings"
	"github.com/quadring/quadring/shared/journal"
	"github.com/quadring/quadring/shared/peer"
	"github.com/quadring/quadring/shared/rules"
	"github.com/quadring/quadring/shared/setting"
	"github.com/quadring/quadring/shared/snapshot"
	"github.com/quadring/quadring/shared/testkit"
)

var add = flag.String("add", "", "write this build's set as testdata/`NAME`")

const shapes = `
{"type":"Feature","id":9007199254740993,"geometry":{"type":"Point","coordinates":[-0,0.12345678901234568,-3.5]},"properties":{"b":1.0,"a":"007","名":"é"}}
{"type":"Feature","id":"date line","geometry":{"type":"LineString","coordinates":[[179,1],[-179,2]]},"properties":{}}
{"type":"Feature","id":"hole","geometry":{"type":"Polygon","coordinates":[[[0,0],[9,0],[9,9],[0,0]],[[5,1],[8,1],[8,4],[5,1]]]},"properties":null}
{"type":"Feature","id":"mixed","geometry":{"type":"GeometryCollection","geometries":[{"type":"MultiPoint","coordinates":[[1,2],[3,4,5]]},{"type":"MultiLineString","coordinates":[[[1,1],[2,2]]]},{"type":"MultiPolygon","coordinates":[[[[0,0],[1,0],[1,1],[0,0]]]]}]},"properties":{"list":[1,{"x":null}]}}`

func tree(number int, note string) string {
	return fmt.Sprintf(`{"type":"Feature","id":"tree-%d","geometry":{"type":"Point","coordinates":[24.9%d,60.1%d,%d]},"properties":{"note":%q}}`,
		number, number*37%1000, number*91%1000, number*7%40, note)
}

// river is large enough to be cut.
func river() string {
	vertices := make([]string, 2400)
	for i := range vertices {
		vertices[i] = fmt.Sprintf("[%v,%v]", 20+float64(i)/100, 50+math.Sin(float64(i)/300))
	}
	return `{"type":"Feature","id":"river","geometry":{"type":"LineString","coordinates":[` + strings.Join(vertices, ",") + `]},"properties":{}}`
}

// settingLinks gives a link for each setting, since links name them by their places.
func settingLinks() (links []specimen) {
	for _, s := range setting.All {
		var methods setting.Methods
		for _, value := range []string{"off", "1", "5"} {
			_ = methods.Set(s.Name, value) // It takes one of them.
		}
		link := testkit.Must(peer.NewMapWith("https://relay.invalid", peer.Settings{}, methods)).Link()
		links = append(links, specimen{Name: s.Name, Bytes: []byte(link)})
	}
	return links
}

func TestAddASet(t *testing.T) {
	if *add == "" {
		t.Skip("it runs with -add NAME")
	}
	testkit.NeedNamespace(t)
	s := set(filepath.Join("testdata", *add))
	must(os.Mkdir(string(s), 0o755))
	s.writeMap(t)
	for _, kind := range serviceKinds {
		s.writeService(t, kind)
	}
	s.writeSpecimens("sightings.json", s.sightings())
	s.writeSpecimens("frames.json", frames())
	s.writeSpecimens("signals.json", signals())

	var entries, packs, acceptances, replacements []specimen
	links := settingLinks()
	for role := range identity.Owner + 1 {
		links = append(links, specimen{Name: role.String(), Bytes: []byte(testkit.Must(s.owner().As(role)).Link())})
	}
	for _, role := range []identity.Role{identity.Contributor, identity.Moderator} {
		renewed := testkit.Must(testkit.Must(s.owner().Renew(role, 1)).As(role))
		links = append(links, specimen{Name: "renewed " + role.String(), Bytes: []byte(renewed.Link())})
	}
	cut := false
	for _, record := range testkit.Must(snapshot.Decode(s.read("map.snapshot"))).Records {
		e, object, err := journal.Decode(s.notary(), record)
		must(err)
		cut = cut || e.IsHead()
		if e.Kind == entry.Note && e.Name == entry.AcceptedNote {
			acceptances = append(acceptances, specimen{Name: e.ID().String(), Bytes: object})
		} else if e.Name == entry.ContributorsNote || e.Name == entry.ModeratorsNote {
			replacements = append(replacements, specimen{Name: e.Name, Bytes: object})
		}
		if entries = append(entries, specimen{Name: e.ID().String(), Bytes: e.Bytes()}); e.Kind == entry.Features && !e.IsHead() {
			packs = append(packs, specimen{Name: e.ID().String(), Bytes: object})
		}
	}
	if !cut {
		t.Error("the river was not cut")
	}
	s.writeSpecimens("links.json", links)
	s.writeSpecimens("entries.json", entries)
	s.writeSpecimens("packs.json", packs)
	s.writeSpecimens("replacements.json", replacements)
	s.writeSpecimens("acceptances.json", append(acceptances, s.losingSome(entries)))
}

// losingSome gives an acceptance with every field in use.
func (s set) losingSome(entries []specimen) specimen {
	first, last := testkit.Must(s.notary().Open(entries[0].Bytes)), testkit.Must(s.notary().Open(entries[len(entries)-1].Bytes))
	accepted := rules.Acceptance{Before: rules.NextEra(0), Present: rules.Frontier{last.Author.ID(): 1}, Lost: []entry.ID{first.ID()}}
	return specimen{Name: "losing some", Bytes: accepted.Note()}
}

func (s set) sightings() []specimen {
	seen := sightings.New(identity.PublicKey{})
	for _, record := range testkit.Must(snapshot.Decode(s.read("map.snapshot"))).Records {
		e, _, err := journal.Decode(s.notary(), record)
		if must(err); e.Kind != entry.Note {
			seen.Add(e)
			seen.Uncopied = e
		}
	}
	specimens := []specimen{{Name: "a keeper's", Bytes: seen.Encode()}}
	report := seen.All()[slices.IndexFunc(seen.All(), func(e *entry.Entry) bool { return len(e.Inline) > 0 })]
	tombstone, _, err := s.notary().Sign(report.About(entry.Tombstone, nil), nil)
	must(err)
	seen.Add(tombstone)
	return append(specimens, specimen{Name: "with a tombstone standing in", Bytes: seen.Encode()})
}

// writeMap has four devices make every kind of entry.
func (s set) writeMap(t *testing.T) {
	ctx, ownersHome, keepersHome := t.Context(), t.TempDir(), t.TempDir()
	methods := testkit.Must(setting.Parse([]string{"height=on", "height-span=10", "cut=on"}))
	invitation := testkit.Must(peer.NewMapWith(startRelay(t), peer.Settings{}, methods))
	owner, keeper := join(t, invitation, identity.Owner, ownersHome), join(t, invitation, identity.Viewer, keepersHome)
	citizen, vandal := join(t, invitation, identity.Contributor, t.TempDir()), join(t, invitation, identity.Contributor, t.TempDir())
	put := func(p *peer.Peer, layer string, lines ...string) {
		testkit.Must(p.Put(ctx, testkit.Must(geojson.Parse([]byte(strings.Join(lines, "\n")))), peer.PutOptions{Layer: layer}))
	}
	must(owner.Configure(ctx, peer.Settings{
		Title: "Street trees", Layers: json.RawMessage(`[{"id":"trees","name":"Bäume"}]`), Statuses: []peer.ReportStatus{{ID: "felled", Name: "Gefällt"}},
	}))
	var trees []string
	for number := range 60 {
		trees = append(trees, tree(number, rand.Text()))
	}
	put(owner, "trees", trees...)
	put(owner, "shapes", shapes, river())
	put(owner, "trees", tree(1, "updated"))
	must(owner.Remove(ctx, "trees", []string{"tree-2"}))
	put(citizen, "trees", tree(100, "hidden"), tree(101, "hidden and restored"))
	put(vandal, "trees", tree(200, "blocked"))
	for _, f := range features(t, owner) {
		if strings.Contains(f.GeoJSON, "hidden") {
			must(owner.SetHidden(ctx, []string{f.Key}, true))
		}
		if strings.Contains(f.GeoJSON, "restored") {
			must(owner.SetHidden(ctx, []string{f.Key}, false))
		}
	}
	renewed := testkit.Must(owner.ReplaceLink(ctx, identity.Contributor))
	testkit.Must(owner.ReplaceLink(ctx, identity.Moderator))
	latecomer := join(t, renewed, identity.Contributor, t.TempDir())
	followed := keyOf(t, owner, "tree-4")
	must(owner.SetStatus(ctx, []string{followed}, "felled"))
	must(owner.Reply(ctx, followed, "Planted again"))
	put(owner, "trees", strings.Replace(tree(4, "moved"), "[24.9", "[23.9", 1))
	must(latecomer.Reply(ctx, keyOf(t, latecomer, "tree-5"), "Under the new link"))
	invitation.Relay = "https://relay.invalid/map"
	told := story{SeenOthers: true, Owner: invitation.Link(), Author: owner.Author().String(), PhotoBytes: bytes.Repeat([]byte("a photo "), 200)}
	told.Photo = testkit.Must(owner.Attach(ctx, told.PhotoBytes, orb.Point{24.9, 60.1}))
	told.Replies = map[string]string{"tree-4": "Planted again"}
	must(owner.Accept(ctx))
	must(owner.Block(ctx, vandal.Author().String(), true))
	must(owner.SetClosed(ctx, true))

	settings, law := notes(t, owner)
	told.Settings, told.Rules, told.Features = testkit.Must(json.Marshal(settings)), testkit.Must(json.Marshal(law)), features(t, owner)
	if want := 60 - 1 + 5 + 3; len(told.Features) != want {
		t.Fatalf("the map has %d features, not %d", len(told.Features), want)
	}
	s.write("map.json", append(testkit.Must(json.MarshalIndent(told, "", " ")), '\n'))
	s.write("map.snapshot", testkit.Must(owner.Snapshot(ctx)))
	for must(keeper.Keep(true)); !testkit.Must(keeper.Status()).Kept; {
		time.Sleep(100 * time.Millisecond)
	}
	for name, device := range map[string]struct {
		*peer.Peer
		home string
	}{"journal.zip": {owner, ownersHome}, "keeper.zip": {keeper, keepersHome}} {
		device.Close()
		s.writeFolder(name, device.home)
	}
}

func (s set) writeFolder(name, folder string) {
	var file bytes.Buffer
	files := zip.NewWriter(&file)
	must(files.AddFS(os.DirFS(folder)))
	must(files.Close())
	s.write(name, file.Bytes())
}

func (s set) write(name string, content []byte) { must(os.WriteFile(s.path(name), content, 0o644)) }

func (s set) writeSpecimens(file string, specimens []specimen) {
	lines := make([]string, len(specimens))
	for i, one := range specimens {
		meaning, _, err := formats[file](s, one.Bytes)
		if err != nil {
			panic(fmt.Errorf("%s: %w", one.Name, err))
		}
		one.Meaning = testkit.Must(json.Marshal(meaning))
		lines[i] = string(testkit.Must(json.Marshal(one)))
	}
	s.write(file, []byte("[\n"+strings.Join(lines, ",\n")+"\n]\n"))
}
