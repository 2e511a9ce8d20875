package index

import (
	"maps"
	"slices"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/internal/timing"
	"github.com/quadring/quadring/shared/quadtree"
	"github.com/quadring/quadring/shared/rules"
)

// Note is the newest known version of a map's settings, or of one of its rules.
type Note struct {
	Entry  *entry.Entry
	Object []byte
}

// notes follows the root cell, as every peer does.
type notes struct {
	byName map[string]Note
	// versions has the older ones too, since a moderator's stops counting when its link is replaced.
	versions  map[string][]*noteVersion
	rules     rules.Rules
	listeners []func(Note)
	loading   int
	// listed says that the holders have been heard, and read that the objects are here too.
	listed, read bool
	whenRead     []func()
}

type noteVersion struct {
	Note
	loading, loaded bool
}

// Note gives a note, with no entry if there is none.
func (x *Index) Note(name string) Note { return x.notes.byName[name] }

// HasNote reports whether a note is known to exist, read or not.
func (x *Index) HasNote(name string) bool { return len(x.notes.versions[name]) > 0 }

// NoteEntries lists the known versions of all notes, in no order.
func (x *Index) NoteEntries() (entries []*entry.Entry) {
	for _, versions := range x.notes.versions {
		for _, v := range versions {
			entries = append(entries, v.Entry)
		}
	}
	return entries
}

// NoteCounter is the counter that a new version of a note must pass.
func (x *Index) NoteCounter(name string) uint64 {
	if newest, _ := x.notes.newest(name); newest != nil {
		return newest.Entry.Counter
	}
	return 0
}

// KeeperDismissed reports whether the owner has switched off a keeper service.
func (x *Index) KeeperDismissed() bool {
	note := x.Note(entry.KeeperNote)
	return note.Entry != nil && len(note.Object) == 0
}

// Rules are the map's rules as far as they are known.
func (x *Index) Rules() *rules.Rules { return &x.notes.rules }

// WhenRulesRead makes a call as soon as the ring's rules have been read once, which may be at once.
func (x *Index) WhenRulesRead(call func()) {
	if x.notes.read {
		call()
	} else {
		x.notes.whenRead = append(x.notes.whenRead, call)
	}
}

// OnNote adds a function that is told of each newer version of any note.
func (x *Index) OnNote(listener func(Note)) { x.notes.listeners = append(x.notes.listeners, listener) }

// TakeNote takes a version of a note, from the ring or from the device.
func (x *Index) TakeNote(note Note) {
	version := x.notes.list(note.Entry)
	version.Object, version.loaded = note.Object, true
	x.settleNote(note.Entry.Name)
}

func (n *notes) list(e *entry.Entry) *noteVersion {
	i := slices.IndexFunc(n.versions[e.Name], func(v *noteVersion) bool { return v.Entry.ID() == e.ID() })
	if i >= 0 {
		return n.versions[e.Name][i]
	}
	version := &noteVersion{Note: Note{Entry: e}}
	n.versions[e.Name] = append(n.versions[e.Name], version)
	return version
}

// newest gives the newest version that counts, and the newest of those that have been read.
func (n *notes) newest(name string) (listed *noteVersion, loaded Note) {
	for _, v := range n.versions[name] {
		if n.rules.Revoked(v.Entry) {
			continue
		}
		if listed == nil || v.Entry.Newer(listed.Entry) {
			listed = v
		}
		if v.loaded && v.Entry.Newer(loaded.Entry) {
			loaded = v.Note
		}
	}
	return listed, loaded
}

// settleNote puts the right version of a note in force, and fetches it if need be.
func (x *Index) settleNote(name string) {
	n := x.notes
	listed, note := n.newest(name)
	if listed != nil && !listed.loaded && !listed.loading {
		x.loadNote(listed)
	}
	if note.Entry == n.byName[name].Entry {
		return
	}
	if n.byName[name] = note; note.Entry == nil {
		n.rules.Apply(name, rules.Note(false, nil))
		return
	}
	if n.rules.Apply(name, note.Object); entry.OwnersNote(name) {
		n.versions[name] = slices.DeleteFunc(n.versions[name], func(v *noteVersion) bool { return note.Entry.Newer(v.Entry) })
	}
	if name == entry.ModeratorsNote {
		for _, other := range slices.Sorted(maps.Keys(n.versions)) {
			x.settleNote(other)
		}
	}
	if x.census.reviewSoon(); x.census.seen.Forget(n.rules.Excuses) {
		x.census.saveSoon()
	}
	for _, listener := range n.listeners {
		listener(note)
	}
	for _, s := range x.searches {
		s.applyRules()
	}
}

// watchRoot follows the notes, and the entries that the ring is expected to have.
func (x *Index) watchRoot() *Scan {
	return x.Scan(ScanOptions{
		Scope: Scope{Filter: Everything, Cells: []quadtree.Cell{quadtree.Root}, Impatient: true},
		Watch: true,
		OnEntries: func(_ quadtree.Cell, entries []*entry.Entry) {
			for _, e := range entries {
				if e.Kind == entry.Note {
					x.notes.list(e)
					x.census.described = x.census.described || entry.OwnersNote(e.Name)
				} else {
					x.census.expect(e).inRoot = true
					x.OnExpected(e)
				}
			}
			for _, e := range entries {
				if e.Kind == entry.Note {
					x.settleNote(e.Name)
				}
			}
		},
		OnIdle: func(unread []quadtree.Cell) {
			x.notes.listed = x.notes.listed || len(unread) == 0 || !x.alone
			x.census.onRoot(len(unread) == 0)
			x.noteRead()
		},
	})
}

func (x *Index) loadNote(version *noteVersion) {
	e := version.Entry
	version.loading = true
	x.notes.loading++
	x.Object(ObjectRequest{Entry: e, Cell: quadtree.Root}, func(object []byte, err error) {
		if x.notes.loading--; err == nil {
			x.TakeNote(Note{e, object})
		} else {
			x.clock.After(timing.Renew, func() {
				version.loading = false
				x.settleNote(e.Name)
			})
		}
		x.noteRead()
	})
}

// noteRead lets the census go on, which waits for the first reading of the rules.
func (x *Index) noteRead() {
	if n := x.notes; !n.read && n.listed && n.loading == 0 {
		n.read = true
		x.census.reviewSoon()
		for _, call := range n.whenRead {
			call()
		}
		n.whenRead = nil
	}
}
