package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/pflag"

	"github.com/quadring/quadring/shared/format/export"
	"github.com/quadring/quadring/shared/format/table"
)

// output is the flags that say where features go, and in which format.
type output struct {
	file, format string
	options      export.Options
}

func outputFlags(flags *pflag.FlagSet) *output {
	o := &output{}
	flags.StringVarP(&o.file, "output", "o", "", "the `FILE` to write, instead of standard output")
	flags.StringVar(&o.format, "format", "", "geojson, geojsonl, csv, xlsx, gpx or kml; by default the file's extension, or geojson")
	flags.BoolVar(&o.options.Semicolons, "semicolons", false, "separate a CSV's cells with semicolons")
	flags.BoolVar(&o.options.DecimalComma, "decimal-comma", false, "write a CSV with semicolons and 1,5 for 1.5, for Excel in much of Europe")
	flags.BoolVar(&o.options.Rewind, "rfc7946", false, "wind outer rings anticlockwise and holes clockwise")
	return o
}

// find refuses an unknown format before any work is done.
func (o *output) find() (export.Format, error) {
	format, err := export.Find(cmp.Or(o.format, filepath.Ext(o.file), export.Formats[0].Name))
	if err != nil {
		return format, fmt.Errorf("%w: %w", errUsage, err)
	} else if format.IsArchive() && o.file == "" && isTerminal(os.Stdout) {
		return format, fmt.Errorf("%w: a terminal cannot show %s: name a file with -o", errUsage, format.Name)
	}
	return format, nil
}

func isTerminal(file *os.File) bool {
	info, err := file.Stat()
	return err == nil && info.Mode()&os.ModeCharDevice != 0
}

// writer is for features that come without their map, and so without its names and photos.
func (o *output) writer(ctx context.Context) (func(...export.Layer) error, error) {
	format, err := o.find()
	if err == nil && format.Name == "zip" {
		err = fmt.Errorf("%w: only export writes a zip, with a map's photos", errUsage)
	}
	return func(layers ...export.Layer) error {
		_, err := o.write(ctx, format, export.Map{}, layers)
		return err
	}, err
}

func (o *output) write(ctx context.Context, format export.Format, m export.Map, layers []export.Layer) (report export.Report, err error) {
	write := func(w io.Writer) error {
		if format.IsArchive() {
			meter := progress.meter("writing")
			defer meter.clear()
			m.Progress, m.Time = meter.show, time.Now()
		}
		report, err = format.WriteMap(ctx, w, o.options, m, layers...)
		return err
	}
	if o.file == "" {
		err = write(os.Stdout)
	} else {
		err = replaceFile(o.file, 0o666, write)
	}
	if err == nil {
		warnOf(report)
	}
	return report, err
}

func warnOf(report export.Report) {
	advice := "The file is whole: open it in another program, or export GeoJSON"
	if report.Cut {
		advice = "They are cut short, and end in …: a zip or GeoJSON has them whole"
	}
	if report.LongCells > 0 {
		warn(fmt.Errorf("cells too long for Excel, which holds %d characters in one: %d, the first in the column %.40q. %s",
			table.ExcelCellLength, report.LongCells, report.LongColumn, advice))
	}
	if report.ExtraRows > 0 {
		warn(fmt.Errorf("rows too many for Excel, which holds %d: %d. %s", table.ExcelRows, report.ExtraRows, advice))
	}
	for _, sheets := range report.Sheets {
		if len(sheets.Names) > 1 {
			warn(fmt.Errorf("a sheet holds %d rows, so the layer %q is in the sheets %q", table.ExcelRows, sheets.Layer, sheets.Names))
		} else {
			warn(fmt.Errorf("the layer %q is in the sheet %q, as Excel does not allow its name there", sheets.Layer, sheets.Names[0]))
		}
	}
	if report.NamedPhotos > 0 {
		warn(fmt.Errorf("the workbook only names %s: export a zip for the files", counted(report.NamedPhotos, "photo")))
	}
}

// replaceFile leaves an earlier file as it was unless the new one is whole.
func replaceFile(name string, mode os.FileMode, write func(io.Writer) error) error {
	if target, err := filepath.EvalSymlinks(name); err == nil {
		name = target
	}
	if earlier, err := os.Stat(name); err == nil && !earlier.Mode().IsRegular() {
		return fmt.Errorf("%s is not an ordinary file", name)
	}
	partial := fmt.Sprintf("%s.%d.partial", name, os.Getpid())
	file, err := os.OpenFile(partial, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return fmt.Errorf("%s cannot be written: %w", name, errors.Unwrap(err))
	}
	defer os.Remove(partial)
	if err := errors.Join(write(file), file.Sync(), file.Close()); err != nil {
		return err
	}
	return os.Rename(partial, name)
}
