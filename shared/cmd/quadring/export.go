package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quadring/quadring/shared/format/export"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/peer"
)

func init() { register(exportCommand) }

func exportCommand() *cobra.Command {
	command := &cobra.Command{
		Use: "export LINK", Short: "Write a map, or part of it, as GeoJSON, CSV, xlsx, GPX, KML, or a zip with its photos", Args: cobra.ExactArgs(1),
		Example: "  quadring export LINK -o map.zip   # tables, GeoJSON, photos and replies\n  quadring export LINK -o map.geojson\n" +
			"  quadring export LINK --bbox 24,60,25,61 --layer trees -o trees.xlsx",
	}
	selected, out := selectionFlags(command.Flags()), outputFlags(command.Flags())
	command.Flags().Lookup("format").Usage = "geojson, geojsonl, csv, xlsx, gpx, kml or zip; by default the file's extension, or geojson"
	command.Flags().BoolVar(&out.options.Names, "names", false, "call layers and questions by their names, not their ids, as xlsx and zip always do")
	command.RunE = func(command *cobra.Command, args []string) error {
		ctx := command.Context()
		q, err := selected.question()
		if err != nil {
			return err
		}
		format, err := out.find()
		if err != nil {
			return err
		}
		return withMapOrCopy(ctx, args[0], func(p *peer.Peer) error {
			hits, err := readForExport(ctx, p, q)
			var m export.Map
			if err == nil && (format.IsArchive() || out.options.Names || p.Configured()) {
				m, err = describe(ctx, p)
			}
			if err == nil && format.IsArchive() {
				m.Threads, err = readThreads(ctx, p, hits, q.Hidden)
			}
			if err != nil {
				return fmt.Errorf("nothing was written: %w", err)
			}
			m.Photo = func(reference string) ([]byte, error) { return p.Attachment(ctx, reference) }
			report, err := out.write(ctx, format, m, byLayer(hits))
			if err != nil {
				return err
			}
			what := summary(len(hits), report.Photos)
			if report.Replies > 0 {
				what += ", with " + counted(report.Replies, "reply")
			}
			fmt.Fprintf(os.Stderr, "exported %s\n", what)
			return errors.Join(missingPhotos(report.Missing), missingReplies(report.IncompleteThreads))
		})
	}
	return command
}

func readForExport(ctx context.Context, p *peer.Peer, q peer.Question) (hits []index.Hit, err error) {
	defer progress.meter("reading the map").clear()
	found, err := p.AskAll(ctx, q)
	if id := q.Layer; err == nil && len(found.Hits) == 0 {
		if q.Layer, err = layerID(ctx, p, id); err == nil && q.Layer != id {
			found, err = p.AskAll(ctx, q)
		}
	}
	if q.Near == nil {
		slices.SortFunc(found.Hits, byID)
	}
	return found.Hits, err
}

var errPartlyWritten = errors.New("is written, but is incomplete")

func missingReplies(threads int) error {
	if threads == 0 {
		return nil
	}
	return fmt.Errorf("the file %w: not all the replies to %s could be read, as its table of replies says", errPartlyWritten, counted(threads, "feature"))
}

func missingPhotos(missing []export.Missing) error {
	if len(missing) == 0 {
		return nil
	}
	return fmt.Errorf("the zip %w: %s could not be read, as its missing-photos.txt lists. The first is %s: %s",
		errPartlyWritten, counted(len(missing), "photo"), missing[0].File, printable(missing[0].Cause))
}

// byID makes a file the same each time, and puts the rows of an import back in their order.
func byID(a, b index.Hit) int {
	one, other := a.ID().Text, b.ID().Text
	if len(one) != len(other) {
		return len(one) - len(other)
	} else if one != other {
		return strings.Compare(one, other)
	}
	return strings.Compare(a.Key(), b.Key())
}

func byLayer(hits []index.Hit) (layers []export.Layer) {
	places := map[string]int{}
	for _, hit := range hits {
		name := hit.Entry.Layer
		if _, listed := places[name]; !listed {
			places[name], layers = len(layers), append(layers, export.Layer{Name: name})
		}
		layer := &layers[places[name]]
		layer.Features = append(layer.Features, hit.Feature())
	}
	slices.SortFunc(layers, func(a, b export.Layer) int { return strings.Compare(a.Name, b.Name) })
	return layers
}
