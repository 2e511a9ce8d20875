package main

import (
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/netip"
	"strings"

	"github.com/spf13/pflag"

	"github.com/quadring/quadring/relay/hub"
	"github.com/quadring/quadring/relay/page"
	"github.com/quadring/quadring/relay/server"
	"github.com/quadring/quadring/relay/state"
	"github.com/quadring/quadring/shared/flagenv"
)

const environment flagenv.Prefix = "QUADRING_RELAY_"

// flags holds the settings as they were typed.
type flags struct {
	server.Config
	tiles    page.Tiles
	search   page.Search
	proxies  []string
	logLevel slog.Level
	logJSON  bool
}

func (f *flags) declare(set *pflag.FlagSet) {
	set.SortFlags = false
	set.StringVar(&f.Listen, "listen", ":8080", "`HOST:PORT` for the page and signalling (TCP) and for STUN (UDP); port 0 picks one")
	set.StringVar((*string)(&f.State), "state", "", "`DIR` for the commons map and certificates (default: under $QUADRING_HOME or your config folder)")
	set.StringVar(&f.tiles.URL, "tiles", page.OpenStreetMap.URL, "`URL` template of the background tiles, a street map as FILE.pmtiles, or none")
	set.StringVar(&f.tiles.Attribution, "tiles-attribution", "", "`TEXT` that credits the tiles; needed for any URL but the default")
	set.StringVar(&f.search.URL, "search", page.Nominatim.URL, "`URL` of a Nominatim-compatible service that finds places by name, or none")
	set.StringVar(&f.search.Attribution, "search-attribution", "", "`TEXT` that credits that service; needed for any URL but the default")

	set.StringVar(&f.TLS.CertFile, "tls-cert", "", "certificate `FILE` (PEM), read again when it changes")
	set.StringVar(&f.TLS.KeyFile, "tls-key", "", "the certificate's key `FILE` (PEM)")
	set.BoolVar(&f.TLS.SelfSigned, "tls-self-signed", false, "serve https on a LAN with a certificate of the relay's own")
	set.StringVar(&f.TLS.Domain, "domain", "", "get a certificate for `NAME` by ACME, accepting the authority's terms; port 443 must lead here")
	set.StringVar(&f.TLS.Directory, "acme-directory", "", "`URL` of the ACME authority (default: Let's Encrypt)")

	set.BoolVar(&f.TURN, "turn", false, "carry the encrypted links of peers that cannot reach each other (TURN on UDP and TCP)")
	set.StringSliceVar(&f.OutsideTURN.URLs, "turn-url", nil, "`URL` of an outside TURN server; may be repeated")
	set.StringVar(&f.OutsideTURN.Secret, "turn-secret", "", "the `SECRET` shared with that server; better given in the environment")
	set.StringVar(&f.ICEListen, "ice-listen", "", "`HOST:PORT` for STUN and TURN, when clients cannot reach --listen directly")
	set.StringVar(&f.ICEHost, "ice-host", "", "the `HOST` at which clients reach them (default: that of the page)")

	set.StringVar(&f.KeeperSecret, "keeper-secret", "", "admit keeper services that know this `SECRET`; better given in the environment")
	set.StringVar(&f.NATS, "nats", "", "share signalling with the other relays on the NATS server at `URL`")
	set.StringVar(&f.BasePath, "base-path", "", "serve everything under `PATH`, such as /map")
	set.StringSliceVar(&f.proxies, "trusted-proxy", nil, "believe X-Forwarded-For and X-Forwarded-Host from this `IP or CIDR`; may be repeated")
	set.StringVar(&f.ASNFile, "asn-file", "", "mmdb `FILE` of AS numbers, by which members find others in their network (default: by address prefix)")
	set.IntVar(&f.Limits.Total, "max-members", hub.DefaultLimits.Total, "most members in all")
	set.IntVar(&f.Limits.PerAddress, "max-per-address", hub.DefaultLimits.PerAddress, "most members behind one IP address")
	set.IntVar(&f.Limits.PerMap, "max-per-map", hub.DefaultLimits.PerMap, "most members of one map")

	set.StringVar(&f.MetricsListen, "metrics", "", "serve Prometheus metrics at `HOST:PORT`/metrics")
	set.TextVar(&f.logLevel, "log-level", slog.LevelInfo, "`LEVEL`: debug, info, warn or error")
	set.BoolVar(&f.logJSON, "log-json", false, "write logs as JSON")
}

// config completes the flags from the environment and checks them.
func (f *flags) config(set *pflag.FlagSet, logs io.Writer) (cfg server.Config, err error) {
	if err := environment.Fill(set); err != nil {
		return cfg, err
	}
	cfg = f.Config
	if cfg.State == "" {
		if cfg.State, err = state.DefaultDir(); err != nil {
			return cfg, err
		}
	}
	if strings.HasSuffix(f.tiles.URL, ".pmtiles") && !strings.Contains(f.tiles.URL, "://") {
		cfg.Streets = server.Streets{File: f.tiles.URL, Attribution: f.tiles.Attribution}
	} else if cfg.Tiles, err = tileSource(f.tiles); err != nil {
		return cfg, err
	}
	if cfg.Search, err = searchService(f.search); err != nil {
		return cfg, err
	}
	if cfg.TrustedProxies, err = parsePrefixes(f.proxies); err != nil {
		return cfg, err
	}
	if min(cfg.Limits.Total, cfg.Limits.PerAddress, cfg.Limits.PerMap) < 1 {
		return cfg, errors.New("--max-members, --max-per-address and --max-per-map must be at least 1")
	}
	options := &slog.HandlerOptions{Level: f.logLevel}
	cfg.Log = slog.New(slog.NewTextHandler(logs, options))
	if f.logJSON {
		cfg.Log = slog.New(slog.NewJSONHandler(logs, options))
	}
	return cfg, cfg.Validate()
}

func tileSource(tiles page.Tiles) (*page.Tiles, error) {
	switch {
	case tiles.URL == "none":
		return nil, nil
	case strings.HasSuffix(tiles.URL, ".pmtiles"):
		return nil, errors.New("--tiles takes a street map as a file on this machine: download it, or an extract of it")
	case tiles.Attribution != "":
		return &tiles, nil
	case tiles.URL == page.OpenStreetMap.URL:
		return &page.OpenStreetMap, nil
	}
	return nil, errors.New("--tiles needs --tiles-attribution, to credit the source")
}

func searchService(search page.Search) (*page.Search, error) {
	switch {
	case search.URL == "none":
		return nil, nil
	case search.Attribution != "":
		return &search, nil
	case search.URL == page.Nominatim.URL:
		return &page.Nominatim, nil
	}
	return nil, errors.New("--search needs --search-attribution, to credit the source")
}

func parsePrefixes(texts []string) (prefixes []netip.Prefix, err error) {
	for _, text := range texts {
		prefix, err := netip.ParsePrefix(text)
		if err != nil {
			ip, err := netip.ParseAddr(text)
			if err != nil {
				return nil, fmt.Errorf("--trusted-proxy %q is neither an IP address nor a range such as 10.0.0.0/8", text)
			}
			prefix = netip.PrefixFrom(ip, ip.BitLen())
		}
		prefixes = append(prefixes, prefix)
	}
	return prefixes, nil
}
