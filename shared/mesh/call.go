package mesh

import (
	"errors"
	"time"

	"github.com/quadring/quadring/shared/clock"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/internal/timing"
	"github.com/quadring/quadring/shared/wire"
)

const (
	// CallTimeout is how long a small request waits for its reply.
	CallTimeout = timing.Call
	maxCalls    = 8192
	// bulkBytes is the size from which any frame yields to smaller ones.
	bulkBytes = 32 << 10
)

// Why a call fails.
var (
	ErrTimeout     = errors.New("the peer did not answer in time")
	ErrUnreachable = errors.New("no way leads to the peer")
	ErrBusy        = errors.New("too many requests are waiting")
	errWrongReply  = errors.New("the peer answered something else")
)

// Request says where a message came from.
type Request struct {
	From identity.ID
	// Authentic says that no peer on the way can have made the message up.
	Authentic bool
	// Bytes is the message's size.
	Bytes int
	// Hops, in a reply, is the number of messages that carried the request.
	Hops int
	// Through lists the peers that carried the message, the nearest to its sender first.
	Through []identity.ID

	call  uint32
	bulk  bool
	taken uint8
	body  []byte
}

// Target says where a request goes, and how.
type Target struct {
	// ID is a peer or, with Key, a ring position.
	ID  identity.ID
	Key bool
	// Via, if set, is the link to leave by.
	Via *identity.ID
	// Background requests and their replies yield to users' traffic.
	Background bool
	// Authentic refuses a reply that a peer on the way could have made up.
	Authentic bool
	// Bytes is the traffic that this call may have to wait for, its own included.
	Bytes int
	// ForOthers counts the reply as part of a holder's duty, and not of its user's reading.
	ForOthers bool
}

type call struct {
	target Target
	body   []byte
	timer  *clock.Timer
	// sent is by the clock's Mark.
	sent time.Duration
	done func(wire.Message, Request, error)
}

// Handle sets the function that takes one type of message.
func Handle[M wire.Message](m *Mesh, handle func(Request, M)) {
	var none M
	m.handlers[wire.TypeOf(none)] = func(r Request, message wire.Message) {
		if typed, ok := message.(M); ok {
			handle(r, typed)
		}
	}
}

// Send sends a message that has no reply, and may be lost.
func (m *Mesh) Send(to identity.ID, message wire.Message) { m.send(to, newFrame(message, false)) }

func newFrame(message wire.Message, background bool) *wire.Frame {
	body := wire.EncodeMessage(message)
	return &wire.Frame{Body: body, Bulk: background || len(body) >= bulkBytes}
}

// Call sends a request. It calls done once, and never before it has returned.
// A request may arrive more than once.
func Call[R wire.Message](m *Mesh, target Target, request wire.Message, done func(R, Request, error)) {
	c := &call{target: target, done: func(message wire.Message, r Request, err error) {
		reply, ok := message.(R)
		if err == nil && !ok {
			err = errWrongReply
		}
		done(reply, r, err)
	}}
	if len(m.calls) >= maxCalls {
		m.clock.After(timing.Tick, func() { c.done(nil, Request{}, ErrBusy) })
		return
	}
	frame := newFrame(request, target.Background)
	// Random numbers keep peers that are not on the way from guessing a reply.
	for frame.Call == 0 || m.calls[frame.Call] != nil {
		frame.Call = m.cfg.Random.Uint32()
	}
	number := frame.Call
	c.body, c.sent, m.calls[number] = frame.Body, m.clock.Mark(), c
	c.timer = m.clock.After(CallTimeout+TransferTime(target.Bytes), func() {
		delete(m.calls, number)
		if s, ok := m.strangers.Get(target.ID); ok {
			s.way = nil
		}
		c.done(nil, Request{}, ErrTimeout)
	})
	if !target.Key {
		m.send(target.ID, frame)
		return
	}
	frame.Routed, frame.Route = true, wire.Route{To: target.ID, ToKey: true}
	if target.Via != nil && m.Live(*target.Via) {
		m.pass(m.link(*target.Via), frame, true)
	} else {
		_ = m.forward(frame) // Only the bodies of others can be malformed.
	}
}

// Reply answers a request.
func (m *Mesh) Reply(r Request, message wire.Message) {
	if r.call != 0 {
		m.send(r.From, replyTo(r, message))
	}
}

func replyTo(r Request, message wire.Message) *wire.Frame {
	frame := newFrame(message, r.bulk && r.Bytes < bulkBytes)
	frame.Call, frame.Reply, frame.Hops = r.call, true, r.taken
	return frame
}

func (m *Mesh) deliver(frame *wire.Frame, from identity.ID) error {
	message, err := wire.DecodeMessage(frame.Body)
	if err != nil {
		return err
	}
	r := Request{From: from, body: frame.Body, Bytes: len(frame.Body), call: frame.Call, bulk: frame.Bulk}
	r.Hops, r.taken = int(frame.Hops), uint8(max(len(frame.Route.Path), 1))
	if frame.Routed {
		r.Through = frame.Route.Path[1:]
	}
	if frame.Reply {
		m.complete(frame, r, message)
	} else if handle := m.handlers[wire.TypeOf(message)]; handle != nil {
		r.Authentic = m.authentic(frame, from, nil)
		handle(r, message)
	}
	return nil
}

func (m *Mesh) complete(frame *wire.Frame, r Request, reply wire.Message) {
	c := m.calls[frame.Call]
	if c == nil {
		return
	}
	r.Authentic = m.authentic(frame, r.From, c.body)
	var err error
	if _, bounced := reply.(*wire.Undeliverable); bounced {
		err = ErrUnreachable
	} else if !c.target.Key && r.From != c.target.ID || c.target.Authentic && !r.Authentic {
		return
	}
	delete(m.calls, frame.Call)
	c.timer.Stop()
	if frame.Routed && !frame.Bulk && err == nil {
		m.noteRoutedTrip(m.clock.Mark() - c.sent)
	}
	c.done(reply, r, err)
}
