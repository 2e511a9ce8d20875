package identity

import (
	"bytes"
	"encoding/base64"
	"errors"
	"fmt"
	"net/url"
	"strings"

	"github.com/quadring/quadring/shared/setting"
	"github.com/quadring/quadring/shared/upgrade"
)

const (
	// A link of version 2 ends in settings. A map that has none keeps to version 1.
	// Version 3 is for a link that replaces another, and has its renewal before any settings.
	plainVersion    = 1
	settingsVersion = 2
	linkVersion     = 3
	linkHeadBytes   = 5
	checksumBytes   = 3
	maxLinkBytes    = 2048
	// maxRelayBytes leaves room for an invitation and a view in every link.
	maxRelayBytes = maxLinkBytes / 2
)

// ErrBareRelay is ParseLink's answer to an address with no invitation in it.
// Such an address stands for the relay's commons map.
var ErrBareRelay = errors.New("the link has no invitation after #")

var errDamagedLink = errors.New("the link is damaged or cut short: copy all of it again")

// Link writes the invitation as an address. Browsers never send the part after
// # to a server.
func (inv Invitation) Link() string {
	p := inv.Params
	token := []byte{plainVersion, byte(inv.Role), p.MinLevel, p.MaxLevel, p.CellEntries}
	token = append(token, inv.secrets[inv.Role][:]...)
	for role := inv.Role + 1; role <= Owner; role++ {
		token = append(token, inv.keys[role][:]...)
	}
	methods := p.Encode()
	if inv.Generation(inv.Role) > 0 {
		renewal := inv.renewed[inv.Role].encode()
		token = append(token, renewal[:]...)
		token[0] = linkVersion
	} else if len(methods) > 0 {
		token[0] = settingsVersion
	}
	token = append(token, methods...)
	return inv.Relay + "/#" + base64.RawURLEncoding.EncodeToString(append(token, checksum(token)...))
}

func checksum(token []byte) []byte {
	digest := Hash("link", token)
	return digest[:checksumBytes]
}

// ParseLink reads a link. It ignores what follows an & after the invitation,
// where the page keeps its view. With ErrBareRelay it still gives Relay.
func ParseLink(link string) (Invitation, error) {
	if len(link) > maxLinkBytes {
		return Invitation{}, fmt.Errorf("the link is longer than %d characters", maxLinkBytes)
	}
	address, fragment, _ := strings.Cut(strings.TrimSpace(link), "#")
	relay, err := cleanRelay(address)
	if err != nil {
		return Invitation{}, err
	}
	text, _, _ := strings.Cut(fragment, "&")
	if text == "" {
		return Invitation{Relay: relay}, ErrBareRelay
	}
	token, err := base64.RawURLEncoding.Strict().DecodeString(text)
	if err != nil || len(token) < linkHeadBytes+checksumBytes {
		return Invitation{}, errDamagedLink
	}
	token, sum := token[:len(token)-checksumBytes], token[len(token)-checksumBytes:]
	if !bytes.Equal(sum, checksum(token)) {
		return Invitation{}, errDamagedLink
	}
	return parseToken(relay, token)
}

func parseToken(relay string, token []byte) (Invitation, error) {
	if token[0] < plainVersion || token[0] > linkVersion {
		return Invitation{}, fmt.Errorf("the link has %w", upgrade.Refuse(token[0], linkVersion))
	}
	inv := Invitation{Relay: relay, Role: Role(token[1]), Params: Params{MinLevel: token[2], MaxLevel: token[3], CellEntries: token[4]}}
	rest, keyBytes := token[linkHeadBytes:], len(secret{})+int(Owner-inv.Role)*len(PublicKey{})
	renewed := token[0] == linkVersion
	if renewed {
		keyBytes += renewedBytes
	}
	if inv.Role > Owner || len(rest) < keyBytes || !renewed && len(rest) > keyBytes != (token[0] == settingsVersion) {
		return Invitation{}, errDamagedLink
	}
	var err error
	if inv.Params.Methods, err = setting.Decode(rest[keyBytes:]); err == nil {
		err = inv.Params.validate()
	}
	if err != nil {
		return Invitation{}, fmt.Errorf("the link asks for %w", err)
	}
	rest = rest[copy(inv.secrets[inv.Role][:], rest):]
	for role := inv.Role + 1; role <= Owner; role++ {
		rest = rest[copy(inv.keys[role][:], rest):]
	}
	if inv.derive(); renewed && !inv.take(inv.Role, [renewedBytes]byte(rest)) {
		return Invitation{}, errDamagedLink
	}
	return inv, nil
}

func cleanRelay(address string) (string, error) {
	u, err := url.Parse(address)
	if err != nil || (u.Scheme != "http" && u.Scheme != "https") || u.Hostname() == "" {
		return "", errors.New("a relay's address must start with http:// or https:// and name a host")
	}
	origin := url.URL{Scheme: u.Scheme, Host: u.Host}
	relay := origin.String() + strings.TrimRight(strings.TrimSuffix(u.EscapedPath(), "/index.html"), "/")
	if len(relay) > maxRelayBytes {
		return "", fmt.Errorf("the relay's address is longer than %d characters", maxRelayBytes)
	}
	return relay, nil
}
