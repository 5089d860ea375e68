package main

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/optsweep/optsweep/internal/display"
)

var qemu = debianPackage{"qemu-user", func() bool { return exec.Command("qemu-aarch64", "--version").Run() == nil }}

func init() {
	register(comparison{name: "arm64", title: "Instructions in an iteration on arm64, NEON against pure Go, counted in an emulator",
		needs: []debianPackage{qemu}, run: arm64Instructions})
}

// arm64Instructions takes the difference of two runs, which leaves out what a solve does only once. The shorter run
// of lbfgs has filled its memory.
func arm64Instructions(s *session, t *table) {
	n := 1000
	if s.smoke {
		n = 50
	}
	program := filepath.Join(s.dir, "iterate")
	build := exec.Command("go", "build", "-o", program, "./iterate")
	build.Env = append(os.Environ(), "GOOS=linux", "GOARCH=arm64", "CGO_ENABLED=0")
	s.onCores(len(allowedCores), func() { output(build) })

	for _, c := range []struct {
		method      string
		short, long int
	}{{"lbfgs", 15, 35}, {"bfgs", 2, 4}} {
		label := fmt.Sprintf("`%s`, %s", c.method, size(n))
		if s.skips(label, false) {
			continue
		}
		var requests string
		for _, path := range []string{"neon", "off"} {
			for _, iterations := range []int{0, c.short, c.long} { // the first does what a process does only once
				requests += fmt.Sprintln(path, c.method, n, iterations)
			}
		}
		counts, answers := emulate(program, requests)
		if len(counts) != 6 || len(answers) != 6 || answers[2] != answers[5] {
			fail("%s: want six runs, and the same f from both paths; counted %v, and f was %v", label, counts, answers)
		}
		neon, off := (counts[2]-counts[1])/(c.long-c.short), (counts[5]-counts[4])/(c.long-c.short)
		t.add(cell{"", label}, cell{"NEON", display.Count(neon)}, cell{"Pure Go", display.Count(off)},
			cell{"NEON / pure Go", figure(float64(neon) / float64(off))})
	}
}

// emulate returns the number of instructions in each of the program's runs, and its answers.
func emulate(program, requests string) (counts []int, answers []string) {
	reader, writer, err := os.Pipe()
	check(err)
	defer reader.Close()
	run := exec.Command("qemu-aarch64", "-d", "in_asm,exec,nochain", "-D", "/dev/fd/3", program)
	run.Env = append(os.Environ(), "GOMAXPROCS=1", "GOGC=off", "GODEBUG=asyncpreemptoff=1")
	run.Stdin, run.ExtraFiles = strings.NewReader(requests), []*os.File{writer}
	var printed bytes.Buffer
	run.Stdout, run.Stderr = &printed, os.Stderr
	err = run.Start()
	writer.Close()
	check(err)
	counts = countInstructions(reader)
	check(run.Wait())
	return counts, strings.Fields(printed.String())
}

// Go's scheduler runs by the clock, and so far more often in an emulator. Of the runtime, only the functions that copy
// and clear memory are counted.
var (
	ofRuntime   = regexp.MustCompile(`^(internal/)?runtime[./]`)
	movesMemory = regexp.MustCompile(`^runtime\.(mem|duff)`)
)

// countInstructions reads qemu's log, and returns the count between each pair of calls to main.mark. The log lists a
// straight run of instructions once, when it is translated, and then has a line for each time that it runs:
//
//	IN: main.mark
//	0x002a1b30:  d65f03c0  ret
//
//	Trace 0: 0x7f4eec000100 [0000000001009331/00000000002a1b30/00000001/00000200] main.mark
func countInstructions(log io.Reader) (counts []int) {
	lengths := map[string]int{} // by the first address, without leading zeros
	first, counted, marked := "", false, false
	lines := bufio.NewScanner(log)
	for lines.Scan() {
		switch line := lines.Bytes(); {
		case bytes.HasPrefix(line, []byte("IN: ")):
			function := line[len("IN: "):]
			first, counted = "", !ofRuntime.Match(function) || movesMemory.Match(function)
		case bytes.HasPrefix(line, []byte("0x")):
			if first == "" {
				address, _, _ := bytes.Cut(line, []byte(":"))
				first = string(bytes.TrimLeft(address, "0x"))
				lengths[first] = 0
			}
			if counted {
				lengths[first]++
			}
		case !bytes.HasPrefix(line, []byte("Trace ")):
		case bytes.HasSuffix(line, []byte("] main.mark")):
			if marked = !marked; marked {
				counts = append(counts, 0)
			}
		case marked:
			_, rest, _ := bytes.Cut(line, []byte("/"))
			address, _, _ := bytes.Cut(rest, []byte("/"))
			length, listed := lengths[string(bytes.TrimLeft(address, "0"))]
			if !listed {
				fail("qemu ran code that its log does not list: %s", line)
			}
			counts[len(counts)-1] += length
		}
	}
	check(lines.Err())
	return counts
}
