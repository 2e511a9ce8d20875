// Package unpack opens gzip and zip files within a budget of unpacked bytes.
package unpack

import (
	"archive/zip"
	"bytes"
	"cmp"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"

	"github.com/quadring/quadring/shared/format/batch"
	"github.com/quadring/quadring/shared/format/internal/screen"
)

// Limits on one data set.
const (
	// MaxBytes is the most that may be unpacked, over all archives together.
	MaxBytes   = 512 << 20
	MaxMembers = 10_000
)

var errTooLarge = fmt.Errorf("it unpacks to over %d MB, the limit", MaxBytes>>20)

// Budget counts unpacked bytes. The zero Budget has spent none.
type Budget struct{ spent int }

// Gunzip unpacks gzip data.
func (b *Budget) Gunzip(data []byte) ([]byte, error) {
	reader, err := gzip.NewReader(bytes.NewReader(data))
	if err != nil {
		return nil, damaged(err)
	}
	// Measuring first costs a second pass, but refuses a bomb without holding it.
	// The size in the trailer cannot stand in: it may lie, and wraps at 4 GB.
	measured := &io.LimitedReader{R: reader, N: MaxBytes + 1}
	if err := screen.Features(measured); err != nil {
		return nil, err
	}
	if _, err = io.Copy(io.Discard, measured); err == nil {
		err = reader.Reset(bytes.NewReader(data))
	}
	if err != nil {
		return nil, damaged(err)
	}
	return b.read(reader, uint64(MaxBytes+1-measured.N))
}

func (b *Budget) read(reader io.Reader, size uint64) ([]byte, error) {
	if size > uint64(MaxBytes-b.spent) {
		return nil, errTooLarge
	}
	b.spent += int(size)
	data := make([]byte, size)
	if _, err := io.ReadFull(reader, data); err != nil {
		return nil, damaged(err)
	}
	// The checksum is compared only on reaching the end.
	if _, err := reader.Read(make([]byte, 1)); !errors.Is(err, io.EOF) {
		return nil, damaged(err)
	}
	return data, nil
}

func damaged(err error) error {
	return fmt.Errorf("the archive is damaged or cut short: %w", cmp.Or(err, io.ErrNoProgress))
}

// Zip is an open zip file.
type Zip struct {
	// Names are its files, without the clutter that macOS adds.
	Names []string
	// folded has the members again, by their names in lower case.
	members, folded map[string]*zip.File
	budget          *Budget
}

// OpenZip lists a zip file, unpacking nothing yet.
func (b *Budget) OpenZip(data []byte) (*Zip, error) {
	return b.OpenZipAt(bytes.NewReader(data), int64(len(data)), MaxMembers)
}

// OpenZipAt is OpenZip for a file that need not be in memory, with a limit of its own on its members.
func (b *Budget) OpenZipAt(file io.ReaderAt, size int64, maxMembers int) (*Zip, error) {
	reader, err := zip.NewReader(file, size)
	if err != nil {
		return nil, damaged(err)
	}
	if len(reader.File) > maxMembers {
		return nil, fmt.Errorf("the archive has over %d files, the limit", maxMembers)
	}
	archive := &Zip{members: map[string]*zip.File{}, folded: map[string]*zip.File{}, budget: b}
	for _, member := range reader.File {
		name := strings.ReplaceAll(member.Name, `\`, "/")
		if strings.HasSuffix(name, "/") || strings.HasPrefix(path.Base(name), "._") {
			continue
		}
		archive.Names = append(archive.Names, name)
		archive.members[name], archive.folded[strings.ToLower(name)] = member, member
	}
	return archive, nil
}

// Has reports whether the archive has a file of this name, in any letter case.
func (z *Zip) Has(name string) bool { return z.folded[strings.ToLower(name)] != nil }

// Read unpacks one file. A large one is first screened for a feature past the limit, without being held.
func (z *Zip) Read(name string) ([]byte, error) {
	reader, size, err := z.open(name)
	if err == nil && size > batch.MaxFeatureBytes && size <= MaxBytes {
		if err = errors.Join(screen.Features(reader), reader.Close()); err != nil {
			return nil, fmt.Errorf("%.80s: %w", name, err)
		}
		reader, size, err = z.open(name)
	}
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	return z.budget.read(reader, size)
}

// Borrow unpacks one file of at most so many bytes for a caller that will not keep it. It costs no budget.
func (z *Zip) Borrow(name string, most uint64) ([]byte, error) {
	reader, size, err := z.open(name)
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	if size > most {
		return nil, fmt.Errorf("%.80s has over %d MB, the limit", name, most>>20)
	}
	return new(Budget).read(reader, size)
}

// Checksum gives the CRC-32 that the archive lists for a file which it has.
func (z *Zip) Checksum(name string) uint32 { return z.folded[strings.ToLower(name)].CRC32 }

// Head gives the beginning of a file, or what can be unpacked of it. It costs no budget.
func (z *Zip) Head(name string, most int) []byte {
	reader, _, err := z.open(name)
	if err != nil {
		return nil
	}
	defer reader.Close()
	head, _ := io.ReadAll(io.LimitReader(reader, int64(most))) // Read reports the fault.
	return head
}

func (z *Zip) open(name string) (reader io.ReadCloser, size uint64, err error) {
	const encrypted = 1
	member := cmp.Or(z.members[name], z.folded[strings.ToLower(name)])
	switch {
	case member == nil:
		return nil, 0, fmt.Errorf("the archive lacks %.80q", name)
	case member.Flags&encrypted != 0:
		return nil, 0, errors.New("the archive has a password: unpack it first")
	}
	if reader, err = member.Open(); err != nil {
		return nil, 0, fmt.Errorf("cannot unpack %.80q, so unpack the archive first: %w", name, err)
	}
	return reader, member.UncompressedSize64, nil
}
