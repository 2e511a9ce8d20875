package ogc_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/paulmach/orb"

	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/ogc"
	"github.com/quadring/quadring/shared/question"
)

// The layer's name needs escaping in every link.
const layer, items = "trees / Bäume", "/collections/trees%20%2F%20B%C3%A4ume/items"

type version struct {
	key     string
	feature geo.Feature
}

func (v version) Key() string          { return v.key }
func (v version) Feature() geo.Feature { return v.feature }

type fixture struct {
	http.Handler
	items  []ogc.Item
	err    error
	reads  int
	writes int
}

func newFixture() *fixture {
	f := &fixture{}
	f.Handler = ogc.Handler(f, ogc.Options{Title: func() string { return "Park" }})
	return f
}

func (f *fixture) add(author, id string, lon float64, properties string, heights ...float64) {
	feature := geo.Feature{ID: geo.ID{Text: id}, Geometry: geo.Geometry{Shape: orb.Point{lon, 0}, Heights: heights}, Properties: []byte(properties)}
	f.writes++
	f.items = append(f.items, ogc.Item{Hit: version{fmt.Sprint("key", f.writes), feature}, ID: feature.ID, Author: author})
}

func (f *fixture) Layers(context.Context) ([]ogc.Layer, error) {
	return []ogc.Layer{{ID: layer, Extent: geo.World}}, f.err
}

func (f *fixture) Items(ctx context.Context, q question.Question) ([]ogc.Item, error) {
	answer, err := question.Ask(ctx, f, q)
	return answer.Hits, errors.Join(err, f.err)
}

func (f *fixture) Read(_ context.Context, w question.Window) ([]ogc.Item, []geo.Box, error) {
	f.reads++
	return slices.DeleteFunc(slices.Clone(f.items), func(i ogc.Item) bool {
		g := i.Feature().Geometry
		return w.Layer != layer || !g.Meets(w.Box) || !g.Range().Meets(w.Heights)
	}), nil, nil
}

func (f *fixture) Survey(context.Context, question.Window) ([]question.Patch, []geo.Box, error) {
	return nil, nil, errors.ErrUnsupported
}

type link struct{ Rel, Type, Href string }

type response struct {
	status                        int
	mediaType                     string
	ID, Description               string
	Features, Collections         []response
	Links                         []link
	NumberMatched, NumberReturned int
	Paths                         map[string]any
}

func (f *fixture) get(t testing.TB, address string) (r response) {
	t.Helper()
	w := httptest.NewRecorder()
	f.ServeHTTP(w, httptest.NewRequest(http.MethodGet, address, nil))
	r.status, r.mediaType = w.Code, w.Header().Get("Content-Type")
	if err := json.Unmarshal(w.Body.Bytes(), &r); err != nil && r.mediaType != "text/html" {
		t.Fatalf("%s: %v in %s", address, err, w.Body)
	}
	return r
}

func (r response) ids() string {
	var ids []string
	for _, f := range r.Features {
		ids = append(ids, f.ID)
	}
	return strings.Join(ids, " ")
}

func (r response) link(rel string) string {
	if i := slices.IndexFunc(r.Links, func(l link) bool { return l.Rel == rel }); i >= 0 {
		return r.Links[i].Href
	}
	return ""
}

func TestEveryLinkAndDocumentedPathLeadsToItsType(t *testing.T) {
	f := newFixture()
	f.add("ann", "a/1?", 1, "{}")
	f.add("ann", "b&+ 2", 1, "{}")
	queue := []link{{"start", "application/json", "/"}, {"start", "application/geo+json", items + "?limit=1"}, {"start", "application/geo+json", items + "/a%2F1%3F"}}
	seen, rels := map[link]bool{}, map[string]bool{}
	for ; len(queue) > 0; queue = queue[1:] {
		if l := queue[0]; !seen[l] {
			seen[l], rels[l.Rel] = true, true
			r := f.get(t, l.Href)
			if r.status != http.StatusOK || r.mediaType != l.Type {
				t.Errorf("%+v gives %d, %s", l, r.status, r.mediaType)
			}
			queue = append(queue, r.Links...)
			for _, collection := range r.Collections {
				queue = append(queue, collection.Links...)
			}
		}
	}
	for _, rel := range []string{"self", "service-desc", "service-doc", "conformance", "data", "items", "describedby", "next", "collection"} {
		if !rels[rel] {
			t.Error("no link is", rel)
		}
	}
	paths := f.get(t, "/api").Paths
	for path := range paths {
		if r := f.get(t, strings.NewReplacer("{collectionId}", url.PathEscape(layer), "{featureId}", "a%2F1%3F").Replace(path)); r.status != http.StatusOK {
			t.Errorf("%s gives %d", path, r.status)
		}
	}
	if len(paths) != 9 {
		t.Errorf("%d paths are documented", len(paths))
	}
}

var selections = map[string]string{
	"": "a b c d", "f=json&limit=99999999999999999999": "a b c d", "limit=2": "a b", "after=b": "c d", "after=zz": "",
	"bbox=0,-1,1,1": "a", "bbox=170,-1,-170,1": "c d", "bbox=-180,-1,0,180,1,50": "a c d", "bbox=5,5,6,6": "",
	"datetime=2024-05-01T12:00:00Z": "a d", "datetime=2024-05-01T14:00:00+02:00": "a d", "datetime=2024-05-01t12:00:00z/..": "a b c d",
	"datetime=/2024-05-31T23:59:59Z": "a b d", "datetime=2024-05-02T00:00:00Z/2024-05-02T01:00:00Z&bbox=0,0,9,9": "b",
}

func dated() *fixture {
	f := newFixture()
	f.add("ann", "d", -179, "")
	f.add("ann", "c", 179, `{"time":"2024-06-01T00:00:00Z"}`)
	f.add("ann", "b", 2, `{"time":"2024-05-02"}`, 100)
	f.add("ann", "a", 1, `{"time":"2024-05-01T12:00:00Z"}`, 10)
	return f
}

func TestParametersSelect(t *testing.T) {
	f := dated()
	for query, want := range selections {
		if r := f.get(t, items+"?"+query); r.status != http.StatusOK || r.ids() != want || r.NumberReturned != len(r.Features) {
			t.Errorf("%s gives %d and %q, want %q", query, r.status, r.ids(), want)
		}
	}
}

func TestRefusalsNameTheirCause(t *testing.T) {
	f := dated()
	for query, want := range map[string]string{
		"colour=red": "colour", "limit=0": "limit", "limit=ten": "limit", "limit=1&limit=2": "twice", "f=xml": "json", "%zz": "cannot be read",
		"bbox=1,2,3": "west, south", "bbox=0,0,181,1": "181", "bbox=0,0,NaN,1": "NaN", "bbox=0,0,9,1,1,8": "lowest height", "bbox=": "not a number",
		"datetime=yesterday": "yesterday", "datetime=../..": "start or an end", "datetime=2025/2024": "ends before",
	} {
		if r := f.get(t, items+"?"+query); r.status != http.StatusBadRequest || !strings.Contains(r.Description, want) {
			t.Errorf("%s gives %d %q, want %q", query, r.status, r.Description, want)
		}
	}
	for _, path := range []string{"/nothing", "/collections/x", "/collections/x/items", "/collections/x/schema", items + "/z"} {
		if r := f.get(t, path); r.status != http.StatusNotFound {
			t.Errorf("%s gives %d", path, r.status)
		}
	}
	w := httptest.NewRecorder()
	if f.ServeHTTP(w, httptest.NewRequest(http.MethodDelete, items+"/a", nil)); w.Code != http.StatusMethodNotAllowed {
		t.Errorf("DELETE gives %d", w.Code)
	}
}

func TestALocalServiceAnswersOnlyToItsOwnNames(t *testing.T) {
	f := dated()
	f.Handler = ogc.Handler(f, ogc.Options{Local: true, PublicURL: "https://maps.example/park/"})
	for host, want := range map[string]int{"localhost:80": 200, "127.0.0.1:80": 200, "[::1]:80": 200, "maps.example": 200, "other.example": 403} {
		if r := f.get(t, "http://"+host+items); r.status != want || want == 200 && r.link("self") != "https://maps.example/park"+items {
			t.Errorf("%s gives %+v", host, r)
		}
	}
}

func TestAnIncompleteAnswerIsAnError(t *testing.T) {
	f := dated()
	f.err = errors.New("a cell is unread")
	for _, path := range []string{"/collections", items, items + "?after=a", items + "/a", items + "/z"} {
		if r := f.get(t, path); r.status != http.StatusServiceUnavailable || r.Features != nil || r.Description != f.err.Error() {
			t.Errorf("%s gives %+v", path, r)
		}
	}
}

func TestWritesBetweenPagesNeitherSkipNorRepeat(t *testing.T) {
	for _, rereading := range []bool{false, true} {
		f := newFixture()
		var want, got []string
		for i := 100; i < 130; i++ {
			f.add("ann", fmt.Sprint(i), 0, "")
			want = append(want, fmt.Sprint(i))
		}
		for next := items + "?limit=4"; next != ""; {
			page := f.get(t, next)
			got, next = append(got, page.ids()), page.link("next")
			// Two that were served go, and one comes that sorts before them.
			f.items = f.items[2:]
			f.add("ann", fmt.Sprint(len(got)), 0, "")
			if rereading {
				f.get(t, items)
			}
		}
		if strings.Join(got, " ") != strings.Join(want, " ") || !rereading && f.reads != 1 {
			t.Errorf("%d reads gave %q", f.reads, got)
		}
	}
}

func TestClashingIDsStayApartAcrossWindowsAndEdits(t *testing.T) {
	f := newFixture()
	f.add("bob", "1", 1, "")
	f.add("ann", "1", 2, "")
	f.add("ann", "1", 3, "")
	expect := func(query, want string) {
		t.Helper()
		if got := f.get(t, items+query).ids(); got != want {
			t.Errorf("%s gives %q, want %q", query, got, want)
		}
	}
	expect("?bbox=1,0,1,0", "1")
	expect("?bbox=2,0,2,0", "1~ann")
	expect("", "1 1~ann 1~key3")
	f.items = f.items[1:]
	f.add("bob", "1", 9, "")
	f.items[2].Write++
	expect("?bbox=9,0,9,0", "1")
	if r := f.get(t, items+"/1~ann"); r.ID != "1~ann" {
		t.Errorf("got %+v", r)
	}
}

func TestGDALKeepsPropertiesThatTheFirstPageLacks(t *testing.T) {
	if _, err := exec.LookPath("ogr2ogr"); err != nil {
		t.Skip("no GDAL:", err)
	}
	f := newFixture()
	for i := range 20 {
		f.add("ann", fmt.Sprint("a", i), 0, `{"height":1,"code":7,"ms":1,"big":1}`)
	}
	f.add("ann", "last", 0, `{"height":1.5,"code":"A7","ms":1717156800000,"big":9007199254740993,"late":true,"none":null}`)
	server := httptest.NewServer(f)
	defer server.Close()
	out, err := exec.Command("ogr2ogr", "-f", "CSV", "/vsistdout/", "OAPIF:"+server.URL, "-oo", "PAGE_SIZE=10", "-lco", "STRING_QUOTING=IF_NEEDED").CombinedOutput()
	if text := string(out); err != nil || !strings.HasPrefix(text, "id,height,code,ms,big,late,none\n") || !strings.HasSuffix(text, "\nlast,1.5,A7,1717156800000,9007199254740993,1,\n") {
		t.Errorf("%v: %s", err, out)
	}
}

func FuzzParameters(f *testing.F) {
	for query := range selections {
		f.Add(query)
	}
	f.Fuzz(func(t *testing.T, query string) {
		w, r := httptest.NewRecorder(), httptest.NewRequest(http.MethodGet, items, nil)
		r.URL.RawQuery = query
		if dated().ServeHTTP(w, r); w.Code != http.StatusOK && w.Code != http.StatusBadRequest || !json.Valid(w.Body.Bytes()) {
			t.Errorf("%d: %s", w.Code, w.Body)
		}
	})
}
