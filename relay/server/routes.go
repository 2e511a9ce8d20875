package server

import (
	"cmp"
	"encoding/json"
	"fmt"
	"net/http"
	"net/netip"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/VictoriaMetrics/metrics"

	"github.com/quadring/quadring/relay/internal/streets"
	"github.com/quadring/quadring/relay/page"
	"github.com/quadring/quadring/shared/signal"
)

// plainHost keeps the Host header safe to repeat in a policy or a STUN address.
var plainHost = regexp.MustCompile(`^([A-Za-z0-9._-]{1,253}|\[[0-9A-Fa-f:.]{2,45}\])(:\d{1,5})?$`)

func (s *Server) routes() http.Handler {
	base, mux := s.cfg.BasePath, http.NewServeMux()
	mux.Handle("GET "+base+"/", http.StripPrefix(base, s.page))
	mux.HandleFunc("GET "+base+"/healthz", serveHealth)
	mux.HandleFunc("GET "+base+"/config.json", s.serveConfig)
	mux.HandleFunc("GET "+base+signal.Path, func(w http.ResponseWriter, r *http.Request) {
		s.hub.Accept(w, r, s.clientIP(r), cmp.Or(s.cfg.ICEHost, hostName(r)))
	})
	if s.streets != nil {
		mux.Handle("GET "+base+"/"+s.streets.URL, s.streets)
	}
	if base != "" {
		mux.HandleFunc("GET /healthz", serveHealth)
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("X-Content-Type-Options", "nosniff")
		if forwarded := r.Header.Get("X-Forwarded-Host"); forwarded != "" && s.trusts(remoteIP(r)) {
			r.Host = forwarded
		}
		if !plainHost.MatchString(r.Host) {
			http.Error(w, "The Host header is not a host name.", http.StatusBadRequest)
			return
		}
		mux.ServeHTTP(w, r)
	})
}

func (s *Server) metricsRoutes() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /metrics", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/plain; version=0.0.4; charset=utf-8")
		s.metrics.WritePrometheus(w)
		metrics.WriteProcessMetrics(w)
	})
	return mux
}

func serveHealth(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Cache-Control", "no-store")
	fmt.Fprintln(w, "ok")
}

func (s *Server) serveConfig(w http.ResponseWriter, r *http.Request) {
	config := struct {
		Version int          `json:"version"`
		Commons string       `json:"commons"`
		Tiles   *page.Tiles  `json:"tiles"`
		Streets *streets.Map `json:"streets,omitempty"`
		LAN     []string     `json:"lan"`
		Keeper  bool         `json:"keeper,omitempty"`
		Search  *page.Search `json:"search,omitempty"`
	}{signal.ConfigVersion, s.commons, s.cfg.Tiles, s.streets, []string{}, s.hub.HasKeeper(), s.cfg.Search}
	if isLocal(r) {
		config.LAN = s.LAN()
	}
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Cache-Control", "private, no-cache")
	_ = json.NewEncoder(w).Encode(config) // It fails only when the client has gone.
}

// isLocal tells a browser on this machine from a proxy on it, and from a site
// whose name has been pointed at loopback.
func isLocal(r *http.Request) bool {
	named, _ := netip.ParseAddr(hostName(r))
	return remoteIP(r).IsLoopback() && r.Header.Get("X-Forwarded-For") == "" &&
		(named.IsLoopback() || hostName(r) == "localhost")
}

func hostName(r *http.Request) string { return (&url.URL{Host: r.Host}).Hostname() }

func remoteIP(r *http.Request) netip.Addr { return parseIP(r.RemoteAddr) }

// parseIP reads an address with or without a port. It gives the zero Addr for
// anything else.
func parseIP(text string) netip.Addr {
	ip, err := netip.ParseAddr(text)
	if err != nil {
		endpoint, _ := netip.ParseAddrPort(text)
		ip = endpoint.Addr()
	}
	return ip.Unmap().WithZone("")
}

// clientIP reads X-Forwarded-For from the right, as far as trusted proxies wrote
// it. What lies further left is the client's own claim.
func (s *Server) clientIP(r *http.Request) netip.Addr {
	client := remoteIP(r)
	hops := strings.Split(strings.Join(r.Header.Values("X-Forwarded-For"), ","), ",")
	for _, hop := range slices.Backward(hops) {
		previous := parseIP(strings.TrimSpace(hop))
		if !s.trusts(client) || !previous.IsValid() {
			break
		}
		client = previous
	}
	return client
}

func (s *Server) trusts(ip netip.Addr) bool {
	return slices.ContainsFunc(s.cfg.TrustedProxies, func(proxies netip.Prefix) bool { return proxies.Contains(ip) })
}
