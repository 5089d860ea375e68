package e2e

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/optsweep/optsweep/internal/testenv"
)

// patience bounds every wait. Nothing should come near it, even on a crowded machine.
const patience = 3 * time.Minute

var builds struct {
	sync.Mutex
	root string
	dirs map[string]string // by environment
}

func TestMain(m *testing.M) {
	playRole()
	var err error
	if builds.root, err = os.MkdirTemp("", "optsweep-e2e"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(builds.root)
	builds.dirs = map[string]string{}
	m.Run()
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// build compiles both programs, once for each environment, and returns their directory.
func build(t testing.TB, env ...string) string {
	t.Helper()
	builds.Lock()
	defer builds.Unlock()
	key, root := strings.Join(env, " "), testenv.Root(t)
	if builds.dirs[key] != "" {
		return builds.dirs[key]
	}
	// Listing the sources makes them inputs of this test, so that `go test` does not report a stale pass.
	for _, sources := range []string{"cmd", "internal", "kernels", "proto", "runner"} {
		check(t, filepath.WalkDir(filepath.Join(root, sources), func(_ string, _ fs.DirEntry, err error) error { return err }))
	}
	dir := filepath.Join(builds.root, fmt.Sprint(len(builds.dirs))) + string(filepath.Separator)
	race := fmt.Sprint("-race=", testenv.Race && len(env) == 0)
	cmd := exec.Command("go", "build", race, "-buildvcs=false", "-ldflags=-w", "-o", dir, "./cmd/coordinator", "./cmd/worker")
	cmd.Dir, cmd.Env = root, append(os.Environ(), env...)
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	builds.dirs[key] = dir
	return dir
}

// user has a working directory and the programs.
type user struct {
	t        testing.TB
	dir, bin string
	env      []string
}

func newUser(t testing.TB) *user { return &user{t: t, dir: t.TempDir(), bin: build(t)} }

func (u *user) path(name string) string { return filepath.Join(u.dir, name) }

func (u *user) write(name, text string) { check(u.t, os.WriteFile(u.path(name), []byte(text), 0o666)) }

func (u *user) read(name string) string {
	u.t.Helper()
	text, err := os.ReadFile(u.path(name))
	check(u.t, err)
	return string(text)
}

type output struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (o *output) Write(p []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.Write(p)
}

func (o *output) String() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.String()
}

type process struct {
	t              testing.TB
	cmd            *exec.Cmd
	stdout, stderr output
	ended          chan struct{}
}

// command prepares a line such as "coordinator run sweep.yaml".
func (u *user) command(line string) *exec.Cmd {
	words := strings.Fields(line)
	return exec.Command(filepath.Join(u.bin, words[0]), words[1:]...)
}

func (u *user) start(line string) *process { return u.launch(u.command(line)) }

// system starts a program of the machine's.
func (u *user) system(line string) *process {
	words := strings.Fields(line)
	return u.launch(exec.Command(words[0], words[1:]...))
}

// launch starts a process, which is killed when the test ends.
func (u *user) launch(cmd *exec.Cmd) *process {
	p := &process{t: u.t, cmd: cmd, ended: make(chan struct{})}
	cmd.Dir, cmd.Stdout, cmd.Stderr = u.dir, &p.stdout, &p.stderr
	cmd.Env = slices.Concat(os.Environ(), []string{"GORACE=halt_on_error=1 atexit_sleep_ms=0"}, u.env)
	check(u.t, cmd.Start())
	go func() {
		defer close(p.ended)
		_ = cmd.Wait()
	}()
	u.t.Cleanup(func() {
		if p.kill(); strings.Contains(p.stderr.String(), "DATA RACE") {
			u.t.Error(p.stderr.String())
		}
	})
	return p
}

// run runs a line to its end, which must have the exit status and every text on standard error.
func (u *user) run(line string, status int, texts ...string) (stdout string) {
	u.t.Helper()
	return u.start(line).wait(status, texts...)
}

func (p *process) wait(status int, texts ...string) (stdout string) {
	p.t.Helper()
	select {
	case <-p.ended:
	case <-time.After(patience):
		p.t.Fatalf("%v has not ended:\n%s", p.cmd.Args, &p.stderr)
	}
	missing := slices.ContainsFunc(texts, func(text string) bool { return !strings.Contains(p.stderr.String(), text) })
	if got := p.cmd.ProcessState.ExitCode(); got != status || missing {
		p.t.Fatalf("%v: exit status %d, want %d and %q in:\n%s", p.cmd.Args, got, status, texts, &p.stderr)
	}
	return p.stdout.String()
}

func (p *process) kill() {
	_ = p.cmd.Process.Kill()
	<-p.ended
}

// says waits until the process has written the text that many times to standard error.
func (p *process) says(text string, times int) {
	p.t.Helper()
	eventually(p.t, text, func() bool {
		select {
		case <-p.ended:
			p.t.Fatalf("%v ended:\n%s", p.cmd.Args, &p.stderr)
		default:
		}
		return strings.Count(p.stderr.String(), text) >= times
	})
}

func eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain for: %s", what)
		}
	}
}

// asClient ends a client's command line, for the server that serve starts.
const asClient = " --access server/client.access"

const slurmCommand = "coordinator slurm --access server/worker.access"

func (u *user) serve(flags string) *process {
	p := u.start("coordinator serve --dir server " + flags)
	p.says("listening on", 1)
	return p
}

// table parses CSV into one map for each row.
func table(t testing.TB, text string) (rows []map[string]string) {
	t.Helper()
	lines, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	check(t, err)
	for _, line := range lines[1:] {
		row := map[string]string{}
		for i, name := range lines[0] {
			row[name] = line[i]
		}
		rows = append(rows, row)
	}
	return rows
}

// numbers returns each row of a results CSV as text, without the columns that may differ between runs, and
// those of the analysis, which a server's rows lack.
func numbers(t testing.TB, text string) (lines []string) {
	for _, row := range table(t, text) {
		for _, name := range []string{"cpu_seconds", "wall_seconds", "worker", "solved", "evals_to_level"} {
			delete(row, name)
		}
		lines = append(lines, fmt.Sprint(row))
	}
	return lines
}

func wantSame(t testing.TB, got, want []string) {
	t.Helper()
	if len(got) != len(want) || len(want) == 0 {
		t.Fatalf("%d rows, want %d", len(got), len(want))
	}
	differing := 0
	for i := range want {
		if got[i] != want[i] {
			if differing++; differing <= 3 {
				t.Errorf("row %d is\n%.2000s\nwant\n%.2000s", i, got[i], want[i])
			}
		}
	}
	if differing > 3 {
		t.Errorf("%d of %d rows differ", differing, len(want))
	}
}

// small has 12 rows.
const small = `
problems: [rosenbrock, wood, {name: tridia, dimensions: [10]}]
starts: [standard, {scale: 10}]
solvers: [lbfgs, cg]
`

// many returns a sweep of that many short tasks.
func many(count int) string {
	return fmt.Sprintf("problems: [rosenbrock]\nstarts: [{perturb: 0.5, count: %d}]\nsolvers: [lbfgs]\n", count)
}

// endless has one task that never ends.
const endless = `
problems: [{name: crawl, n: 1, minimize: "x[1]^2", start: [1]}]
solvers: [{method: gradient, line_search: {rule: fixed, first: 1e-12}}]
stop: {iterations: 1000000000000}
`
