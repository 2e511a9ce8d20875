package vault

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/nats-io/nats.go/jetstream"
)

const (
	// chunkBytes is well within the 1 MB that NATS allows a message.
	chunkBytes = 512 << 10
	// The subjects of a map's stream, after its name.
	logSubject, seenSubject = "log", "seen"
)

// remote is one map's records in JetStream: a log of its entries, in which a
// message's sequence number is the entry's position, and its objects in chunks.
type remote struct {
	shared *shared
	info   Info
	stream jetstream.Stream
	prefix string
	keys   keys
	lease  *lease
	// behind says that the log may have something that the file has not.
	behind bool
	// seenAt is a position before which no sightings are left.
	seenAt atomic.Uint64
}

// logged is an entry or, if it is empty, the word that the copy is whole.
type logged struct {
	at  position
	raw []byte
}

func streamName(info Info) string { return "quadring-map-" + info.copyName() }

func (s *shared) createStream(info Info) error {
	_, err := request(func(ctx context.Context) (jetstream.Stream, error) {
		name := streamName(info)
		return s.js.CreateStream(ctx, jetstream.StreamConfig{Name: name, Subjects: []string{name + ".>"}, Replicas: s.replicas, AllowRollup: true})
	})
	return err
}

func (s *shared) deleteStream(info Info) error {
	err := command(func(ctx context.Context) error { return s.js.DeleteStream(ctx, streamName(info)) })
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		return nil
	}
	return err
}

func (s *shared) openStream(info Info, l *lease) (*remote, error) {
	stream, err := request(func(ctx context.Context) (jetstream.Stream, error) { return s.js.Stream(ctx, streamName(info)) })
	return &remote{shared: s, info: info, stream: stream, prefix: streamName(info) + ".", lease: l}, err
}

func (r *remote) publish(subject string, plain []byte, options ...jetstream.PublishOpt) (position, error) {
	if err := r.lease.check(); err != nil {
		return 0, err
	}
	sealed := r.keys.seal("messages", []byte(subject), plain)
	ack, err := request(func(ctx context.Context) (*jetstream.PubAck, error) {
		return r.shared.js.Publish(ctx, r.prefix+subject, sealed, options...)
	})
	if err != nil {
		return 0, err
	}
	return position(ack.Sequence), nil
}

func (r *remote) unseal(subject string, sealed []byte) ([]byte, error) {
	return r.keys.open("messages", []byte(subject), sealed)
}

// last gives a subject's last message, whose position is 0 if there is none.
func (r *remote) last(subject string) (item logged, err error) {
	message, err := request(func(ctx context.Context) (*jetstream.RawStreamMsg, error) {
		return r.stream.GetLastMsgForSubject(ctx, r.prefix+subject)
	})
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return item, nil
	} else if err != nil {
		return item, err
	}
	raw, err := r.unseal(subject, message.Data)
	return logged{position(message.Sequence), raw}, err
}

// append is refused unless the log ends where the file does.
func (r *remote) append(last position, raw []byte) (position, error) {
	return r.publish(logSubject, raw, jetstream.WithExpectLastSequencePerSubject(uint64(last)))
}

// since gives the log after a position, a page at a time.
func (r *remote) since(at position, take func([]logged) error) error {
	end, err := r.last(logSubject)
	if err != nil || end.at == at {
		return err
	} else if end.at < at {
		return fmt.Errorf("%w: it has records that NATS has not", ErrDamaged)
	}
	reader, err := request(func(ctx context.Context) (jetstream.Consumer, error) {
		return r.stream.CreateConsumer(ctx, jetstream.ConsumerConfig{
			FilterSubject: r.prefix + logSubject, DeliverPolicy: jetstream.DeliverByStartSequencePolicy, OptStartSeq: uint64(at) + 1,
			AckPolicy: jetstream.AckNonePolicy, MemoryStorage: true, Replicas: 1, InactiveThreshold: 6 * natsTimeout,
		})
	})
	if err != nil {
		return err
	}
	defer func() {
		_ = command(func(ctx context.Context) error { return r.stream.DeleteConsumer(ctx, reader.CachedInfo().Name) })
	}()
	for count := 0; at < end.at; {
		page, err := r.page(reader, count)
		if err == nil {
			err = take(page)
		}
		if err != nil {
			return err
		}
		at, count = page[len(page)-1].at, count+len(page)
	}
	return nil
}

// page gives at least one item, the first being the reader's next after count.
func (r *remote) page(reader jetstream.Consumer, count int) (page []logged, err error) {
	batch, err := reader.FetchNoWait(batchSaves)
	if err != nil {
		return nil, fmt.Errorf("NATS: %w", err)
	}
	for message := range batch.Messages() {
		about, err := message.Metadata()
		if err != nil || about.Sequence.Consumer != uint64(count+len(page)+1) {
			return nil, errors.Join(errors.New("NATS: a record was lost on its way"), err)
		}
		raw, err := r.unseal(logSubject, message.Data())
		if err != nil {
			return nil, err
		}
		page = append(page, logged{position(about.Sequence.Stream), raw})
	}
	if len(page) == 0 {
		return nil, errors.Join(errors.New("NATS: the map's records were cut short"), batch.Error())
	}
	return page, nil
}

func chunkSubject(object name, index int) string { return fmt.Sprintf("object.%x.%d", object, index) }

// putObject ends with a chunk that is not full, though that be empty.
func (r *remote) putObject(n name, object []byte) error {
	for i := 0; i*chunkBytes <= len(object); i++ {
		if _, err := r.publish(chunkSubject(n, i), object[i*chunkBytes:min(len(object), (i+1)*chunkBytes)]); err != nil {
			return err
		}
	}
	return nil
}

func (r *remote) object(n name) (object []byte, err error) {
	for i := 0; len(object) == i*chunkBytes; i++ {
		chunk, err := r.last(chunkSubject(n, i))
		if err != nil {
			return nil, err
		} else if chunk.at == 0 {
			return nil, errNoObject
		}
		object = append(object, chunk.raw...)
	}
	return object, nil
}

func (r *remote) seen() ([]byte, error) {
	item, err := r.last(seenSubject)
	return item.raw, err
}

// setSeen shreds the earlier records itself. A rollup would leave them in JetStream's files.
func (r *remote) setSeen(record []byte) error {
	at, err := r.publish(seenSubject, record)
	if err != nil {
		return err
	}
	if err := r.shredBetween(seenSubject, position(r.seenAt.Load()), at); err != nil {
		return err
	}
	r.seenAt.Store(uint64(at))
	return nil
}
