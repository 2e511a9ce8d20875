package format

import (
	"bytes"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/quadring/quadring/shared/format/unpack"
	"github.com/quadring/quadring/shared/format/xlsx"
)

// maxArchiveDepth is how deep archives may lie in one another.
const maxArchiveDepth = 3

func gunzip(file File, budget *unpack.Budget) (File, error) {
	if len(file.Data) > MaxFileBytes {
		return file, ErrTooLarge
	}
	for depth := 0; bytes.HasPrefix(file.Data, []byte("\x1f\x8b")); depth++ {
		if depth == maxArchiveDepth {
			return file, errTooNested
		}
		data, err := budget.Gunzip(file.Data)
		if err != nil {
			return file, err
		}
		file = File{file.Name[:len(file.Name)-len(extensionAmong(file.Name, []string{".gz"}))], data}
	}
	return file, nil
}

var errTooNested = fmt.Errorf("its archives lie over %d deep in one another, the limit", maxArchiveDepth)

func isZip(data []byte) bool {
	return bytes.HasPrefix(data, []byte("PK\x03\x04")) || bytes.HasPrefix(data, []byte("PK\x05\x06"))
}

// expand gives the data sets in a zip file, and any other source as it is.
func (s Source) expand(budget *unpack.Budget, depth int) ([]Source, error) {
	if !isZip(s.Data) {
		return []Source{s}, nil
	}
	archive, err := budget.OpenZip(s.Data)
	switch {
	case err != nil:
		return nil, err
	case archive.Has(xlsx.WorkbookPart):
		return []Source{s}, nil
	case archive.Has("content.xml") && archive.Has("mimetype"):
		return nil, errors.New("it is an OpenDocument file: save it as xlsx or CSV")
	case depth == maxArchiveDepth:
		return nil, errTooNested
	}
	wanted, left := chooseMembers(archive.Names)
	var files []File
	for _, name := range wanted {
		data, err := archive.Read(name)
		if err != nil {
			return nil, err
		}
		files = append(files, File{name, data})
	}
	sources, err := open(files, budget, depth+1)
	if err != nil {
		return nil, err
	}
	if len(left) > 0 {
		sources[0].warnings = append(sources[0].warnings, fmt.Sprintf("%d other files of the archive are left out: %.200s", len(left), strings.Join(left, ", ")))
	}
	for i := range sources {
		// A KMZ calls its document doc.kml, which tells nobody anything.
		if strings.EqualFold(sources[i].Name, "doc.kml") {
			sources[i].Name = s.Name
		} else {
			sources[i].Name = s.Name + "/" + sources[i].Name
		}
	}
	return sources, nil
}

// chooseMembers keeps to shapefiles or KML where there are any, since the tables
// and pictures beside those are notes and icons. left is the data passed over.
func chooseMembers(names []string) (wanted, left []string) {
	kinds := dataExtensions
	for _, first := range []string{".kml", ".shp"} {
		if slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(path.Ext(name), first) }) {
			kinds = []string{first}
		}
	}
	for _, name := range names {
		switch {
		case len(names) == 1, extensionAmong(name, kinds) != "", IsCompanion(name):
			wanted = append(wanted, name)
		case extensionAmong(name, dataExtensions) != "" && (kinds[0] != ".kml" || extensionAmong(name, pictureExtensions) == ""):
			left = append(left, name)
		}
	}
	return wanted, left
}
