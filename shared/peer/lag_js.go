package peer

import (
	"syscall/js"
	"time"
)

// measureLag times messages through the tab's queue of tasks. Unlike timers, they
// are not held back in a hidden tab.
func (p *Peer) measureLag() {
	channel, arrived := js.Global().Get("MessageChannel").New(), make(chan struct{}, 1)
	listener := js.FuncOf(func(js.Value, []js.Value) any {
		arrived <- struct{}{}
		return nil
	})
	defer listener.Release()
	channel.Get("port1").Set("onmessage", listener)
	defer channel.Get("port1").Call("close")
	for {
		sent := time.Now()
		channel.Get("port2").Call("postMessage", nil)
		<-arrived
		p.noteLag(time.Since(sent))
		select {
		case <-time.After(lagPeriod):
		case <-p.closed:
			return
		}
	}
}
