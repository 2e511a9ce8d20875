package peer

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"unicode/utf8"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/setting"
)

const (
	settingsVersion  = 1
	maxSettingsBytes = 256 << 10
	// maxTitleBytes has room for the page's 80 characters in Chinese.
	maxTitleBytes = 240
)

// Settings is the owner's description of a map. Peers only carry what the page
// keeps in Home and Layers.
type Settings struct {
	Title       string          `json:"title,omitempty"`
	Description string          `json:"description,omitempty"`
	Home        json.RawMessage `json:"home,omitempty"`
	Layers      json.RawMessage `json:"layers,omitempty"`
	// Statuses are those that moderators can give a feature.
	Statuses []ReportStatus `json:"statuses,omitempty"`
}

func (s Settings) encode() ([]byte, error) {
	text, err := json.Marshal(s)
	if len(text) > maxSettingsBytes {
		err = fmt.Errorf("a map's settings may have at most %d kB", maxSettingsBytes>>10)
	}
	if len(s.Title) > maxTitleBytes || !utf8.ValidString(s.Title) {
		err = fmt.Errorf("a title must be UTF-8 text of at most %d bytes", maxTitleBytes)
	}
	return append([]byte{settingsVersion}, text...), errors.Join(err, checkStatuses(s.Statuses))
}

// NewMap gives the owner's invitation to a new map, if its settings can be used.
// The owner then starts a peer and has it Configure the map.
func NewMap(relay string, settings Settings) (identity.Invitation, error) {
	return NewMapWith(relay, settings, setting.Methods{})
}

// NewMapWith is NewMap with a choice of methods, which the map keeps for life.
func NewMapWith(relay string, settings Settings, methods setting.Methods) (identity.Invitation, error) {
	if _, err := settings.encode(); err != nil {
		return identity.Invitation{}, err
	}
	params := identity.DefaultParams
	params.Methods = methods
	return identity.NewMap(relay, params, rand.Reader)
}

// Configure replaces the map's settings. It takes the owner's link.
func (p *Peer) Configure(ctx context.Context, settings Settings) error {
	object, err := settings.encode()
	if err != nil {
		return err
	}
	return p.write(ctx, func(done func(error)) { p.node.Author.Configure(object, done) })
}

// Configured reports whether the owner's settings have reached this device. They may be blank.
func (p *Peer) Configured() bool { return p.configured.Load() }

// Accept gives up on the work that is not here, so that answers are complete again. It
// takes the owner's link, and deletes nothing: work that returns after all is shown.
func (p *Peer) Accept(ctx context.Context) error { return p.write(ctx, p.node.Author.Accept) }

// ReplaceLink has the contributors' or the moderators' links so far only view from now on, and gives the
// new one. What they have written stays. It takes the owner's link, and a map that can be read whole.
func (p *Peer) ReplaceLink(ctx context.Context, role identity.Role) (identity.Invitation, error) {
	if err := p.write(ctx, func(done func(error)) { p.node.Author.ReplaceLink(p.invitation, role, done) }); err != nil {
		return identity.Invitation{}, err
	}
	return p.Invitation().As(role)
}

// LinkReplaced reports whether the owner has replaced the link that this peer has, so that it only views.
func (p *Peer) LinkReplaced() bool {
	return p.Invitation().Role == identity.Viewer && p.invitation.Role > identity.Viewer
}

// Rules is what moderators have decided.
type Rules struct {
	Closed bool `json:"closed"`
	// Blocked lists authors' public keys, in hex.
	Blocked []string `json:"blocked"`
}

// WatchMap tells onChange of the map's settings and rules at once and on every
// change, on the core's goroutine, for the life of the peer.
func (p *Peer) WatchMap(onChange func(Settings, Rules)) {
	tell := func() {
		var settings Settings
		if text, ok := bytes.CutPrefix(p.node.Index.Note(entry.SettingsNote).Object, []byte{settingsVersion}); ok {
			p.host.report(json.Unmarshal(text, &settings))
		}
		rules := Rules{Closed: p.node.Index.Rules().Closed(), Blocked: []string{}}
		for _, author := range p.node.Index.Rules().Blocked() {
			rules.Blocked = append(rules.Blocked, author.String())
		}
		onChange(settings, rules)
	}
	p.post(func() {
		p.node.Index.OnNote(func(index.Note) { tell() })
		tell()
	})
}
