package main

import (
	"bufio"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/quadring/quadring/shared/testkit"
)

// TestMain lets tests run a relay in a process of its own, to kill it or to tell
// its memory from the clients'.
func TestMain(m *testing.M) {
	if os.Getenv("QUADRING_TEST_AS_RELAY") != "" {
		main()
	}
	m.Run()
}

type relayProcess struct {
	testkit.Process
	url, state, logFile string
}

func startRelay(t testing.TB, state string, args ...string) relayProcess {
	command := exec.Command(os.Args[0], append([]string{"--listen", "127.0.0.1:0", "--metrics", "127.0.0.1:0", "--state", state}, args...)...)
	logs := testkit.Must(os.Create(filepath.Join(t.TempDir(), "log")))
	defer logs.Close()
	command.Env, command.Stderr = append(os.Environ(), "QUADRING_TEST_AS_RELAY=1"), logs
	stdout := testkit.Must(command.StdoutPipe())
	r := relayProcess{Process: testkit.Start(t, command), state: state, logFile: logs.Name()}
	banner, _ := bufio.NewReader(stdout).ReadString('\n')
	if r.url = regexp.MustCompile(`http\S+`).FindString(banner); r.url == "" {
		t.Error("the relay did not start:", r.logs())
	}
	return r
}

func (r relayProcess) logs() string { return string(testkit.Must(os.ReadFile(r.logFile))) }

func (r relayProcess) metric(t *testing.T, name string) int {
	all := get(t, regexp.MustCompile(`http://\S+/metrics`).FindString(r.logs()))
	return testkit.Must(strconv.Atoi(regexp.MustCompile(`(?m)^quadring_` + name + ` (\d+)$`).FindStringSubmatch(all)[1]))
}

// startNginx serves the documented configuration without its TLS, which the browser tests cover.
func startNginx(t *testing.T) (url string) {
	program, folder := testkit.NeedProgram(t, "nginx", "nginx-light"), t.TempDir()
	site := strings.NewReplacer("443 ssl", "127.0.0.1:8080", "ssl_", "#").Replace(string(testkit.Must(os.ReadFile("../docs/examples/nginx.conf"))))
	site = "daemon off; master_process off; user root; pid pid; events {} http { access_log off;\n" + site
	for _, kind := range []string{"client_body", "proxy", "fastcgi", "uwsgi", "scgi"} {
		site += kind + "_temp_path temp;"
	}
	if err := os.WriteFile(filepath.Join(folder, "nginx.conf"), []byte(site+"}"), 0o600); err != nil {
		t.Fatal(err)
	}
	testkit.Start(t, exec.Command(program, "-p", folder, "-c", "nginx.conf"))
	testkit.AwaitPort(t, 8080)
	return "http://127.0.0.1:8080/map"
}
