package main

import (
	"bytes"
	"encoding/csv"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"sync"
)

// A session is one run of the command.
type session struct {
	// smoke asks for the least work that shows a comparison to run and its contestants to agree.
	smoke bool
	// hurried lets one round do where that takes long.
	hurried bool
	only    string

	// ballast is never touched. The runtime keeps freed memory up to a tenth of the heap's size, so with it the Go
	// contestants keep theirs between turns as the C drivers do, and do not pay for page faults in each.
	ballast []byte

	dir      string
	binaries map[*driver]string
	running  []*process
	// coordinator returns the path of the real program, which it builds on first use.
	coordinator func() string
}

// open builds the drivers, and then confines the process and its children to one core.
func (s *session) open(chosen []comparison) {
	must(regexp.Compile(s.only))
	s.dir = must(os.MkdirTemp("", "optsweep-bench"))
	s.binaries = buildDrivers(chosen)
	s.coordinator = sync.OnceValue(func() string {
		path := filepath.Join(s.dir, "coordinator")
		s.onCores(len(allowedCores), func() { output(exec.Command("go", "build", "-C", "..", "-o", path, "./cmd/coordinator")) })
		return path
	})
	if !s.smoke {
		s.ballast = make([]byte, 4<<30)
	}
	pin(1)
}

func (s *session) close() { os.RemoveAll(s.dir) }

// onCores lets body, and the processes that it starts, use so many cores.
func (s *session) onCores(count int, body func()) {
	defer pin(pinned)
	pin(count)
	body()
}

// skips reports whether a row is left out: by -only, or by -smoke if it is large.
func (s *session) skips(label string, large bool) bool {
	return s.smoke && large || !regexp.MustCompile(s.only).MatchString(label)
}

// sweep runs a sweep file afresh, with more of the environment. It returns the results, each by column name.
func (s *session) sweep(text, workers string, env ...string) (results []map[string]string, ended *os.ProcessState) {
	run := exec.Command(s.coordinator(), "run", "sweep.yaml", "--workers", workers, "--out", ".")
	run.Dir, run.Env = must(os.MkdirTemp(s.dir, "sweep")), append(os.Environ(), env...)
	check(os.WriteFile(filepath.Join(run.Dir, "sweep.yaml"), []byte(text), 0o600))
	output(run)
	return readResults(filepath.Join(run.Dir, "results.csv")), run.ProcessState
}

func readResults(path string) (results []map[string]string) {
	records := must(csv.NewReader(bytes.NewReader(must(os.ReadFile(path)))).ReadAll())
	for _, record := range records[1:] {
		result := map[string]string{}
		for i, name := range records[0] {
			result[name] = record[i]
		}
		results = append(results, result)
	}
	return results
}

// output runs a command that must succeed.
func output(cmd *exec.Cmd) string {
	var complaints bytes.Buffer
	cmd.Stderr = &complaints
	printed, err := cmd.Output()
	if err != nil {
		fail("%s: %w\n%s", cmd, err, &complaints)
	}
	return string(printed)
}
