package signal

import (
	"context"
	"errors"
	"fmt"
	"syscall/js"
)

// A browser's WebSocket has no backpressure in either direction, so past these
// limits the socket is given up.
const (
	maxUnreadMessages = 4096
	maxUnsentBytes    = 4 << 20
)

type browserSocket struct {
	ws       js.Value
	messages chan []byte
	life     context.Context
	fail     context.CancelCauseFunc
}

func dialWebSocket(ctx context.Context, url string) (socket, error) {
	ws, heard, err := openWebSocket(url)
	if err != nil {
		return nil, err
	}
	ws.Set("binaryType", "arraybuffer")
	s := &browserSocket{ws: ws, messages: make(chan []byte, maxUnreadMessages)}
	s.life, s.fail = context.WithCancelCause(ctx)

	opened := make(chan struct{})
	if ws.Get("readyState").Equal(ws.Get("OPEN")) {
		close(opened)
	} else {
		s.on("onopen", func(js.Value) { close(opened) })
	}
	for _, message := range heard {
		s.arrive(message)
	}
	s.on("onmessage", func(event js.Value) { s.arrive(event.Get("data")) })
	s.on("onclose", func(event js.Value) {
		s.fail(fmt.Errorf("the WebSocket closed with code %d", event.Get("code").Int()))
	})
	context.AfterFunc(s.life, func() { ws.Call("close") })

	select {
	case <-opened:
		return s, nil
	case <-s.life.Done():
		return nil, context.Cause(s.life)
	}
}

// openWebSocket takes the socket that www/src/peer/early-socket.ts has opened, with
// the messages that it has had, or else makes one. It turns the constructor's
// exceptions, such as for ws: on an https page, into errors.
func openWebSocket(url string) (ws js.Value, heard []js.Value, err error) {
	defer func() {
		if thrown := recover(); thrown != nil {
			err = fmt.Errorf("the browser refuses the WebSocket: %v", thrown)
		}
	}()
	if take := js.Global().Get("quadringTakeSocket"); take.Truthy() {
		if early := take.Invoke(url); early.Truthy() {
			for i := range early.Get("heard").Length() {
				heard = append(heard, early.Get("heard").Index(i))
			}
			return early.Get("socket"), heard, nil
		}
	}
	return js.Global().Get("WebSocket").New(url), nil, nil
}

// on sets an event handler for as long as the socket lives.
func (s *browserSocket) on(property string, handle func(event js.Value)) {
	handler := js.FuncOf(func(_ js.Value, args []js.Value) any {
		handle(args[0])
		return nil
	})
	s.ws.Set(property, handler)
	context.AfterFunc(s.life, func() {
		s.ws.Set(property, js.Null())
		handler.Release()
	})
}

func (s *browserSocket) arrive(buffer js.Value) {
	if buffer.Type() != js.TypeObject || buffer.Get("byteLength").Int() > MaxMessageBytes {
		s.fail(errors.New("a message is text, or too large"))
		return
	}
	data := make([]byte, buffer.Get("byteLength").Int())
	js.CopyBytesToGo(data, js.Global().Get("Uint8Array").New(buffer))
	select {
	case s.messages <- data:
	default:
		s.fail(errors.New("messages arrive faster than they are read"))
	}
}

func (s *browserSocket) read() ([]byte, error) {
	select {
	case data := <-s.messages:
		return data, nil
	case <-s.life.Done():
		// The relay's last words may be a refusal.
		if len(s.messages) > 0 {
			return <-s.messages, nil
		}
		return nil, context.Cause(s.life)
	}
}

func (s *browserSocket) write(data []byte) error {
	if s.ws.Get("bufferedAmount").Int() > maxUnsentBytes {
		return errors.New("the WebSocket has stopped sending")
	}
	array := js.Global().Get("Uint8Array").New(len(data))
	js.CopyBytesToJS(array, data)
	s.ws.Call("send", array)
	return nil
}
