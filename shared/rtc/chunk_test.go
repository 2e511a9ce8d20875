package rtc

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"testing"
)

func noise(size int) []byte {
	message := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{byte(size)}).Read(message)
	return message
}

func mustAdd(t *testing.T, o *outbox, message []byte, bulk bool) {
	t.Helper()
	if err := o.add(message, bulk); err != nil {
		t.Fatal(err)
	}
}

// drain moves chunks until a message is whole.
func drain(t *testing.T, o *outbox, r *reassembler) []byte {
	t.Helper()
	for {
		messages, err := r.add(o.next(nil, true))
		if err != nil {
			t.Fatal(err)
		}
		if len(messages) > 0 {
			return messages[0]
		}
	}
}

func TestMessagesOfEverySizeSurviveChunking(t *testing.T) {
	var o outbox
	var r reassembler
	for _, size := range []int{0, 1, burstBytes - 2, burstBytes - 1, burstBytes, chunkBytes - 2, chunkBytes - 1, chunkBytes, 2 * (chunkBytes - 1), 4*(burstBytes-1) + chunkBytes - 1, 4*(burstBytes-1) + chunkBytes, MaxMessageBytes} {
		for _, bulk := range []bool{false, true} {
			mustAdd(t, &o, noise(size), bulk)
			if !bytes.Equal(drain(t, &o, &r), noise(size)) {
				t.Errorf("%d bytes came back changed", size)
			}
		}
	}
}

func TestSmallMessagesShareChunksAndKeepTheirOrder(t *testing.T) {
	var o outbox
	var r reassembler
	var sent, got [][]byte
	for i := range 300 {
		sent = append(sent, noise(i+i/299*40_000))
		mustAdd(t, &o, sent[i], false)
	}
	chunks := 0
	for chunk := o.next(nil, true); len(chunk) > 0; chunk = o.next(nil, true) {
		messages, err := r.add(chunk)
		if err != nil {
			t.Fatal(err)
		}
		got, chunks = append(got, messages...), chunks+1
	}
	if chunks != 17 || o.lanes[0].cost != 0 || !slices.EqualFunc(got, sent, bytes.Equal) {
		t.Fatalf("%d messages in %d chunks", len(got), chunks)
	}
}

func TestAMessageOpensWithChunksThatGoInOneBurst(t *testing.T) {
	var o outbox
	mustAdd(t, &o, noise(40_000), true)
	var sizes []int
	for chunk := o.next(nil, true); len(chunk) > 0; chunk = o.next(nil, true) {
		sizes = append(sizes, len(chunk))
	}
	if want := []int{4400, 4400, 4400, 4400, 16384, 6022}; !slices.Equal(sizes, want) {
		t.Errorf("got %v, want %v", sizes, want)
	}
}

func TestControlOvertakesBulkAndGoodbyeComesLast(t *testing.T) {
	o := outbox{goodbye: true}
	var r reassembler
	bulk, control := noise(100_000), noise(40_000)
	mustAdd(t, &o, bulk, true)
	if whole, err := r.add(o.next(nil, true)); whole != nil || err != nil {
		t.Fatal(whole, err)
	}
	if chunk := o.next(nil, false); len(chunk) > 0 {
		t.Fatal("a chunk went with no room for bulk")
	}
	mustAdd(t, &o, control, false)
	if !bytes.Equal(drain(t, &o, &r), control) || !bytes.Equal(drain(t, &o, &r), bulk) {
		t.Fatal("want control, then bulk")
	}
	if _, err := r.add(o.next(nil, true)); !errors.Is(err, io.EOF) {
		t.Fatalf("got %v, want a goodbye", err)
	}
}

func TestFullBulkLaneRefusesOnlyBulkAndRecovers(t *testing.T) {
	var o outbox
	big := make([]byte, MaxMessageBytes)
	mustAdd(t, &o, big, true)
	if err := o.add(big, true); !errors.Is(err, ErrQueueFull) {
		t.Fatalf("got %v", err)
	}
	mustAdd(t, &o, big, false)
	drain(t, &o, &reassembler{})
	drain(t, &o, &reassembler{})
	mustAdd(t, &o, big, true)
}

func TestEndlessMessageIsRefused(t *testing.T) {
	var r reassembler
	chunk := append([]byte{chunkVersion}, make([]byte, 8<<10)...)
	for range MaxMessageBytes / (8 << 10) {
		if _, err := r.add(chunk); err != nil {
			t.Fatal(err)
		}
	}
	if _, err := r.add(chunk[:2]); !errors.Is(err, ErrTooLarge) {
		t.Fatalf("got %v", err)
	}
}

func TestDamagedChunksAreRefused(t *testing.T) {
	tooLong := append([]byte{chunkVersion}, make([]byte, chunkBytes)...)
	for i, chunk := range [][]byte{nil, {2<<4 | flagLast}, {goodbyeChunk, 0}, {bundleChunk, 0}, {bundleChunk, 0, 2, 7}, tooLong} {
		if _, err := new(reassembler).add(chunk); !errors.Is(err, errDamagedChunk) {
			t.Errorf("chunk %d: got %v", i, err)
		}
	}
}

func FuzzReassembler(f *testing.F) {
	f.Add([]byte("\x11bulk|\x12control|\x13rest|\x18\x00\x01a\x00\x00|\x14"))
	f.Fuzz(func(t *testing.T, stream []byte) {
		var r reassembler
		pending := 0
		for chunk := range bytes.SplitSeq(stream, []byte("|")) {
			if messages, err := r.add(chunk); err == nil && chunk[0] != bundleChunk {
				pending += len(chunk) - 1 - len(bytes.Join(messages, nil))
			}
			if held := len(r[0]) + len(r[1]); held != pending {
				t.Fatalf("holds %d bytes, want %d", held, pending)
			}
		}
	})
}
