package network

import (
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/signal"
)

// lowerHalf is an IPv4 mmdb file of one node, which puts 0.0.0.0/1 in AS 64500.
func lowerHalf() string {
	text := func(s string) string { return string(rune(0x40|len(s))) + s }
	return "\x00\x00\x11\x00\x00\x01" + strings.Repeat("\x00", 16) +
		"\xe1" + text("autonomous_system_number") + "\xc2\xfb\xf4" +
		"\xab\xcd\xefMaxMind.com\xe4" + text("binary_format_major_version") + "\xa1\x02" +
		text("node_count") + "\xc1\x01" + text("record_size") + "\xa1\x18" + text("ip_version") + "\xa1\x04"
}

func open(t *testing.T, content string) (Table, error) {
	path := filepath.Join(t.TempDir(), "asn.mmdb")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return Open(path)
}

func TestATagIsTheSystemOrElseThePrefix(t *testing.T) {
	table, err := open(t, lowerHalf())
	if err != nil {
		t.Fatal(err)
	}
	tag := func(address string) uint64 { return table.Tag(netip.MustParseAddr(address), identity.Digest{1}) }
	if tag("10.1.2.3") != 64500 || tag("100.64.0.1") != 64500 {
		t.Error(tag("10.1.2.3"), tag("100.64.0.1"))
	}
	for _, c := range [][3]string{{"192.0.2.1", "192.0.77.9", "192.1.2.1"}, {"2001:db8::1", "2001:db8:ffff::2", "2001:db9::1"}} {
		if first := tag(c[0]); first < signal.HashedNetwork || first != tag(c[1]) || first == tag(c[2]) {
			t.Errorf("%v have the tags %x, %x and %x", c, first, tag(c[1]), tag(c[2]))
		}
	}
	if (Table{}).Tag(netip.MustParseAddr("192.0.2.1"), identity.Digest{2}) == tag("192.0.2.1") {
		t.Error("a hashed tag is the same in two maps")
	}
}

func TestAnotherKindOfFileIsNamed(t *testing.T) {
	if _, err := open(t, "start,end,asn\n"); err == nil || !strings.Contains(err.Error(), "asn.mmdb is no mmdb file") {
		t.Fatal(err)
	}
}
