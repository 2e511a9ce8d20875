package vault

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	// natsTimeout ends the wait for one answer.
	natsTimeout = 5 * time.Second
	// clusterReplicas lets a cluster of NATS servers lose one.
	clusterReplicas = 3
	// maxRaces is how often a change is tried while other keepers get in first.
	maxRaces = 16
)

// shared is what several keepers have in common through NATS.
type shared struct {
	conn         *nats.Conn
	js           jetstream.JetStream
	list, leases jetstream.KeyValue
	replicas     int
}

func request[T any](do func(context.Context) (T, error)) (T, error) {
	ctx, cancel := context.WithTimeout(context.Background(), natsTimeout)
	defer cancel()
	value, err := do(ctx)
	if err != nil {
		err = fmt.Errorf("NATS: %w", err)
	}
	return value, err
}

func command(do func(context.Context) error) error {
	_, err := request(func(ctx context.Context) (struct{}, error) { return struct{}{}, do(ctx) })
	return err
}

func connect(urls string) (s *shared, err error) {
	s = &shared{replicas: 1}
	s.conn, err = nats.Connect(urls, nats.Name("quadring keeper"), nats.MaxReconnects(-1), nats.ReconnectWait(renewPeriod/2),
		nats.IgnoreAuthErrorAbort(), nats.PingInterval(natsTimeout),
		// A save fails at once while NATS is away, rather than landing after its lease has lapsed.
		nats.ReconnectBufSize(-1))
	if err != nil {
		return nil, fmt.Errorf("could not reach NATS: %w", err)
	}
	if s.conn.ConnectedClusterName() != "" {
		s.replicas = clusterReplicas
	}
	if s.js, err = jetstream.New(s.conn); err == nil {
		s.list, err = s.bucket(jetstream.KeyValueConfig{Bucket: "quadring-keeper"})
	}
	if err == nil {
		s.leases, err = s.bucket(jetstream.KeyValueConfig{Bucket: "quadring-leases", TTL: leaseLife})
	}
	if err != nil {
		s.conn.Close()
		return nil, fmt.Errorf("could not use JetStream, which nats-server turns on with -js: %w", err)
	}
	return s, nil
}

// bucket leaves one that is there as its operator has set it.
func (s *shared) bucket(cfg jetstream.KeyValueConfig) (jetstream.KeyValue, error) {
	return request(func(ctx context.Context) (jetstream.KeyValue, error) {
		bucket, err := s.js.KeyValue(ctx, cfg.Bucket)
		if errors.Is(err, jetstream.ErrBucketNotFound) {
			cfg.Replicas = s.replicas
			return s.js.CreateKeyValue(ctx, cfg)
		}
		return bucket, err
	})
}

// latest gives a value with its revision, or nil and 0.
func latest(bucket jetstream.KeyValue, key string) (value []byte, revision uint64, err error) {
	found, err := request(func(ctx context.Context) (jetstream.KeyValueEntry, error) { return bucket.Get(ctx, key) })
	if errors.Is(err, jetstream.ErrKeyNotFound) {
		return nil, 0, nil
	} else if err != nil {
		return nil, 0, err
	}
	return found.Value(), found.Revision(), nil
}

// raced reports whether a write was refused because another came first.
func raced(err error) bool { return errors.Is(err, jetstream.ErrKeyExists) }

func (s *shared) get(key string) ([]byte, error) {
	value, _, err := latest(s.list, key)
	return value, err
}

func (s *shared) change(key string, edit func([]byte) ([]byte, error)) error {
	for races := 0; ; races++ {
		value, revision, err := latest(s.list, key)
		if err == nil {
			value, err = edit(value)
		}
		if err != nil {
			return err
		}
		err = command(func(ctx context.Context) (err error) {
			switch {
			case value == nil:
				err = s.list.Delete(ctx, key, jetstream.LastRevision(revision))
			case revision == 0:
				_, err = s.list.Create(ctx, key, value)
			default:
				_, err = s.list.Update(ctx, key, value, revision)
			}
			return err
		})
		if !raced(err) || races == maxRaces {
			return err
		}
	}
}

func (s *shared) maps() ([][]byte, error) {
	records, err := s.all(mapPrefix)
	return slices.Collect(maps.Values(records)), err
}

// all gives the values in the list whose keys have a prefix.
func (s *shared) all(prefix string) (map[string][]byte, error) {
	return request(func(ctx context.Context) (map[string][]byte, error) {
		watcher, err := s.list.Watch(ctx, prefix+"*", jetstream.IgnoreDeletes())
		if err != nil {
			return nil, err
		}
		defer func() { _ = watcher.Stop() }()
		records := map[string][]byte{}
		for found := range watcher.Updates() {
			if found == nil {
				return records, nil
			}
			records[found.Key()] = found.Value()
		}
		return nil, errors.New("the list of maps was cut short")
	})
}
