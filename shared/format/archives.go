package format

import (
	"bytes"
	"errors"
	"fmt"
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
	for depth := 0; isGzip(file.Data); depth++ {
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

func isGzip(data []byte) bool { return bytes.HasPrefix(data, []byte("\x1f\x8b")) }

func isZip(data []byte) bool {
	return bytes.HasPrefix(data, []byte("PK\x03\x04")) || bytes.HasPrefix(data, []byte("PK\x05\x06"))
}

// expand gives the data sets in a zip file or a GeoPackage, and any other source as it is.
func (s Source) expand(budget *unpack.Budget, depth int) ([]Source, error) {
	if !isZip(s.Data) {
		return s.layers(), nil
	}
	if archive, folder := findExport(budget, bytes.NewReader(s.Data), int64(len(s.Data))); archive != nil {
		return s.openExport(archive, folder)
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
	sources, err := s.openMembers(archive, budget, depth)
	if err != nil {
		return nil, err
	}
	for i := range sources {
		sources[i].optional = sources[i].optional || s.optional
		// A KMZ calls its document doc.kml, which tells nobody anything.
		if strings.EqualFold(sources[i].Name, "doc.kml") {
			sources[i].Name = s.Name
		} else {
			sources[i].Name = s.Name + "/" + sources[i].Name
		}
	}
	return sources, nil
}

func (s Source) openMembers(archive *unpack.Zip, budget *unpack.Budget, depth int) ([]Source, error) {
	var chosen members
	folder, isStrava := stravaFolder(archive.Names)
	darwinCore := findDarwinCore(archive)
	switch {
	case isStrava:
		chosen = splitMembers(archive.Names, func(name string) bool { return isStravaTrack(folder, name) })
	case darwinCore.files != nil:
		chosen = splitMembers(archive.Names, func(name string) bool { return slices.Contains(darwinCore.files, name) })
	default:
		chosen = chooseMembers(archive)
	}
	var files []File
	pictures := map[string][]byte{}
	for i, name := range slices.Concat(chosen.wanted, chosen.pictures) {
		data, err := archive.Read(name)
		switch {
		case err != nil:
			return nil, err
		case i >= len(chosen.wanted):
			pictures[name] = data
		case slices.Contains(darwinCore.files, name):
			files = append(files, File{name, darwinCore.withHeader(data)})
		default:
			files = append(files, File{name, data})
		}
	}
	sources, err := open(files, budget, depth+1, "/vsizip/{"+s.path+"}/")
	if errors.Is(err, errNoData) && chosen.left != nil {
		return nil, fmt.Errorf("%w among %s", err, listed(chosen.left))
	} else if err != nil {
		return nil, err
	}
	if isStrava {
		sources = []Source{joinActivities(archive, folder, sources)}
	}
	for i := range sources {
		if len(pictures) > 0 {
			sources[i].pictures = pictures
		}
		if slices.Contains(darwinCore.files, sources[i].Name) {
			darwinCore.applyDefaults(&sources[i])
		}
	}
	if chosen.left != nil {
		sources[0].warn("%d other files of the archive are left out: %s", len(chosen.left), listed(chosen.left))
	}
	return sources, nil
}
