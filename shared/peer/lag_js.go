package peer

import (
	"syscall/js"
	"time"
)

// newLagMeter times a message through the tab's queue of tasks. Unlike timers,
// messages are not held back in a hidden tab.
func newLagMeter() (measure func() time.Duration, release func()) {
	channel, arrived := js.Global().Get("MessageChannel").New(), make(chan struct{}, 1)
	listener := js.FuncOf(func(js.Value, []js.Value) any {
		arrived <- struct{}{}
		return nil
	})
	channel.Get("port1").Set("onmessage", listener)
	measure = func() time.Duration {
		sent := time.Now()
		channel.Get("port2").Call("postMessage", nil)
		<-arrived
		return time.Since(sent)
	}
	return measure, func() {
		channel.Get("port1").Call("close")
		listener.Release()
	}
}
