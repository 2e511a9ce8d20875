package golden

import (
	"archive/zip"
	"context"
	"encoding/json"
	"errors"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/quadring/quadring/relay/server"
	"github.com/quadring/quadring/relay/state"
	"github.com/quadring/quadring/shared/archive"
	"github.com/quadring/quadring/shared/format/geojson"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/peer"
	"github.com/quadring/quadring/shared/snapshot"
	"github.com/quadring/quadring/shared/testkit"
)

// story is what a set's map held when its devices were put away.
type story struct {
	// Owner is the owner's link, and Author the key of the owner's device.
	Owner, Author   string
	Settings, Rules json.RawMessage
	Features        []feature
	// Photo is the reference of an attachment.
	Photo      string
	PhotoBytes []byte
	// SeenOthers says that the owner's device remembers having seen the work of others.
	SeenOthers bool
	// Replies has the owner's to some features, by their ids.
	Replies map[string]string
}

type feature struct {
	Key, Author, Layer, GeoJSON string
	Hidden                      bool
}

func startRelay(t *testing.T) string {
	relay := testkit.Must(server.Start(server.Config{Listen: "127.0.0.1:0", State: state.Dir(t.TempDir()), Page: fstest.MapFS{}}))
	t.Cleanup(relay.Close)
	return "http://" + relay.Addr()
}

func join(t *testing.T, invitation identity.Invitation, role identity.Role, home string) *peer.Peer {
	p := testkit.Must(peer.Start(testkit.Must(invitation.As(role)), peer.Options{
		Device: testkit.Must(archive.Open(home)), Warn: func(err error) { t.Log(err) },
	}))
	t.Cleanup(p.Close)
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	must(p.Ready(ctx))
	return p
}

// alone opens a set's map on a new relay, where no link is ever made, with a copy of a device.
func (s set) alone(t *testing.T, role identity.Role, device string) *peer.Peer {
	return s.aloneAt(t, role, s.unpack(t, device))
}

func (s set) aloneAt(t *testing.T, role identity.Role, home string) *peer.Peer {
	invitation := s.owner()
	invitation.Relay = startRelay(t)
	return join(t, invitation, role, home)
}

func (s set) unpack(t *testing.T, device string) (home string) {
	if home = t.TempDir(); device != "" {
		files := testkit.Must(zip.OpenReader(s.path(device)))
		defer files.Close()
		must(os.CopyFS(home, files))
	}
	return home
}

func features(t *testing.T, p *peer.Peer) (all []feature) {
	answer := testkit.Must(p.Query(t.Context(), peer.Selection{Window: geo.World, Hidden: true}))
	if len(answer.Unread) > 0 {
		t.Fatal("the answer is incomplete")
	}
	for _, hit := range answer.Hits {
		text := geojson.AppendFeature(nil, hit.Feature(), nil)
		all = append(all, feature{hit.Key(), hit.Entry.Author.String(), hit.Entry.Layer, string(text), hit.Hidden})
	}
	slices.SortFunc(all, func(a, b feature) int { return strings.Compare(a.Key, b.Key) })
	return all
}

func keyOf(t *testing.T, p *peer.Peer, id string) string {
	all := features(t, p)
	return all[slices.IndexFunc(all, func(f feature) bool { return strings.Contains(f.GeoJSON, `"`+id+`"`) })].Key
}

// notes gives the map's settings and rules, once it has some of each.
func notes(t *testing.T, p *peer.Peer) (settings peer.Settings, rules peer.Rules) {
	known := make(chan struct{})
	p.WatchMap(func(s peer.Settings, r peer.Rules) {
		if settings.Title == "" && s.Title != "" && r.Closed && len(r.Blocked) > 0 {
			settings, rules = s, r
			close(known)
		}
	})
	select {
	case <-known:
	case <-time.After(time.Minute):
		t.Fatal("the map's settings or rules are missing")
	}
	return settings, rules
}

func isWhole(t *testing.T, p *peer.Peer, want story) {
	settings, rules := notes(t, p)
	stillMeans(t, "settings", want.Settings, settings)
	stillMeans(t, "rules", want.Rules, rules)
	shown := features(t, p)
	// A blocked author's work is not put back into a ring, but a keeper's disk serves it, hidden as it was.
	expected := slices.DeleteFunc(slices.Clone(want.Features), func(f feature) bool {
		return slices.Contains(rules.Blocked, f.Author) && !slices.Contains(shown, f)
	})
	stillMeans(t, "features", testkit.Must(json.Marshal(expected)), shown)
	for id, text := range want.Replies {
		if thread := testkit.Must(p.Replies(t.Context(), keyOf(t, p, id), false)); len(thread.Replies) != 1 || thread.Replies[0].Text != text {
			t.Errorf("%s has the replies %+v", id, thread)
		}
	}
	if photo, err := p.Attachment(t.Context(), want.Photo); err != nil || !slices.Equal(photo, want.PhotoBytes) {
		t.Errorf("the photo has %d of %d bytes: %v", len(photo), len(want.PhotoBytes), err)
	}
}

func TestAJournalBringsBackItsAuthorsWorkAndKeys(t *testing.T) {
	eachSet(t, func(t *testing.T, s set) {
		want := load[story](s, "map.json")
		want.Features = slices.DeleteFunc(want.Features, func(f feature) bool { return f.Author != want.Author })
		p := s.alone(t, identity.Contributor, "journal.zip")
		if want.SeenOthers {
			if _, err := p.AskAll(t.Context(), peer.Question{}); !errors.Is(err, peer.ErrMissing) {
				t.Errorf("the device has forgotten what it saw: %v", err)
			}
			must(p.Accept(t.Context()))
		}
		isWhole(t, p, want)
		if p.Author().String() != want.Author || p.Invitation().Role != identity.Owner {
			t.Errorf("the device came back as %s, a %s", p.Author(), p.Invitation().Role)
		}
		must(p.Remove(t.Context(), "trees", []string{"tree-3"}))
		if left := features(t, p); len(left) != len(want.Features)-1 {
			t.Errorf("deleting one of %d features left %d", len(want.Features), len(left))
		}
	})
}

func TestAKeepersStoreBringsBackTheMap(t *testing.T) {
	eachSet(t, func(t *testing.T, s set) {
		isWhole(t, s.alone(t, identity.Viewer, "keeper.zip"), load[story](s, "map.json"))
	})
}

func TestASnapshotBringsBackTheMap(t *testing.T) {
	eachSet(t, func(t *testing.T, s set) {
		p := s.alone(t, identity.Viewer, "")
		must(p.Restore(t.Context(), testkit.Must(snapshot.Decode(s.read("map.snapshot")))))
		isWhole(t, p, load[story](s, "map.json"))
	})
}
