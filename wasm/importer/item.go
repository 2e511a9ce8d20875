//go:build js

package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"path"
	"strings"

	"github.com/quadring/quadring/shared/format"
	"github.com/quadring/quadring/shared/format/batch"
	"github.com/quadring/quadring/shared/format/export"
	"github.com/quadring/quadring/shared/format/geojson"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/wasm/bridge"
)

// Limits on a preview, which the page has to draw.
const (
	previewFeatures = 1000
	previewVertices = 50_000
	previewSkips    = 100
)

// item is what becomes one layer: a data set, or all the photos.
type item struct {
	Name string `json:"name"`
	// Photos counts them.
	Photos  int `json:"photos"`
	sources []format.Source
	sets    []format.Dataset
	skipped []batch.Skip
}

func openItems(files []format.File) ([]*item, error) {
	sources, err := format.Open(files)
	return itemsOf(sources), err
}

func itemsOf(sources []format.Source) (items []*item) {
	photos := new(item)
	for _, source := range sources {
		one := new(item)
		if source.IsPhoto() {
			one = photos
			one.Photos++
		}
		if one.sources == nil {
			one.Name, items = path.Base(source.Name), append(items, one)
		}
		one.sources = append(one.sources, source)
	}
	return items
}

// preview is a report, with the first of its skipped rows.
type preview struct {
	format.Report
	SkippedCount int                   `json:"skippedCount"`
	Question     *batch.AmbiguousError `json:"question,omitempty"`
	Error        string                `json:"error,omitempty"`
	Home         *home                 `json:"home,omitempty"`
	// Tiles counts a raster's.
	Tiles int `json:"tiles,omitempty"`
	// Sample is the geometry of some features, spread evenly through the file.
	Sample []json.RawMessage `json:"sample,omitempty"`
}

func (it *item) read(ctx context.Context, options format.Options, m export.Map) (p preview) {
	it.sets = nil
	if it.Photos > 1 {
		p.Report = it.readPhotos(ctx)
	} else if set, err := format.Read(ctx, it.sources[0], options, progress); err == nil {
		p.Report, it.sets = set.Report, []format.Dataset{set}
	} else if p.Report = set.Report; !errors.As(err, &p.Question) {
		p.Error = err.Error()
	}
	it.skipped, p.SkippedCount, p.Skipped = p.Skipped, len(p.Skipped), p.Skipped[:min(len(p.Skipped), previewSkips)]
	vertices := 0
	for _, set := range it.sets {
		if set.IsExport() {
			layer := set.Home(m)
			p.Home = &home{layer.ID, layer.Name}
		}
		if set.Raster != nil {
			p.Tiles = set.Raster.TileCount()
		}
		for i := 0; i < len(set.Features); i += 1 + p.Count/previewFeatures {
			if geometry := set.Features[i].Geometry; vertices+geometry.Vertices() <= previewVertices {
				vertices += geometry.Vertices()
				p.Sample = append(p.Sample, geojson.AppendGeometry(nil, geometry))
			}
		}
	}
	return p
}

// readPhotos treats each photo as a row.
func (it *item) readPhotos(ctx context.Context) (report format.Report) {
	var boxes []geo.Box
	for i, source := range it.sources {
		set, err := format.Read(ctx, source, format.Options{}, nil)
		report.Warnings = append(report.Warnings, set.Warnings...)
		if report.Format = set.Format; err != nil {
			cause := strings.TrimPrefix(err.Error(), format.ErrNothing.Error()+": ")
			report.Skipped = append(report.Skipped, batch.Skip{Row: i + 1, Reason: path.Base(source.Name) + ": " + cause})
			continue
		}
		it.sets, boxes = append(it.sets, set), append(boxes, set.Features[0].Geometry.Box())
	}
	extent := format.Extent(boxes)
	report.Count, report.Extent = len(it.sets), [4]float64{extent.West, extent.South, extent.East, extent.North}
	return report
}

func (it *item) skippedText() bridge.Bytes {
	var text []byte
	for _, skip := range it.skipped {
		text = fmt.Appendf(text, "%d: %s\r\n", skip.Row, skip.Reason)
	}
	return text
}
