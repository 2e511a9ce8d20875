package index

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/quadring/quadring/shared/cut"
	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/format/geojson"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/pack"
	"github.com/quadring/quadring/shared/rules"
)

// ErrNotFound says that the map has no such feature or file.
var ErrNotFound = errors.New("not found")

// Hit is one version of one feature. It never changes, so any goroutine may read it.
type Hit struct {
	Entry *entry.Entry
	Index int
	// Hidden says that a moderator has hidden it or blocked its author.
	Hidden bool
	// Partial says that its geometry is exact only in the window of a query with Clip.
	Partial bool
	status  *rules.Status
	pack    *pack.Reader
	// name is the start of its key.
	name string
}

// ID is the feature's id.
func (h Hit) ID() geo.ID { return h.pack.ID(h.Index) }

// Feature unpacks the feature. Its status, if it has one, is among its properties.
func (h Hit) Feature() geo.Feature { return h.withStatus(h.pack.Feature(h.Index)) }

// AsWritten is Feature without the status.
func (h Hit) AsWritten() geo.Feature { return h.pack.Feature(h.Index) }

// Status gives the one that a moderator has set, if there is one.
func (h Hit) Status() (rules.Status, bool) {
	if h.status == nil {
		return rules.Status{}, false
	}
	return *h.status, h.status != noStatus
}

const statusProperty, ownSuffix = "status", " (own)"

// withStatus keeps the property "status" for the moderators, in a map that has statuses. An author's own moves aside.
func (h Hit) withStatus(f geo.Feature) geo.Feature {
	if h.status == nil {
		return f
	}
	properties, changed := []byte{'{'}, h.status != noStatus
	for key, value := range f.Members() {
		name := string(key[1 : len(key)-1])
		if strings.Contains(name, `\`) {
			_ = json.Unmarshal(key, &name) // Its pack has been checked.
		}
		if strings.HasPrefix(name, statusProperty) && strings.ReplaceAll(name[len(statusProperty):], ownSuffix, "") == "" {
			key, changed = appendString(nil, name+ownSuffix), true
		}
		properties = append(append(append(append(properties, key...), ':'), value...), ',')
	}
	if h.status != noStatus {
		properties = append(appendString(append(appendString(properties, statusProperty), ':'), h.status.Name), ',')
	}
	if changed {
		properties[len(properties)-1] = '}'
		f.Properties = properties
	}
	return f
}

func appendString(out []byte, text string) []byte {
	quoted, _ := json.Marshal(text) // A string cannot fail.
	return append(out, quoted...)
}

// Key names this version of the feature, uniquely in the map.
func (h Hit) Key() string { return h.name + "." + strconv.Itoa(h.Index) }

// Ref is a feature's place in a pack.
type Ref struct {
	Entry *entry.Entry
	Index int
}

// nameOf gives the start of an entry's keys, which rewriting does not change. Should two authors claim one, the second gets another.
func (x *Index) nameOf(e *entry.Entry) string {
	name := e.Family().First.String()
	other, met := x.met.Get(name)
	if met && other.Author != e.Author {
		name += e.Author.String()
		_, met = x.met.Get(name)
	}
	if !met {
		x.met.Put(name, e, len(e.Bytes()))
	}
	return name
}

// Meet has an entry's keys name this form of it from now on.
func (x *Index) Meet(e *entry.Entry) { x.met.Put(x.nameOf(e), e, len(e.Bytes())) }

// Resolve finds the feature with a Hit's key, among those that searches have met.
func (x *Index) Resolve(key string) (Ref, error) {
	name, number, _ := strings.Cut(key, ".")
	index, err := strconv.Atoi(number)
	if e, met := x.met.Get(name); met && err == nil && index >= 0 && index < max(e.Count, 1) {
		return Ref{e, index}, nil
	}
	return Ref{}, fmt.Errorf("%w: this peer has not lately read a feature with the key %.80q", ErrNotFound, key)
}

// Find is Resolve for the feature itself, which it may have to fetch again. It never calls done before returning.
func (x *Index) Find(key string, done func(Hit, error)) {
	ref, err := x.Resolve(key)
	if err == nil && ref.Entry.Kind != entry.Features {
		err = fmt.Errorf("%w: %.80q is the key of a reply", ErrNotFound, key)
	}
	if err != nil {
		x.clock.After(0, func() { done(Hit{}, err) })
		return
	}
	e := ref.Entry
	found := func(opened *pack.Reader, err error) {
		if err == nil && opened.Len() != e.Count {
			err = ErrUnreadable
		}
		done(Hit{Entry: e, Index: ref.Index, Partial: e.IsHead(), pack: opened, name: x.nameOf(e)}, err)
	}
	if opened, cached := x.packs.Get(e.ID()); cached {
		x.clock.After(0, func() { found(opened, nil) })
		return
	}
	x.Object(ObjectRequest{Entry: e, Cell: e.Cells[0]}, func(object []byte, err error) {
		if err != nil {
			found(nil, err)
		} else {
			found(Outline(e, object))
		}
	})
}

// Outline opens the features of an entry's object. A cut feature comes without its parts.
func Outline(e *entry.Entry, object []byte) (*pack.Reader, error) {
	if !e.IsHead() {
		return pack.Open(object)
	}
	head, err := cut.Open(object)
	if err != nil {
		return nil, err
	}
	return head.Outline, nil
}

// AppendHits writes a JSON array of GeoJSON features, each with its origin as "quadring".
func AppendHits(out []byte, hits []Hit) []byte {
	// Room for what every feature has, and for what callers add, saves copying the whole as it grows.
	const commonBytes, endBytes = 220, 100
	size := endBytes
	for _, hit := range hits {
		size += commonBytes + len(hit.Entry.Layer) + hit.pack.TextBytes(hit.Index)
	}
	out = append(slices.Grow(out, size), '[')
	var origin, foreign, properties []byte
	for i, hit := range hits {
		if i > 0 {
			out = append(out, ',')
		}
		if startsRun(hits, i) {
			origin = hit.appendOrigin(append(origin[:0], `"quadring":`...))
		}
		foreign = append(strconv.AppendInt(append(foreign[:0], origin...), int64(hit.Index), 10), `"}`...)
		f := hit.pack.Borrow(hit.Index, properties)
		if out = geojson.AppendFeature(out, hit.withStatus(f), foreign); f.Properties != nil {
			properties = f.Properties
		}
	}
	return append(out, ']')
}
