package author

import (
	"slices"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/internal/attached"
	"github.com/quadring/quadring/shared/journal"
	"github.com/quadring/quadring/shared/pack"
)

// opener opens each of the journal's packs once. It gives nil for one that is gone or does not open.
type opener map[*journal.Item]*pack.Reader

func (o opener) open(it *journal.Item) *pack.Reader {
	opened, tried := o[it]
	if !tried && it != nil && it.Object != nil && it.Entry.Kind == entry.Features {
		opened, _ = index.Outline(it.Entry, it.Object)
		o[it] = opened
	}
	return opened
}

// photosOf gives the attachments of some of this author's features, but for those that its other features show too.
func (a *Author) photosOf(doomed []index.Ref) (files []index.Ref) {
	if len(a.files) == 0 {
		return nil
	}
	self, packs := a.cfg.Notary.Author().ID(), opener{}
	going, orphaned := map[index.Ref]bool{}, map[string]bool{}
	for _, f := range doomed {
		if opened := packs.open(a.cfg.Journal.Item(f.Entry.ID())); opened != nil && f.Index < opened.Len() {
			for _, photo := range attached.In(opened.Borrow(f.Index, nil).Properties, self) {
				orphaned[photo.Name] = true
			}
		}
		going[f] = true
	}
	// An edit that keeps its photos is among the latest.
	for i := len(a.objects) - 1; i >= 0 && len(orphaned) > 0; i-- {
		it := a.objects[i]
		opened := packs.open(it)
		for at := 0; opened != nil && at < opened.Len(); at++ {
			photos := attached.In(opened.Borrow(at, nil).Properties, self)
			if len(photos) > 0 && !going[index.Ref{Entry: it.Entry, Index: at}] && a.live(version{it, at}, false) {
				for _, photo := range photos {
					delete(orphaned, photo.Name)
				}
			}
		}
		delete(packs, it)
	}
	return a.ownFiles(func(e *entry.Entry) bool { return e.Layer == "" && orphaned[e.Name] })
}

func (a *Author) ownFiles(picked func(*entry.Entry) bool) (files []index.Ref) {
	for _, it := range a.files {
		if picked(it.Entry) && !a.cfg.Journal.Erased(it.Entry) {
			files = append(files, index.Ref{Entry: it.Entry})
		}
	}
	return files
}

// Attachment gives one that this device has, or nil.
func (a *Author) Attachment(name string) []byte {
	for _, v := range a.named(nameOf(entry.File, name)) {
		if v.Entry.Layer == "" && v.Object != nil {
			return v.Object
		}
	}
	return nil
}

// repliesTo gives this author's own replies to its features with some ids.
func (a *Author) repliesTo(layer string, ids []string) (replies []index.Ref) {
	for _, it := range a.replies {
		e := it.Entry
		about := func(id string) bool { return entry.SubjectOf(e.Author, id) == e.Name }
		if (layer == "" || e.Layer == layer) && !a.cfg.Journal.Erased(e) && slices.ContainsFunc(ids, about) {
			replies = append(replies, index.Ref{Entry: e})
		}
	}
	return replies
}

// anchorsFor says where the features of a new pack were first put, if they have moved since.
func (a *Author) anchorsFor(layer string, o Object, packs opener) (anchors []entry.Anchor) {
	draft := &entry.Entry{Kind: entry.Features, CutBytes: o.cutBytes}
	var opened *pack.Reader
	for i, id := range idsOf(draft, o.Bytes) {
		var latest version
		for _, v := range a.named(nameOf(entry.Features, id.Text)) {
			if v.Entry.Layer == layer && a.live(v, false) && (latest.Item == nil || v.Entry.Newer(latest.Entry)) {
				latest = v
			}
		}
		if packs.open(latest.Item) == nil {
			continue
		}
		was, now := latest.Entry.Box, o.Box
		if latest.Entry.Count > 1 {
			was = packs.open(latest.Item).Box(latest.index)
		}
		if o.Count > 1 {
			if opened == nil {
				if opened, _ = pack.Open(o.Bytes); opened == nil {
					return nil
				}
			}
			now = opened.Box(i)
		}
		if anchor := latest.Entry.AnchorOf(latest.index, was); anchor != now {
			anchors = append(anchors, entry.Anchor{Index: i, Box: anchor})
		}
	}
	return anchors[:min(len(anchors), entry.MaxAnchors)]
}
