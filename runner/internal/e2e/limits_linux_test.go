package e2e

import (
	"os"
	"strings"
	"syscall"
	"testing"

	"github.com/optsweep/optsweep/internal/testenv"
)

func TestSolverThatSleepsForEverEndsAtItsLimit(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.write("s.yaml", "problems: [rosenbrock]\nsolvers: [{registered: sleeper}, {registered: crasher}]\nstop: {time: 500ms}\n")
	run := u.startAs("unruly", "run s.yaml --out out --workers 1")
	run.wait(0, "1 with status error")
	rows := table(t, u.read("out/results.csv"))
	if rows[0]["status"] != "time_limit" || !strings.Contains(rows[1]["message"], "5 times") || !strings.Contains(rows[1]["message"], "exit status 7") {
		t.Errorf("the rows are %v", rows)
	}
}

func TestCancelStopsAnEvaluationThatNeverReturns(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.write("spin.yaml", "problems: [{registered: spinner, n: 1}]\nsolvers: [lbfgs]\n")
	u.write("s.yaml", small)
	server := u.serve("")
	worker := u.startAs("unruly", startWorker+" --slots 2")
	u.startAs("unruly", "submit spin.yaml"+asClient).wait(0)
	worker.says("spinning", 1)
	u.run("coordinator cancel"+asClient, 0)
	worker.says("starting afresh", 1)
	worker.says("msg=connected", 2)
	u.run("coordinator submit s.yaml --wait"+asClient, 0, "12 computed")
	if strings.Contains(server.stderr.String(), "lost") {
		t.Errorf("the restart counted as a loss:\n%s", &server.stderr)
	}
}

func TestSIGTERMLetsTheRunningTaskFinish(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.write("limited.yaml", strings.Replace(endless, "stop: {", "stop: {time: 1s, ", 1))
	u.write("endless.yaml", endless)
	worker := u.start(startWorker + " --wait-for-access --log-format json --drain-timeout 3m")
	worker.says(`"msg":"cannot reach`, 1)
	server := u.serve("")
	terminateMidTask := func(id string) {
		eventually(t, "a task under way", func() bool { // on a crowded machine the limit may come first
			return isBusy(worker.cmd.Process.Pid) || strings.Contains(server.stderr.String(), `"sweep finished" sweep=`+id)
		})
		check(t, worker.cmd.Process.Signal(syscall.SIGTERM))
		worker.wait(0, "draining")
	}
	u.run("coordinator submit limited.yaml"+asClient, 0)
	terminateMidTask("1")
	if rows := table(t, u.run("coordinator results --format csv"+asClient, 0)); len(rows) != 1 {
		t.Errorf("the drained worker left the rows %v", rows)
	}

	worker = u.start(startWorker + " --drain-timeout 10ms")
	u.run("coordinator submit endless.yaml"+asClient, 0)
	terminateMidTask("2")
	wantWaiting := func(reason string) {
		if status := u.run("coordinator status"+asClient, 0); !strings.Contains(status, "Sweep 2 has 1 task waiting: "+reason) ||
			strings.Contains(server.stderr.String(), "lost") {
			t.Errorf("the status is\n%s\nand the log\n%s", status, &server.stderr)
		}
	}
	wantWaiting("no worker is taking tasks") // being stopped counts against no task
	u.run(startWorker+" --lifetime 500ms", 0)
	wantWaiting("") // it has outlasted this worker, if that started in time to take it
}

func TestFullDiskLosesNothing(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	check(t, os.Mkdir(u.path("server"), 0o700))
	if err := syscall.Mount("tmpfs", u.path("server"), "tmpfs", 0, "size=800k"); err != nil {
		testenv.Missing(t, "needs the right to mount a small file system: %v", err)
	}
	t.Cleanup(func() { check(t, syscall.Unmount(u.path("server"), syscall.MNT_DETACH)) })
	u.write("s.yaml", many(3000))
	server := u.serve("")
	u.run("coordinator submit s.yaml"+asClient, 0)
	watch := u.start("coordinator watch --format csv" + asClient)
	watch.says("No worker", 1)
	u.start(startWorker + " --slots 1")
	server.wait(1, "disk is full", "make room")
	u.start("coordinator serve --dir server").wait(1, "no space left")

	check(t, syscall.Mount("", u.path("server"), "", syscall.MS_REMOUNT, "size=100m"))
	u.serve("")
	// A row that had been shown and then lost would now have other times.
	watched := sortedLines(watch.wait(0, "3,000 computed"))
	wantSame(t, watched, sortedLines(u.run("coordinator results --format csv"+asClient, 0)))
}
