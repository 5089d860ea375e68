package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/optsweep/optsweep/internal/testenv"
)

// stat returns the fields of /proc/PID/stat from the state on, or nil if the process has ended.
func stat(pid int) []string {
	text, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	fields := strings.Fields(string(text[strings.LastIndexByte(string(text), ')')+1:]))
	if err != nil || len(fields) == 0 || fields[0] == "Z" {
		return nil
	}
	return fields
}

func (p *process) children() (pids []int) {
	entries, _ := os.ReadDir("/proc")
	for _, entry := range entries {
		if pid, err := strconv.Atoi(entry.Name()); err == nil {
			if fields := stat(pid); fields != nil && fields[1] == strconv.Itoa(p.cmd.Process.Pid) {
				pids = append(pids, pid)
			}
		}
	}
	return pids
}

// isBusy reports whether a process has used far more processor time than starting takes.
func isBusy(pid int) bool {
	const userTime, enoughTicks = 11, 30
	fields := stat(pid)
	if fields == nil {
		return false
	}
	ticks, _ := strconv.Atoi(fields[userTime])
	return ticks >= enoughTicks
}

// busyChild waits for a worker to be in the middle of a long task.
func (p *process) busyChild() (busy int) {
	p.t.Helper()
	eventually(p.t, "a busy worker", func() bool {
		for _, busy = range p.children() {
			if isBusy(busy) {
				return true
			}
		}
		return false
	})
	return busy
}

// startJob starts a line in a process group of its own, as a shell does.
func (u *user) startJob(line string) *process {
	cmd := u.command(line)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	return u.launch(cmd)
}

func (p *process) ctrlC() { check(p.t, syscall.Kill(-p.cmd.Process.Pid, syscall.SIGINT)) }

func TestNoWorkerOutlivesTheCoordinator(t *testing.T) {
	for name, end := range map[string]func(p *process, busy int){
		"Ctrl-C":  func(p *process, _ int) { p.ctrlC(); p.wait(1, "interrupted") },
		"SIGTERM": func(p *process, _ int) { _ = p.cmd.Process.Signal(syscall.SIGTERM); p.wait(1, "interrupted") },
		"kill -9": func(p *process, _ int) { p.kill() },
		"kill -9 with a stopped worker": func(p *process, busy int) {
			_ = syscall.Kill(busy, syscall.SIGSTOP)
			p.kill()
		},
	} {
		t.Run(name, func(t *testing.T) {
			u := newUser(t)
			sockets, err := os.MkdirTemp(builds.root, "") //nolint:usetesting // a socket's path must be short
			check(t, err)
			u.env = []string{"TMPDIR=" + sockets}
			u.write("s.yaml", strings.Replace(endless, "solvers: [", "solvers: [lbfgs, ", 1))
			run := u.startJob("coordinator run s.yaml --workers 2")
			busy := run.busyChild()
			workers := run.children()
			if len(workers) != 2 {
				t.Fatalf("the workers are %v", workers)
			}
			end(run, busy)
			for _, pid := range workers {
				eventually(t, "the worker's end", func() bool { return stat(pid) == nil })
			}
			if litter, _ := os.ReadDir(sockets); len(litter) > 0 {
				t.Errorf("%v was left behind", litter)
			}
		})
	}
}

func TestSameCommandFinishesOnlyWhatIsMissing(t *testing.T) {
	rows := 20_000
	if testenv.Race {
		rows = 4000
	}
	u := newUser(t)
	u.write("s.yaml", many(rows))
	const line = "coordinator run s.yaml --out out --workers 1"
	startAndLetGrow := func(bytes int64) *process {
		run := u.startJob(line)
		eventually(t, "stored results", func() bool {
			info, err := os.Stat(u.path("out/store.db"))
			return err == nil && info.Size() >= bytes
		})
		return run
	}
	run := startAndLetGrow(512 << 10)
	run.ctrlC()
	if stdout := run.wait(1, "the same command finishes the rest"); stdout != "" {
		t.Errorf("a partial sweep was ranked:\n%s", stdout)
	}
	partial := u.read("out/results.csv")
	info, err := os.Stat(u.path("out/store.db"))
	check(t, err)
	startAndLetGrow(info.Size() + 1).kill()

	run = u.start(line)
	run.wait(0, "kept from the interrupted run")
	kept, _ := strconv.Atoi(strings.ReplaceAll(regexp.MustCompile(`([\d,]+) kept`).FindStringSubmatch(run.stderr.String())[1], ",", ""))
	if saved := len(table(t, partial)); saved == 0 || kept < saved || kept >= rows {
		t.Errorf("Ctrl-C left %d rows, and %d of %d were kept", saved, kept, rows)
	}
	whole := u.read("out/results.csv")
	final := map[string]bool{}
	for row := range strings.Lines(whole) {
		final[row] = true
	}
	for row := range strings.Lines(partial) {
		if !final[row] { // its times would differ
			t.Fatalf("this row was computed again: %s", row)
		}
	}
	u.run("coordinator run s.yaml --out straight", 0)
	wantSame(t, numbers(t, whole), numbers(t, u.read("straight/results.csv")))
}

func TestDeadAndFrozenWorkersAreReplacedUntilTheTaskIsGivenUp(t *testing.T) {
	u := newUser(t)
	u.write("s.yaml", strings.Replace(endless, "solvers: [", "solvers: [lbfgs, cg, ", 1))
	run := u.start("coordinator run s.yaml --out out --workers 1 --lease 2s")
	for i, signal := range []syscall.Signal{syscall.SIGKILL, syscall.SIGSTOP, syscall.SIGKILL, syscall.SIGKILL, syscall.SIGKILL} {
		victim := run.busyChild()
		check(t, syscall.Kill(victim, signal))
		if i < 4 {
			run.says("lost the worker", i+1)
		}
		eventually(t, "the worker's end", func() bool { return stat(victim) == nil })
	}
	run.wait(0, "leases expired", "1 with status error")
	rows := table(t, u.read("out/results.csv"))
	if rows[0]["status"] != "converged" || rows[1]["status"] != "converged" ||
		rows[2]["status"] != "error" || !strings.Contains(rows[2]["message"], "signal: killed") {
		t.Errorf("the rows are %v", rows)
	}
}

func TestStoppedWorkerDoesNotHoldTheLastTasks(t *testing.T) {
	u := newUser(t)
	u.write("s.yaml", many(500))
	server := u.serve("--lease 2s")
	frozen := u.start(startWorker + " --slots 1 --name frozen")
	server.says("worker joined", 1)
	check(t, frozen.cmd.Process.Signal(syscall.SIGSTOP))
	u.run("coordinator submit s.yaml"+asClient, 0)
	other := u.start(startWorker + " --slots 1")
	u.run("coordinator watch"+asClient, 0, "500 computed")
	server.says("leases expired", 1)

	check(t, frozen.cmd.Process.Signal(syscall.SIGCONT))
	server.says("worker joined", 3)
	check(t, other.cmd.Process.Signal(os.Interrupt))
	other.wait(0)
	server.says(" left", 1)
	u.run("coordinator submit s.yaml --fresh --wait"+asClient, 0, "500 computed")
	if rows := table(t, u.run("coordinator results 1 --format csv"+asClient, 0)); len(rows) != 500 {
		t.Errorf("%d rows", len(rows))
	}
	check(t, server.cmd.Process.Signal(os.Interrupt))
	server.wait(0)
}

// peakMegabytes returns the most memory that a running process has had resident.
func (p *process) peakMegabytes() int {
	status, err := os.ReadFile(filepath.Join("/proc", strconv.Itoa(p.cmd.Process.Pid), "status"))
	check(p.t, err)
	kibibytes, _ := strconv.Atoi(string(regexp.MustCompile(`VmHWM:\s*(\d+)`).FindSubmatch(status)[1]))
	return kibibytes * 1024 / 1e6
}

func TestPeakMemoryOfAWorker(t *testing.T) {
	testenv.Long(t, "fills hundreds of megabytes")
	if testenv.Race {
		t.Skip("takes 500 MB, and the race detector multiplies that")
	}
	for _, c := range []struct {
		solver       string
		n, megabytes int
	}{{"lbfgs", 1_000_000, 300}, {"bfgs", 10_000, 500}} {
		u := newUser(t)
		u.write("s.yaml", fmt.Sprintf(`
problems: [tridia, extended-rosenbrock]
dimensions: [%d]
starts: [standard, {scale: 2}]
solvers: [%s]
stop: {iterations: 15}
record: [x]
`, c.n, c.solver))
		u.serve("")
		worker := u.start(startWorker + " --slots 1")
		u.run("coordinator submit s.yaml --wait"+asClient, 0)
		for _, row := range table(t, u.run("coordinator results --format csv"+asClient, 0)) {
			if row["iterations"] != "15" {
				t.Errorf("a task stopped early: %v", row)
			}
		}
		peak := worker.peakMegabytes()
		if t.Logf("%s at n = %d: %d MB", c.solver, c.n, peak); peak >= c.megabytes {
			t.Errorf("want under %d MB", c.megabytes)
		}
	}
}
