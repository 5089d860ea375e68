package program

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"testing"
	"time"

	"github.com/optsweep/optsweep/kernels/problem"
)

// The test binary is also the programs under test, written from the manual and not with the wire.
const fakeFlag = "-fake-solver"

func TestMain(m *testing.M) {
	if len(os.Args) > 2 && os.Args[1] == fakeFlag {
		fake(os.Args[2])
	}
	m.Run()
}

var fakeModes = map[string]func(){} // those that only some systems have

func frame(kind byte, body any) []byte {
	data, _ := binary.Append(nil, binary.LittleEndian, body)
	return append(binary.LittleEndian.AppendUint32([]byte{kind, 0, 0, 0}, uint32(len(data))), data...)
}

func fake(mode string) {
	fmt.Fprintln(os.Stderr, "pid", os.Getpid())
	if prepare := fakeModes[mode]; prepare != nil {
		prepare()
	}
	switch mode {
	case "problem":
		fakeProblem()
	case "no-start":
		fmt.Println("usage: fake")
		os.Exit(2)
	case "mute":
		time.Sleep(time.Hour)
	case "yes":
		flood(os.Stdout)
	case "future":
		fmt.Println("optsweep solver 2")
	}
	fmt.Print("Fake 1.0, a banner\noptsweep solver 1\n")
	if mode == "deaf" {
		flood(os.Stdout)
	}
	in := bufio.NewReader(os.Stdin)
	receive := func() (byte, []byte) {
		var header struct{ Kind, Length uint32 }
		if binary.Read(in, binary.LittleEndian, &header) != nil {
			os.Exit(0)
		}
		body := make([]byte, header.Length)
		_, _ = io.ReadFull(in, body)
		return byte(header.Kind), body
	}
	for {
		_, body := receive()
		x := make([]float64, binary.LittleEndian.Uint64(body))
		used, _ := binary.Decode(body[16:], binary.LittleEndian, x)
		var settings struct{ Options struct{ Do string } }
		_ = json.Unmarshal(body[16+used:], &settings)
		fakeSolve(settings.Options.Do, x, func(kind byte, reply []float64) bool {
			os.Stdout.Write(frame(kind, x))
			answer, body := receive()
			_, _ = binary.Decode(body, binary.LittleEndian, reply)
			return answer == 'R'
		})
		if mode == "once" {
			os.Exit(0)
		}
	}
}

func flood(w io.Writer) {
	for lines := bytes.Repeat([]byte("y\n"), 1<<15); ; {
		_, _ = w.Write(lines)
	}
}

// fakeSolve halves the distance to the minimum of |x|² in each iteration, and after the third does as it is told.
func fakeSolve(do string, x []float64, ask func(kind byte, reply []float64) bool) {
	report, g := fmt.Sprintf(`{"counters": {"pid": %d}, "seconds": 0}`, os.Getpid()), make([]float64, len(x))
	for k := 0; ask('i', nil) && ask('g', g); k++ {
		for i := range x {
			x[i] -= g[i] / 4
		}
		if k < 3 || do == "" || do == "ignore stop" {
			continue
		}
		fmt.Fprintln(os.Stderr, "\x1b[31mlast\xff words")
		switch do {
		case "crash":
			os.Exit(3)
		case "hang":
			time.Sleep(time.Hour)
		case "crawl":
			for ask('f', g[:1]) {
				time.Sleep(time.Millisecond)
			}
		case "print":
			fmt.Println("f=3") // shorter than a header, and it begins like one
			time.Sleep(time.Hour)
		case "flood":
			flood(os.Stdout)
		case "flood errors":
			flood(os.Stderr)
		case "short vector":
			x = x[:1]
			os.Stdout.Write(frame('f', x))
		case "huge":
			os.Stdout.Write([]byte("d\x00\x00\x00\xff\xff\xff\xff"))
		default:
			report = do
		}
		break
	}
	for do == "ignore stop" {
		ask('g', g)
	}
	os.Stdout.Write(frame('d', []byte(report)))
}

func poolOf(t testing.TB, args ...string) *Pool {
	pool := NewPool([]Command{{Name: "p", Args: args, Dir: t.TempDir()}}, nil)
	t.Cleanup(pool.Close)
	return pool
}

func fakePool(t testing.TB, mode string) *Pool {
	t.Setenv("GORACE", "atexit_sleep_ms=0")
	return poolOf(t, must(os.Executable()), fakeFlag, mode)
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func jobOn(d *problem.Definition, n int, options map[string]any) Job {
	return Job{Call: Call{Program: "p"}, Options: options, Problem: must(d.Build(n)), Start: must(d.StartAt(n, problem.Start{}))}
}

func bowlJob(n int, do string) Job {
	return jobOn(&problem.Definition{Minimize: "sum(i=1..n, x[i]^2)", Start: problem.Point{Repeat: []float64{1}}}, n, map[string]any{"do": do})
}

func standardJob(name string, n int, options map[string]any) Job {
	d := must(problem.Lookup(name))
	return jobOn(d, d.Size.Fit(n), options)
}
