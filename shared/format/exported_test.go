package format_test

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	"image/jpeg"
	"io"
	"io/fs"
	"maps"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/paulmach/orb"

	"github.com/quadring/quadring/shared/format"
	"github.com/quadring/quadring/shared/format/batch"
	"github.com/quadring/quadring/shared/format/export"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/pack"
)

func grey(width int) []byte {
	var data bytes.Buffer
	must(0, jpeg.Encode(&data, image.NewGray(image.Rect(0, 0, width, 8)), nil))
	return data.Bytes()
}

func shot(reference string) string { return `{"thumbnail":"small","photo":"` + reference + `"}` }

func report(id, properties string) geo.Feature {
	return geo.Feature{ID: geo.ID{Text: id}, Geometry: geo.Geometry{Shape: orb.Point{8.5, float64(len(properties)) / 10}}, Properties: []byte(properties)}
}

// campaign has labels that clash with each other, with a property and with a table's own columns.
var campaign = export.Map{
	ID: "first",
	Forms: export.ParseForms([]byte(`[
		{"id":"a1","name":"Streets / Straßen","fields":[{"name":"q1","label":"What?"},{"name":"q2","label":"what?"},{"name":"q3","label":"time"},
			{"name":"q4","label":"Latitude"},{"name":"who"},{"name":"urgent","label":"Urgent?"},{"name":"pic","label":"Photo"},{"name":7}]},
		{"id":"b2","name":"CON","fields":"none"}, {"id":"c3","name":"con"}, 5]`)),
	Photo: func(reference string) ([]byte, error) {
		switch reference {
		case "lost":
			return nil, errors.New("nobody has it")
		case "script":
			return []byte("<script>"), nil
		}
		return grey(8 * len(reference)), nil
	},
}

var reports = []export.Layer{
	{Name: "c3", Features: []geo.Feature{report("1", `{"n":1}`)}},
	{Name: "b2", Features: []geo.Feature{report("1", `{"big":9007199254740993,"lat":1,"lon":2}`), report("2", `{"big":2.5,"lat":3,"lon":4}`)}},
	{Name: "a1", Features: []geo.Feature{
		report("../up", `{"q1":"=1+1","q2":"b","q3":"noon","who":["on foot","by bike"],"urgent":true,"pic":`+shot("a")+`,"pic #2":`+shot("bb")+`,"time":"2025-03-04T10:00:00Z"}`),
		report("UP", `{"q4":3,"who":["a;b"],"urgent":false,"pic":`+shot("ccc")+`}`),
	}},
}

func writeMap(name string, m export.Map, layers ...export.Layer) ([]byte, export.Report) {
	var file bytes.Buffer
	report := must(must(export.Find(name)).WriteMap(context.Background(), &file, export.Options{Names: true}, m, layers...))
	return file.Bytes(), report
}

func unzipped(file []byte) map[string]string {
	archive, members := must(zip.NewReader(bytes.NewReader(file), int64(len(file)))), map[string]string{}
	for _, member := range archive.File {
		members[member.Name] = string(must(fs.ReadFile(archive, member.Name)))
	}
	return members
}

func rezipped(folder string, members map[string]string) []byte {
	var flat []string
	for _, name := range slices.Sorted(maps.Keys(members)) {
		flat = append(flat, folder+name, members[name])
	}
	return []byte(zipped(flat...))
}

func readExport(file []byte) (sets []format.Dataset) {
	for _, source := range must(format.Open([]format.File{{Name: "map", Data: file}})) {
		sets = append(sets, must(format.Read(context.Background(), source, options{}, nil)))
	}
	return sets
}

// broughtInto gives what an import stores. Each photo's reference is as many letters as make campaign give it again.
func broughtInto(m export.Map, set format.Dataset) (layer string, stored []geo.Feature) {
	home := set.Home(m)
	set, _ = set.Into(m, home, nil)
	attached := 0
	must(0, format.Layer{
		Tree: globe, Progress: func(int, int) {},
		Attach: func(content []byte, _ orb.Point) (string, error) {
			if attached++; attached%2 == 0 {
				return "small", nil
			}
			for _, reference := range []string{"a", "bb", "ccc"} {
				if bytes.Equal(content, must(campaign.Photo(reference))) {
					return reference, nil
				}
			}
			return "", errors.New("a photo has changed")
		},
		PutPacks: func(packs []pack.Pack) error {
			for _, one := range packs {
				for i := range one.Count {
					stored = append(stored, must(pack.Open(one.Bytes)).Feature(i))
				}
			}
			return nil
		},
	}.Publish(context.Background(), []format.Dataset{set}))
	slices.SortFunc(stored, func(a, b geo.Feature) int { return strings.Compare(a.ID.Text, b.ID.Text) })
	return home.ID, stored
}

func TestAZipHasTablesThatNameItsPhotos(t *testing.T) {
	file, report := writeMap("zip", campaign, reports...)
	members := unzipped(file)
	want := "CON_.csv CON_.geojson Streets-Straßen.csv Streets-Straßen.geojson con-2.csv con-2.geojson " +
		"photos/Streets-Straßen/UP-3.jpg photos/Streets-Straßen/up-2.jpg photos/Streets-Straßen/up.jpg quadring.json"
	if got := strings.Join(slices.Sorted(maps.Keys(members)), " "); got != want || report.Photos != 3 {
		t.Errorf("%d photos in %s", report.Photos, got)
	}
	want = "\ufefflongitude,latitude,feature_id,What?,what? (2),time (2),Latitude (2),who,Urgent?,Photo,Photo #2,time\r\n" +
		`8.5,19,../up,'=1+1,b,noon,,"on foot; by bike",true,photos/Streets-Straßen/up.jpg,photos/Streets-Straßen/up-2.jpg,2025-03-04T10:00:00Z` + "\r\n" +
		`8.5,7.9,UP,,,,3,"[""a;b""]",false,photos/Streets-Straßen/UP-3.jpg,,` + "\r\n"
	if got := members["Streets-Straßen.csv"]; got != want {
		t.Errorf("got\n%s", got)
	}
	if members["photos/Streets-Straßen/up-2.jpg"] != string(grey(16)) {
		t.Error("a row names another's photo")
	}
	got := gdal(t, "ogrinfo", "-al", "-q", "/vsizip/"+write(t, "map.zip", file)+"/Streets-Straßen.geojson")
	for _, want := range []string{"who (StringList) = (2:on foot,by bike)", "Urgent? (Integer(Boolean)) = 1", "Photo #2 (String) = photos/Streets-Straßen/up-2.jpg"} {
		if !strings.Contains(string(got), want) {
			t.Errorf("GDAL does not find %q in %s", want, got)
		}
	}
}

func TestAWorkbookHasASheetOfTypedCellsForEachLayer(t *testing.T) {
	file, report := writeMap("xlsx", campaign, reports...)
	if got := fmt.Sprint(report.Sheets, report.NamedPhotos); got != "[{Streets / Straßen [Streets   Straßen]}] 3" {
		t.Errorf("got %s", got)
	}
	got := gdal(t, "ogrinfo", "-al", "-q", write(t, "map.xlsx", file))
	for _, want := range []string{"Layer name: con (2)", "What? (String) = =1+1", "who (String) = on foot; by bike", "Latitude (2) (Integer) = 3", "big (String) = 9007199254740993", "longitude (Real) = 8.5"} {
		if !strings.Contains(string(got), want) {
			t.Errorf("GDAL does not find %q in %s", want, got)
		}
	}
}

func TestPlainFormatsGoByNamesOnlyIfAsked(t *testing.T) {
	layers := []export.Layer{reports[0], {Name: "a1", Features: []geo.Feature{report("2", `{"q1":["x","y"]}`)}}}
	if file, _ := writeMap("csv", campaign, layers...); !strings.Contains(string(file), "layer,What?,n\r\n8.5,1.6,2,Streets / Straßen,\"x; y\",") {
		t.Errorf("got %s", file)
	}
	var file strings.Builder
	must(must(export.Find("csv")).WriteMap(context.Background(), &file, export.Options{}, campaign, layers...))
	if !strings.Contains(file.String(), "layer,n,q1\r\n8.5,0.7,1,c3,1,") {
		t.Errorf("got %s", &file)
	}
}

func TestAnExportComesBackAsItWas(t *testing.T) {
	file, _ := writeMap("zip", campaign, reports...)
	tables := unzipped(file)
	maps.DeleteFunc(tables, func(name, _ string) bool { return strings.HasSuffix(name, ".geojson") })
	book, _ := writeMap("xlsx", campaign, reports...)
	files := strings.NewReplacer(shot("a"), `"photos/Streets-Straßen/up.jpg"`, shot("bb"), `"photos/Streets-Straßen/up-2.jpg"`, shot("ccc"), `"photos/Streets-Straßen/UP-3.jpg"`)
	for name, file := range map[string][]byte{"zip": file, "packed again": rezipped("map/", unzipped(file)), "tables only": rezipped("", tables), "xlsx": book} {
		sets := readExport(file)
		if len(sets) != len(reports) {
			t.Fatalf("%s has %d data sets", name, len(sets))
		}
		for i, set := range sets {
			original := reports[len(reports)-1-i]
			want := brief(original.Features)
			if name == "xlsx" {
				want = files.Replace(want)
			} else if set.Warnings != nil {
				t.Errorf("%s: %q", name, set.Warnings)
			}
			// A CSV cannot tell the id "1" from 1.
			unquoted := strings.NewReplacer(`"1" `, "1 ", `"2" `, "2 ")
			if layer, stored := broughtInto(campaign, set); layer != original.Name || unquoted.Replace(brief(stored)) != unquoted.Replace(want) {
				t.Errorf("%s, layer %s:\n got %s\nwant %s", name, layer, brief(stored), want)
			}
		}
	}
}

func TestInAnotherMapAnExportGoesByNames(t *testing.T) {
	file, _ := writeMap("zip", campaign, reports[2])
	for forms, want := range map[string]string{
		`[]`: "Streets / Straßen: What?,what? (2),time (2),who,Urgent?,Photo,Photo #2,time",
		`[{"id":"x","name":"Streets / Straßen","fields":[{"name":"q2","label":"What?"},{"name":"p","label":"Photo"},{"name":"t","label":"time"}]}]`: "x: q2,what? (2),t,who,Urgent?,p,p #2,time",
		`[{"id":"a1","name":"Calles","fields":[{"name":"q1","label":"¿Qué?"},{"name":"pic"}]}]`:                                                     "a1: q1,what? (2),time (2),who,Urgent?,pic,pic #2,time",
	} {
		layer, stored := broughtInto(export.Map{ID: "second", Forms: export.ParseForms([]byte(forms))}, readExport(file)[0])
		var names []string
		for name := range stored[0].Members() {
			names = append(names, strings.Trim(string(name), `"`))
		}
		if got := layer + ": " + strings.Join(names, ","); got != want || !strings.Contains(brief(stored), shot("bb")) {
			t.Errorf("got %s, want %s, in %s", got, want, brief(stored))
		}
	}
}

func TestWhatALayerHasAlreadyIsNotAddedAgain(t *testing.T) {
	one, namesake, moved, gone := report("1", `{}`), report("1", `{"by":"another"}`), report("2", `{}`), report("3", `{}`)
	file, _ := writeMap("zip", campaign, export.Layer{Name: "a1", Features: []geo.Feature{one, namesake, moved, gone}})
	moved.Geometry.Shape = orb.Point{1, 1}
	for mapID, want := range map[string]string{"first": "3", "second": "2 3"} {
		set, already := readExport(file)[0].Into(export.Map{ID: mapID}, export.Form{ID: "a1"}, []geo.Feature{namesake, one, moved})
		var ids []string
		for _, feature := range set.Features {
			ids = append(ids, feature.ID.Text)
		}
		if strings.Join(ids, " ") != want || already != 4-len(ids) {
			t.Errorf("the %s map gets %q, and has %d", mapID, ids, already)
		}
	}
	set, _ := readExport(file)[0].Into(campaign, export.Form{ID: "a1"}, []geo.Feature{namesake, moved, gone})
	if got := brief(set.Features); got != "Point[8.5,0.2] {}" {
		t.Errorf("beside its namesake, a feature comes back as %s", got)
	}
}

func TestAPhotoThatCannotBeReadIsReportedBothWays(t *testing.T) {
	layer := export.Layer{Name: "b2", Features: []geo.Feature{report("1", `{"p":`+shot("lost")+`,"q":`+shot("script")+`,"r":`+shot("a")+`,"s":`+shot("bb")+`}`)}}
	file, report := writeMap("zip", campaign, layer)
	members := unzipped(file)
	if len(report.Missing) != 2 || report.Photos != 2 || !strings.HasPrefix(members["missing-photos.txt"], "photos/CON_/1.jpg: nobody has it\r\nphotos/CON_/1-2.jpg: the photo cannot be read") ||
		!strings.Contains(members["CON_.csv"], ",missing: photos/CON_/1.jpg,") {
		t.Errorf("%+v: %q", report, members)
	}
	members["photos/CON_/1-4.jpg"], members["notes.txt"] = "damaged", "mine"
	members["CON_.csv"] += "1,2\r\n"
	set := readExport(rezipped("", members))[0]
	for _, want := range []string{"stay as text: photos/CON_/1.jpg, photos/CON_/1-2.jpg, photos/CON_/1-4.jpg", "CON_.csv has been changed", "left out: notes.txt"} {
		if !strings.Contains(strings.Join(set.Warnings, "\n"), want) || set.Photos != 1 {
			t.Errorf("%d photos, and no %q in %q", set.Photos, want, set.Warnings)
		}
	}
}

func TestARenamedSheetOfAnExportIsNamed(t *testing.T) {
	file, _ := writeMap("xlsx", campaign, reports[0])
	members := unzipped(file)
	members["xl/workbook.xml"] = strings.Replace(members["xl/workbook.xml"], "con (2)", "Mine", 1)
	set, err := read(string(rezipped("", members)), options{})
	if !errors.Is(err, format.ErrNothing) || !strings.Contains(fmt.Sprint(set.Warnings), "left out: Mine") {
		t.Errorf("%q: %v", set.Warnings, err)
	}
}

func TestABrokenManifestIsRefusedWithItsCause(t *testing.T) {
	for text, want := range map[string]string{
		`{"quadringExport":2}`: "newer Quadring", `{"quadringExport":1,`: "quadring.json is damaged",
		`{"quadringExport":1,"layers":[{"geojson":"gone.geojson"}]}`: "lacks all",
	} {
		if _, err := read(zipped("quadring.json", text), options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v", text, err)
		}
	}
	if set, err := read(zipped("quadring.json", cafeJSON), options{}); err != nil || set.IsExport() {
		t.Errorf("data of that name gives %v", err)
	}
}

type writerFunc func([]byte)

func (w writerFunc) Write(piece []byte) (int, error) {
	w(piece)
	return len(piece), nil
}

func TestAZipStreamsAndCanBeCancelled(t *testing.T) {
	var layer export.Layer
	for i := range 100 {
		layer.Features = append(layer.Features, report(fmt.Sprint(i), `{"p":`+shot(fmt.Sprint(i))+`}`))
	}
	large := append(grey(8), make([]byte, 300<<10)...)
	var fetched atomic.Int64
	written, fraction := 0, 0.0
	m := export.Map{Progress: func(now float64) { fraction = now }, Photo: func(string) ([]byte, error) {
		fetched.Add(1)
		return large, nil
	}}
	ctx, cancel := context.WithCancel(context.Background())
	_, err := must(export.Find("zip")).WriteMap(ctx, writerFunc(func(piece []byte) {
		if written += len(piece); int(fetched.Load()) > written/len(large)+10 {
			t.Errorf("%d photos are fetched, and %d written", fetched.Load(), written/len(large))
		} else if written > 50*len(large) {
			cancel()
		}
	}), export.Options{}, m, layer)
	if !errors.Is(err, context.Canceled) || fraction < 0.45 || fraction > 0.55 {
		t.Errorf("at %g: %v", fraction, err)
	}
	if must(must(export.Find("zip")).WriteMap(context.Background(), io.Discard, export.Options{}, m, layer)); fraction != 1 {
		t.Errorf("it ends at %g", fraction)
	}
}

func FuzzManifest(f *testing.F) {
	file, _ := writeMap("zip", campaign, reports[2])
	members := unzipped(file)
	f.Add(members["quadring.json"])
	f.Add(strings.Replace(members["quadring.json"], ".geojson", "", 1))
	f.Fuzz(func(t *testing.T, text string) {
		members["quadring.json"] = text
		set, err := read(string(rezipped("", members)), options{})
		if err != nil || !set.IsExport() {
			return
		}
		for _, m := range []export.Map{campaign, {Forms: export.ParseForms([]byte(text))}} {
			if _, stored := broughtInto(m, set); len(stored) != set.Count {
				t.Errorf("%d of %d features", len(stored), set.Count)
			}
		}
	})
}

func FuzzAWorkbookKeepsAnyTextAndList(f *testing.F) {
	f.Add("=1+1", "a;b")
	f.Add("_x0041_\x01\r\n<&>\uffff", "[x")
	f.Add("_x0041\x01", "12")
	f.Fuzz(func(t *testing.T, text, choice string) {
		// Reading trims a cell.
		quoted := func(text string) []byte { return batch.AppendString(nil, "x"+text+"x") }
		want := report("a", fmt.Sprintf(`{"text":%s,"list":[%s]}`, quoted(text), batch.AppendString(nil, choice)))
		want.Geometry.Shape = orb.Point{1, 2}
		file, report := writeMap("xlsx", export.Map{}, export.Layer{Name: text, Features: []geo.Feature{want}})
		if !report.Cut {
			expectImport(t, file, []geo.Feature{want})
		}
	})
}
