// Package attached owns the reference that a property keeps to a photo or other attachment.
package attached

import (
	"bytes"
	"fmt"

	"github.com/paulmach/orb"

	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/identity"
)

const (
	prefix = "file1:"
	format = prefix + "%016x/%32s@%g,%g"
)

// Reference names a file in no layer, whose Name is a hash of its place and content.
type Reference struct {
	Author identity.ID
	Name   string
	At     orb.Point
}

func (r Reference) String() string {
	return fmt.Sprintf(format, uint64(r.Author), r.Name, r.At[0], r.At[1])
}

// Box is the file's.
func (r Reference) Box() geo.Box {
	return geo.Box{West: r.At[0], South: r.At[1], East: r.At[0], North: r.At[1]}
}

// Parse reads what String wrote.
func Parse(text string) (r Reference, err error) {
	if _, err := fmt.Sscanf(text, format, &r.Author, &r.Name, &r.At[0], &r.At[1]); err != nil {
		return r, fmt.Errorf("%.80q is no reference to an attachment", text)
	}
	return r, nil
}

// In lists an author's attachments that some properties refer to, at any depth.
func In(properties []byte, author identity.ID) (references []Reference) {
	for rest := properties; ; {
		start := bytes.Index(rest, []byte(`"`+prefix))
		if start < 0 {
			return references
		}
		var text []byte
		text, rest, _ = bytes.Cut(rest[start+1:], []byte(`"`))
		// Some writers escape the slash.
		if r, err := Parse(string(bytes.ReplaceAll(text, []byte(`\`), nil))); err == nil && r.Author == author && r.Box().Validate() == nil {
			references = append(references, r)
		}
	}
}
