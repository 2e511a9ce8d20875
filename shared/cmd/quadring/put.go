package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"sync/atomic"

	"github.com/paulmach/orb"
	"github.com/spf13/cobra"

	"github.com/quadring/quadring/shared/format"
	"github.com/quadring/quadring/shared/format/export"
	"github.com/quadring/quadring/shared/format/raster"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/pack"
	"github.com/quadring/quadring/shared/peer"
)

// putBatchBytes keeps the links busy, and memory bounded for a large raster.
const putBatchBytes = 4 << 20

func putCommand() *cobra.Command {
	var files fileReader
	var layer string
	command := &cobra.Command{
		Use: "put LINK FILE...", Short: "Add features, photos and rasters to a map", Args: cobra.MinimumNArgs(2),
		Example: "  quadring put LINK trees.csv walk.gpx --layer survey\n  quadring put LINK wells.xlsx --lon East --lat North --crs EPSG:32633",
		RunE: func(command *cobra.Command, args []string) error {
			// Every file is read first, so that a broken one changes nothing.
			sets, err := files.read(command.Context(), args[1:])
			if err != nil {
				return err
			}
			return withLink(command.Context(), args[0], func(p *peer.Peer) error {
				layers, err := sortIntoLayers(command.Context(), p, layer, sets)
				if err != nil {
					return fmt.Errorf("nothing was stored: %w", err)
				}
				for _, id := range slices.Sorted(maps.Keys(layers)) {
					warnOfRepeatedIDs(layers[id])
					if err := publish(command.Context(), p, id, layers[id]); err != nil {
						return err
					}
				}
				return warnIfAlone(p, "the features stay")
			})
		},
	}
	command.Flags().StringVar(&layer, "layer", "", `the layer to add to; without it "default", but an exported zip or workbook goes to its own layers`)
	files.addFlags(command)
	return command
}

// sortIntoLayers gives the data sets by their layers' ids. An export loses what the map has already.
func sortIntoLayers(ctx context.Context, p *peer.Peer, layer string, sets []format.Dataset) (layers map[string][]format.Dataset, err error) {
	var m export.Map
	if slices.ContainsFunc(sets, format.Dataset.IsExport) {
		if m, err = describe(ctx, p); err != nil {
			return nil, err
		}
	}
	layers = map[string][]format.Dataset{}
	for _, set := range sets {
		home := formOf(m, layer)
		if set.IsExport() && layer == "" {
			home = set.Home(m)
		}
		home.ID = cmp.Or(home.ID, peer.DefaultLayer)
		if set.IsExport() {
			meter := progress.meter("reading the map")
			found, err := p.AskAll(ctx, peer.Question{Layer: home.ID, Hidden: true})
			if meter.clear(); err != nil {
				return nil, fmt.Errorf("it is not known which features the map has already: %w", err)
			}
			present := make([]geo.Feature, len(found.Hits))
			for i, hit := range found.Hits {
				present[i] = hit.Feature()
			}
			var already int
			if set, already = set.Into(m, home, present); already > 0 {
				fmt.Fprintf(os.Stderr, "the layer %q has %s of the file already, and keeps its own\n", cmp.Or(home.Name, home.ID), counted(already, "feature"))
			}
		}
		layers[home.ID] = append(layers[home.ID], set)
	}
	return layers, nil
}

func publish(ctx context.Context, p *peer.Peer, layer string, sets []format.Dataset) error {
	meter, author := progress.meter("storing"), p.Author()
	// The core's goroutine counts, and may go on after an interruption.
	var stored atomic.Int64
	err := format.Layer{
		Tree: p.Invitation().Params.Tree(), Salt: append(author[:], layer...), BatchBytes: putBatchBytes,
		PutPacks: func(packs []pack.Pack) error {
			before := stored.Load()
			return p.PutPacks(ctx, packs, peer.PutOptions{Layer: layer, Progress: func(held, _ int) { stored.Store(before + int64(held)) }})
		},
		PutTiles: func(tiles []raster.Tile) error {
			files := make([]peer.File, len(tiles))
			for i, tile := range tiles {
				files[i] = peer.File(tile)
			}
			return p.PutFiles(ctx, files, peer.PutOptions{Layer: layer})
		},
		Attach:   func(content []byte, at orb.Point) (string, error) { return p.Attach(ctx, content, at) },
		Progress: func(done, total int) { meter.show(float64(done) / float64(total)) },
	}.Publish(ctx, sets)
	meter.clear()
	switch {
	case errors.Is(err, context.Canceled), errors.Is(err, peer.ErrNotHeld):
		return fmt.Errorf("%w; the same command will finish the import, without duplicates", err)
	case errors.Is(err, peer.ErrFull):
		return fmt.Errorf("stored %d of %s: %w; once there is room, the same command will finish the import, without duplicates",
			stored.Load(), counted(countFeatures(sets), "feature"), err)
	case err != nil:
		return err
	}
	fmt.Fprintf(os.Stderr, "stored %s\n", counted(int(stored.Load()), "feature"))
	return nil
}

func warnIfAlone(p *peer.Peer, whatStays string) error {
	status, err := p.Status()
	if status.Peers == 1 {
		warn(fmt.Errorf("nobody else is in the map: %s on this device until it joins again", whatStays))
	}
	return err
}

func countFeatures(sets []format.Dataset) (count int) {
	sets, _ = format.Together(sets)
	for _, set := range sets {
		count += len(set.Features)
	}
	return count
}
