package main

import (
	"bufio"
	"context"
	"encoding/json"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/quadring/quadring/relay/hub"
	"github.com/quadring/quadring/relay/nat"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/signal"
)

func TestExitCodesAndMessages(t *testing.T) {
	t.Setenv("QUADRING_HOME", t.TempDir())
	// Should a bad setting be accepted, the relay stops at once.
	stopped, stop := context.WithCancel(t.Context())
	stop()
	for _, c := range []struct {
		args string
		code int
		says string
	}{
		{"--help", 0, "--tls-self-signed --turn"},
		{"--version", 0, "version dev"},
		{"--nonsense", exitUsage, "unknown flag"},
		{"--listen 8080", exitUsage, "HOST:PORT"},
		{"--listen 127.0.0.1:99999", exitUsage, "HOST:PORT"},
		{"--tiles https://tiles.test/{z}/{x}/{y}", exitUsage, "--tiles-attribution"},
		{"--tiles https://tiles.test/town.pmtiles", exitUsage, "a file on this machine"},
		{"--tiles missing.pmtiles", exitError, "the street map: open missing.pmtiles"},
		{"--tiles tiles.test --tiles-attribution x", exitUsage, "template"},
		{"--search https://places.test/search", exitUsage, "--search-attribution"},
		{"--search places.test --search-attribution x", exitUsage, "whole address"},
		{"--search https://places.test/search?q={q} --search-attribution x", exitUsage, "no template"},
		{"--tls-cert a", exitUsage, "together"},
		{"--tls-self-signed --domain map.test", exitUsage, "choose one"},
		{"--turn-url turn:turn.test", exitUsage, "secret"},
		{"--turn-url stun:turn.test --turn-secret s", exitUsage, "not a TURN URL"},
		{"--trusted-proxy nginx", exitUsage, "IP address"},
		{"--base-path /{x}", exitUsage, "base path"},
		{"--nats nats.test:4222", exitUsage, "nats://HOST:PORT"},
		{"--ice-host a.test:3478", exitUsage, "no port"},
		{"--max-members 0", exitUsage, "at least 1"},
		{"--tls-cert absent --tls-key absent", exitError, "certificate"},
	} {
		var out strings.Builder
		code := run(stopped, strings.Fields("--listen 127.0.0.1:0 "+c.args), &out, &out)
		if code != c.code || !strings.Contains(out.String(), c.says) {
			t.Errorf("%s exits %d saying %q", c.args, code, out.String())
		}
	}
}

func TestTheShellCanCompleteFlags(t *testing.T) {
	for args, want := range map[string]string{"completion bash": "complete -o default", "__complete --tls-s": "--tls-self-signed"} {
		var out strings.Builder
		if code := run(t.Context(), strings.Fields(args), &out, &out); code != 0 || !strings.Contains(out.String(), want) {
			t.Errorf("%s exits %d saying %q", args, code, &out)
		}
	}
}

func get(t *testing.T, url string) string {
	response, err := http.Get(url)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	body, _ := io.ReadAll(response.Body)
	return string(body)
}

func TestARunFromTheEnvironmentKeepsSecretsOutOfItsLogs(t *testing.T) {
	home := t.TempDir()
	for name, value := range map[string]string{
		"HOME": home, "RELAY_LISTEN": "overruled by the flag", "RELAY_TILES": "none", "RELAY_METRICS": "127.0.0.1:0",
		"RELAY_TURN_URL": "turn:turn.test", "RELAY_TURN_SECRET": "hush-hush", "RELAY_LOG_LEVEL": "debug", "RELAY_LOG_JSON": "true",
		"RELAY_SEARCH": "https://places.test/search", "RELAY_SEARCH_ATTRIBUTION": "Places",
	} {
		t.Setenv("QUADRING_"+name, value)
	}
	logFile, _ := os.Create(filepath.Join(home, "log"))
	defer logFile.Close()
	logs := func() string { content, _ := os.ReadFile(logFile.Name()); return string(content) }

	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	reader, stdout := io.Pipe()
	exit := make(chan int, 1)
	go func() { exit <- run(ctx, []string{"--listen", "127.0.0.1:0"}, stdout, logFile); stdout.Close() }()
	banner, _ := bufio.NewReader(reader).ReadString('\n')
	url, ok := strings.CutPrefix(strings.TrimSpace(banner), "Quadring relay is ready: ")
	if !ok {
		t.Fatalf("printed %q and logged %s", banner, logs())
	}

	welcomes := make(chan signal.Welcome, 1)
	defer signal.Connect(signal.Config{
		Relay: url, Key: identity.KeyFromSeed(identity.Seed{}), OnWelcome: func(w signal.Welcome) { welcomes <- w },
	}).Close()
	password := (<-welcomes).ICEServers[1].Credential
	if got := get(t, url+"/config.json"); !strings.Contains(got, `"tiles":null,"lan":[],"search":{"url":"https://places.test/search","attribution":"Places"}`) {
		t.Errorf("config.json is %s", got)
	}
	metrics := get(t, regexp.MustCompile(`http://[^"]+/metrics`).FindString(logs()))
	for _, want := range []string{"quadring_members 1\n", `quadring_signal_bytes_total{direction="in"} 130`} {
		if !strings.Contains(metrics, want) {
			t.Errorf("no %q in %s", want, metrics)
		}
	}

	stop()
	if code := <-exit; code != 0 {
		t.Errorf("exit code %d", code)
	}
	var commons struct{ Owner string }
	kept, _ := os.ReadFile(filepath.Join(home, "relay", "commons.json"))
	if err := json.Unmarshal(kept, &commons); err != nil {
		t.Fatal(err)
	}
	for _, secret := range []string{"hush-hush", password, commons.Owner} {
		if strings.Contains(logs(), secret) {
			t.Errorf("the logs hold %q: %s", secret, logs())
		}
	}
}

func TestTheBannerHasAQRCodeOnlyForAnAddressThatPhonesCanUse(t *testing.T) {
	var lan, local strings.Builder
	printBanner(&lan, "http://localhost:1", []string{"http://192.0.2.5:1"}, false)
	printBanner(&local, "http://localhost:1", nil, false)
	if !strings.Contains(lan.String(), "http://192.0.2.5:1") || !strings.Contains(lan.String(), "▄▄▄▄▄") || strings.Count(local.String(), "\n") != 1 {
		t.Errorf("with a LAN:\n%s\nwithout:\n%s", &lan, &local)
	}
}

func TestCredentialsSurviveALostRenewal(t *testing.T) {
	if nat.CredentialLifetime <= 2*hub.RenewInterval {
		t.Errorf("credentials last %v and are renewed every %v", nat.CredentialLifetime, hub.RenewInterval)
	}
}
