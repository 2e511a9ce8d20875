package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quadring/quadring/shared/format"
	"github.com/quadring/quadring/shared/format/batch"
)

const readingGCPercent = 40

// fileReader reads the files of put and convert, and reports on stderr.
type fileReader struct {
	options         format.Options
	strict, verbose bool
}

func (r *fileReader) addFlags(command *cobra.Command) {
	flags, o := command.Flags(), &r.options
	flags.StringVar(&o.Lon, "lon", "", "a table's column of longitudes or eastings")
	flags.StringVar(&o.Lat, "lat", "", "a table's column of latitudes or northings")
	flags.StringVar(&o.WKT, "wkt", "", "a table's column of geometries: WKT, GeoJSON, hex WKB or ODK's")
	flags.StringVar(&o.CRS, "crs", "", "the coordinate system: an EPSG code, WKT or a .prj file")
	flags.StringVar(&o.Coordinates, "coordinates", "", "swap (latitude is first), wrap (longitudes pass 180) or keep")
	flags.StringVar(&o.Encoding, "encoding", "", "the text's encoding, such as windows-1250")
	flags.StringVar(&o.Delimiter, "delimiter", "", "a table's delimiter: one character, or tab")
	flags.StringVar(&o.Decimal, "decimal", "", "a table's decimal mark: . or ,")
	flags.StringVar(&o.Sheet, "sheet", "", "a workbook's sheet")
	flags.StringVar(&o.LetterO, "letter-o", "", "what O means in a longitude: east or west")
	flags.StringVar(&o.Private, "private", "", "keep or omit the columns that are named as private")
	flags.BoolVar(&r.strict, "strict", false, "fail if any row or file would be skipped")
	flags.BoolVar(&r.verbose, "list-skipped", false, "list every skipped row, not only the first of each file")
	command.MarkFlagsMutuallyExclusive("wkt", "lon")
	command.MarkFlagsMutuallyExclusive("wkt", "lat")
}

// read fails as a whole if a file is broken. Among several, one that has nothing
// to import, such as a photo without a position, is only skipped.
func (r *fileReader) read(ctx context.Context, names []string) (sets []format.Dataset, err error) {
	if strings.EqualFold(filepath.Ext(r.options.CRS), ".prj") {
		text, err := readLimited(r.options.CRS)
		if err != nil {
			return nil, err
		}
		r.options.CRS = string(text)
	}
	// The files are most of the heap, and by default garbage may grow to as much again.
	defer debug.SetGCPercent(debug.SetGCPercent(readingGCPercent))
	sources, err := openSources(names)
	if err != nil {
		return nil, err
	}
	for _, source := range sources {
		meter := progress.meter("reading " + printable(source.Name))
		set, err := format.Read(ctx, source, r.options, meter.show)
		meter.clear()
		if question := (*batch.AmbiguousError)(nil); errors.As(err, &question) {
			err = errors.New(question.Explain("--" + question.Option))
		}
		if err == nil {
			sets = append(sets, set)
			r.report(source.Name, set)
			if r.strict && len(set.Skipped) > 0 {
				return nil, fmt.Errorf("%s: rows would be skipped, which --strict forbids", printable(source.Name))
			}
			continue
		}
		err = fmt.Errorf("%s: %w", printable(source.Name), err)
		for _, warning := range set.Warnings {
			warn(errors.New(printable(source.Name + ": " + warning)))
		}
		if !errors.Is(err, format.ErrNothing) || r.strict || len(sources) == 1 {
			return nil, err
		}
		warn(err)
	}
	if len(sets) == 0 {
		return nil, format.ErrNothing
	}
	return sets, nil
}

// warnOfRepeatedIDs is for data sets that go into one layer.
func warnOfRepeatedIDs(sets []format.Dataset) {
	if _, renamed := format.Together(sets); renamed > 0 {
		warn(fmt.Errorf("%d features have an id that an earlier file uses, and get new ids", renamed))
	}
}

func openSources(names []string) (sources []format.Source, err error) {
	var others []string
	for _, name := range names {
		layers, err := openExport(name)
		if err != nil {
			return nil, err
		} else if layers == nil {
			others = append(others, name)
		}
		sources = append(sources, layers...)
	}
	if others == nil {
		return sources, nil
	}
	files, err := loadWithCompanions(others)
	if err != nil {
		return nil, err
	}
	rest, err := format.Open(files)
	return append(sources, rest...), err
}

// openExport leaves an exported zip open until the command ends, so that its photos need not be in memory.
func openExport(name string) ([]format.Source, error) {
	info, err := os.Stat(name)
	if name == "-" || err != nil || !info.Mode().IsRegular() {
		return nil, nil //nolint:nilerr // Reading it as any other file says what is wrong.
	}
	file, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	sources, err := format.OpenExport(filepath.ToSlash(name), file, info.Size())
	if sources == nil {
		file.Close()
	}
	return sources, err
}

func (r *fileReader) report(name string, set format.Dataset) {
	const mostSkips = 10
	say := func(format string, args ...any) { fmt.Fprintln(os.Stderr, printable(fmt.Sprintf(format, args...))) }
	how := []string{set.Format}
	chosen := set.Chosen
	for _, one := range [][2]string{{"sheet", chosen.Sheet}, {"lon", chosen.Lon}, {"lat", chosen.Lat}, {"wkt", chosen.WKT}} {
		if one[1] != "" {
			how = append(how, fmt.Sprintf("%s %q", one[0], one[1]))
		}
	}
	if set.System != "" {
		how = append(how, set.System)
	}
	what := summary(set.Count, set.Photos)
	if set.Raster != nil {
		what = fmt.Sprintf("a raster of zooms %d to %d", set.Raster.MinZoom, set.Raster.MaxZoom)
	}
	say("%s (%s): %s in %.6f,%.6f,%.6f,%.6f", name, strings.Join(how, ", "), what, set.Extent[0], set.Extent[1], set.Extent[2], set.Extent[3])
	for _, warning := range set.Warnings {
		say("  warning: %s", warning)
	}
	for i, skip := range set.Skipped {
		if i == mostSkips && !r.verbose {
			say("  skipped %s in all: --list-skipped lists them", counted(len(set.Skipped), "row"))
			break
		}
		say("  skipped row %d: %s", skip.Row, skip.Reason)
	}
}

func counted(count int, noun string) string {
	if count != 1 && noun == "reply" {
		noun = "replies"
	} else if count != 1 {
		noun += "s"
	}
	return fmt.Sprint(count, " ", noun)
}

func summary(features, photos int) string {
	if photos == 0 {
		return counted(features, "feature")
	}
	return counted(features, "feature") + " and " + counted(photos, "photo")
}

// loadWithCompanions also reads what lies beside each file and belongs with it.
// The name "-" is standard input.
func loadWithCompanions(names []string) (files []format.File, err error) {
	names, folders := slices.Clone(names), map[string][]os.DirEntry{}
	for _, name := range names {
		folder, base := filepath.Split(name)
		if _, listed := folders[folder]; !listed {
			entries, _ := os.ReadDir(filepath.Dir(name)) // A folder may hide its listing.
			folders[folder] = slices.DeleteFunc(entries, func(entry os.DirEntry) bool { return !format.IsCompanion(entry.Name()) })
		}
		for _, entry := range folders[folder] {
			if format.Accompanies(entry.Name(), base) {
				names = append(names, folder+entry.Name())
			}
		}
	}
	for _, name := range names {
		data, err := readLimited(name)
		if err != nil {
			return nil, err
		}
		files = append(files, format.File{Name: filepath.ToSlash(name), Data: data})
	}
	return files, nil
}

func readLimited(name string) ([]byte, error) {
	file := os.Stdin
	if name != "-" {
		var err error
		if file, err = os.Open(name); err != nil {
			return nil, err
		}
		defer file.Close()
	}
	var size int64
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		size = info.Size()
	}
	if size > format.MaxFileBytes {
		return nil, fmt.Errorf("%s: %w", name, format.ErrTooLarge)
	}
	if err := format.CheckFeatureSizes(io.NewSectionReader(file, 0, size), size); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	// A buffer that has to grow would hold the file twice.
	data := bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead))
	_, err := data.ReadFrom(io.LimitReader(file, format.MaxFileBytes+1))
	return data.Bytes(), err
}
