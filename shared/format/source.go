package format

import (
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/quadring/quadring/shared/format/internal/geopackage"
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
	// path is how GDAL would find the file, through any archives, and companionPaths its companions.
	path           string
	companionPaths map[string]string
	// optional says that it is one of several in an archive, and so may be no map data.
	optional bool
	// layer is a GeoPackage's, or nil.
	layer *geopackage.Layer
	// pictures are the JPEGs in a KML file's archive, by name.
	pictures map[string][]byte
	// origin is nil unless the source is a layer of a zip or a workbook that Quadring wrote.
	origin *origin
	// parts are files that make one data set together, and title is the name that such a file has there.
	parts []Source
	title string
}

func (s *Source) warn(format string, args ...any) {
	s.warnings = append(slices.Clip(s.warnings), fmt.Sprintf(format, args...))
}

var errNoData = errors.New("there is no file with map data")

var (
	pictureExtensions   = []string{".png", ".jpg", ".jpeg", ".tif", ".tiff"}
	worldExtensions     = []string{".pgw", ".pngw", ".jgw", ".jpgw", ".jpegw", ".tfw", ".tifw", ".tiffw", ".wld"}
	companionExtensions = append([]string{".dbf", ".shx", ".prj", ".cpg", ".cst", ".aux.xml", journalExtension}, worldExtensions...)
	// ignoredExtensions are the indexes and notes that GIS programs leave beside their files.
	ignoredExtensions = []string{".sbn", ".sbx", ".qix", ".qpj", ".qmd", ".qml", ".fix", ".ovr", ".shp.xml", ".csvt", ".gpkg-shm"}
	dataExtensions    = strings.Fields(`.geojson .json .geojsonl .geojsons .ndjson .jsonl .topojson .umap .csv .tsv .xlsx .wkt .gpx .tcx .fit .osm
		.kml .kmz .shp .gpkg .fgb .jpg .jpeg .tif .tiff .png .zip .gz`)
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
	case journalExtension:
		return own == ".gpkg"
	case ".prj":
		return slices.Contains(strings.Fields(".shp .csv .tsv .txt .wkt"), own) || slices.Contains(pictureExtensions, own)
	}
	return slices.Contains(pictureExtensions, own)
}

// Open finds the data sets among some files: it unpacks archives, parts a GeoPackage's
// layers, and joins a shapefile's parts, or a picture and its world file.
func Open(files []File) ([]Source, error) { return open(files, new(unpack.Budget), 0, "") }

// open takes the path that GDAL has for the files' archive, or "".
func open(given []File, budget *unpack.Budget, depth int, archive string) (sources []Source, err error) {
	// Companions are looked up by what comes before the first dot of their name.
	family := func(name string) string {
		folder, base := path.Split(strings.ToLower(name))
		stem, _, _ := strings.Cut(base, ".")
		return folder + stem
	}
	var mains []Source
	companions := map[string][]Source{}
	for _, file := range given {
		source := Source{path: archive + file.Name, companions: map[string][]byte{}, companionPaths: map[string]string{}}
		if isGzip(file.Data) {
			source.path = "/vsigzip/" + source.path
		}
		if source.File, err = gunzip(file, budget); err != nil {
			return nil, fmt.Errorf("%s: %w", source.Name, err)
		}
		if IsCompanion(source.Name) {
			companions[family(source.Name)] = append(companions[family(source.Name)], source)
		} else if extensionAmong(source.Name, ignoredExtensions) == "" {
			mains = append(mains, source)
		}
	}
	used := map[string]bool{}
	var empty []string
	for _, source := range mains {
		for _, other := range companions[family(source.Name)] {
			if extension := extensionAmong(other.Name, companionExtensions); Accompanies(other.Name, source.Name) {
				source.companions[extension], source.companionPaths[extension], used[other.Name] = other.Data, other.path, true
			}
		}
		source.optional = depth > 0 && len(mains) > 1
		inner, err := source.expand(budget, depth)
		if errors.Is(err, errNoData) && source.optional {
			empty = append(empty, source.Name)
		} else if err != nil {
			return nil, fmt.Errorf("%s: %w", source.Name, err)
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
		sources[0].warn("%s belongs with none of the files, and is left out", path.Base(file.Name))
	}
	if len(sources) == 0 {
		return nil, errNoData
	} else if empty != nil {
		sources[0].warn("these archives have no map data, and are left out: %s", listed(empty))
	}
	return sources, nil
}
