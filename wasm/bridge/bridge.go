//go:build js

// Package bridge owns how JavaScript calls Go in each WASM module: a method's
// name, its arguments as JSON, and bulky data beside them. www/src/peer/bridge.ts
// is the other end.
package bridge

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"syscall/js"
	"unsafe"
)

// Call is one call from JavaScript. Its context ends if the caller cancels it.
type Call struct {
	context.Context
	Arguments []byte
	// Data is a string or an array of Uint8Arrays.
	Data js.Value
	// Tell passes news to the caller while the call runs.
	Tell func(values ...any)
}

// Method gives any value to be sent as JSON, JSON that is written already, or Bytes.
type Method func(Call) (any, error)

// Bytes is a result that crosses as a Uint8Array.
type Bytes []byte

// Text passes bytes that nothing will change as a string, without a copy on this side.
func Text(bytes []byte) string { return unsafe.String(unsafe.SliceData(bytes), len(bytes)) }

// Coded is an error with a code of its own.
type Coded struct {
	error
	Code string
}

// WithCode gives an error a code, if there is an error.
func WithCode(code string, err error) error {
	if err == nil {
		return nil
	}
	return Coded{err, code}
}

// Takes gives a method whose arguments are read into an A.
func Takes[A any](method func(Call, A) (any, error)) Method {
	return func(call Call) (any, error) {
		var arguments A
		if err := json.Unmarshal(call.Arguments, &arguments); err != nil {
			var mismatch *json.UnmarshalTypeError
			if errors.As(err, &mismatch) && mismatch.Field != "" {
				return nil, fmt.Errorf("%s cannot be a %s", mismatch.Field, mismatch.Value)
			}
			return nil, fmt.Errorf("wrong arguments: %w", err)
		}
		return method(call, arguments)
	}
}

// Buffers copies the call's Uint8Arrays.
func (c Call) Buffers() [][]byte {
	buffers := make([][]byte, c.Data.Length())
	for i := range buffers {
		buffers[i] = make([]byte, c.Data.Index(i).Length())
		js.CopyBytesToGo(buffers[i], c.Data.Index(i))
	}
	return buffers
}

// Serve hands the methods to JavaScript, and never returns. CodeOf names the kind of an error.
func Serve(methods map[string]Method, codeOf func(error) string) {
	running := map[int]context.CancelFunc{}
	start := js.FuncOf(func(_ js.Value, args []js.Value) any {
		number, name, tell, done := args[0].Int(), args[1].String(), args[4], args[5]
		ctx, cancel := context.WithCancel(context.Background())
		running[number] = cancel
		call := Call{ctx, []byte(args[2].String()), args[3], func(values ...any) { tell.Invoke(values...) }}
		go func() {
			result, err := run(methods[name], call)
			delete(running, number)
			var coded Coded
			switch cancel(); {
			case errors.As(err, &coded):
				done.Invoke(coded.Code, err.Error())
			case err != nil:
				done.Invoke(codeOf(err), err.Error())
			default:
				done.Invoke(nil, result)
			}
		}()
		return nil
	})
	cancel := js.FuncOf(func(_ js.Value, args []js.Value) any {
		if cancel := running[args[0].Int()]; cancel != nil {
			cancel()
		}
		return nil
	})
	js.Global().Call("quadringStarted", start, cancel)
	select {}
}

// run keeps a bad argument from taking the runtime, and the tab's holdings, with it.
func run(method Method, call Call) (result any, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = WithCode("internal", fmt.Errorf("internal error: %v", cause))
		}
	}()
	if result, err = method(call); err != nil {
		return nil, err
	}
	switch value := result.(type) {
	case json.RawMessage:
		return Text(value), nil
	case Bytes:
		array := js.Global().Get("Uint8Array").New(len(value))
		js.CopyBytesToJS(array, value)
		return array, nil
	}
	text, err := json.Marshal(result)
	return string(text), err
}
