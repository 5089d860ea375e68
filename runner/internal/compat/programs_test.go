package compat_test

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
)

// The test binary is also a user's solver and a user's problem. They are written from the manual, use every kind of
// message, and note what the worker sends them. Programs like them exist outside the project, so they may only grow.

const programFlag = "-as-program"

func TestMain(m *testing.M) {
	if len(os.Args) != 4 || os.Args[1] != programFlag {
		m.Run()
		return
	}
	notes, err := os.Create(os.Args[3])
	if err != nil {
		panic(err)
	}
	if p := (peer{notes}); os.Args[2] == "solver" {
		p.solve()
	} else {
		p.evaluate()
	}
}

type peer struct{ notes io.Writer }

func (p peer) note(format string, args ...any) { fmt.Fprintf(p.notes, format+"\n", args...) }

// send writes a message, whose body is made of text and numbers.
func (peer) send(kind byte, parts ...any) {
	var body []byte
	for _, part := range parts {
		if text, isText := part.(string); isText {
			part = []byte(text)
		}
		body, _ = binary.Append(body, binary.LittleEndian, part)
	}
	_, _ = os.Stdout.Write(append(binary.LittleEndian.AppendUint32([]byte{kind, 0, 0, 0}, uint32(len(body))), body...))
}

func (peer) receive() (kind rune, body []byte) {
	var header [2]uint32
	if binary.Read(os.Stdin, binary.LittleEndian, &header) != nil {
		os.Exit(0)
	}
	body = make([]byte, header[1])
	_, _ = io.ReadFull(os.Stdin, body)
	return rune(header[0]), body
}

// words shows each 8 bytes as a float64, or else as the two uint32s that they must be.
func words(body []byte) (text string) {
	for word := range slices.Chunk(body, 8) {
		bits := binary.LittleEndian.Uint64(word)
		if x := math.Float64frombits(bits); bits == 0 || math.Abs(x) > 1e-300 {
			text += fmt.Sprintf(" %g", x)
		} else {
			text += fmt.Sprintf(" %d:%d", uint32(bits), bits>>32)
		}
	}
	return text
}

// noteOpening takes a message that has so many words and then a JSON object.
func (p peer) noteOpening(role string, kind rune, body []byte, count int) {
	p.note("%s: %c begins%s", role, kind, words(body[:8*count]))
	var members map[string]any
	if err := json.Unmarshal(body[8*count:], &members); err != nil {
		panic(err)
	}
	for key, value := range members {
		p.note("%s: %c has %s = %v", role, kind, key, value)
	}
}

func (p peer) solve() {
	fmt.Print("a banner\noptsweep handles bounds inequalities\noptsweep uses mylib=1.2\noptsweep solver 1\n")
	p.note("solver: OPTSWEEP_SOLVER=%s", os.Getenv("OPTSWEEP_SOLVER"))
	kind, body := p.receive()
	p.noteOpening("solver", kind, body, 4)
	ask := func(request byte, numbers ...float64) {
		p.send(request, numbers)
		kind, body := p.receive()
		p.note("solver: %c%v gets %c%s", request, numbers, kind, words(body))
	}
	for _, request := range []byte("fgbhcjrki") {
		ask(request, 3, 2)
	}
	ask('u')
	ask('n')
	ask('p', 3, 2, 1, -1)
	ask('l', 3, 2, 0.5, 7)
	for _, rule := range []string{`{"rule": "armijo"}`, "{"} {
		p.send('s', []float64{3, 2, -1, 0, 0.25}, rule)
		kind, body = p.receive()
		var failure struct{ Status, Message string }
		if json.Unmarshal(body[48:], &failure) == nil {
			p.note("solver: s with %s gets %c with the status %s and a message: %t", rule, kind, failure.Status, failure.Message != "")
		} else {
			p.note("solver: s with %s gets %c%s", rule, kind, words(body))
		}
	}
	ask('m', 2, 2, 7)
	p.send('d', `{"status": "breakdown", "message": "why", "seconds": 0, "cpu_seconds": 0, "counters": {"own": 4, "skipped_updates": 5}}`)

	p.receive() // a second solve, with a budget of one iteration
	ask('i', 1, 1)
	p.send('d')
	p.receive()
}

func (p peer) evaluate() {
	fmt.Print("optsweep uses mylib=1.2\noptsweep problem 1\n")
	replies := map[rune][]float64{'f': {1}, 'g': {2, 3}, 'r': {4}, 'k': {5, 6}, 'c': {7, 8}, 'j': {9, 10, 11, 12}, 't': {13}}
	for residuals := uint64(0); ; {
		kind, body := p.receive()
		switch {
		case kind == 'P':
			p.noteOpening("problem", kind, body, 3)
			p.send('R', []uint64{1 | 2 | 4, residuals, 2}, []float64{-1, -2, 1, 2})
			residuals++
		case strings.HasPrefix(words(body), " -1"):
			p.send('E', "out of range")
		default:
			p.note("problem: is asked %c%s", kind, words(body))
			p.send('R', replies[kind])
		}
	}
}
