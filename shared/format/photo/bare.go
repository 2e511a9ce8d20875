package photo

import (
	"bytes"
	"image/jpeg"
)

// maxBareBytes is what a map stores as one object.
const maxBareBytes = 4 << 20

// Reuse is Prepare for a photo that has been on a map before. It keeps the very
// bytes where Prepare would have nothing to take away, so no quality is lost.
func Reuse(data []byte) (full, thumbnail []byte, err error) {
	if !isBare(data) {
		return Prepare(data)
	}
	source, err := jpeg.Decode(bytes.NewReader(data))
	if err != nil {
		// Browsers show what they can of a damaged picture, as they did in its first map.
		return data, data, nil //nolint:nilerr // See above.
	}
	var small bytes.Buffer
	err = jpeg.Encode(&small, shrink(source, ThumbnailSide), &jpeg.Options{Quality: quality})
	return data, small.Bytes(), err
}

// isBare looks for markers anywhere, as a picture's own data never has them. It
// allows the segments of JFIF, colour profiles and Adobe's colour transform.
func isBare(data []byte) bool {
	size, err := jpeg.DecodeConfig(bytes.NewReader(data))
	if err != nil || size.Width*size.Height == 0 || max(size.Width, size.Height) > MaxSide || len(data) > maxBareBytes {
		return false
	}
	for i, marker := range data[1:] {
		if data[i] == 0xff && (marker == 0xfe || marker&0xf0 == 0xe0 && marker != 0xe0 && marker != 0xe2 && marker != 0xee) {
			return false
		}
	}
	// Cameras put more behind the picture's end.
	end := bytes.Index(data, []byte("\xff\xd9"))
	return end < 0 || end == len(data)-2
}
