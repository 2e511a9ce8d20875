package identity

import (
	"encoding/base64"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/quadring/quadring/shared/setting"
)

const relay = "https://relay.example"

// Links get printed and pinned to walls, so these must parse for ever. A second
// implementation, on Node's crypto, computed them and the ids in these tests.
var goldenLinks = [...]string{
	Viewer:      relay + "/#AQACFkALdihJtd3k1N-A5cAzuYqy2MAuFG0VUv_Nn5u87XfRPVzqInncXGYZYPPoejAJzkzymbPsM8ClQrst2iIfwdmADm_rVw1c1n8RA793EmSj4ANeYECz1cQkiaXa5z8g4WjBkBCAba09uKMTYQUzQV64_Aw4",
	Contributor: relay + "/#AQECFkDcdnMaxhbnOiX_PE33wzOP8pmz7DPApUK7LdoiH8HZgA5v61cNXNZ_EQO_dxJko-ADXmBAs9XEJIml2uc_IOFowZAQgG2tPbijE2EFM0FeuCY7iQ",
	Moderator:   relay + "/#AQICFkBcZvc5vFdjRIOPDdcVAjokA15gQLPVxCSJpdrnPyDhaMGQEIBtrT24oxNhBTNBXriRbi8",
	Owner:       relay + "/#AQMCFkAwMTIzNDU2Nzg5YWJjZGVm0CY9",
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func goldenMap() Invitation {
	return must(NewMap(relay, Params{MinLevel: 2, MaxLevel: 22, CellEntries: 64}, strings.NewReader("0123456789abcdef")))
}

func otherMap() Invitation {
	return must(NewMap(relay, DefaultParams, strings.NewReader("fedcba9876543210")))
}

func TestGoldenLinks(t *testing.T) {
	for role, link := range goldenLinks {
		inv := must(goldenMap().As(Role(role)))
		if inv.Link() != link || must(ParseLink(link)) != inv {
			t.Errorf("%s: got %s", inv.Role, inv.Link())
		}
		if id := inv.MapID().String(); id != "eb5a76ec5145b8d0e0c9049410d3332d8e391147eb927ff76c4df37f7a511e43" {
			t.Errorf("%s: map id %s", inv.Role, id)
		}
	}
}

func TestLinksAsPeoplePasteThem(t *testing.T) {
	token := strings.TrimPrefix(goldenLinks[Owner], relay+"/")
	for link, want := range map[string]string{
		" " + relay + token + "\n":                relay,
		relay + "/index.html?from=mail" + token:   relay,
		relay + "/" + token + "&view=3/1/2":       relay,
		"HTTP://10.0.0.1:8080/maps/" + token:      "http://10.0.0.1:8080/maps",
		"http://[fe80::1%25eth0]:8080/" + token:   "http://[fe80::1%25eth0]:8080",
		"https://me:secret@relay.example" + token: relay,
	} {
		if inv, err := ParseLink(link); err != nil || inv.Relay != want || inv.MapID() != goldenMap().MapID() {
			t.Errorf("%q: got relay %q, %v", link, inv.Relay, err)
		}
	}
	for _, link := range []string{relay, relay + "/#", relay + "/#&view=3/1/2"} {
		if inv, err := ParseLink(link); !errors.Is(err, ErrBareRelay) || inv.Relay != relay {
			t.Errorf("%q: got relay %q, %v", link, inv.Relay, err)
		}
	}
}

func TestEveryTypoAndCutIsNoticed(t *testing.T) {
	for _, link := range goldenLinks {
		for i := len(relay + "/#A"); i < len(link); i++ {
			typo := "A"
			if link[i] == 'A' {
				typo = "B"
			}
			for _, damaged := range []string{link[:i], link[:i] + typo + link[i+1:]} {
				if _, err := ParseLink(damaged); !errors.Is(err, errDamagedLink) {
					t.Errorf("%s: got %v", damaged, err)
				}
			}
		}
	}
}

// withChecksum makes a link that gets past the checksum, whatever it says.
func withChecksum(address string, token []byte) string {
	return address + "/#" + base64.RawURLEncoding.EncodeToString(slices.Concat(token, checksum(token)))
}

func ownerToken(head ...byte) []byte { return append(head, make([]byte, len(secret{}))...) }

func TestBadLinksAreRefusedByCause(t *testing.T) {
	for link, cause := range map[string]string{
		withChecksum(relay, ownerToken(4, 3, 2, 22, 64)): "version 4",
		withChecksum(relay, ownerToken(3, 3, 2, 22, 64)): "damaged",
		withChecksum(relay, ownerToken(1, 4, 2, 22, 64)): "damaged",
		withChecksum(relay, ownerToken(1, 2, 2, 22, 64)): "damaged",
		withChecksum(relay, ownerToken(1, 3, 0, 22, 64)): "f_min",
		withChecksum(relay, ownerToken(1, 3, 6, 22, 64)): "f_min",
		withChecksum(relay, ownerToken(1, 3, 2, 31, 64)): "f_max",
		"javascript:alert(1)":                            "http://",
		"http://:8080":                                   "name a host",
		relay + strings.Repeat("/a", maxLinkBytes):       "longer",
	} {
		if _, err := ParseLink(link); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%.60s: got %v, want %q", link, err, cause)
		}
	}
}

func FuzzParseLink(f *testing.F) {
	for _, link := range goldenLinks {
		f.Add(link, ownerToken(1, 3, 2, 22, 64))
	}
	f.Add("http://[fe80::1%25eth0]/a b/index.html", ownerToken(1, 3, 1, 1, 0))
	f.Add(relay+"/"+strings.Repeat("é", 900), ownerToken(1, 3, 1, 1, 0))
	f.Fuzz(func(t *testing.T, text string, token []byte) {
		for _, link := range []string{text, withChecksum(text, token)} {
			inv, err := ParseLink(link)
			if err != nil {
				continue
			}
			viewer := must(inv.As(Viewer))
			if again, err := ParseLink(viewer.Link()); err != nil || again != viewer {
				t.Fatalf("%.80q gave %.80q, which parses differently: %v", link, viewer.Link(), err)
			}
		}
	})
}

func TestALinkCarriesTheMapsMethods(t *testing.T) {
	params := DefaultParams
	params.Height, params.Positions = setting.On, setting.Of(0)
	made := must(NewMap("https://relay.example", params, strings.NewReader("0123456789abcdef")))
	plain := must(NewMap("https://relay.example", DefaultParams, strings.NewReader("0123456789abcdef")))
	read := must(ParseLink(must(made.As(Viewer)).Link()))
	if read.Params != params || read.MapID() != made.MapID() || read.MapID() == plain.MapID() {
		t.Errorf("%+v", read.Params)
	}
}
