package export

import (
	"archive/zip"
	"bufio"
	"cmp"
	"fmt"
	"hash/crc32"
	"io"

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
	for i, stem := range fileStems(a.layers) {
		if err := a.addFiles(a.layers[i], stem); err != nil {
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

func (a *archive) addFiles(layer named, stem string) error {
	part, sum := layer.Part, crc32.NewIEEE()
	part.Table, part.GeoJSON = stem+".csv", stem+".geojson"
	file, err := a.create(part.Table, zip.Deflate)
	if err != nil {
		return err
	}
	out := bufio.NewWriterSize(io.MultiWriter(file, sum), 64<<10)
	overflow := a.options.WriteGrid(out, a.counted(table.NewGrid(layer.forTable(a.photos), layer.header())))
	if err := out.Flush(); err != nil {
		return err
	}
	a.report.LongCells += overflow.LongCells
	a.report.LongColumn = cmp.Or(a.report.LongColumn, overflow.LongColumn)
	a.report.ExtraRows += overflow.ExtraRows
	part.TableCRC = sum.Sum32()
	a.parts = append(a.parts, part)

	if file, err = a.create(part.GeoJSON, zip.Deflate); err != nil {
		return err
	}
	out.Reset(file)
	writeCollection(out, layer.rewritten(a.photos.fileOf))
	return out.Flush()
}
