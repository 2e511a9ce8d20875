package rtc

import (
	"encoding/binary"
	"errors"
	"io"
	"slices"
)

// MaxMessageBytes bounds a message.
const MaxMessageBytes = 8 << 20

const (
	// chunkBytes is the most that every browser takes at once.
	chunkBytes = 16 << 10
	// Chromium sends four packets for each chunk that it is given, and the rest only when
	// those are acknowledged. So the first openingBytes of a message go in chunks of four packets.
	burstBytes   = 4400
	openingBytes = 16 << 10
	// maxLaneBytes bounds each lane apart, so that bulk never shuts out control.
	maxLaneBytes = 16 << 20
)

// A chunk is one byte, its version above its flags, and a piece of a message.
// Control and bulk are two lanes, whose chunks interleave.
const (
	chunkVersion = 1 << 4
	flagBulk     = 1 << 0
	flagLast     = 1 << 1
	// A goodbye follows a link's last message. The other end closes the
	// connection on reading it, which shows that it has read everything.
	goodbyeChunk = chunkVersion | 1<<2
	// A bundle is several whole control messages, each after two bytes of length.
	// A browser spends more on sending a small chunk than the core does on making it.
	bundleChunk = chunkVersion | 1<<3
)

var errDamagedChunk = errors.New("the chunk is damaged or of another format version")

// queueCost counts bookkeeping too, so that tiny messages also fill a queue.
func queueCost(message []byte) int { return len(message) + 64 }

// outbox cuts a link's waiting messages into chunks.
type outbox struct {
	// lanes are control and bulk, in order of priority.
	lanes   [2]lane
	goodbye bool
}

type lane struct {
	messages [][]byte
	// sentBytes is how much of the first message has gone.
	cost, sentBytes int
}

func (o *outbox) add(message []byte, bulk bool) error {
	l := &o.lanes[0]
	if bulk {
		l = &o.lanes[flagBulk]
	}
	if l.cost+queueCost(message) > maxLaneBytes {
		return ErrQueueFull
	}
	l.cost += queueCost(message)
	l.messages = append(l.messages, slices.Clone(message))
	return nil
}

// next appends the next chunk to buffer, if one may go.
func (o *outbox) next(buffer []byte, roomForBulk bool) []byte {
	if l := &o.lanes[0]; len(l.messages) > 1 && l.sentBytes == 0 && 5+len(l.messages[0])+len(l.messages[1]) <= burstBytes {
		return l.bundle(buffer)
	}
	for index := range o.lanes {
		l := &o.lanes[index]
		if len(l.messages) == 0 {
			continue
		}
		if index == flagBulk && !roomForBulk {
			return buffer
		}
		head, rest := chunkVersion|byte(index), l.messages[0][l.sentBytes:]
		room := chunkBytes - 1
		if l.sentBytes < openingBytes {
			room = burstBytes - 1
		}
		if len(rest) > room {
			l.sentBytes += room
			return append(append(buffer, head), rest[:room]...)
		}
		l.cost -= queueCost(shift(&l.messages))
		l.sentBytes = 0
		return append(append(buffer, head|flagLast), rest...)
	}
	if o.goodbye {
		o.goodbye = false
		return append(buffer, goodbyeChunk)
	}
	return buffer
}

func (l *lane) bundle(buffer []byte) []byte {
	end := len(buffer) + burstBytes
	buffer = append(buffer, bundleChunk)
	for len(l.messages) > 0 && len(buffer)+2+len(l.messages[0]) <= end {
		message := shift(&l.messages)
		l.cost -= queueCost(message)
		buffer = append(binary.BigEndian.AppendUint16(buffer, uint16(len(message))), message...)
	}
	return buffer
}

func unbundle(rest []byte) (messages [][]byte, err error) {
	for len(rest) > 0 {
		if len(rest) < 2 {
			return nil, errDamagedChunk
		}
		end := 2 + int(binary.BigEndian.Uint16(rest))
		if end > len(rest) {
			return nil, errDamagedChunk
		}
		messages, rest = append(messages, slices.Clone(rest[2:end])), rest[end:]
	}
	return messages, nil
}

// reassembler holds each lane's unfinished message.
type reassembler [2][]byte

// add takes a chunk, and gives the messages that it completes. A goodbye gives
// io.EOF.
func (r *reassembler) add(chunk []byte) ([][]byte, error) {
	switch {
	case len(chunk) == 0 || len(chunk) > chunkBytes:
		return nil, errDamagedChunk
	case len(chunk) == 1 && chunk[0] == goodbyeChunk:
		return nil, io.EOF
	case chunk[0] == bundleChunk:
		return unbundle(chunk[1:])
	case chunk[0]&^(flagBulk|flagLast) != chunkVersion:
		return nil, errDamagedChunk
	}
	partial := &r[chunk[0]&flagBulk]
	if len(*partial)+len(chunk)-1 > MaxMessageBytes {
		return nil, ErrTooLarge
	}
	*partial = append(*partial, chunk[1:]...)
	if chunk[0]&flagLast == 0 {
		return nil, nil
	}
	message := *partial
	*partial = nil
	return [][]byte{message}, nil
}
