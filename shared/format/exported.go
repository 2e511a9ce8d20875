package format

import (
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/quadring/quadring/shared/format/batch"
	"github.com/quadring/quadring/shared/format/charset"
	"github.com/quadring/quadring/shared/format/internal/manifest"
	"github.com/quadring/quadring/shared/format/photo"
	"github.com/quadring/quadring/shared/format/unpack"
	"github.com/quadring/quadring/shared/format/xlsx"
	"github.com/quadring/quadring/shared/geo"
)

// Limits on an exported zip, whose photos are unpacked one at a time and so count towards no other.
const (
	maxExportMembers = 500_000
	maxPhotoBytes    = 64 << 20
)

// origin is what a zip or a workbook that Quadring wrote says of one of its layers.
type origin struct {
	manifest.Part
	whole   *manifest.Manifest
	archive *unpack.Zip
	// folder is that of the manifest, since people unpack an export and pack its folder again.
	folder string
}

// OpenExport is Open for a zip that Quadring wrote, and gives nil for any other file. Photos stay in the
// file until they are needed, so it may be larger than MaxFileBytes, and must stay open until it is published.
func OpenExport(name string, file io.ReaderAt, size int64) ([]Source, error) {
	magic := make([]byte, 4)
	if n, _ := file.ReadAt(magic, 0); !isZip(magic[:n]) {
		return nil, nil
	}
	archive, folder := findExport(new(unpack.Budget), file, size)
	if archive == nil || archive.Has(xlsx.WorkbookPart) {
		return nil, nil
	}
	sources, err := Source{File: File{Name: name}, path: name}.openExport(archive, folder)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return sources, nil
}

// findExport gives nil for a damaged archive too, which Open explains.
func findExport(budget *unpack.Budget, file io.ReaderAt, size int64) (archive *unpack.Zip, folder string) {
	archive, err := budget.OpenZipAt(file, size, maxExportMembers)
	if err != nil {
		return nil, ""
	}
	for _, name := range archive.Names {
		// Another file of that name is just data.
		if folder, base := path.Split(name); strings.EqualFold(base, manifest.Name) && manifest.Begins(archive.Head(name, memberHeadBytes)) {
			return archive, folder
		}
	}
	return nil, ""
}

// openExport gives a source for each layer. Of a zip's table and GeoJSON it takes the latter, which loses nothing.
func (s Source) openExport(archive *unpack.Zip, folder string) (sources []Source, err error) {
	text, err := archive.Borrow(folder+manifest.Name, manifest.MaxBytes)
	if err != nil {
		return nil, err
	}
	if text, _, err = charset.Decode(text, "", "", new(batch.Batch)); err != nil {
		return nil, fmt.Errorf("%s is damaged: save it as UTF-8", manifest.Name)
	}
	described, err := manifest.Parse(text)
	if err != nil {
		return nil, err
	}
	isWorkbook := archive.Has(xlsx.WorkbookPart)
	known := map[string]bool{strings.ToLower(folder + manifest.Name): true, strings.ToLower(folder + manifest.MissingName): true}
	var lacking []string
	for _, part := range described.Parts {
		one := s
		one.origin = &origin{part, &described, archive, folder}
		if isWorkbook {
			if one.Name += "/" + part.Sheet; !known[one.Name] {
				known[one.Name], sources = true, append(sources, one)
			}
			continue
		}
		member, table := folder+part.GeoJSON, folder+part.Table
		known[strings.ToLower(member)], known[strings.ToLower(table)] = true, true
		switch {
		case !archive.Has(member) && !archive.Has(table):
			lacking = append(lacking, part.Name)
			continue
		case !archive.Has(member):
			member = table
		case archive.Has(table) && archive.Checksum(table) != part.TableCRC:
			one.warn("%s has been changed, but the features come from %s: take that out of the zip to import the table", part.Table, part.GeoJSON)
		}
		if one.Data, err = archive.Read(member); err != nil {
			return nil, err
		}
		one.Name, one.path = s.Name+"/"+member, "/vsizip/{"+s.path+"}/"+member
		sources = append(sources, one)
	}
	if len(sources) == 0 {
		return nil, fmt.Errorf("%w: it lacks all that its %s names", errNoData, manifest.Name)
	} else if lacking != nil {
		sources[0].warn("the archive lacks the files of these layers: %s", listed(lacking))
	}
	for _, name := range described.Replies {
		known[strings.ToLower(folder+name)] = true
	}
	if len(described.Replies) > 0 {
		sources[0].warn("the replies in %s are not imported, since only their authors can sign them", listed(described.Replies))
	}
	left := slices.DeleteFunc(slices.Clone(archive.Names), func(name string) bool {
		name = strings.ToLower(name)
		return isWorkbook || known[name] || strings.HasPrefix(name, strings.ToLower(folder)+manifest.PhotoFolder) || slices.Contains(clutter, path.Base(name))
	})
	if len(left) > 0 {
		sources[0].warn("%d other files of the archive are left out: %s", len(left), listed(left))
	}
	return sources, nil
}

// exportedSheet needs no choice, as each sheet of an exported workbook is a source of its own.
func (r *reading) exportedSheet(book *xlsx.Workbook) (*xlsx.Sheet, error) {
	name := r.source.origin.Sheet
	if wanted := r.options.Sheet; wanted != "" && !strings.EqualFold(wanted, name) {
		return nil, fmt.Errorf("%w: it is not the sheet %.40q", ErrNothing, wanted)
	}
	var added []string
	for _, sheet := range book.Sheets {
		whole, isIn := r.source.origin.whole, func(part manifest.Part) bool { return part.Sheet == sheet.Name }
		if !slices.ContainsFunc(whole.Parts, isIn) && !slices.Contains(whole.Replies, sheet.Name) {
			added = append(added, sheet.Name)
		}
	}
	if added != nil {
		r.out.Warn("the sheets that were added or renamed since the export are left out: %s", listed(added))
	}
	if i := slices.IndexFunc(book.Sheets, func(sheet *xlsx.Sheet) bool { return sheet.Name == name }); i >= 0 {
		return book.Sheets[i], nil
	}
	return nil, fmt.Errorf("%w: the workbook has no sheet %.40q any more", ErrNothing, name)
}

func (o *origin) photo(file string) ([]byte, error) {
	return o.archive.Borrow(o.folder+file, maxPhotoBytes)
}

// restoreValues gives a table's lists and long numbers back their types.
func (r *reading) restoreValues() {
	kinds := map[string]manifest.Kind{}
	for _, column := range r.source.origin.Columns {
		if column.Kind == manifest.Lists || column.Kind == manifest.Values {
			kinds[column.Name] = column.Kind
		}
	}
	if len(kinds) == 0 || r.Format != csvFormat && r.Format != xlsxFormat {
		return
	}
	for i, feature := range r.out.Features {
		var members []byte
		for name, value := range batch.Members(feature) {
			members = append(append(members, batch.Key(name)...), kinds[name].Restore(value)...)
		}
		r.out.Features[i].Properties = batch.Object(members)
	}
}

func (o *origin) hasStatuses() bool {
	return slices.ContainsFunc(o.Columns, func(column manifest.Column) bool { return column.Kind == manifest.Statuses })
}

func (r *reading) warnOfStatuses() {
	hasOne := func(f geo.Feature) bool {
		_, has := f.Property(manifest.Status)
		return has
	}
	if r.source.origin.hasStatuses() && slices.ContainsFunc(r.Features, hasOne) {
		r.out.Warn("only a moderator can set a status, so a map gets the column %q as the ordinary property %q", manifest.Status, manifest.ExportedStatus)
	}
}

// findPhotos checks the photos that the rows name, so that a damaged one is known before anything is stored.
func (r *reading) findPhotos() error {
	r.origin, r.photoColumns, r.photoFiles = r.source.origin, map[string]bool{}, map[string]bool{}
	for _, column := range r.origin.Columns {
		r.photoColumns[column.Name] = column.Kind == manifest.Photos
	}
	var unread []string
	tried := map[string]bool{}
	for i, feature := range r.Features {
		for name, value := range batch.Members(feature) {
			file, _ := batch.String(value)
			if !r.photoColumns[name] || tried[file] || extensionAmong(file, jpegExtensions) == "" {
				continue
			}
			tried[file] = true
			if data, err := r.origin.photo(file); err == nil && photo.Check(data) == nil {
				r.photoFiles[file] = true
			} else {
				unread = append(unread, strings.TrimPrefix(file, manifest.MissingPrefix))
			}
			if r.out.Progress != nil {
				r.out.Progress(float64(i) / float64(len(r.Features)))
			}
			if err := r.out.Cancelled(); err != nil {
				return err
			}
		}
	}
	if r.Photos = len(r.photoFiles); unread != nil && r.Format == xlsxFormat {
		r.out.Warn("a workbook has no photos, only the names of %d: import the zip to bring them back", len(unread))
	} else if unread != nil {
		r.out.Warn("these photos are not in the archive or cannot be read, and stay as text: %s", listed(unread))
	}
	return nil
}
