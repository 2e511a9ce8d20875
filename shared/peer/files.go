package peer

import (
	"bytes"
	"cmp"
	"context"
	"encoding/hex"
	"errors"
	"fmt"

	"github.com/paulmach/orb"

	"github.com/quadring/quadring/shared/author"
	"github.com/quadring/quadring/shared/erasure"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/internal/attached"
)

// File is a named object at a place, such as a raster tile. It is fetched only when asked for.
type File struct {
	Name  string
	Box   geo.Box
	Bytes []byte
}

// PutFiles stores files. One whose name this device has used in the layer replaces the earlier.
func (p *Peer) PutFiles(ctx context.Context, files []File, options PutOptions) error {
	return p.putFiles(ctx, cmp.Or(options.Layer, DefaultLayer), files, options.Progress)
}

func (p *Peer) putFiles(ctx context.Context, layer string, files []File, progress func(held, total int)) error {
	objects := make([]author.Object, len(files))
	for i, f := range files {
		if f.Name == "" || len(f.Bytes) == 0 || len(f.Bytes) > erasure.MaxObjectBytes {
			return fmt.Errorf("a file needs a name and 1 byte to %d MB, and %q has %d bytes", erasure.MaxObjectBytes>>20, f.Name, len(f.Bytes))
		} else if err := errors.Join(checkName("file's name", f.Name), f.Box.Validate()); err != nil {
			return err
		}
		objects[i] = author.Object{Name: f.Name, Box: f.Box, Bytes: f.Bytes}
	}
	return p.putObjects(ctx, layer, objects, progress)
}

// File gets one author's file. Box is any area that the file's own meets.
func (p *Peer) File(ctx context.Context, writer, layer, name string, box geo.Box) ([]byte, error) {
	key, err := parseAuthor(writer)
	if err != nil {
		return nil, err
	}
	return p.file(ctx, index.FileName{Layer: layer, Name: name, Box: box, Author: key.ID()})
}

func (p *Peer) file(ctx context.Context, name index.FileName) ([]byte, error) {
	if err := errors.Join(checkName("layer's name", name.Layer), checkName("file's name", name.Name), name.Box.Validate()); err != nil {
		return nil, err
	}
	return ask(ctx, p, func(done func([]byte, error)) { p.node.Index.File(name, done) })
}

// RemoveFiles deletes this device's files in a layer whose names start with prefix.
func (p *Peer) RemoveFiles(ctx context.Context, layer, prefix string) error {
	return p.write(ctx, func(done func(error)) { p.node.Author.RemoveFiles(layer, prefix, done) })
}

// Attach stores a photo or other file at a place, and gives a reference to keep
// in a property. It succeeds offline too, as the reference holds once it is sent.
func (p *Peer) Attach(ctx context.Context, content []byte, at orb.Point) (string, error) {
	digest := identity.Hash("attachment", fmt.Append(nil, at[0], at[1]), content)
	reference := attached.Reference{Author: p.author.ID(), Name: hex.EncodeToString(digest[:16]), At: at}
	if err := p.putFiles(ctx, "", []File{{reference.Name, reference.Box(), content}}, nil); err != nil && !errors.Is(err, ErrNotHeld) {
		return "", err
	}
	return reference.String(), nil
}

// Attachment gets what Attach has stored.
func (p *Peer) Attachment(ctx context.Context, reference string) ([]byte, error) {
	r, err := attached.Parse(reference)
	if err != nil {
		return nil, err
	}
	if own, _ := look(p, func() []byte { return p.node.Author.Attachment(r.Name) }); own != nil && r.Author == p.author.ID() {
		return bytes.Clone(own), nil
	}
	return p.file(ctx, index.FileName{Name: r.Name, Box: r.Box(), Author: r.Author})
}

// Detach deletes what this device has attached. Deleting or replacing a feature does that for the attachments that only it has.
func (p *Peer) Detach(ctx context.Context, reference string) error {
	name, err := attached.Parse(reference)
	if err != nil {
		return err
	} else if name.Author != p.author.ID() {
		return fmt.Errorf("%w: another device attached that", ErrForbidden)
	}
	return p.RemoveFiles(ctx, "", name.Name)
}
