package archive

import (
	"fmt"
	"syscall/js"
)

var settings = database{name: "quadring/settings"}

// Open opens the archive of this page's origin. It ignores dir.
func Open(_ string) (Device, error) {
	if err := settings.check(); err != nil {
		return nil, err
	}
	return &device{store: origin{}}, nil
}

type origin struct{}

func (origin) log(name string) (erasableLog, error) {
	log := databaseLog{database{name: fmt.Sprintf("quadring/log/%q", name), isLog: true}}
	return log, log.check()
}

func (origin) setting(name string) (value []byte, err error) {
	err = settings.transact(readOnly, func(tx *transaction) {
		tx.onResult(tx.store.Call("get", toJS([]byte(name))), func(stored js.Value) { value = fromJS(stored) })
	})
	return value, err
}

func (origin) set(name string, value []byte, overwrite bool) ([]byte, error) {
	err := settings.transact(readWrite, func(tx *transaction) {
		key := toJS([]byte(name))
		tx.onResult(tx.store.Call("get", key), func(stored js.Value) {
			if old := fromJS(stored); len(old) > 0 && !overwrite {
				value = old
			} else {
				tx.store.Call("put", toJS(value), key)
			}
		})
	})
	if err != nil {
		return nil, err
	}
	return value, nil
}

// databaseLog files {key, value} under a position that IndexedDB counts up,
// with a unique index on key.
type databaseLog struct{ database }

func (l databaseLog) Append(records []Record) error {
	return l.transact(readWrite, func(tx *transaction) {
		tx.on(tx.store.Get("transaction"), "onerror", func(event js.Value) {
			// A repeated key fails its own request, and must not abort the rest.
			if event.Get("target").Get("error").Get("name").String() == "ConstraintError" {
				event.Call("preventDefault")
			}
		})
		for _, r := range records {
			tx.store.Call("add", map[string]any{"key": toJS(r.Key), "value": toJS(r.Value)})
		}
	})
}

func (l databaseLog) Since(cursor uint64, maxBytes int) ([]Record, uint64, error) {
	p := page{next: cursor}
	err := l.transact(readOnly, func(tx *transaction) {
		p = page{next: cursor, roomBytes: maxBytes}
		after := js.Global().Get("IDBKeyRange").Call("lowerBound", cursor, true)
		tx.onResult(tx.store.Call("openCursor", after), func(at js.Value) {
			if at.IsNull() {
				return
			}
			stored := at.Get("value")
			if p.add(uint64(at.Get("key").Float()), Record{fromJS(stored.Get("key")), fromJS(stored.Get("value"))}) {
				at.Call("continue")
			}
		})
	})
	return p.records, p.next, err
}

func (l databaseLog) Erase(keys [][]byte) error {
	return l.transact(readWrite, func(tx *transaction) {
		index := tx.store.Call("index", "key")
		for _, key := range keys {
			tx.onResult(index.Call("getKey", toJS(key)), func(position js.Value) {
				if !position.IsUndefined() {
					tx.store.Call("delete", position)
				}
			})
		}
	})
}

func (l databaseLog) Clear() error {
	return l.transact(readWrite, func(tx *transaction) { tx.store.Call("clear") })
}

func toJS(data []byte) js.Value {
	array := js.Global().Get("Uint8Array").New(len(data))
	js.CopyBytesToJS(array, data)
	return array
}

func fromJS(array js.Value) []byte {
	if array.IsUndefined() {
		return nil
	}
	data := make([]byte, array.Length())
	js.CopyBytesToGo(data, array)
	return data
}
