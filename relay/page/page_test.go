package page

import (
	"bytes"
	"compress/gzip"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/fstest"
)

var build = fstest.MapFS{
	"index.html":             {Data: []byte("index")},
	"sw.js":                  {Data: []byte("worker")},
	"assets/peer-1a.wasm":    {Data: []byte("plain")},
	"assets/peer-1a.wasm.br": {Data: []byte("brotli")},
	"assets/peer-1a.wasm.gz": {Data: []byte("gzip")},
}

func get(t *testing.T, files fstest.MapFS, tiles *Tiles, path string, header http.Header) *httptest.ResponseRecorder {
	p, err := Load(files, tiles)
	if err != nil {
		t.Fatal(err)
	}
	request, response := httptest.NewRequest(http.MethodGet, "http://relay.test:8080"+path, nil), httptest.NewRecorder()
	request.Header = header
	p.ServeHTTP(response, request)
	return response
}

func TestEncodingsAndETags(t *testing.T) {
	const path = "/assets/peer-1a.wasm"
	bodyOf := map[string]string{}
	for accept, want := range map[string][2]string{
		"": {"plain", ""}, "gzip, deflate": {"gzip", "gzip"}, "gzip, br;q=0.5": {"brotli", "br"}, "br; q=0, GZIP": {"gzip", "gzip"},
	} {
		got := get(t, build, nil, path, http.Header{"Accept-Encoding": {accept}})
		header, etag := got.Header(), got.Header().Get("ETag")
		if [2]string{got.Body.String(), header.Get("Content-Encoding")} != want ||
			header.Get("Content-Type") != "application/wasm" || header.Get("Vary") != "Accept-Encoding" {
			t.Errorf("%q gets %q with %v", accept, got.Body, header)
		}
		bodyOf[etag] = got.Body.String()
		if again := get(t, build, nil, path, http.Header{"Accept-Encoding": {accept}, "If-None-Match": {etag}}); again.Code != http.StatusNotModified {
			t.Errorf("%q with its ETag gets %d", accept, again.Code)
		}
	}
	if len(bodyOf) != 3 {
		t.Errorf("encodings share ETags: %v", bodyOf)
	}
}

func TestAFileThatIsOnlyCompressedIsServedPlainToo(t *testing.T) {
	var zipped bytes.Buffer
	writer := gzip.NewWriter(&zipped)
	_, _ = writer.Write([]byte("plain"))
	_ = writer.Close()
	files := fstest.MapFS{"index.html": {}, "a.wasm.gz": {Data: zipped.Bytes()}, "damaged.wasm.gz": {Data: []byte("no gzip")}}
	plain, packed := get(t, files, nil, "/a.wasm", nil), get(t, files, nil, "/a.wasm", http.Header{"Accept-Encoding": {"gzip"}})
	if plain.Body.String() != "plain" || packed.Body.String() != zipped.String() || plain.Header().Get("ETag") == packed.Header().Get("ETag") {
		t.Errorf("%q with %v, and %q with %v", plain.Body, plain.Header(), packed.Body, packed.Header())
	}
	if got := get(t, files, nil, "/damaged.wasm", nil); got.Code != http.StatusInternalServerError {
		t.Errorf("a damaged file gets %d", got.Code)
	}
}

func TestOnlyAssetsAreCachedForEver(t *testing.T) {
	for path, want := range map[string]string{
		"/": "no-cache", "/sw.js": "no-cache", "/assets/peer-1a.wasm": "public, max-age=31536000, immutable",
		"/assets/gone.wasm": "", "/assets/": "",
	} {
		got := get(t, build, nil, path, nil)
		if got.Header().Get("Cache-Control") != want || (want == "") != (got.Code == http.StatusNotFound) {
			t.Errorf("%s gets %d with %v", path, got.Code, got.Header())
		}
	}
}

func TestPolicyNamesOnlyTheRelayAndTheTiles(t *testing.T) {
	header := get(t, build, &Tiles{URL: "https://tiles.test:444/{z}/{x}/{y}.png?key=k"}, "/", nil).Header()
	for _, want := range []string{
		"default-src 'none';", "script-src 'self' 'wasm-unsafe-eval';", "img-src 'self' blob: data: https://tiles.test:444;",
		"connect-src 'self' ws://relay.test:8080 wss://relay.test:8080 https://tiles.test:444;",
	} {
		if got := header.Get("Content-Security-Policy"); !strings.Contains(got, want) {
			t.Errorf("%q lacks %q", got, want)
		}
	}
	if got := get(t, build, nil, "/", nil).Header().Get("Content-Security-Policy"); strings.Contains(got, "http") {
		t.Errorf("without tiles: %s", got)
	}
	for _, bad := range []string{"https://{s}.tiles.test/{z}", "https://a;script-src */{z}", "https://tiles.test/", "ftp://a/{z}"} {
		if _, err := Load(build, &Tiles{URL: bad}); err == nil {
			t.Errorf("%s was accepted", bad)
		}
	}
}

func TestTheSearchServiceMayBeAskedAndNoMore(t *testing.T) {
	p, _ := Load(build, nil)
	if err := p.AllowSearch(&Search{URL: "https://places.test:444/search?key=k"}); err != nil {
		t.Fatal(err)
	}
	response := httptest.NewRecorder()
	p.ServeHTTP(response, httptest.NewRequest(http.MethodGet, "http://relay.test/", nil))
	got := response.Header().Get("Content-Security-Policy")
	if !strings.Contains(got, "connect-src 'self' ws://relay.test wss://relay.test https://places.test:444;") || strings.Count(got, "places.test") != 1 {
		t.Errorf("the policy is %s", got)
	}
	for _, bad := range []string{"https://a;script-src */", "https://user:password@places.test/", "https://places.test", "ftp://a/search"} {
		if p.AllowSearch(&Search{URL: bad}) == nil {
			t.Errorf("%s was accepted", bad)
		}
	}
}

func TestAMissingPageSaysSo(t *testing.T) {
	if got := get(t, nil, nil, "/", nil); got.Code != http.StatusServiceUnavailable || !strings.Contains(got.Body.String(), "make build") {
		t.Errorf("got %d %q", got.Code, got.Body)
	}
}

func FuzzAccepts(f *testing.F) {
	f.Add("gzip, br;q=0.5")
	f.Fuzz(func(t *testing.T, header string) {
		request := &http.Request{Header: http.Header{"Accept-Encoding": {header}}}
		if accepts(request, "br") && !strings.Contains(strings.ToLower(header), "br") {
			t.Errorf("%q gets brotli", header)
		}
	})
}

func FuzzOrigin(f *testing.F) {
	f.Add(OpenStreetMap.URL)
	f.Add(Nominatim.URL)
	f.Add("https://a.test; script-src */{z}")
	f.Fuzz(func(t *testing.T, url string) {
		for _, originOf := range []func() (string, error){(&Tiles{URL: url}).Origin, (&Search{URL: url}).Origin} {
			origin, err := originOf()
			if err == nil && (!strings.HasPrefix(url, origin+"/") || strings.ContainsAny(origin, " ;,*'\n")) {
				t.Errorf("%q puts %q in the policy", url, origin)
			}
		}
	})
}
