// Package state owns the folder where a relay keeps its commons map and its
// certificates.
package state

import (
	"cmp"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/quadring/quadring/shared/identity"
)

const (
	commonsFile    = "commons.json"
	commonsVersion = 1
	// A map is not tied to a relay's address, so only what follows # is kept.
	anyRelay = "http://relay.invalid"
)

// Dir is a state folder. It is made when first written to.
type Dir string

// DefaultDir is under $QUADRING_HOME, or else the user's config folder.
func DefaultDir() (Dir, error) {
	if home := os.Getenv("QUADRING_HOME"); home != "" {
		return Dir(filepath.Join(home, "relay")), nil
	}
	config, err := os.UserConfigDir()
	if err != nil {
		return "", fmt.Errorf("no folder for the relay's state, so name one with --state: %w", err)
	}
	return Dir(filepath.Join(config, "quadring", "relay")), nil
}

// Path gives the path of a file in the folder.
func (d Dir) Path(name string) string { return filepath.Join(string(d), name) }

// Write replaces a file, whole or not at all, for its owner's eyes only.
func (d Dir) Write(name string, content []byte) error {
	if err := os.MkdirAll(string(d), 0o700); err != nil {
		return err
	}
	draft, err := os.CreateTemp(string(d), name+".*")
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	_, err = draft.Write(content)
	if err := errors.Join(err, draft.Sync(), draft.Close()); err != nil {
		return err
	}
	return os.Rename(draft.Name(), d.Path(name))
}

type commonsRecord struct {
	Version int `json:"version"`
	// Owner is the part after # of the owner's link.
	Owner string `json:"owner,omitempty"`
	// Contributor stands in for it where another relay of the cluster made the map.
	Contributor string `json:"contributor,omitempty"`
}

// Agreement takes a relay's commons, which is only a proposal unless kept, and
// gives that of its cluster.
type Agreement func(commons string, kept bool) (string, error)

// Commons gives the part after # of the commons map's contributor link. It makes
// the map the first time, and never replaces a file that it cannot read. Agree may be nil.
func (d Dir) Commons(agree Agreement) (string, error) {
	content, err := os.ReadFile(d.Path(commonsFile))
	kept := !errors.Is(err, fs.ErrNotExist)
	if !kept {
		content, err = newCommons()
	}
	if err != nil {
		return "", fmt.Errorf("keeping the commons map: %w", err)
	}
	contributor, err := readCommons(content)
	if err != nil {
		return "", fmt.Errorf("%s: %w (restore the file, or move it away to start an empty commons)", d.Path(commonsFile), err)
	}
	commons := fragment(contributor)
	if agree != nil {
		if commons, err = agree(commons, kept); err != nil {
			return "", err
		}
	}
	if kept {
		return commons, nil
	}
	if commons != fragment(contributor) {
		content, _ = json.Marshal(commonsRecord{Version: commonsVersion, Contributor: commons}) // Text cannot fail.
		if _, err := readCommons(content); err != nil {
			return "", fmt.Errorf("the cluster's commons: %w", err)
		}
	}
	if err := d.Write(commonsFile, append(content, '\n')); err != nil {
		return "", fmt.Errorf("keeping the commons map: %w", err)
	}
	return commons, nil
}

func newCommons() ([]byte, error) {
	owner, err := identity.NewMap(anyRelay, identity.DefaultParams, rand.Reader)
	if err != nil {
		return nil, err
	}
	return json.Marshal(commonsRecord{Version: commonsVersion, Owner: fragment(owner)})
}

func readCommons(content []byte) (contributor identity.Invitation, err error) {
	var record commonsRecord
	if err := json.Unmarshal(content, &record); err != nil {
		return contributor, err
	}
	if record.Version != commonsVersion {
		return contributor, fmt.Errorf("it has version %d and this build reads version %d", record.Version, commonsVersion)
	}
	owner, err := identity.ParseLink(anyRelay + "/#" + cmp.Or(record.Owner, record.Contributor))
	if err != nil {
		return contributor, err
	}
	return owner.As(identity.Contributor)
}

func fragment(inv identity.Invitation) string {
	_, after, _ := strings.Cut(inv.Link(), "#")
	return after
}
