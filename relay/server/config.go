package server

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"net"
	"net/netip"
	"path"
	"regexp"

	"github.com/quadring/quadring/relay/certs"
	"github.com/quadring/quadring/relay/cluster"
	"github.com/quadring/quadring/relay/hub"
	"github.com/quadring/quadring/relay/nat"
	"github.com/quadring/quadring/relay/page"
	"github.com/quadring/quadring/relay/state"
)

// Config describes a relay. Only Listen and State are required.
type Config struct {
	// Listen is HOST:PORT. Port 0 picks one that is free for both TCP and UDP.
	Listen string
	// ICEListen moves STUN and TURN from Listen to an address of their own.
	ICEListen string
	// ICEHost is where clients find them, if not at the host name of the page.
	ICEHost string
	// NATS, if set, names the servers through which several relays act as one.
	NATS string
	// KeeperSecret, if set, admits the keeper services that know it. One that can read State needs none.
	KeeperSecret string
	// MetricsListen, if set, is where /metrics is served.
	MetricsListen string
	State         state.Dir

	Page  fs.FS
	Tiles *page.Tiles
	// Streets, if it names a file, is drawn in place of Tiles.
	Streets Streets
	// Search, if set, is where the page looks up the names of places.
	Search *page.Search
	// BasePath is the path that the relay lives under, such as /map.
	BasePath string
	// TrustedProxies may say who the client is, in X-Forwarded-For.
	TrustedProxies []netip.Prefix
	// ASNFile, if set, is an mmdb file that gives the AS numbers of addresses.
	ASNFile string

	TLS         certs.Source
	TURN        bool
	OutsideTURN nat.Outside
	// Limits left at zero take their defaults.
	Limits hub.Limits
	Log    *slog.Logger
}

// Streets is a street map that the relay serves itself.
type Streets struct {
	// File is a Protomaps base map in PMTiles.
	File string
	// Attribution is OpenStreetMap's unless it is set.
	Attribution string
}

var (
	plainPath = regexp.MustCompile(`^[A-Za-z0-9._~/-]*$`)
	plainName = regexp.MustCompile(`^[A-Za-z0-9._-]{0,253}$`)
)

// Validate says what is wrong with the settings, if anything.
func (c Config) Validate() error {
	_, tilesErr := c.Tiles.Origin()
	_, searchErr := c.Search.Origin()
	problems := []error{tilesErr, searchErr, c.TLS.Validate(), c.OutsideTURN.Validate(), validAddress(c.Listen)}
	for _, optional := range []string{c.ICEListen, c.MetricsListen} {
		if optional != "" {
			problems = append(problems, validAddress(optional))
		}
	}
	if c.NATS != "" {
		problems = append(problems, cluster.Validate(c.NATS))
	}
	if _, err := netip.ParseAddr(c.ICEHost); err != nil && !plainName.MatchString(c.ICEHost) {
		problems = append(problems, fmt.Errorf("the host for STUN and TURN, %q, must be a name or an address, with no port", c.ICEHost))
	}
	if c.State == "" {
		problems = append(problems, errors.New("the relay needs a state folder"))
	}
	if !plainPath.MatchString(c.BasePath) {
		problems = append(problems, fmt.Errorf("the base path %q may hold only letters, digits and . _ ~ - /", c.BasePath))
	}
	if min(c.Limits.Total, c.Limits.PerAddress, c.Limits.PerMap) < 0 {
		problems = append(problems, errors.New("a limit cannot be negative"))
	}
	return errors.Join(problems...)
}

func validAddress(address string) error {
	_, port, err := net.SplitHostPort(address)
	if err == nil {
		_, err = netip.ParseAddrPort("0.0.0.0:" + port)
	}
	if err != nil {
		return fmt.Errorf("%q is not HOST:PORT, such as :8080 or 127.0.0.1:8080", address)
	}
	return nil
}

func (c Config) withDefaults() Config {
	c.Limits.Total = cmp.Or(c.Limits.Total, hub.DefaultLimits.Total)
	c.Limits.PerAddress = cmp.Or(c.Limits.PerAddress, hub.DefaultLimits.PerAddress)
	c.Limits.PerMap = cmp.Or(c.Limits.PerMap, hub.DefaultLimits.PerMap)
	if c.Streets.File != "" {
		c.Tiles, c.Streets.Attribution = nil, cmp.Or(c.Streets.Attribution, page.OpenStreetMap.Attribution)
	}
	c.Log = cmp.Or(c.Log, slog.New(slog.DiscardHandler))
	if c.BasePath = path.Clean("/" + c.BasePath); c.BasePath == "/" {
		c.BasePath = ""
	}
	return c
}
