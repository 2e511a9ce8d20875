package archive

import (
	"slices"
	"sort"
	"sync"
)

// Memory gives a Device that lasts only as long as the process or tab, to fall
// back on where storage is refused.
func Memory() Device {
	return &device{store: &memory{logs: map[string]*memoryLog{}, settings: map[string][]byte{}}}
}

type memory struct {
	mu       sync.Mutex
	logs     map[string]*memoryLog
	settings map[string][]byte
}

func (m *memory) log(name string) (erasableLog, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.logs[name] == nil {
		m.logs[name] = &memoryLog{keys: map[string]bool{}}
	}
	return m.logs[name], nil
}

func (m *memory) setting(name string) ([]byte, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	return slices.Clone(m.settings[name]), nil
}

func (m *memory) set(name string, value []byte, overwrite bool) ([]byte, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if overwrite || len(m.settings[name]) == 0 {
		m.settings[name] = slices.Clone(value)
	}
	return slices.Clone(m.settings[name]), nil
}

type memoryLog struct {
	mu      sync.Mutex
	keys    map[string]bool
	records []placed
	last    uint64
}

type placed struct {
	Record
	position uint64
}

func (r Record) clone() Record { return Record{slices.Clone(r.Key), slices.Clone(r.Value)} }

func (l *memoryLog) Append(records []Record) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, r := range records {
		if !l.keys[string(r.Key)] {
			l.keys[string(r.Key)] = true
			l.last++
			l.records = append(l.records, placed{r.clone(), l.last})
		}
	}
	return nil
}

func (l *memoryLog) Since(cursor uint64, maxBytes int) ([]Record, uint64, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	p := page{next: cursor, roomBytes: maxBytes}
	first := sort.Search(len(l.records), func(i int) bool { return l.records[i].position > cursor })
	for _, r := range l.records[first:] {
		if !p.add(r.position, r.clone()) {
			break
		}
	}
	return p.records, p.next, nil
}

func (l *memoryLog) Erase(keys [][]byte) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, key := range keys {
		delete(l.keys, string(key))
	}
	l.records = slices.DeleteFunc(l.records, func(r placed) bool { return !l.keys[string(r.Key)] })
	return nil
}

func (l *memoryLog) Clear() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.records, l.keys = nil, map[string]bool{}
	return nil
}
