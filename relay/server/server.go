// Package server puts a relay together: its ports, its routes, and the hub, page
// and STUN behind them. The relay's command and other packages' tests start one.
package server

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/VictoriaMetrics/metrics"

	"github.com/quadring/quadring/relay/cluster"
	"github.com/quadring/quadring/relay/hub"
	"github.com/quadring/quadring/relay/internal/streets"
	"github.com/quadring/quadring/relay/nat"
	"github.com/quadring/quadring/relay/network"
	"github.com/quadring/quadring/relay/page"
	"github.com/quadring/quadring/relay/state"
	"github.com/quadring/quadring/shared/identity"
)

const (
	// A browser connects ahead of need, and a busy one fails the page if that connection has been closed.
	headerTimeout  = time.Minute
	idleTimeout    = time.Minute
	maxHeaderBytes = 16 << 10
	// downloadTimeout lets the WASM through at about 10 kB/s.
	downloadTimeout = 5 * time.Minute
	shutdownTimeout = 5 * time.Second
)

// Server is a running relay.
type Server struct {
	cfg     Config
	address *net.TCPAddr
	tls     *tls.Config
	commons string
	page    *page.Page
	streets *streets.Map
	hub     *hub.Hub
	metrics *metrics.Set

	// closers undo what start did, and run last first.
	closers []func() error
	closed  sync.Once
}

// Start opens the relay's ports and serves them until Close.
func Start(cfg Config) (*Server, error) {
	if err := cfg.Validate(); err != nil {
		return nil, err
	}
	s := &Server{cfg: cfg.withDefaults(), metrics: metrics.NewSet()}
	if err := s.start(); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

func (s *Server) start() (err error) {
	if s.page, err = page.Load(s.cfg.Page, s.cfg.Tiles); err != nil {
		return err
	}
	if err := s.page.AllowSearch(s.cfg.Search); err != nil {
		return err
	}
	if !s.page.Built() {
		s.cfg.Log.Warn(page.Missing)
	}
	if s.cfg.Streets.File != "" {
		if s.streets, err = streets.Open(s.cfg.Streets.File, s.cfg.Streets.Attribution); err != nil {
			return err
		}
		s.closers = append(s.closers, s.streets.Close)
	}
	networks, err := network.Open(s.cfg.ASNFile)
	if err != nil {
		return err
	}
	ports, err := s.openPorts()
	if err != nil {
		return err
	}
	hosts := append(s.lanHosts(), s.localHost(), "127.0.0.1", "::1")
	if s.tls, err = s.cfg.TLS.Config(s.cfg.State, hosts, s.cfg.Log); err != nil {
		return err
	}
	traversal, err := nat.Start(nat.Config{UDP: ports.udp, TCP: ports.turn, Outside: s.cfg.OutsideTURN, Metrics: s.metrics})
	if err != nil {
		return err
	}
	s.closers = append(s.closers, traversal.Close)

	localSecret := s.localSecret()
	if err := s.startHub(hub.Config{
		Limits: s.cfg.Limits, ICEServers: traversal.ICEServers, Networks: networks,
		KeeperSecrets: []string{s.cfg.KeeperSecret, localSecret}, Metrics: s.metrics, Log: s.cfg.Log,
	}); err != nil {
		return err
	}

	if s.cfg.MetricsListen != "" {
		listener, err := net.Listen("tcp", s.cfg.MetricsListen)
		if err != nil {
			return fmt.Errorf("the metrics port: %w", err)
		}
		s.serve(listener, s.metricsRoutes(), nil)
		s.cfg.Log.Info("serving metrics", "url", "http://"+listener.Addr().String()+"/metrics")
	}
	s.serve(ports.http, s.routes(), s.tls)
	if err := s.leaveAccess(localSecret); err != nil {
		s.cfg.Log.Warn("a keeper on this machine will need --relay and --keeper-secret", "error", err)
	}
	return nil
}

// startHub also finds the commons, which a cluster has a say in.
func (s *Server) startHub(cfg hub.Config) (err error) {
	var agree state.Agreement
	if s.cfg.NATS != "" {
		others := cluster.New(s.cfg.Log, s.metrics)
		cfg.Cluster, cfg.Mail = others, others
		agree = func(commons string, kept bool) (string, error) {
			s.closers = append(s.closers, others.Close)
			others.CarryMail(s.hub)
			return others.Start(s.cfg.NATS, s.hub, commons, kept)
		}
		if s.cfg.TURN {
			s.cfg.Log.Warn("embedded TURN links only members of one relay: give a cluster one outside TURN server")
		}
	}
	s.hub = hub.New(cfg)
	s.closers = append(s.closers, func() error { s.hub.Close(); return nil })
	if s.commons, err = s.cfg.State.Commons(agree); err != nil {
		return err
	}
	commons, err := identity.ParseLink("http://relay.invalid/#" + s.commons)
	if err == nil {
		s.hub.SetCommons(commons.MapID())
	}
	return err
}

func (s *Server) serve(listener net.Listener, handler http.Handler, secure *tls.Config) {
	server := &http.Server{
		Handler:        handler,
		TLSConfig:      secure,
		ReadTimeout:    headerTimeout,
		WriteTimeout:   downloadTimeout,
		IdleTimeout:    idleTimeout,
		MaxHeaderBytes: maxHeaderBytes,
		// Mostly failed TLS handshakes, which anyone can cause.
		ErrorLog: slog.NewLogLogger(s.cfg.Log.Handler(), slog.LevelDebug),
	}
	go func() {
		var err error
		if secure != nil {
			err = server.ServeTLS(listener, "", "")
		} else {
			err = server.Serve(listener)
		}
		if !errors.Is(err, http.ErrServerClosed) {
			s.cfg.Log.Error("stopped serving", "address", listener.Addr().String(), "error", err)
		}
	}()
	s.closers = append(s.closers, func() error {
		ctx, cancel := context.WithTimeout(context.Background(), shutdownTimeout)
		defer cancel()
		// Serve may not have seen the listener yet, so Shutdown may not close it.
		return errors.Join(server.Shutdown(ctx), server.Close(), listener.Close())
	})
}

// Close lets downloads finish for a few seconds, says goodbye to the members and
// frees the ports. Links between members stay up unless they go through TURN.
func (s *Server) Close() {
	s.closed.Do(func() {
		for _, closer := range slices.Backward(s.closers) {
			if err := closer(); err != nil && !errors.Is(err, net.ErrClosed) {
				s.cfg.Log.Debug("closing", "error", err)
			}
		}
	})
}

// Addr gives the HOST:PORT that the relay listens on.
func (s *Server) Addr() string { return s.address.String() }

// Members counts the registered members of all maps.
func (s *Server) Members() int { return s.hub.Members() }
