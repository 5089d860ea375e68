package e2e

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/optsweep/optsweep/internal/testenv"
	"github.com/optsweep/optsweep/runner/client"
)

func sortedLines(text string) []string { return slices.Sorted(strings.Lines(text)) }

// exactly returns JSON rows without their times and workers. Their numbers stay text that gives every bit.
func exactly(t testing.TB, text string) (rows []string) {
	for line := range strings.Lines(text) {
		var row map[string]json.RawMessage
		check(t, json.Unmarshal([]byte(line), &row))
		for _, name := range []string{"cpu_seconds", "wall_seconds", "worker"} {
			delete(row, name)
		}
		rows = append(rows, fmt.Sprintf("%s", row))
	}
	return rows
}

func chaosSweep(starts int) string {
	return fmt.Sprintf(`
problems: [{name: tridia, dimensions: [1000]}, {name: extended-rosenbrock, dimensions: [100, 2000]}, wood]
starts: [{perturb: 0.5, count: %d}]
solvers: [lbfgs, cg]
`, starts)
}

// havoc runs sweep 1 to its end, and kills a process after each new result, up to the limit. It returns how many,
// and what a watcher printed.
func (u *user) havoc(limit int) (kills int, watched string) {
	const serveFlags, workerLine = "--lease 1s", startWorker + " --slots 1"
	server := u.serve(serveFlags)
	u.run("coordinator submit s.yaml"+asClient, 0)
	watch := u.start("coordinator watch --format jsonl" + asClient)
	watch.says("No worker", 1)
	workers := []*process{u.start(workerLine), u.start(workerLine)}
	progresses := func() (running bool) {
		c, err := client.Dial(u.path("server/client.access"))
		check(u.t, err)
		defer c.Close()
		before, err := c.Sweep(u.t.Context(), "1")
		check(u.t, err)
		eventually(u.t, "another result", func() bool {
			now, err := c.Sweep(u.t.Context(), "1")
			check(u.t, err)
			running = now.DoneRows < now.TotalRows
			return !running || now.DoneRows > before.DoneRows
		})
		return running
	}
	for random := rand.New(rand.NewPCG(1, 1)); kills < limit && progresses(); kills++ {
		victim := random.IntN(2)
		switch {
		case kills == 4: // one is frozen until others have done its tasks, and wakes with stale ones
			workers[1].kill()
			expiries := strings.Count(server.stderr.String(), "leases expired")
			eventually(u.t, "the worker to connect", func() bool {
				return strings.Contains(u.run("coordinator status"+asClient, 0), fmt.Sprint("-", workers[0].cmd.Process.Pid, " "))
			})
			check(u.t, workers[0].cmd.Process.Signal(syscall.SIGSTOP))
			server.says("leases expired", expiries+1)
			workers[1] = u.start(workerLine)
			progresses()
			check(u.t, workers[0].cmd.Process.Signal(syscall.SIGCONT))
		case kills%3 == 2:
			server.kill()
			server = u.serve(serveFlags)
		default:
			workers[victim].kill()
			workers[victim] = u.start(workerLine)
		}
	}
	return kills, watch.wait(0, "sweep 1 finished")
}

func TestChaosChangesNoBit(t *testing.T) {
	if testing.Short() {
		t.Skip("kills processes for several seconds")
	}
	// Seven kills include a frozen worker and two deaths of the server.
	starts, least, most := 250, 7, 9
	if testenv.Full() {
		starts, least, most = 500, 20, 24
	}
	// The faster the machine, the larger a sweep must be to last through enough kills.
	for ; ; starts *= 2 {
		u := newUser(t)
		u.write("s.yaml", chaosSweep(starts))
		kills, watched := u.havoc(most)
		if t.Logf("%d kills in %d rows", kills, strings.Count(watched, "\n")); kills < least {
			continue
		}
		stored := u.run("coordinator results --format jsonl"+asClient, 0)
		wantSame(t, sortedLines(watched), sortedLines(stored))

		calm := newUser(t)
		calm.write("s.yaml", chaosSweep(starts))
		calm.serve("")
		calm.start(startWorker)
		calm.run("coordinator submit s.yaml --wait"+asClient, 0)
		wantSame(t, exactly(t, stored), exactly(t, calm.run("coordinator results --format jsonl"+asClient, 0)))
		return
	}
}
