package vault

import (
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/quadring/quadring/shared/identity"
)

// reportPeriod is how soon the list of maps follows an awake one, and that one hears that it has been dropped.
const reportPeriod = 2 * time.Second

// Awake is a map that this keeper, and no other, has open.
type Awake struct {
	*Map
	store *Store
	info  Info
	// lease is nil without NATS.
	lease *lease
	note  atomic.Pointer[[]byte]
	// visit is the time of the last, in Unix seconds.
	visit     atomic.Int64
	tasks     sync.WaitGroup
	closeOnce sync.Once
}

// Wake opens a listed map with any link to it. It fails with ErrUnknown or ErrAwake.
func (s *Store) Wake(invitation identity.Invitation) (*Awake, error) {
	id := invitation.MapID()
	info, err := s.Info(id)
	if err != nil {
		return nil, err
	}
	s.caches.Lock()
	_, awake := s.awake.LoadOrStore(id, (*Awake)(nil))
	s.caches.Unlock()
	if awake {
		return nil, ErrAwake
	}
	a := &Awake{store: s, info: info}
	if err := a.open(invitation); err != nil {
		a.release()
		return nil, err
	}
	a.Visit()
	s.awake.Store(id, a)
	a.tasks.Go(func() { every(reportPeriod, a.lost, a.report) })
	if a.lease != nil {
		a.tasks.Go(func() {
			select {
			case <-a.lease.lapsed:
				a.lose(errLapsed)
			case <-a.lost:
			}
		})
	}
	return a, nil
}

func (a *Awake) open(invitation identity.Invitation) (err error) {
	s, path := a.store, a.store.path(a.info)
	r := &room{s.pool, a.info.ID, s.cfg.MapQuota}
	if s.shared == nil {
		a.Map, err = openMap(path, invitation, r, nil, s.warn)
		return err
	}
	if a.lease, err = s.shared.takeLease(a.info.ID); err != nil {
		return err
	}
	records, err := s.shared.openStream(a.info, a.lease)
	if err != nil {
		return err
	}
	if a.Map, err = openMap(path, invitation, r, records, s.warn); errors.Is(err, ErrDamaged) {
		s.warn(err)
		// It is only a cache.
		if err = RemoveFile(path); err == nil {
			a.Map, err = openMap(path, invitation, r, records, s.warn)
		}
	}
	return err
}

func (s *Store) awakeHere(id identity.Digest) *Awake {
	value, _ := s.awake.Load(id)
	a, _ := value.(*Awake)
	return a
}

// Announce leaves a note for Whereabouts, such as the ring id of the map's peer.
func (a *Awake) Announce(note []byte) error {
	if a.note.Store(&note); a.lease == nil {
		return nil
	}
	return a.lease.announce(note)
}

// Whereabouts reports whether any keeper has a map awake, and gives what that one has announced so far.
func (s *Store) Whereabouts(id identity.Digest) (note []byte, awake bool, err error) {
	if s.shared != nil {
		return s.shared.leaseNote(id)
	}
	if a := s.awakeHere(id); a != nil && a.note.Load() != nil {
		note = *a.note.Load()
	}
	_, awake = s.awake.Load(id)
	return note, awake, nil
}

// Visit notes that somebody is in the map now.
func (a *Awake) Visit() { a.visit.Store(time.Now().Unix()) }

func (a *Awake) report() {
	bytes, _ := a.Usage()
	visit := time.Unix(a.visit.Load(), 0)
	info, err := a.store.Info(a.info.ID)
	switch {
	case errors.Is(err, ErrUnknown), err == nil && info.birth != a.info.birth:
		a.lose(ErrDropped)
		return
	case err == nil && (info.Bytes != bytes || !info.LastVisit.Equal(visit)):
		err = a.store.changeInfo(info.ID, func(info *Info) { info.Bytes, info.LastVisit = bytes, visit })
	}
	a.store.warn(err)
}

// Close finishes the saves that wait, and lets the map sleep. Close its peer first.
func (a *Awake) Close() {
	a.closeOnce.Do(func() {
		a.Map.Close()
		a.tasks.Wait()
		if errors.Is(a.Err(), errClosed) {
			a.report()
		}
		a.release()
	})
}

func (a *Awake) release() {
	if a.lease != nil {
		a.lease.release()
	}
	a.store.awake.Delete(a.info.ID)
}
