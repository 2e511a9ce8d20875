package journal

import (
	"github.com/quadring/quadring/shared/erasure"
	"github.com/quadring/quadring/shared/steps"
)

// Publish sends an item to its holders. Fragments may be left out, to be made here.
// The head of a cut feature goes only after its parts, for it replaces older versions.
func (j *Journal) Publish(it *Item, fragments []erasure.Fragment, done func(error)) {
	var parts []*Item
	if it.Entry.IsHead() {
		for _, other := range j.items {
			if other.Entry.IsPartOf(it.Entry) && !other.Held && !j.Erased(other.Entry) {
				parts = append(parts, other)
			}
		}
	}
	if len(parts) == 0 {
		j.send(it, fragments, done)
		return
	}
	// They count as on their way from now, or an audit would send them as well.
	count := func(change int) {
		for _, waiting := range append(parts, it) {
			waiting.sending += change
		}
	}
	count(1)
	steps.Each(len(parts), func(i int, done func(error)) { j.send(parts[i], nil, done) }, func(err error) {
		if count(-1); err != nil {
			done(err)
		} else {
			j.send(it, fragments, done)
		}
	})
}

func (j *Journal) send(it *Item, fragments []erasure.Fragment, done func(error)) {
	if it.Entry.Coded() && fragments == nil && it.Object != nil {
		var err error
		if fragments, _, err = erasure.Split(it.Object); err != nil {
			done(err)
			return
		}
	}
	it.sending++
	connected := j.cfg.InTouch()
	j.cfg.Index.Publish(it.Entry, fragments, func(err error) {
		it.sending--
		it.Held = err == nil && connected && j.cfg.InTouch()
		done(err)
	})
}
