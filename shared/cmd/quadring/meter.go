package main

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"
)

const (
	barWidth = 30
	// labelWidth keeps a line within 80 columns: one that wraps cannot be drawn over.
	labelWidth  = 32
	redrawEvery = 150 * time.Millisecond
	logEvery    = 5 * time.Second
	// Most work is over by then, and shows nothing.
	drawAfter = 400 * time.Millisecond
)

// console is standard error, where a terminal's last line may be a meter's.
type console struct {
	out      io.Writer
	terminal bool

	mu sync.Mutex
	// drawn is the bytes of that line, which are never fewer than its columns.
	drawn int
}

var progress = &console{out: os.Stderr, terminal: isTerminal(os.Stderr) && os.Getenv("TERM") != "dumb"}

// write takes the place of the meter's line. Spaces erase it, as old Windows consoles have no escapes.
func (c *console) write(text string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	erase := ""
	if c.drawn > 0 {
		erase = "\r" + strings.Repeat(" ", min(c.drawn, 79)) + "\r"
	}
	fmt.Fprint(c.out, erase+text)
	c.drawn = len(text) - 1 - strings.LastIndexByte(text, '\n')
}

// meter shows that a long job goes on, and how far it is once that is known: as
// a bar on a terminal, and now and then in a log.
type meter struct {
	label      string
	stop, done chan struct{}

	mu       sync.Mutex
	fraction float64
}

func (c *console) meter(label string) *meter {
	m := &meter{label: label, fraction: -1, stop: make(chan struct{}), done: make(chan struct{})}
	wait, period := logEvery, logEvery
	if c.terminal {
		wait, period = drawAfter, redrawEvery
	}
	go func() {
		defer close(m.done)
		defer c.write("")
		for began := time.Now(); ; wait = period {
			select {
			case <-time.After(wait):
				c.write(m.line(time.Since(began), c.terminal))
			case <-m.stop:
				return
			}
		}
	}()
	return m
}

func (m *meter) line(spent time.Duration, withBar bool) string {
	m.mu.Lock()
	defer m.mu.Unlock()
	figures := spent.Truncate(time.Second).String()
	bar := strings.Repeat(" ", int(spent/redrawEvery)%(barWidth-2)) + "==="
	if m.fraction >= 0 {
		figures, bar = fmt.Sprintf("%.0f%% %s", 100*m.fraction, figures), strings.Repeat("=", int(barWidth*m.fraction))
	}
	if !withBar {
		return fmt.Sprintf("%s: %s\n", m.label, figures)
	}
	return fmt.Sprintf("%.*s [%-*s] %s", labelWidth, m.label, barWidth, bar, figures)
}

func (m *meter) show(fraction float64) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.fraction = min(fraction, 1)
}

func (m *meter) clear() {
	close(m.stop)
	<-m.done
}
