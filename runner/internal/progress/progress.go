// Package progress shows how far a sweep has come: as a bar on a terminal, and elsewhere as a line now and then.
package progress

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
	"golang.org/x/term"
)

// Without a terminal the pause between lines doubles from the first to the longest, so that the log of a
// short run shows life and that of a long one stays short.
const (
	firstPause   = 2 * time.Second
	longestPause = time.Minute
)

// Bar reports progress until it is closed. Its methods are safe for concurrent use.
type Bar struct {
	meter *meter
	log   io.Writer // takes lines without tearing the display
	stop  func()
	once  sync.Once
}

// New starts to report on w, normally standard error.
func New(w io.Writer, total int64) *Bar {
	b := &Bar{meter: newMeter(total)}
	if file, ok := w.(*os.File); ok && canDraw(file) {
		b.startBar(w)
	} else {
		b.startLines(w)
	}
	return b
}

// NewJSON starts to report to another program, as one JSON object to a line of w. Lines written to the bar go to log.
func NewJSON(w, log io.Writer, total int64) *Bar {
	const pause = 250 * time.Millisecond
	b := &Bar{meter: newMeter(total), log: &switchWriter{w: log}}
	show := func() {
		_ = json.NewEncoder(w).Encode(map[string]any{"done": b.meter.done(), "total": total, "text": b.sentence()})
	}
	show() // so that even the shortest run gives its total
	b.repeat(pause, pause, show)
	return b
}

// canDraw reports whether file is a terminal with room for a bar. One that a script made may have no height.
func canDraw(file *os.File) bool {
	width, height, err := term.GetSize(int(file.Fd()))
	return err == nil && width > 0 && height > 1 && os.Getenv("TERM") != "dumb"
}

// Add counts tasks that have just been computed.
func (b *Bar) Add(n int64) { b.meter.computed.Add(n) }

// Skip counts tasks that were already done, which say nothing about the rate.
func (b *Bar) Skip(n int64) { b.meter.skipped.Add(n) }

// Write prints whole lines above the bar.
func (b *Bar) Write(lines []byte) (int, error) { return b.log.Write(lines) }

// Close takes the bar off the screen, for the caller's summary to replace it. Further calls do nothing.
func (b *Bar) Close() { b.once.Do(b.stop) }

func (b *Bar) startBar(w io.Writer) {
	screen := mpb.New(mpb.WithOutput(w), mpb.ForceAutoRefresh(), mpb.WithRefreshRate(100*time.Millisecond))
	style := mpb.BarStyle().Lbound("").Filler("█").Tip("█").Padding("░").Rbound("").Build()
	// The meter is read only on redrawing, so counting a task costs one atomic addition.
	filler := mpb.BarFillerFunc(func(w io.Writer, s decor.Statistics) error {
		s.Current, s.Total = b.meter.done(), b.meter.total
		return style.Fill(w, s)
	})
	bar, err := screen.Add(0, filler, mpb.BarWidth(40),
		mpb.PrependDecorators(decor.Any(func(decor.Statistics) string { return fmt.Sprintf("%3d%%", b.meter.percent()) })),
		mpb.AppendDecorators(decor.Any(func(decor.Statistics) string {
			return fmt.Sprintf("%s  %-33s", b.meter.count(), b.meter.pace("  "))
		})))
	if err != nil {
		b.startLines(w)
		return
	}
	log := &switchWriter{w: screen}
	b.log = log
	b.stop = func() {
		log.Lock()
		defer log.Unlock()
		bar.Abort(true)
		screen.Wait()
		log.w = w
	}
}

func (b *Bar) startLines(w io.Writer) {
	b.log = &switchWriter{w: w}
	b.repeat(firstPause, longestPause, func() { fmt.Fprintln(b.log, b.sentence()) })
}

func (b *Bar) sentence() string {
	return fmt.Sprintf("%s tasks (%d%%), %s", b.meter.count(), b.meter.percent(), b.meter.pace(", "))
}

// repeat calls show until the bar is closed, after pauses that double from the first to the longest.
func (b *Bar) repeat(first, longest time.Duration, show func()) {
	closing := make(chan struct{})
	var printer sync.WaitGroup
	printer.Go(func() {
		for pause := first; ; pause = min(2*pause, longest) {
			select {
			case <-closing:
				return
			case <-time.After(pause):
				show()
			}
		}
	})
	b.stop = func() {
		close(closing)
		printer.Wait()
	}
}

// switchWriter serialises writes to a destination that may be replaced under its lock.
type switchWriter struct {
	sync.Mutex
	w io.Writer
}

func (s *switchWriter) Write(p []byte) (int, error) {
	s.Lock()
	defer s.Unlock()
	return s.w.Write(p)
}
