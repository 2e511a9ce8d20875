// Package snapshot owns the file that holds a whole map: its viewer's link and
// its signed records. The format is described in docs/protocol.md.
package snapshot

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/upgrade"
)

// The most that a file may hold.
const (
	MaxBytes   = 512 << 20
	MaxRecords = 2 << 20
)

const (
	magic   = "QUADRING SNAPSHOT\n"
	version = 1
)

// ErrUnusable is wrapped by every refusal of a file.
var ErrUnusable = errors.New("the snapshot cannot be used")

var errTooBig = fmt.Errorf("%w: it has more than %d MB or %d records", ErrUnusable, MaxBytes>>20, MaxRecords)

// Snapshot is a whole map at one time.
type Snapshot struct {
	Map identity.Invitation
	// Records are opaque here. The peer that takes them checks their signatures.
	Records [][]byte
}

// Encode gives the file. It carries only the viewer's link, whichever Map is: a
// backup that is passed around must not hand over the right to write or to own.
func (s Snapshot) Encode() ([]byte, error) {
	viewer, err := s.Map.As(identity.Viewer)
	if err != nil {
		return nil, err
	}
	fields := append([][]byte{[]byte(viewer.Link())}, s.Records...)
	size := len(magic) + 1 + sha256.Size
	for _, field := range fields {
		size += 4 + len(field)
	}
	if size > MaxBytes || len(s.Records) > MaxRecords {
		return nil, errTooBig
	}
	file := append(append(make([]byte, 0, size), magic...), version)
	for _, field := range fields {
		file = append(binary.BigEndian.AppendUint32(file, uint32(len(field))), field...)
	}
	sum := sha256.Sum256(file)
	return append(file, sum[:]...), nil
}

// Read decodes a file, and stops at once if it is of another kind.
func Read(r io.Reader) (Snapshot, error) {
	var file bytes.Buffer
	_, err := file.ReadFrom(io.LimitReader(r, int64(len(magic))))
	if err == nil && file.String() == magic {
		_, err = file.ReadFrom(io.LimitReader(r, MaxBytes))
	}
	if err != nil {
		return Snapshot{}, err
	}
	return Decode(file.Bytes())
}

// Decode checks a file. The records share its memory.
func Decode(file []byte) (s Snapshot, err error) {
	refuse := func(format string, values ...any) (Snapshot, error) {
		return Snapshot{}, fmt.Errorf("%w: %s", ErrUnusable, fmt.Sprintf(format, values...))
	}
	const damaged = "it is damaged or cut short"
	rest, isSnapshot := bytes.CutPrefix(file, []byte(magic))
	end := len(file) - sha256.Size
	switch {
	case !isSnapshot:
		return refuse("the file is not a Quadring snapshot")
	case len(file) > MaxBytes:
		return Snapshot{}, errTooBig
	case len(rest) > 0 && rest[0] != version:
		return Snapshot{}, fmt.Errorf("%w: it has %w", ErrUnusable, upgrade.Refuse(rest[0], version))
	case len(rest) <= 1+sha256.Size || sha256.Sum256(file[:end]) != [sha256.Size]byte(file[end:]):
		return refuse(damaged)
	}
	var fields [][]byte
	for rest = file[len(magic)+1 : end]; len(rest) > 0; {
		if len(fields) > MaxRecords {
			return Snapshot{}, errTooBig
		} else if len(rest) < 4 || uint64(binary.BigEndian.Uint32(rest)) > uint64(len(rest)-4) {
			return refuse(damaged)
		}
		size := 4 + int(binary.BigEndian.Uint32(rest))
		fields, rest = append(fields, rest[4:size:size]), rest[size:]
	}
	if s.Map, err = identity.ParseLink(string(fields[0])); err != nil {
		return refuse("%v", err)
	}
	s.Records = fields[1:]
	return s, nil
}

// At gives the invitation to the map on another relay. It is the viewer's, unless
// link is given: one of the same map, from any relay, whose role is then kept.
func (s Snapshot) At(relay, link string) (identity.Invitation, error) {
	place, err := identity.ParseLink(relay)
	if err != nil && !errors.Is(err, identity.ErrBareRelay) {
		return identity.Invitation{}, err
	}
	invitation := s.Map
	if link != "" {
		if invitation, err = identity.ParseLink(link); err != nil {
			return identity.Invitation{}, err
		} else if invitation.MapID() != s.Map.MapID() {
			return identity.Invitation{}, fmt.Errorf("%w: the link is that of another map", ErrUnusable)
		}
	}
	invitation.Relay = place.Relay
	return invitation, nil
}
