package export

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"regexp"
	"strings"
	"unicode"

	"github.com/quadring/quadring/shared/format/batch"
	"github.com/quadring/quadring/shared/format/internal/manifest"
	"github.com/quadring/quadring/shared/format/photo"
	"github.com/quadring/quadring/shared/geo"
)

// photosAtOnce are fetched side by side, and are all that an export holds in memory.
const photosAtOnce = 8

// Photo is a property that refers to two attachments.
type Photo struct{ Full, Thumbnail string }

// PhotoOf reads a property's value, if it is a photo.
func PhotoOf(value []byte) (p Photo, ok bool) {
	if !bytes.HasPrefix(value, []byte("{")) {
		return p, false
	}
	object := geo.Feature{Properties: value}
	full, _ := object.Property("photo")
	thumbnail, _ := object.Property("thumbnail")
	var hasThumbnail bool
	p.Full, ok = batch.String(full)
	p.Thumbnail, hasThumbnail = batch.String(thumbnail)
	return p, ok && hasThumbnail
}

// Missing is a photo that is not in a zip.
type Missing struct {
	File  string `json:"file"`
	Cause string `json:"cause"`
}

// album names the files of an export's photos.
type album struct {
	references []string
	// files is by reference.
	files map[string]string
}

// newAlbum calls each photo after the first feature that has it.
func newAlbum(layers []named) *album {
	a := &album{files: map[string]string{}}
	names := newNamer(dashed)
	for i, stem := range fileStems(layers) {
		for _, feature := range layers[i].features {
			for _, value := range feature.Members() {
				if p, ok := PhotoOf(value); ok && a.files[p.Full] == "" {
					a.references = append(a.references, p.Full)
					a.files[p.Full] = names.claim(manifest.PhotoFolder+stem+"/"+safeName(feature.ID.Text, "photo")) + ".jpg"
				}
			}
		}
	}
	return a
}

// fileOf gives a photo as the name of its file, and any other value as it is.
func (a *album) fileOf(column manifest.Column, value []byte) []byte {
	if column.Kind == manifest.Photos {
		if p, ok := PhotoOf(value); ok {
			return batch.AppendString(nil, a.files[p.Full])
		}
	}
	return value
}

// fetch hands over each photo in turn. One that cannot be had is listed, and its rows will say so.
func (a *album) fetch(ctx context.Context, get func(string) ([]byte, error), keep func(file string, jpeg []byte) error, advance func(int)) (missing []Missing, err error) {
	type result struct {
		jpeg []byte
		err  error
	}
	var waiting []chan result
	for i, reference := range a.references {
		for _, next := range a.references[i+len(waiting) : min(i+photosAtOnce, len(a.references))] {
			arrival := make(chan result, 1)
			waiting = append(waiting, arrival)
			go func() {
				jpeg, err := fetchOne(get, next)
				arrival <- result{jpeg, err}
			}()
		}
		var got result
		select {
		case got = <-waiting[0]:
		case <-ctx.Done():
		}
		if waiting = waiting[1:]; ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if file := a.files[reference]; got.err != nil {
			missing, a.files[reference] = append(missing, Missing{file, got.err.Error()}), manifest.MissingPrefix+file
		} else if err := keep(file, got.jpeg); err != nil {
			return nil, err
		}
		advance(photoWork)
	}
	return missing, nil
}

func fetchOne(get func(string) ([]byte, error), reference string) ([]byte, error) {
	if get == nil {
		return nil, errors.New("there is no map to read it from")
	}
	jpeg, err := get(reference)
	if err != nil {
		return nil, err
	}
	return jpeg, photo.Check(jpeg)
}

func fileStems(layers []named) (stems []string) {
	names := newNamer(dashed)
	for _, layer := range layers {
		stems = append(stems, names.claim(safeName(layer.Name, "features")))
	}
	return stems
}

// deviceName is what Windows will not have as a file's name.
var deviceName = regexp.MustCompile(`(?i)^(con|prn|aux|nul|(com|lpt)\d)$`)

// safeName keeps to the letters and digits of any script, which every disk takes and no shell minds.
func safeName(text, otherwise string) string {
	const mostBytes = 80
	name := strings.Join(strings.FieldsFunc(text, func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !unicode.IsMark(r) && r != '_'
	}), "-")
	name = strings.TrimRight(strings.ToValidUTF8(name[:min(len(name), mostBytes)], ""), "-")
	if deviceName.MatchString(name) {
		name += "_"
	}
	return cmp.Or(name, otherwise)
}
