package peer

import (
	"cmp"
	"errors"
	"sync"
	"time"

	"github.com/quadring/quadring/shared/archive"
	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/journal"
)

// syncPeriod is how soon a peer takes up what the device's other peers have
// saved, and tries again what the device has refused.
const syncPeriod = 5 * time.Second

// The names of a map's logs, before the suffix.
const ownLog, keptLog = "journal", "kept"

// device is one map's part of an archive, which other tabs and processes share.
type device struct {
	peer       *Peer
	store      archive.Device
	suffix     string
	author     identity.Key
	ownerKeeps bool
	// lasting is why nothing here outlives the peer, if it does not.
	lasting error
	wake    chan struct{}

	// ioMu is held while the archive is read or written, and guards the fields below it.
	ioMu    sync.Mutex
	shelves [journal.Kept + 1]shelf
	copy    copyStore
	keeping bool

	// seenMu is held while the sightings are written, and guards the fields below it.
	seenMu sync.Mutex
	// seen is the record of sightings as this peer last left it, and others the last that another peer wrote.
	seen, others []byte
	notary       *entry.Notary

	// mu guards the fields below it, and is never held for long.
	mu    sync.Mutex
	queue []saving
	// erasures has the keys that wait to go from each shelf.
	erasures [journal.Kept + 1][][]byte
	// unsavedSeen is a record of sightings that waits to be written.
	unsavedSeen []byte
	failure     error
	// copyFailure is why the copy does not open. It changes under ioMu too.
	copyFailure error
}

type shelf struct {
	log    archive.Log
	cursor uint64
}

type saving struct {
	shelf  journal.Shelf
	record archive.Record
	saved  func(error)
}

// openDevice falls back on memory if the archive is full or refuses, so that the map still opens.
func openDevice(p *Peer, mapID identity.Digest, options Options, fresh identity.Seed) (*device, error) {
	d := &device{
		peer: p, store: options.Device, suffix: "-" + mapID.String(), ownerKeeps: options.OwnerKeeps,
		lasting: options.DeviceError, wake: make(chan struct{}, 1),
	}
	p.host.report(d.lasting)
	if options.Vault != nil {
		d.store = vaultDevice{archive.Memory(), options.Vault, seenSetting + d.suffix}
	}
	if d.store != nil {
		err := d.open(fresh)
		if !errors.Is(err, archive.ErrFull) && !errors.Is(err, archive.ErrRefused) {
			return d, err
		}
		d.lasting = err
		p.host.report(err)
	}
	d.store = archive.Memory()
	return d, d.open(fresh)
}

func (d *device) open(fresh identity.Seed) error {
	// An author has a key for each map, so that maps cannot be matched up by it.
	seed, err := d.store.SettingOrInit("author"+d.suffix, fresh[:])
	if err != nil {
		return err
	} else if len(seed) != len(fresh) {
		return errors.New("this device's author key is damaged")
	}
	d.author = identity.KeyFromSeed(identity.Seed(seed))
	if d.shelves[journal.Own].log, err = d.store.Log(ownLog + d.suffix); err != nil {
		return err
	}
	if d.copy = d.folderCopy(); d.copy == nil {
		d.copy = logCopy{d}
		d.shelves[journal.Kept].log, err = d.store.Log(keptLog + d.suffix)
	}
	return err
}

func (d *device) setting(name string) (text string, read bool) {
	value, err := d.store.Setting(name + d.suffix)
	d.peer.host.report(err)
	return string(value), err == nil
}

func (d *device) set(name, value string) error {
	err := d.store.SetSetting(name+d.suffix, []byte(value))
	if err != nil {
		d.note(err)
	}
	return err
}

// strongest remembers a moderator's or owner's link, and gives it in place of a contributor's.
func (d *device) strongest(given identity.Invitation) identity.Invitation {
	link, _ := d.setting("link")
	known, err := identity.ParseLink(link)
	switch {
	case err == nil && given.Role >= identity.Contributor && cmp.Or(cmp.Compare(known.Role, given.Role), cmp.Compare(known.Renewal().Generation, given.Renewal().Generation)) >= 0:
		known.Relay = given.Relay
		return known
	case given.Role >= identity.Moderator:
		_ = d.set("link", given.Link()) // Status tells of a failure.
	}
	return given
}

func (d *device) note(err error) {
	d.mu.Lock()
	news := err != nil && d.failure == nil
	d.failure = err
	d.mu.Unlock()
	if news {
		d.peer.host.report(err)
	}
}

func (d *device) trouble() error {
	d.mu.Lock()
	defer d.mu.Unlock()
	return errors.Join(d.lasting, d.failure, d.copyFailure)
}

func (d *device) save(item saving) {
	d.mu.Lock()
	d.queue = append(d.queue, item)
	d.mu.Unlock()
	d.flushSoon()
}

func (d *device) flushSoon() {
	select {
	case d.wake <- struct{}{}:
	default:
	}
}

func (d *device) run() {
	ticker := time.NewTicker(syncPeriod)
	defer ticker.Stop()
	for {
		select {
		case <-d.wake:
			d.flush()
		case <-ticker.C:
			d.flush()
			d.sync()
		case <-d.peer.closed:
			return
		}
	}
}

// flush saves the queue in order, in one transaction for each shelf. What the
// device refuses stays queued.
func (d *device) flush() {
	d.ioMu.Lock()
	defer d.ioMu.Unlock()
	// Sightings go first: a keeper's say what its copy still lacks.
	d.flushSeen()
	d.mu.Lock()
	queue, erasures := d.queue, d.erasures
	d.queue, d.erasures = nil, [len(d.shelves)][][]byte{}
	d.mu.Unlock()
	var err error
	var tell func()
	if len(queue) > 0 {
		tell, err = d.append(queue)
		defer d.peer.post(tell)
	}
	// A record goes only once its tombstone has been saved.
	for i, keys := range erasures {
		if log, erases := d.shelves[i].log.(archive.Eraser); erases && len(keys) > 0 && (err != nil || log.Erase(keys) != nil) {
			d.mu.Lock()
			d.erasures[i] = append(keys, d.erasures[i]...)
			d.mu.Unlock()
		}
	}
}

func (d *device) erase(which journal.Shelf, id entry.ID) {
	d.mu.Lock()
	d.erasures[which] = append(d.erasures[which], id[:])
	d.mu.Unlock()
	d.flushSoon()
}

// append gives the step that tells the core.
func (d *device) append(queue []saving) (tell func(), err error) {
	var records [len(d.shelves)][]archive.Record
	var results [len(d.shelves)]error
	for _, item := range queue {
		if item.shelf == journal.Own || d.keeping && d.shelves[journal.Kept].log != nil {
			records[item.shelf] = append(records[item.shelf], item.record)
		}
	}
	for i := range records {
		if len(records[i]) > 0 {
			results[i] = d.shelves[i].log.Append(records[i])
		}
	}
	err = errors.Join(results[:]...)
	d.note(err)
	var refused []saving
	listed := map[string]bool{}
	for _, item := range queue {
		// A keeper offers a record again for as long as it is refused.
		if key := string(append([]byte{byte(item.shelf)}, item.record.Key...)); results[item.shelf] != nil && !listed[key] {
			listed[key] = true
			refused = append(refused, saving{item.shelf, item.record, func(error) {}})
		}
	}
	d.mu.Lock()
	d.queue = append(refused, d.queue...)
	d.mu.Unlock()
	return func() {
		for _, item := range queue {
			item.saved(results[item.shelf])
		}
	}, err
}

// sync gives the core what has been saved since it last looked, by any peer of the device.
func (d *device) sync() {
	d.ioMu.Lock()
	defer d.ioMu.Unlock()
	d.read(journal.Own)
	d.followChoice()
}

// readJournal is the part of sync that a write has to wait for.
func (d *device) readJournal() {
	d.ioMu.Lock()
	defer d.ioMu.Unlock()
	d.read(journal.Own)
}

func (d *device) read(which journal.Shelf) {
	var records []archive.Record
	for s := &d.shelves[which]; ; {
		page, next, err := s.log.Since(s.cursor, archive.MaxValueBytes)
		if d.peer.host.report(err); err != nil || len(page) == 0 {
			break
		}
		records, s.cursor = append(records, page...), next
	}
	if len(records) > 0 {
		d.peer.post(func() {
			for _, record := range records {
				d.peer.host.report(d.peer.node.Journal.Restore(which, record.Value))
			}
		})
	}
}
