package program

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

func init() {
	// A child, a child in a session of its own, and an orphan in another. All share the program's pipes.
	fakeModes["family"] = func() {
		self := must(os.Executable())
		for mode, alone := range map[string]bool{"mute": false, "parent": true} {
			child := exec.Command(self, fakeFlag, mode)
			child.Stdout, child.Stderr, child.SysProcAttr = os.Stdout, os.Stderr, &syscall.SysProcAttr{Setsid: alone}
			_ = child.Start()
		}
	}
	fakeModes["parent"] = func() {
		child := exec.Command(must(os.Executable()), fakeFlag, "mute")
		child.Stdout, child.Stderr = os.Stdout, os.Stderr
		_ = child.Start()
		os.Exit(0)
	}
	fakeModes["worker"] = func() {
		pool := NewPool([]Command{{Name: "p", Args: []string{must(os.Executable()), fakeFlag, "family"}}}, os.Stdout)
		_, _ = pool.Solve(context.Background(), bowlJob(2, "hang"))
	}
}

// awaitFamily returns the ids of the four processes of a family, once all are there.
func awaitFamily(t *testing.T, output io.Reader) (pids []int) {
	for lines := bufio.NewScanner(output); len(pids) < 4; {
		var pid int
		if !lines.Scan() {
			t.Fatalf("only %v started", pids)
		}
		if _, err := fmt.Sscanf(lines.Text(), "pid %d", &pid); err == nil {
			pids = append(pids, pid)
		}
	}
	return pids
}

func awaitGone(t *testing.T, tmp string, pids []int) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(5 * time.Millisecond) {
		left := must(filepath.Glob(filepath.Join(tmp, "optsweep-*")))
		for _, pid := range pids {
			if stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid)); err == nil && !strings.Contains(string(stat), ") Z ") {
				left = append(left, string(stat))
			}
		}
		if len(left) == 0 {
			return
		}
		if time.Now().After(deadline) {
			t.Fatalf("left behind: %v", left)
		}
	}
}

func TestNothingOutlivesAKilledWorker(t *testing.T) {
	tmp := t.TempDir()
	worker := exec.Command(must(os.Executable()), fakeFlag, "worker")
	worker.Env, worker.SysProcAttr = append(os.Environ(), "TMPDIR="+tmp), &syscall.SysProcAttr{Setpgid: true}
	output := must(worker.StdoutPipe())
	if err := worker.Start(); err != nil {
		t.Fatal(err)
	}
	pids := awaitFamily(t, output)
	if modules := must(filepath.Glob(filepath.Join(tmp, "optsweep-*", "*.py"))); len(modules) == 0 {
		t.Errorf("the modules are %v", modules)
	}
	_ = syscall.Kill(-worker.Process.Pid, syscall.SIGKILL)
	_ = worker.Wait()
	awaitGone(t, tmp, pids)
}

func TestNothingOutlivesAProgram(t *testing.T) {
	for _, do := range []string{"crash", "print", ""} {
		tmp := t.TempDir()
		t.Setenv("TMPDIR", tmp)
		output, echo, _ := os.Pipe()
		pool := fakePool(t, "family")
		pool.echo = echo
		wantEnding(t, pool, bowlJob(2, ""), "converged")
		pids := awaitFamily(t, output)
		if _, err := pool.Solve(t.Context(), bowlJob(2, do)); err == nil {
			pool.Close()
		}
		awaitGone(t, tmp, pids)
		output.Close()
		echo.Close()
	}
}

func TestProgramThatNeverReadsCannotBlockTheWorker(t *testing.T) {
	wantEnding(t, fakePool(t, "deaf"), bowlJob(100_000, ""), "error: the program wrote", "before it had read")
}

func TestDescriptorsAreClosed(t *testing.T) {
	pool := fakePool(t, "")
	open := func() int {
		wantEnding(t, pool, bowlJob(2, "crash"), "error")
		return len(must(os.ReadDir("/proc/self/fd")))
	}
	before := open()
	for range 4 {
		open()
	}
	if after := open(); after >= before+5 {
		t.Errorf("five crashes took the open descriptors from %d to %d", before, after)
	}
}
