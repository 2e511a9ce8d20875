// Command natives runs native peers on a relay's commons, in one process, and
// prints their status as lines of JSON. It can first have a file's features
// written one by one, by authors who come and go.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"log"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/quadring/quadring/shared/format/geojson"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/peer"
	"github.com/quadring/quadring/shared/signal"
)

const (
	authors      = 30
	statusPeriod = 300 * time.Millisecond
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func join(invitation identity.Invitation) *peer.Peer {
	p := must(peer.Start(invitation, peer.Options{}))
	return must(p, p.Ready(context.Background()))
}

func contribute(p *peer.Peer, features []geo.Feature) error {
	defer p.Close()
	var group sync.WaitGroup
	errs := make([]error, len(features))
	for i := range features {
		group.Go(func() { _, errs[i] = p.Put(context.Background(), features[i:i+1], peer.PutOptions{}) })
	}
	group.Wait()
	return errors.Join(errs...)
}

func main() {
	relay := flag.String("relay", "", "the relay's address")
	count := flag.Int("peers", 1, "the peers that stay")
	file := flag.String("contribute", "", "a GeoJSON file for 30 authors to share out")
	flag.Parse()
	invitation := must(identity.ParseLink(must(signal.Commons(context.Background(), *relay))))
	peers := make([]*peer.Peer, *count)
	for i := range peers {
		peers[i] = join(invitation)
	}
	if *file != "" {
		features := must(geojson.Parse(must(os.ReadFile(*file))))
		for share := range slices.Chunk(features, (len(features)+authors-1)/authors) {
			must(0, contribute(join(invitation), share))
		}
	}
	out := json.NewEncoder(os.Stdout)
	for range time.Tick(statusPeriod) {
		statuses := make([]peer.Status, len(peers))
		for i, p := range peers {
			statuses[i] = must(p.Status())
		}
		must(0, out.Encode(statuses))
	}
}
