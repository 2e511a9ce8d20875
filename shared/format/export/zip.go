package export

import (
	"archive/zip"
	"bufio"
	"cmp"
	"fmt"
	"hash/crc32"
	"io"
	"slices"

	"github.com/quadring/quadring/shared/format/internal/manifest"
	"github.com/quadring/quadring/shared/format/table"
)

// fillZip begins with the photos, so that the rows can say which are missing.
func fillZip(a *archive) (err error) {
	a.total += photoWork * len(a.photos.references)
	keep := func(file string, jpeg []byte) error { return a.put(file, zip.Store, jpeg) }
	if a.report.Missing, err = a.photos.fetch(a.ctx, a.Photo, keep, a.advance); err != nil {
		return err
	}
	a.report.Photos = len(a.photos.references) - len(a.report.Missing)
	stems := fileStems(a.layers)
	for i, stem := range stems {
		if err := a.addFiles(a.layers[i], stem); err != nil {
			return err
		}
	}
	if header, rows := a.tabulateReplies(); rows != nil {
		a.replies = []string{newNamer(dashed, stems...).claim(repliesName) + ".csv"}
		if _, err := a.addTable(a.replies[0], table.Grid{Header: header, Rows: slices.Values(rows)}); err != nil {
			return err
		}
	}
	if a.report.Missing == nil {
		return nil
	}
	var list []byte
	for _, missing := range a.report.Missing {
		list = fmt.Appendf(list, "%s: %s\r\n", missing.File, missing.Cause)
	}
	return a.put(manifest.MissingName, zip.Deflate, list)
}

func (a *archive) addTable(name string, grid table.Grid) (checksum uint32, err error) {
	file, err := a.create(name, zip.Deflate)
	if err != nil {
		return 0, err
	}
	sum := crc32.NewIEEE()
	out := bufio.NewWriterSize(io.MultiWriter(file, sum), 64<<10)
	overflow := a.options.WriteGrid(out, grid)
	a.report.LongCells += overflow.LongCells
	a.report.LongColumn = cmp.Or(a.report.LongColumn, overflow.LongColumn)
	a.report.ExtraRows += overflow.ExtraRows
	err = out.Flush()
	return sum.Sum32(), err
}

func (a *archive) addFiles(layer named, stem string) (err error) {
	part := layer.Part
	part.Table, part.GeoJSON = stem+".csv", stem+".geojson"
	if part.TableCRC, err = a.addTable(part.Table, a.counted(table.NewGrid(layer.forTable(a.photos), layer.header()))); err != nil {
		return err
	}
	a.parts = append(a.parts, part)

	file, err := a.create(part.GeoJSON, zip.Deflate)
	if err != nil {
		return err
	}
	out := bufio.NewWriterSize(file, 64<<10)
	writeCollection(out, layer.rewritten(a.photos.fileOf))
	return out.Flush()
}
