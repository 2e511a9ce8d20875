package page

import (
	"fmt"
	"regexp"
	"strings"
)

// Tiles is a source of raster tiles for the background.
type Tiles struct {
	URL         string `json:"url"`
	Attribution string `json:"attribution"`
}

// OpenStreetMap is the default source.
var OpenStreetMap = Tiles{"https://tile.openstreetmap.org/{z}/{x}/{y}.png", "© OpenStreetMap contributors"}

// plainOrigin matches only what is safe to repeat in a policy.
const plainOrigin = `(https?://[A-Za-z0-9.-]+(?::\d+)?)`

var tileURL = regexp.MustCompile(`^` + plainOrigin + `/\S*\{(?:z|quadkey|bbox-epsg-3857)\}`)

// Origin gives the one origin that tiles come from, and "" for nil.
func (t *Tiles) Origin() (string, error) {
	if t == nil {
		return "", nil
	}
	match := tileURL.FindStringSubmatch(t.URL)
	if match == nil {
		return "", fmt.Errorf("the tile URL must be a template on one host, such as %s", OpenStreetMap.URL)
	}
	return match[1], nil
}

func policy(host, tileOrigin, searchOrigin string) string {
	// Older Safari does not count WebSockets as 'self'. A policy has no way to
	// write an IPv6 address, so there 'self' must do.
	sockets := ""
	if !strings.HasPrefix(host, "[") {
		sockets = "ws://" + host + " wss://" + host
	}
	return strings.Join([]string{
		"default-src 'none'",
		"script-src 'self' 'wasm-unsafe-eval'",
		"worker-src 'self'",
		"style-src 'self'",
		"font-src 'self'",
		"manifest-src 'self'",
		strings.TrimSpace("img-src 'self' blob: data: " + tileOrigin),
		strings.Join(strings.Fields("connect-src 'self' "+sockets+" "+tileOrigin+" "+searchOrigin), " "),
		"base-uri 'none'",
		"form-action 'none'",
		"frame-ancestors 'none'",
	}, "; ")
}
