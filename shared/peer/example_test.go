package peer_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/quadring/quadring/shared/peer"
)

const linden = `{"type": "Feature", "id": "linden", "properties": {}, "geometry": {"type": "Point", "coordinates": [24.94, 60.17]}}`

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func join(ctx context.Context, invitation peer.Invitation) *peer.Peer {
	p, err := peer.Start(invitation, peer.Options{})
	check(err)
	check(p.Ready(ctx))
	return p
}

// An owner makes a map, writes to it and reads it back.
func Example() {
	ctx, settings := context.Background(), peer.Settings{Title: "Trees"}
	invitation, err := peer.NewMap(relay, settings)
	check(err)
	p := join(ctx, invitation)
	defer p.Close()
	check(p.Configure(ctx, settings))

	features, err := peer.ParseGeoJSON([]byte(linden))
	check(err)
	_, err = p.Put(ctx, features, peer.PutOptions{Layer: "trees"})
	check(err)

	answer, err := p.Query(ctx, peer.Selection{Window: peer.Box{West: 24, South: 60, East: 25, North: 61}})
	check(err)
	for _, hit := range answer.Hits {
		fmt.Println(hit.ID().Text, hit.Feature().Geometry.Shape)
	}
	fmt.Println("complete:", len(answer.Unread) == 0)
	// Output:
	// linden [24.94 60.17]
	// complete: true
}

// A visitor opens a link while nobody who has the map is online.
func ExamplePeer_AskAll() {
	ctx := context.Background()
	owners, err := peer.NewMap(relay, peer.Settings{})
	check(err)
	visitors, err := owners.As(peer.Viewer)
	check(err)
	p := join(ctx, visitors)
	defer p.Close()

	_, err = p.AskAll(ctx, peer.Question{})
	fmt.Println(err)
	fmt.Println(errors.Is(err, peer.ErrDeserted), errors.Is(err, peer.ErrIncomplete))
	// Output:
	// nobody who has this map is online
	// true true
}

// A watch reports what is there, and then each change.
func ExamplePeer_Watch() {
	ctx := context.Background()
	invitation, err := peer.NewMap(relay, peer.Settings{})
	check(err)
	p := join(ctx, invitation)
	defer p.Close()

	added := make(chan peer.Hit, 1)
	stop, err := p.Watch(peer.Selection{Window: peer.World}, 0, func(change peer.Change) {
		for _, hit := range change.Added {
			added <- hit
		}
	})
	check(err)
	defer stop()

	features, err := peer.ParseGeoJSON([]byte(linden))
	check(err)
	_, err = p.Put(ctx, features, peer.PutOptions{})
	check(err)
	fmt.Println((<-added).ID().Text)
	// Output: linden
}

// withLinden gives an owner whose map has one feature, and that feature's key.
func withLinden(ctx context.Context, settings peer.Settings) (p *peer.Peer, key string) {
	invitation, err := peer.NewMap(relay, settings)
	check(err)
	p = join(ctx, invitation)
	check(p.Configure(ctx, settings))
	features, err := peer.ParseGeoJSON([]byte(linden))
	check(err)
	_, err = p.Put(ctx, features, peer.PutOptions{})
	check(err)
	found, err := p.AskAll(ctx, peer.Question{})
	check(err)
	return p, found.Hits[0].Key()
}

// A status reads as a property, and leaves what the author wrote as it was.
func ExamplePeer_SetStatus() {
	ctx := context.Background()
	p, key := withLinden(ctx, peer.Settings{Statuses: []peer.ReportStatus{{ID: "done", Name: "Pruned"}}})
	defer p.Close()
	check(p.SetStatus(ctx, []string{key}, "done"))

	found, err := p.AskAll(ctx, peer.Question{})
	check(err)
	fmt.Printf("%s %s\n", found.Hits[0].Feature().Properties, found.Hits[0].AsWritten().Properties)
	// Output: {"status":"Pruned"} {}
}

// Members answer a feature, and can take an answer back.
func ExamplePeer_Reply() {
	ctx := context.Background()
	p, key := withLinden(ctx, peer.Settings{})
	defer p.Close()
	check(p.Reply(ctx, key, "It is an elm."))
	check(p.Reply(ctx, key, "It is in bloom."))

	thread, err := p.Replies(ctx, key, false)
	check(err)
	check(p.RemoveReply(ctx, thread.Replies[0].Key))
	thread, err = p.Replies(ctx, key, false)
	check(err)
	for _, reply := range thread.Replies {
		fmt.Println(reply.Text)
	}
	// Output: It is in bloom.
}

// An owner takes back a link that has leaked, and hands out the new one.
func ExamplePeer_ReplaceLink() {
	ctx := context.Background()
	p, _ := withLinden(ctx, peer.Settings{})
	defer p.Close()
	leaked, err := p.Invitation().As(peer.Contributor)
	check(err)

	renewed, err := p.ReplaceLink(ctx, peer.Contributor)
	check(err)
	inForce, err := p.Invitation().As(peer.Contributor)
	check(err)
	fmt.Println(inForce.Link() == leaked.Link(), inForce.Link() == renewed.Link())
	// Output: false true
}
