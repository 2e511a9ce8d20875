package main

import (
	"context"
	"crypto/rand"
	"fmt"
	"net"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/gorilla/websocket"

	"github.com/quadring/quadring/shared/format/geojson"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/peer"
	"github.com/quadring/quadring/shared/signal"
	"github.com/quadring/quadring/shared/testkit"
)

// crowd is real peers of one map, each of which has written one feature.
type crowd struct {
	*testing.T
	invitation identity.Invitation
	peers      []*peer.Peer
	written    []string
}

func (c *crowd) arrive(relay string) *peer.Peer {
	invitation := c.invitation
	invitation.Relay = relay
	p := testkit.Must(peer.Start(invitation, peer.Options{}))
	c.Cleanup(p.Close)
	c.peers = append(c.peers, p)
	return p
}

// agree waits for one ring. Then the newest peer writes, and all must read all.
func (c *crowd) agree(when string) {
	c.Helper()
	testkit.Until(c, "one ring "+when, func() bool {
		return !slices.ContainsFunc(c.peers, func(p *peer.Peer) bool {
			status := testkit.Must(p.Status())
			return !status.Settled || status.Peers != len(c.peers)
		})
	})
	feature := fmt.Sprintf(`{"type":"Feature","id":%q,"geometry":{"type":"Point","coordinates":[1,2]},"properties":{}}`, when)
	if _, err := c.peers[len(c.peers)-1].Put(c.Context(), testkit.Must(geojson.Parse([]byte(feature))), peer.PutOptions{}); err != nil {
		c.Fatal(when, err)
	}
	c.written = append(c.written, when)
	slices.Sort(c.written)
	for i, p := range c.peers {
		answer := testkit.Must(p.Query(c.Context(), peer.Selection{Window: geo.World}))
		var ids []string
		for _, hit := range answer.Hits {
			ids = append(ids, hit.ID().Text)
		}
		if slices.Sort(ids); len(answer.Unread) > 0 || !slices.Equal(ids, c.written) {
			c.Fatalf("%s, peer %d reads %q with %d areas unread", when, i, ids, len(answer.Unread))
		}
	}
}

func newCrowd(t *testing.T) *crowd {
	return &crowd{T: t, invitation: testkit.Must(peer.NewMap("http://relay.invalid", peer.Settings{}))}
}

func TestRelaysBehindNginxAreOneAndOutliveEachOther(t *testing.T) {
	t.Parallel()
	_, nats := testkit.StartNATS(t, 4222)
	relayAt := func(port, state string) relayProcess {
		return startRelay(t, state, "--listen", "127.0.0.1:"+port, "--nats", nats, "--base-path", "/map", "--trusted-proxy", "127.0.0.1", "--max-per-address", "20")
	}
	a, b := relayAt("8081", t.TempDir()), relayAt("8082", t.TempDir())
	balancer, c := startNginx(t), newCrowd(t)
	for range 4 {
		if err := c.arrive(balancer).Ready(t.Context()); err != nil {
			t.Fatal(err)
		}
	}
	c.agree("at first")
	if atA, atB := a.metric(t, "members"), b.metric(t, "members"); atA == 0 || atB == 0 {
		t.Fatalf("the relays have %d and %d members", atA, atB)
	}

	a.Kill()
	c.arrive(balancer)
	c.agree("without a relay")
	testkit.Until(t, "all members to move", func() bool { return b.metric(t, "members") == 5 })

	a = relayAt("8081", a.state)
	c.arrive(a.url)
	c.agree("with the relay back")
	if one, other := testkit.Must(signal.Commons(t.Context(), a.url)), testkit.Must(signal.Commons(t.Context(), b.url)); fragment(one) != fragment(other) {
		t.Errorf("the commons are %s and %s", one, other)
	}

	// Each relay takes 20 from an address, so nginx must have named the true one.
	admitted := 0
	for admitted <= 40 && admits(t, "127.0.0.2") {
		admitted++
	}
	if admitted < 20 || admitted > 40 || !admits(t, "127.0.0.3") {
		t.Errorf("one address got %d sockets, and should have shut out only itself", admitted)
	}
}

func fragment(link string) string { return link[strings.Index(link, "#")+1:] }

// admits opens a socket through nginx from an address, claiming to be another each time.
func admits(t *testing.T, from string) bool {
	dialer := websocket.Dialer{NetDial: (&net.Dialer{LocalAddr: &net.TCPAddr{IP: net.ParseIP(from)}}).Dial}
	claimed := make(net.IP, net.IPv4len)
	rand.Read(claimed)
	conn, response, err := dialer.Dial("ws://127.0.0.1:8080/map"+signal.Path, http.Header{"X-Forwarded-For": {claimed.String()}})
	if err != nil {
		t.Fatal(err)
	}
	response.Body.Close()
	t.Cleanup(func() { conn.Close() })
	_, data, _ := conn.ReadMessage()
	_, challenged := testkit.Must(signal.Decode(data)).(*signal.Challenge)
	return challenged
}

func TestKillingNATSLosesNothingAndHeals(t *testing.T) {
	t.Parallel()
	server, nats := testkit.StartNATS(t, 4223)
	a, b := startRelay(t, t.TempDir(), "--nats", nats), startRelay(t, t.TempDir(), "--nats", nats)
	c := newCrowd(t)
	c.arrive(a.url)
	c.arrive(a.url)
	c.agree("at first")

	server.Kill()
	testkit.Until(t, "the loss to be seen", func() bool { return a.metric(t, "nats_connected")+b.metric(t, "nats_connected") == 0 })
	c.arrive(a.url)
	c.agree("without NATS")

	// A map that is made meanwhile starts at each relay by itself.
	apart := newCrowd(t)
	for _, relay := range []string{a.url, b.url} {
		if err := apart.arrive(relay).Ready(t.Context()); err != nil {
			t.Fatal(err)
		}
	}
	waiting, cancel := context.WithTimeout(t.Context(), 2*time.Second)
	defer cancel()
	if c.arrive(b.url).Ready(waiting) == nil {
		t.Fatal("a newcomer at the other relay took the map for empty")
	}

	testkit.StartNATS(t, 4223)
	c.agree("with NATS back")
	apart.agree("after the merge")
	if logs := a.logs(); !strings.Contains(logs, "lost NATS") || !strings.Contains(logs, "NATS is back") || strings.Contains(logs, testkit.NATSPassword) {
		t.Errorf("the log is %s", logs)
	}
}

// member registers a key, and gives the relay's answers and its reasons for hanging up.
func member(t *testing.T, relay string, seed byte) (answers chan []identity.ID, downs chan error) {
	answers, downs = make(chan []identity.ID, 100), make(chan error, 100)
	client := signal.Connect(signal.Config{
		Relay: relay, Key: identity.KeyFromSeed(identity.Seed{seed}),
		OnMembers: func(ids []identity.ID) { answers <- ids }, OnDown: func(err error) { downs <- err },
	})
	t.Cleanup(client.Close)
	return answers, downs
}

func TestRelaysThatStartTogetherShareACommonsAndASeat(t *testing.T) {
	t.Parallel()
	_, nats := testkit.StartNATS(t, 4225)
	relays, commons := make([]relayProcess, 3), map[string]bool{}
	var starting sync.WaitGroup
	for i := range relays {
		starting.Go(func() { relays[i] = startRelay(t, t.TempDir(), "--nats", nats) })
	}
	starting.Wait()
	for _, relay := range append(relays, startRelay(t, relays[0].state), startRelay(t, relays[1].state)) {
		commons[fragment(testkit.Must(signal.Commons(t.Context(), relay.url)))] = true
	}
	if len(commons) != 1 {
		t.Errorf("the commons are %v", commons)
	}

	answers, downs := member(t, relays[0].url, 1)
	<-answers
	member(t, relays[1].url, 1)
	if err := <-downs; !strings.Contains(err.Error(), "a newer connection") {
		t.Error(err)
	}

	var out strings.Builder
	wrong := strings.Replace(nats, testkit.NATSPassword, "guess", 1)
	if code := run(t.Context(), []string{"--listen", "127.0.0.1:0", "--state", t.TempDir(), "--nats", wrong}, &out, &out); code != exitError ||
		!strings.Contains(out.String(), "Authorization") || strings.Contains(out.String(), "guess") {
		t.Errorf("with a wrong password it exits %d saying %s", code, &out)
	}
}
