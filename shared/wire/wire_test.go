package wire

import (
	"bytes"
	"errors"
	"testing"

	"github.com/quadring/quadring/shared/upgrade"
)

func TestAnotherVersionIsNamed(t *testing.T) {
	for _, version := range []byte{Version - 1, Version + 1} {
		_, err := DecodeFrame([]byte{version, 0, 0, 0})
		if !errors.Is(err, ErrVersion) || errors.Is(err, upgrade.ErrNeeded) != (version > Version) {
			t.Errorf("version %d: %v", version, err)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, newMessage := range blanks {
		body := EncodeMessage(newMessage())
		f.Add(body)
		f.Add((&Frame{Call: 1, Body: body}).Encode())
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if frame, err := DecodeFrame(data); err == nil && !bytes.Equal(frame.Encode(), data) {
			t.Fatalf("the frame %x is written back differently", data)
		}
		if message, err := DecodeMessage(data); err == nil {
			if _, err := DecodeMessage(EncodeMessage(message)); err != nil {
				t.Fatal(err)
			}
		}
	})
}
