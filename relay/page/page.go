// Package page serves the built page: compressed beforehand, cacheable, and
// under a strict Content-Security-Policy.
package page

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"mime"
	"net/http"
	"path"
	"strconv"
	"strings"
	"sync"
	"time"
)

// Missing says what to do about a relay that was built without its page.
const Missing = "This relay was built without its page. Build it with `make build`."

// encodings are the siblings that a file may have, best first.
var encodings = []struct{ name, suffix string }{{"br", ".br"}, {"gzip", ".gz"}}

// contentTypes override the system's table, which may lack them or be wrong.
var contentTypes = map[string]string{
	".css":         "text/css; charset=utf-8",
	".geojson":     "application/geo+json",
	".html":        "text/html; charset=utf-8",
	".js":          "text/javascript; charset=utf-8",
	".mjs":         "text/javascript; charset=utf-8",
	".wasm":        "application/wasm",
	".webmanifest": "application/manifest+json",
}

// Page is an http.Handler for the files of a build.
type Page struct {
	files        map[string]file
	tileOrigin   string
	searchOrigin string
}

type file struct {
	content func() ([]byte, error)
	etag    string
}

// Load reads a build, which may be empty or nil.
func Load(build fs.FS, tiles *Tiles) (*Page, error) {
	origin, err := tiles.Origin()
	if err != nil {
		return nil, err
	}
	p := &Page{files: map[string]file{}, tileOrigin: origin}
	if build == nil {
		return p, nil
	}
	err = fs.WalkDir(build, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := fs.ReadFile(build, name)
		sum := sha256.Sum256(content)
		p.files[name] = file{func() ([]byte, error) { return content, nil }, fmt.Sprintf(`"%x"`, sum[:12])}
		// Few clients refuse gzip, so a build may leave a large file's plain form out.
		if plain, zipped := strings.CutSuffix(name, ".gz"); zipped && p.files[plain].content == nil {
			p.files[plain] = file{sync.OnceValues(func() ([]byte, error) { return unzip(content) }), fmt.Sprintf(`"%x"`, sum[12:24])}
		}
		return err
	})
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("reading the page: %w", err)
	}
	return p, nil
}

func unzip(zipped []byte) ([]byte, error) {
	reader, err := gzip.NewReader(bytes.NewReader(zipped))
	if err != nil {
		return nil, err
	}
	return io.ReadAll(reader)
}

// Built reports whether there is a page to serve.
func (p *Page) Built() bool {
	_, ok := p.files["index.html"]
	return ok
}

// ServeHTTP trusts r.Host to be a plain host and port.
func (p *Page) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if !p.Built() {
		http.Error(w, Missing, http.StatusServiceUnavailable)
		return
	}
	name := cmp.Or(strings.TrimPrefix(r.URL.Path, "/"), "index.html")
	chosen, ok := p.files[name]
	if !ok {
		http.NotFound(w, r)
		return
	}
	header := w.Header()
	for _, encoding := range encodings {
		if sibling, ok := p.files[name+encoding.suffix]; ok && accepts(r, encoding.name) {
			chosen = sibling
			header.Set("Content-Encoding", encoding.name)
			break
		}
	}
	content, err := chosen.content()
	if err != nil {
		http.Error(w, "This relay's copy of the file is damaged.", http.StatusInternalServerError)
		return
	}
	extension := path.Ext(name)
	header.Set("Content-Type", cmp.Or(contentTypes[extension], mime.TypeByExtension(extension), "application/octet-stream"))
	header.Set("Content-Length", strconv.Itoa(len(content)))
	header.Set("ETag", chosen.etag)
	header.Set("Vary", "Accept-Encoding")
	header.Set("Cache-Control", "no-cache")
	if strings.HasPrefix(name, "assets/") {
		header.Set("Cache-Control", "public, max-age=31536000, immutable")
	}
	header.Set("Content-Security-Policy", policy(r.Host, p.tileOrigin, p.searchOrigin))
	// OpenStreetMap wants a Referer, for tiles and for searches. It gets the origin and no more.
	header.Set("Referrer-Policy", "strict-origin")
	http.ServeContent(w, r, name, time.Time{}, bytes.NewReader(content))
}

func accepts(r *http.Request, encoding string) bool {
	for item := range strings.SplitSeq(r.Header.Get("Accept-Encoding"), ",") {
		name, parameter, _ := strings.Cut(item, ";")
		if strings.EqualFold(strings.TrimSpace(name), encoding) {
			weight, err := strconv.ParseFloat(strings.TrimPrefix(strings.TrimSpace(parameter), "q="), 64)
			return err != nil || weight > 0
		}
	}
	return false
}
