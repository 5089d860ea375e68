package program

import (
	"io"
	"strings"
	"sync"
	"unicode"
)

const (
	// keptBytes is how much of the end of a program's standard error goes into a result.
	keptBytes = 1000
	// floodBytes is how much it may write there in one solve.
	floodBytes = 256 << 20
)

// tail keeps the end of a program's standard error.
type tail struct {
	echo    io.Writer // gets all of it, unless nil
	flooded func()

	mu      sync.Mutex
	end     []byte
	written int
}

func (t *tail) Write(data []byte) (int, error) {
	if t.echo != nil {
		_, _ = t.echo.Write(data) // the program must go on even if nobody listens
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	const kept = keptBytes + 1 // so that excerpt sees that there was more
	t.end = append(t.end, data[max(0, len(data)-kept):]...)
	t.end = t.end[max(0, len(t.end)-kept):]
	if t.written += len(data); t.written > floodBytes {
		t.flooded()
	}
	return len(data), nil
}

// reset forgets what earlier solves wrote.
func (t *tail) reset() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.end, t.written = nil, 0
}

// clause returns what to add to a message, or nothing if the program was silent or has been heard already.
func (t *tail) clause() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.echo != nil {
		return ""
	}
	return after("; standard error: ", excerpt(t.end))
}

// excerpt turns the end of a program's text into one line that is safe to show.
func excerpt(text []byte) string {
	cut := ""
	if len(text) > keptBytes {
		cut, text = "...", text[len(text)-keptBytes:]
	}
	var lines []string
	for line := range strings.Lines(strings.ToValidUTF8(string(text), "?")) {
		if words := strings.FieldsFunc(line, func(r rune) bool { return r == ' ' || !unicode.IsPrint(r) }); len(words) > 0 {
			lines = append(lines, strings.Join(words, " "))
		}
	}
	return after(cut, strings.Join(lines, " | "))
}

// after puts text after prefix, if there is any text.
func after(prefix, text string) string {
	if text == "" {
		return ""
	}
	return prefix + text
}
