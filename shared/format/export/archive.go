package export

import (
	"archive/zip"
	"bufio"
	"cmp"
	"context"
	"io"
	"time"

	"github.com/quadring/quadring/shared/format/internal/manifest"
	"github.com/quadring/quadring/shared/format/table"
)

// photoWork is about how many rows are written in the time that a photo takes to fetch.
const photoWork = 1000

// archive is what a zip and a workbook share while they are written.
type archive struct {
	*zip.Writer
	Map
	ctx         context.Context
	options     Options
	layers      []named
	photos      *album
	parts       []manifest.Part
	replies     []string
	report      Report
	done, total int
}

func writeArchive(ctx context.Context, w io.Writer, options Options, m Map, layers []Layer, fill func(*archive) error) (Report, error) {
	out := bufio.NewWriterSize(w, 256<<10)
	a := &archive{Writer: zip.NewWriter(out), Map: m, ctx: ctx, options: options}
	var filled []Layer
	for _, layer := range layers {
		if options.Rewind {
			layer.Features = rewound(layer.Features)
		}
		if a.total += len(layer.Features); len(layer.Features) > 0 {
			filled = append(filled, layer)
		}
	}
	// An empty export still has a table, since no program opens a workbook without a sheet.
	if filled == nil {
		filled = []Layer{{}}
	}
	a.layers = m.name(filled)
	a.photos = newAlbum(a.layers)
	if err := fill(a); err != nil {
		return Report{}, err
	}
	described := manifest.Manifest{Version: manifest.Version, Map: manifest.Mark(m.ID), Parts: a.parts, Replies: a.replies}
	if err := a.put(manifest.Name, zip.Deflate, described.Bytes()); err != nil {
		return Report{}, err
	}
	return a.report, cmp.Or(a.Close(), out.Flush())
}

func (a *archive) create(name string, method uint16) (io.Writer, error) {
	if err := a.ctx.Err(); err != nil {
		return nil, err
	}
	// No zip has an earlier time.
	header := &zip.FileHeader{Name: name, Method: method, Modified: cmp.Or(a.Time, time.Date(1980, 1, 1, 0, 0, 0, 0, time.UTC))}
	header.SetMode(0o644)
	return a.CreateHeader(header)
}

func (a *archive) put(name string, method uint16, content []byte) error {
	file, err := a.create(name, method)
	if err == nil {
		_, err = file.Write(content)
	}
	return err
}

func (a *archive) advance(work int) {
	if a.done += work; a.Progress != nil && a.total > 0 {
		a.Progress(float64(a.done) / float64(a.total))
	}
}

// counted has a table's rows count as progress, and stop if the export is cancelled.
func (a *archive) counted(grid table.Grid) table.Grid {
	const step = 4096
	return table.Grid{Header: grid.Header, Rows: func(yield func([]table.Cell) bool) {
		rows := 0
		for cells := range grid.Rows {
			if rows++; rows%step == 0 {
				a.advance(step)
			}
			if a.ctx.Err() != nil || !yield(cells) {
				return
			}
		}
		a.advance(rows % step)
	}}
}
