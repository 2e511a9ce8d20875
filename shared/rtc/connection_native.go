//go:build !js

package rtc

import (
	"io"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pion/interceptor"
	"github.com/pion/logging"
	"github.com/pion/webrtc/v4"
)

// canPauseReading holds because SCTP slows the sender while onChunk blocks.
const canPauseReading = true

const (
	// A silent link is disconnected after the first, and fails after both.
	iceDisconnectAfter = 5 * time.Second
	iceFailAfter       = 10 * time.Second
	iceKeepAlive       = 2 * time.Second
	// How long a working path waits for a more direct one. pion's own waits, of
	// up to 2 s, are several times what a whole dial takes.
	reflexiveWait = 100 * time.Millisecond
	relayWait     = 500 * time.Millisecond
	// Ten packets may always be on their way, as at the start in TCP and Chromium. With pion's
	// three or four, a reply of two fragments takes a further round trip. It has no setting for the start alone.
	minWindowBytes = 12_000
)

// Available says why this platform cannot open links. Natively it always can.
func Available() error { return nil }

var api = sync.OnceValue(func() *webrtc.API {
	settings := webrtc.SettingEngine{LoggerFactory: &logging.DefaultLoggerFactory{Writer: io.Discard}}
	// Browsers' .local candidates are resolved by default. Loopback is added for
	// a machine with no network.
	settings.SetIncludeLoopbackCandidate(true)
	settings.SetICETimeouts(iceDisconnectAfter, iceFailAfter, iceKeepAlive)
	settings.SetSrflxAcceptanceMinWait(reflexiveWait)
	settings.SetPrflxAcceptanceMinWait(reflexiveWait)
	settings.SetRelayAcceptanceMinWait(relayWait)
	settings.SetSCTPMaxMessageSize(chunkBytes)
	settings.SetSCTPMinCwnd(minWindowBytes)
	// Empty engines spare each connection the codecs and timers of audio and video.
	return webrtc.NewAPI(webrtc.WithSettingEngine(settings),
		webrtc.WithMediaEngine(&webrtc.MediaEngine{}), webrtc.WithInterceptorRegistry(&interceptor.Registry{}))
})

func newPeerConnection(config webrtc.Configuration) (*webrtc.PeerConnection, error) {
	return api().NewPeerConnection(config)
}

func listen(peer *webrtc.PeerConnection, channel *webrtc.DataChannel, events listener) (unlisten func()) {
	peer.OnICECandidate(func(candidate *webrtc.ICECandidate) {
		if candidate == nil {
			events.onGathered()
		} else {
			events.onCandidate(candidate.ToJSON().Candidate)
		}
	})
	var opened atomic.Bool
	peer.OnConnectionStateChange(func(state webrtc.PeerConnectionState) {
		// An open channel reports a close itself, after its last message.
		if state == webrtc.PeerConnectionStateFailed || (state == webrtc.PeerConnectionStateClosed && !opened.Load()) {
			events.onClose()
		}
	})
	channel.OnOpen(func() {
		opened.Store(true)
		events.onOpen()
	})
	channel.OnMessage(func(message webrtc.DataChannelMessage) { events.onChunk(message.Data) })
	channel.OnBufferedAmountLow(events.onRoom)
	channel.OnClose(events.onClose)
	return func() {}
}
