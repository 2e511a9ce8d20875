package vault

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/internal/boltfile"
)

// The refusals of a Store.
var (
	ErrUnknown = errors.New("this keeper has no such map")
	ErrNoRoom  = errors.New("this keeper has no room for another map")
	// ErrAwake says that a map is awake already, here or with another keeper.
	ErrAwake = errors.New("the map is awake already")
)

// recountPeriod is how soon the quota in all follows what other processes have saved or dropped.
const recountPeriod = 10 * time.Second

// Config is what a Store is made from.
type Config struct {
	Dir string
	// NATS, if set, is the servers whose JetStream has the maps. Dir is then a cache.
	NATS string
	// MapQuota and TotalQuota are in bytes; 0 means no limit.
	MapQuota, TotalQuota int
	// Warn is told of trouble in the background.
	Warn func(error)
}

// Store is a keeper service's maps. Any goroutine may use it, and another process
// may list and drop maps meanwhile.
type Store struct {
	cfg     Config
	dir     string
	seed    identity.Seed
	catalog catalog
	// shared is nil without NATS.
	shared *shared
	pool   *pool
	awake  sync.Map // identity.Digest to *Awake, which is nil while it wakes
	// caches keeps a map from waking while its cache is judged to be stale.
	caches sync.Mutex
	// settled has the erasures that recount has dealt with, so that it need not open each cache each time.
	settled map[string][]byte
	stop    chan struct{}
	tasks   sync.WaitGroup
}

// Open opens the maps in a folder, or in NATS, making what is missing.
func Open(cfg Config) (s *Store, err error) {
	s = &Store{cfg: cfg, dir: filepath.Join(cfg.Dir, "maps"), pool: newPool(cfg.TotalQuota), stop: make(chan struct{})}
	if cfg.NATS != "" {
		s.dir = filepath.Join(cfg.Dir, "cache")
	}
	if err := os.MkdirAll(s.dir, 0o700); err != nil {
		return nil, boltfile.Explain(s.dir, err)
	}
	if cfg.NATS == "" {
		s.catalog, err = openFileCatalog(filepath.Join(cfg.Dir, "keeper.db"))
	} else if s.shared, err = connect(cfg.NATS); err == nil {
		s.catalog = s.shared
	}
	if err != nil {
		return nil, err
	}
	if err = s.loadSeed(); err == nil {
		err = s.recount()
	}
	if err != nil {
		s.Close()
		return nil, err
	}
	s.tasks.Go(func() { every(recountPeriod, s.stop, func() { s.warn(s.recount()) }) })
	return s, nil
}

func every(period time.Duration, stop <-chan struct{}, do func()) {
	ticker := time.NewTicker(period)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			do()
		case <-stop:
			return
		}
	}
}

func (s *Store) warn(err error) {
	if err != nil && s.cfg.Warn != nil {
		s.cfg.Warn(err)
	}
}

func (s *Store) loadSeed() error {
	seed, err := s.catalog.get(seedKey)
	if err == nil && seed == nil {
		_, _ = rand.Read(s.seed[:]) // It never fails.
		err = s.catalog.change(seedKey, func(old []byte) ([]byte, error) {
			if seed = old; old == nil {
				seed = s.seed[:]
			}
			return seed, nil
		})
	}
	if err == nil && copy(s.seed[:], seed) != len(s.seed) {
		err = fmt.Errorf("%w: the keeper's key is cut short", ErrDamaged)
	}
	return err
}

// Seed is the service's secret key, made at the first Open.
func (s *Store) Seed() identity.Seed { return s.seed }

// Usage is the bytes of all maps, and their quota, which is 0 if there is none.
func (s *Store) Usage() (bytes, quota int) {
	bytes, _ = s.pool.usage()
	return bytes, s.cfg.TotalQuota
}

func (s *Store) path(info Info) string { return filepath.Join(s.dir, info.copyName()+".db") }

// recount also deletes the caches of maps that other keepers have dropped, or erased something from.
func (s *Store) recount() error {
	// A file that is made after this is not taken for a stray.
	files, err := os.ReadDir(s.dir)
	if err != nil {
		return err
	}
	maps, err := s.List()
	if err != nil {
		return err
	}
	s.pool.recount(maps, func(id identity.Digest) bool {
		_, awake := s.awake.Load(id)
		return awake
	})
	listed := map[string]bool{}
	for _, info := range maps {
		listed[s.path(info)] = true
	}
	for _, file := range files {
		if path := filepath.Join(s.dir, file.Name()); s.shared != nil && filepath.Ext(path) == ".db" && !listed[path] {
			s.warn(RemoveFile(path))
		}
	}
	if s.shared != nil {
		s.warn(s.dropStaleCaches(maps))
	}
	return nil
}

// RemoveFile deletes a copy, if it is there. Whoever has it open gets ErrDropped.
func RemoveFile(path string) error { return boltfile.Remove(path) }

// List gives every map, the oldest first.
func (s *Store) List() (maps []Info, err error) {
	records, err := s.catalog.maps()
	if err != nil {
		return nil, err
	}
	for _, record := range records {
		info, err := decodeInfo(record)
		if err != nil {
			return nil, err
		}
		maps = append(maps, info)
	}
	slices.SortFunc(maps, func(a, b Info) int { return cmp.Or(a.Created.Compare(b.Created), slices.Compare(a.ID[:], b.ID[:])) })
	return maps, nil
}

// Info gives one map, or ErrUnknown.
func (s *Store) Info(id identity.Digest) (Info, error) {
	record, err := s.catalog.get(mapKey(id))
	if err != nil {
		return Info{}, err
	}
	return decodeInfo(record)
}

func (s *Store) changeInfo(id identity.Digest, change func(*Info)) error {
	return s.catalog.change(mapKey(id), func(old []byte) ([]byte, error) {
		info, err := decodeInfo(old)
		change(&info)
		return info.encode(), err
	})
}

// Create lists a map, or gives a listed one a new appointment. A commons has none.
func (s *Store) Create(id identity.Digest, appointment []byte) error {
	if len(appointment) > maxAppointmentBytes {
		return fmt.Errorf("an appointment has at most %d bytes", maxAppointmentBytes)
	}
	err := s.changeInfo(id, func(info *Info) { info.Appointment = appointment })
	if !errors.Is(err, ErrUnknown) {
		return err
	}
	if bytes, quota := s.pool.usage(); bytes >= quota {
		return ErrNoRoom
	}
	info := Info{ID: id, Appointment: appointment, Created: time.Now(), LastVisit: time.Now()}
	_, _ = rand.Read(info.birth[:]) // It never fails.
	if s.shared != nil {
		if err := s.shared.createStream(info); err != nil {
			return err
		}
	}
	raced := false
	err = s.catalog.change(mapKey(id), func(old []byte) ([]byte, error) {
		if raced = old != nil; raced {
			return old, nil
		}
		return info.encode(), nil
	})
	if raced && s.shared != nil {
		s.warn(s.shared.deleteStream(info))
	}
	return err
}

// Drop deletes a map's copy and its appointment. If it is awake anywhere, it is soon Lost there.
func (s *Store) Drop(id identity.Digest) error {
	info, err := s.Info(id)
	if err != nil {
		return err
	}
	if a := s.awakeHere(id); a != nil {
		a.lose(ErrDropped)
	}
	// The list goes last, so that a drop that is cut short can be done again.
	if s.shared != nil {
		if err := s.shared.deleteStream(info); err != nil {
			return err
		} else if err := s.shared.forgetErasures(info); err != nil {
			return err
		}
	}
	if err := RemoveFile(s.path(info)); err != nil {
		return err
	}
	if err := s.catalog.change(mapKey(id), func([]byte) ([]byte, error) { return nil, nil }); err != nil {
		return err
	}
	(&room{pool: s.pool, id: id}).set(0)
	// A visit in between may have made the file again.
	return RemoveFile(s.path(info))
}

// Close ends the store's work. Close its maps first.
func (s *Store) Close() {
	close(s.stop)
	s.tasks.Wait()
	if s.shared != nil {
		s.shared.conn.Close()
	}
}
