package main

import (
	"bytes"
	"os"
	"os/exec"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestEveryCommandHasExamplesThatParse(t *testing.T) {
	for _, described := range append(rootCommand().Commands(), rootCommand()) {
		if described.Example == "" {
			t.Errorf("%s has no example", described.Name())
		}
		for line := range strings.Lines(described.Example) {
			_, line, _ = strings.Cut(line, "quadring ")
			line, _, _ = strings.Cut(line, " #")
			command, args, err := rootCommand().Find(strings.Fields(line))
			if err == nil {
				err = command.ParseFlags(args)
			}
			if err == nil {
				err = command.ValidateArgs(command.Flags().Args())
			}
			if err != nil || command.ValidateRequiredFlags() != nil || !command.Runnable() {
				t.Errorf("%s: %q: %v", described.Name(), line, err)
			}
		}
	}
}

func TestFlagsComeFromTheEnvironmentUnlessGiven(t *testing.T) {
	c := newComputer(t)
	table := c.file("a.csv", "name,lat,lon\noak,1,2\n")
	t.Setenv("QUADRING_FORMAT", "gpx")
	if gpx, kml := c.run("convert", table), c.run("convert", table, "--format", "kml"); !strings.Contains(gpx, "<wpt") || !strings.Contains(kml, "<kml") {
		t.Errorf("got %s and %s", gpx, kml)
	}
	t.Setenv("QUADRING_STRICT", "perhaps")
	if _, stderr, code := c.try("convert", table); code != exitUsage || !strings.Contains(stderr, "QUADRING_STRICT") {
		t.Errorf("exit code %d: %s", code, stderr)
	}
	if _, stderr, code := c.try("convert", table, "--strict", "--wkt", "a", "--lon", "b"); code != exitUsage {
		t.Errorf("flags that clash gave exit code %d: %s", code, stderr)
	}
	relay := startRelay(t)
	t.Setenv("QUADRING_RELAY", relay)
	if link := c.run("new"); !strings.HasPrefix(link, relay+"/#") {
		t.Errorf("got %q", link)
	}
}

func TestTheShellIsToldOfChoices(t *testing.T) {
	c := newComputer(t)
	for typed, want := range map[string]string{
		"sn": "snapshot", "export LINK --format ": "gpx", "link LINK --role ": "moderator", "sim ch": "chaos", "put LINK ": ":0", "put ": ":4",
		"replace-link LINK ": "moderator", "status LINK --cl": "--clear",
	} {
		if got := c.run(append([]string{"__complete"}, strings.Split(typed, " ")...)...); !strings.Contains(got, want) {
			t.Errorf("after %q: %s", typed, got)
		}
	}
	check := exec.Command("bash", "-c", "source /dev/stdin && complete -p quadring")
	check.Stdin, check.Stderr = strings.NewReader(c.run("completion", "bash")), os.Stderr
	if err := check.Run(); err != nil {
		t.Error(err)
	}
}

// screen gives what a terminal shows of some output.
func screen(output string) string {
	var lines []string
	for line := range strings.SplitSeq(output, "\n") {
		shown := ""
		for over := range strings.SplitSeq(line, "\r") {
			shown = over + shown[min(len(over), len(shown)):]
		}
		lines = append(lines, strings.TrimRight(shown, " "))
	}
	return strings.Join(lines, "\n")
}

func TestAMeterIsABarOnATerminalAndRareInALog(t *testing.T) {
	for terminal, want := range map[bool][2]string{
		true:  {"warning\nstoring [===============               ] 50% 6s", "warning\n"},
		false: {"warning\nstoring: 50% 5s\n", "warning\nstoring: 50% 5s\n"},
	} {
		synctest.Test(t, func(t *testing.T) {
			var out bytes.Buffer
			c := &console{out: &out, terminal: terminal}
			m := c.meter("storing")
			time.Sleep(time.Second + time.Millisecond)
			c.write("warning\n")
			m.show(0.5)
			time.Sleep(5500 * time.Millisecond)
			synctest.Wait()
			during := screen(out.String())
			if m.clear(); during != want[0] || screen(out.String()) != want[1] {
				t.Errorf("it showed %q, and left %q", during, screen(out.String()))
			}
		})
	}
}
