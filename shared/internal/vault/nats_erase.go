package vault

import (
	"context"
	"errors"

	"github.com/nats-io/nats.go/jetstream"
)

// erase takes the entry last: once that has gone, no keeper would know to take its object.
func (r *remote) erase(e *saved, tombstone position) error {
	if err := r.shared.noteErasure(r.info, tombstone); err != nil {
		return err
	}
	if e.Coded() {
		if err := r.eraseChunks(r.keys.objectName(e.ID()), 0); err != nil {
			return err
		}
	}
	// Servers differ in how they refuse to delete a message twice.
	at, err := locate(func(ctx context.Context) (*jetstream.RawStreamMsg, error) { return r.stream.GetMsg(ctx, uint64(e.at)) })
	if at == 0 {
		return err
	}
	return r.shred(at)
}

// eraseChunks takes an object's chunks from an index on. The last goes first, so that a second try finds the rest.
func (r *remote) eraseChunks(object name, index int) error {
	subject := chunkSubject(object, index)
	at, err := locate(func(ctx context.Context) (*jetstream.RawStreamMsg, error) {
		return r.stream.GetLastMsgForSubject(ctx, r.prefix+subject)
	})
	if at == 0 {
		return err
	}
	if err := r.eraseChunks(object, index+1); err != nil {
		return err
	}
	// A save that was tried again has left earlier copies, which nats-server 2.9 no longer finds once the last has gone.
	if err := r.shredBetween(subject, 0, at); err != nil {
		return err
	}
	return r.shred(at)
}

// shredBetween takes a subject's messages from one position up to another, which stays.
func (r *remote) shredBetween(subject string, from, until position) error {
	for {
		at, err := locate(func(ctx context.Context) (*jetstream.RawStreamMsg, error) {
			return r.stream.GetMsg(ctx, uint64(max(from, 1)), jetstream.WithGetMsgSubject(r.prefix+subject))
		})
		if at == 0 || at >= until {
			return err
		}
		if err := r.shred(at); err != nil {
			return err
		}
		from = at + 1
	}
}

// shred has JetStream overwrite a message. Deleting or purging it would only take it off an index.
func (r *remote) shred(at position) error {
	if err := r.lease.check(); err != nil {
		return err
	}
	return command(func(ctx context.Context) error { return r.stream.SecureDeleteMsg(ctx, uint64(at)) })
}

// locate gives a message's position, or 0 if there is none.
func locate(get func(context.Context) (*jetstream.RawStreamMsg, error)) (position, error) {
	message, err := request(get)
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return 0, nil
	} else if err != nil {
		return 0, err
	}
	return position(message.Sequence), nil
}
