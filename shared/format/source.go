package format

import (
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/quadring/quadring/shared/format/unpack"
)

// MaxFileBytes is the size of the largest file.
const MaxFileBytes = unpack.MaxBytes

// ErrTooLarge is for a file past MaxFileBytes.
var ErrTooLarge = fmt.Errorf("it is over %d MB, the limit: split it", MaxFileBytes>>20)

// File is a file's name and content.
type File struct {
	Name string
	Data []byte
}

// Source is one data set: a file, and those that belong with it.
type Source struct {
	File
	// companions is by extension, in lower case.
	companions map[string][]byte
	warnings   []string
}

var (
	pictureExtensions   = []string{".png", ".jpg", ".jpeg", ".tif", ".tiff"}
	worldExtensions     = []string{".pgw", ".pngw", ".jgw", ".jpgw", ".jpegw", ".tfw", ".tifw", ".tiffw", ".wld"}
	companionExtensions = append([]string{".dbf", ".shx", ".prj", ".cpg", ".cst", ".aux.xml"}, worldExtensions...)
	// ignoredExtensions are the indexes and notes that GIS programs leave beside their files.
	ignoredExtensions = []string{".sbn", ".sbx", ".qix", ".qpj", ".qmd", ".qml", ".fix", ".ovr", ".shp.xml", ".csvt"}
	dataExtensions    = strings.Fields(".geojson .json .geojsonl .geojsons .ndjson .jsonl .csv .tsv .xlsx .wkt .gpx .kml .kmz .shp .jpg .jpeg .tif .tiff .png .zip .gz")
)

func extensionAmong(name string, extensions []string) string {
	for _, extension := range extensions {
		if strings.HasSuffix(strings.ToLower(name), extension) {
			return extension
		}
	}
	return ""
}

// IsCompanion reports whether a file of this name only ever accompanies another.
func IsCompanion(name string) bool { return extensionAmong(name, companionExtensions) != "" }

// Accompanies reports whether a file such as roads.dbf belongs with another, such
// as roads.shp.
func Accompanies(companion, main string) bool {
	extension := extensionAmong(companion, companionExtensions)
	if extension == "" {
		return false
	}
	stem, own := companion[:len(companion)-len(extension)], path.Ext(main)
	if !strings.EqualFold(stem, main) && !strings.EqualFold(stem, strings.TrimSuffix(main, own)) {
		return false
	}
	// A table or a picture may well share its name with a shapefile.
	switch own = strings.ToLower(own); extension {
	case ".dbf", ".shx", ".cpg", ".cst":
		return own == ".shp"
	case ".prj":
		return slices.Contains(strings.Fields(".shp .csv .tsv .txt .wkt"), own) || slices.Contains(pictureExtensions, own)
	}
	return slices.Contains(pictureExtensions, own)
}

// Open finds the data sets among some files: it unpacks archives, and joins a
// shapefile's parts, or a picture and its world file.
func Open(files []File) ([]Source, error) { return open(files, new(unpack.Budget), 0) }

func open(given []File, budget *unpack.Budget, depth int) (sources []Source, err error) {
	// Companions are looked up by what comes before the first dot of their name.
	family := func(name string) string {
		folder, base := path.Split(strings.ToLower(name))
		stem, _, _ := strings.Cut(base, ".")
		return folder + stem
	}
	var mains []File
	companions := map[string][]File{}
	for _, file := range given {
		if file, err = gunzip(file, budget); err != nil {
			return nil, fmt.Errorf("%s: %w", file.Name, err)
		}
		if IsCompanion(file.Name) {
			companions[family(file.Name)] = append(companions[family(file.Name)], file)
		} else if extensionAmong(file.Name, ignoredExtensions) == "" {
			mains = append(mains, file)
		}
	}
	used := map[string]bool{}
	for _, file := range mains {
		source := Source{File: file, companions: map[string][]byte{}}
		for _, other := range companions[family(file.Name)] {
			if Accompanies(other.Name, file.Name) {
				source.companions[extensionAmong(other.Name, companionExtensions)], used[other.Name] = other.Data, true
			}
		}
		inner, err := source.expand(budget, depth)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", file.Name, err)
		}
		sources = append(sources, inner...)
	}
	for _, file := range given {
		if used[file.Name] || !IsCompanion(file.Name) {
			continue
		}
		if len(sources) == 0 {
			return nil, fmt.Errorf("%s is only a part: it needs the .shp file or the picture of the same name", path.Base(file.Name))
		}
		sources[0].warnings = append(sources[0].warnings, fmt.Sprintf("%s belongs with none of the files, and is left out", path.Base(file.Name)))
	}
	if len(sources) == 0 {
		return nil, errors.New("there is no file with map data")
	}
	return sources, nil
}
