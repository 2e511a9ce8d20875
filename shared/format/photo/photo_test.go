package photo

import (
	"bytes"
	"encoding/binary"
	"errors"
	"image"
	"image/draw"
	"image/jpeg"
	"slices"
	"testing"

	"github.com/paulmach/orb"
)

// sideways is a photo with a white left half, to be turned a quarter clockwise,
// taken at 33°30'S 70°15'W.
func sideways(width, height int) []byte {
	picture := image.NewGray(image.Rect(0, 0, width, height))
	draw.Draw(picture, image.Rect(0, 0, width/2, height), image.White, image.Point{}, draw.Src)
	var plain bytes.Buffer
	_ = jpeg.Encode(&plain, picture, nil)
	type tag struct {
		ID, Kind     uint16
		Count, Value uint32
	}
	block := []byte("Exif\x00\x00II*\x00\x08\x00\x00\x00")
	for _, part := range []any{
		uint16(2), []tag{{tagOrientation, 3, 1, 6}, {tagGPS, 4, 1, 38}}, uint32(0),
		uint16(4), []tag{{1, 2, 2, 'S'}, {2, 5, 3, 92}, {3, 2, 2, 'W'}, {4, 5, 3, 116}}, uint32(0),
		[]uint32{33, 1, 30, 1, 0, 0, 70, 1, 14, 1, 600, 10},
	} {
		block, _ = binary.Append(block, binary.LittleEndian, part)
	}
	return slices.Concat(binary.BigEndian.AppendUint16([]byte("\xff\xd8\xff\xe1"), uint16(len(block)+2)), block, plain.Bytes()[2:])
}

func TestAPhotoIsPlacedShrunkTurnedAndStripped(t *testing.T) {
	original := sideways(2000, 200)
	if at, err := Position(original); err != nil || at.Point != (orb.Point{-70.25, -33.5}) {
		t.Errorf("at %v: %v", at, err)
	}
	full, thumbnail, err := Prepare(original)
	if err != nil {
		t.Fatal(err)
	}
	for size, data := range map[image.Point][]byte{{160, MaxSide}: full, {25, ThumbnailSide}: thumbnail} {
		picture, err := jpeg.Decode(bytes.NewReader(data))
		if err != nil || picture.Bounds().Size() != size {
			t.Fatalf("want %v: %v", size, err)
		}
		top, _, _, _ := picture.At(5, 5).RGBA()
		bottom, _, _, _ := picture.At(5, size.Y-5).RGBA()
		if _, err := Position(data); top < 0xf000 || bottom > 0x1000 || !errors.Is(err, ErrNoPosition) {
			t.Errorf("top %x, bottom %x, position: %v", top, bottom, err)
		}
	}
}

func FuzzEXIF(f *testing.F) {
	f.Add(sideways(1, 1)[:170])
	f.Fuzz(func(t *testing.T, data []byte) {
		if taken := Taken(data); taken != "" && len(taken) < len("2006-01-02T15:04:05") {
			t.Errorf("taken %q", taken)
		}
		if at, err := Position(data); err == nil && at.Point == (orb.Point{}) {
			t.Error("a camera without a fix gave a position")
		}
	})
}

func TestReuseKeepsTheBytesOnlyOfAPhotoWithNothingToTakeAway(t *testing.T) {
	bare, _, _ := Prepare(sideways(600, 300))
	for name, c := range map[string]struct {
		data []byte
		kept bool
	}{
		"bare": {bare, true}, "cut short": {bare[:len(bare)-200], true},
		"with a position": {sideways(600, 300), false}, "with a trailer": {append(slices.Clone(bare), "Exif"...), false},
	} {
		full, thumbnail, err := Reuse(c.data)
		if err != nil || bytes.Equal(full, c.data) != c.kept || bytes.Contains(full, []byte("Exif")) || Check(thumbnail) != nil {
			t.Errorf("%s: %d bytes of %d: %v", name, len(full), len(c.data), err)
		}
	}
}
