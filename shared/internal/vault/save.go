package vault

import (
	"cmp"
	"errors"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/keeper"
)

// saving is an entry on its way into the file or, with none, the word that the copy is whole.
type saving struct {
	entry  *entry.Entry
	object []byte
	owed   bool
	done   func(error)
	// refusal is why this one was not saved, though the others may have been.
	refusal error
}

// grace is the quarters of a quota by which an entry may pass it.
func (s *saving) grace() int {
	switch {
	case s.entry.Kind == entry.Note:
		return 2
	case s.owed:
		return 1
	}
	return 0
}

// saveAll saves a batch in one transaction.
func (m *Map) saveAll(batch []*saving) (err error) {
	if m.remote != nil && m.remote.behind {
		if err := m.catchUp(); err != nil {
			return err
		}
	}
	err = m.update(func(ed editor) error {
		for _, s := range batch {
			if err := m.save(ed, s); errors.Is(err, keeper.ErrTooBig) {
				s.refusal = err
			} else if err != nil {
				return err
			}
		}
		return nil
	})
	m.room.set(m.state.Load().bytes)
	if m.remote != nil {
		// JetStream may have taken some of a batch that failed.
		m.remote.behind = err != nil
		// A keeper that has taken the map over since would not know of these.
		err = cmp.Or(err, m.remote.lease.check())
	}
	return err
}

func (m *Map) save(ed editor, s *saving) (err error) {
	e := s.entry
	if e == nil {
		if m.remote != nil && !ed.whole {
			ed.last, err = m.remote.append(ed.last, nil)
		}
		ed.whole = true
		return err
	}
	if has, err := ed.has(e); has || err != nil {
		return err
	}
	victim, err := ed.victim(e)
	if err == nil && victim == nil {
		err = cmp.Or(ed.checkCells(e), m.room.take(ed.bytes+cost(e), s.grace()))
	}
	if err != nil {
		return err
	}
	at, err := m.write(ed, s)
	if err != nil {
		return err
	}
	if err := m.eraseOrphan(ed, e); err != nil {
		return err
	}
	return m.add(ed, saved{e, at}, victim)
}

// eraseOrphan takes from JetStream the object of a tombstone's target whose own save was cut short.
// The tombstone must be in the log, for that shows that the file lacks none of it.
func (m *Map) eraseOrphan(ed editor, tombstone *entry.Entry) error {
	if m.remote == nil || !mayErase(tombstone) {
		return nil
	}
	if at, err := ed.find(ed.entryName(tombstone.Target)); at != 0 || err != nil {
		return err
	}
	return m.remote.eraseChunks(ed.objectName(tombstone.Target), 0)
}

// write puts away an entry's object, and gives the entry its position.
func (m *Map) write(ed editor, s *saving) (at position, err error) {
	n := ed.objectName(s.entry.ID())
	if m.remote == nil {
		if s.entry.Coded() {
			err = ed.put(objectsBucket, n[:], s.object)
		}
		return ed.last + 1, err
	}
	if s.entry.Coded() {
		if err := m.remote.putObject(n, s.object); err != nil {
			return 0, err
		}
	}
	return m.remote.append(ed.last, s.entry.Bytes())
}

// add has JetStream erase before the file does, so that catching up finishes what a crash cuts short.
func (m *Map) add(ed editor, e saved, victim *saved) error {
	if victim != nil && m.remote != nil {
		if err := m.remote.erase(victim, e.at); err != nil {
			return err
		}
	}
	return ed.add(e, victim)
}

// catchUp gives the file what JetStream has had since the file was last written.
func (m *Map) catchUp() error {
	err := m.remote.since(m.state.Load().last, func(page []logged) error {
		return m.update(func(ed editor) error {
			for _, item := range page {
				if err := m.replay(ed, item); err != nil {
					return err
				}
			}
			return nil
		})
	})
	m.remote.behind = err != nil
	return err
}

func (m *Map) replay(ed editor, item logged) error {
	if ed.last = item.at; len(item.raw) == 0 {
		ed.whole = true
		return nil
	}
	e, err := ed.notary.Reopen(item.raw)
	if err != nil {
		return err
	}
	victim, err := ed.victim(e)
	if err != nil {
		return err
	}
	return m.add(ed, saved{e, item.at}, victim)
}
