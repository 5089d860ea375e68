package e2e

import (
	"strings"
	"testing"

	"github.com/optsweep/optsweep/internal/testenv"
)

// cube has a factor some twenty times the size of what plan can know.
const cube = `
problems:
  - name: cube
    n: 21952
    minimize: sum(i=1..n-784, (x[i]-x[i+1])^2 + (x[i]-x[i+28])^2 + (x[i]-x[i+784])^2) + sum(i=1..n, x[i]^4 - x[i])
    start: 0.5
starts: [{perturb: 0.1, count: 4}]
solvers: [newton]
stop: {iterations: 1}
`

func TestWorkerStaysWithinItsMemoryAndHandsBackWhatCannotFit(t *testing.T) {
	testenv.Long(t, "factorises four large matrices")
	if testenv.Race {
		t.Skip("measures memory, which the race detector multiplies")
	}
	u := newUser(t)
	u.write("s.yaml", cube)
	if plan := u.run("coordinator plan s.yaml", 0); !strings.Contains(plan, "at least") {
		t.Errorf("the plan is\n%s", plan)
	}
	u.serve("")
	least := u.start(startWorker + " --slots 4 --memory 30MB")
	u.write("small.yaml", small)
	u.run("coordinator submit small.yaml --wait"+asClient, 0)
	program := least.peakMegabytes() // now that its code has been read in
	submit := u.start("coordinator submit s.yaml --wait" + asClient)
	submit.says(" waiting: no worker has ", 1) // once, with however many tasks have come back by then
	eventually(t, "all four tasks to be handed back", func() bool {
		return strings.Contains(u.run("coordinator status"+asClient, 0), "4 tasks waiting: no worker has ")
	})
	large := u.start(startWorker + " --slots 4 --memory 100MB")
	submit.wait(0, "4 computed")
	for memory, worker := range map[int]*process{30: least, 100: large} {
		t.Logf("--memory %dMB: %d MB, of which the program takes %d MB", memory, worker.peakMegabytes(), program)
		if peak := worker.peakMegabytes(); peak > memory*5/4+program {
			t.Errorf("with %d MB for its tasks and %d MB of its own, a worker took %d MB", memory, program, peak)
		}
	}
	for _, row := range table(t, u.run("coordinator results --format csv"+asClient, 0)) {
		if row["status"] != "iteration_limit" {
			t.Errorf("a row is %v", row)
		}
	}
}
