//go:build linux

// Command shaper delays the packets that are routed into a TUN device, and hands
// them back to the kernel. It stands in for netem, which not every kernel has.
package main

import (
	"flag"
	"fmt"
	"io"
	"log"
	"net/netip"
	"os"
	"slices"
	"time"

	"golang.org/x/sys/unix"
)

const (
	// A line drops what would queue for longer than bufferTime, as a router does.
	bufferTime   = 100 * time.Millisecond
	linePackets  = 8192
	ipv4Header   = 20
	largestFrame = 1 << 16
)

type packet struct {
	bytes []byte
	due   time.Time
}

// line is one direction of a link. Its packets leave in the order that they came.
type line struct {
	delay time.Duration
	// byteTime is 0 on a line without a rate.
	byteTime time.Duration
	freeAt   time.Time
	packets  chan packet
}

func newLine(out io.Writer, delay, byteTime time.Duration) *line {
	l := &line{delay: delay, byteTime: byteTime, packets: make(chan packet, linePackets)}
	go func() {
		for p := range l.packets {
			time.Sleep(time.Until(p.due))
			if _, err := out.Write(p.bytes); err != nil {
				log.Fatal(err)
			}
		}
	}()
	return l
}

func (l *line) add(bytes []byte, now time.Time) {
	queued := max(l.freeAt.Sub(now), 0)
	if queued <= bufferTime {
		l.freeAt = now.Add(queued + time.Duration(len(bytes))*l.byteTime)
		l.packets <- packet{slices.Clone(bytes), l.freeAt.Add(l.delay)}
	}
}

func attach(name string) (*os.File, error) {
	request, err := unix.NewIfreq(name)
	if err != nil {
		return nil, err
	}
	fd, err := unix.Open("/dev/net/tun", unix.O_RDWR, 0)
	if err != nil {
		return nil, err
	}
	request.SetUint16(unix.IFF_TUN | unix.IFF_NO_PI)
	return os.NewFile(uintptr(fd), name), unix.IoctlIfreq(fd, unix.TUNSETIFF, request)
}

func main() {
	var visitor netip.Addr
	device := flag.String("device", "", "the TUN device")
	roundTrip := flag.Duration("round-trip", 0, "the time there and back, between any two ends")
	megabits := flag.Float64("megabits", 0, "the visitor's rate each way; 0 sets no limit")
	flag.TextVar(&visitor, "visitor", visitor, "the visitor's address")
	flag.Parse()
	tun, err := attach(*device)
	if err != nil {
		log.Fatalf("cannot attach to the TUN device %q: %v", *device, err)
	}
	var byteTime time.Duration
	if *megabits > 0 {
		byteTime = time.Duration(8 * float64(time.Microsecond) / *megabits)
	}
	delay := *roundTrip / 2
	up, down, others := newLine(tun, delay, byteTime), newLine(tun, delay, byteTime), newLine(tun, delay, 0)
	fmt.Println("ready")
	for buffer := make([]byte, largestFrame); ; {
		size, err := tun.Read(buffer)
		switch {
		case err != nil:
			log.Fatal(err)
		case size < ipv4Header:
		case netip.AddrFrom4([4]byte(buffer[12:])) == visitor:
			up.add(buffer[:size], time.Now())
		case netip.AddrFrom4([4]byte(buffer[16:])) == visitor:
			down.add(buffer[:size], time.Now())
		default:
			others.add(buffer[:size], time.Now())
		}
	}
}
