package e2e

import (
	"os"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/internal/testenv"
)

// waiter is a solver program that notes each solve in the file began, and then waits for the file go.
const waiter = `
import os, time
from optsweep_solver import serve

def solve(problem, x):
    with open("began", "a") as log:
        log.write(os.environ.get("SLURMD_NODENAME", "here") + "\n")
    while not os.path.exists("go"):
        time.sleep(0.05)
    return [1.0, 1.0]

serve(solve)
`

func (u *user) awaitSolves(count int) (nodes []string) {
	u.t.Helper()
	eventually(u.t, "the solves", func() bool {
		text, _ := os.ReadFile(u.path("began"))
		nodes = strings.Fields(string(text))
		return len(nodes) >= count
	})
	return nodes
}

func TestSlurmKeepReplacesCancelledJobsAndBlamesNoSolver(t *testing.T) {
	u := withSlurm(t)
	u.write("waiter.py", waiter)
	u.write("s.yaml", "problems: [rosenbrock]\nstarts: [{perturb: 0.5, count: 30}]\nsolvers: [{program: mine}]\n")
	server := u.serve("")
	u.run("coordinator submit s.yaml"+asClient, 0)
	u.env = append(u.env, "SLURM_CPUS_PER_TASK=1", "SLURM_MEM_PER_CPU=1", "SQUEUE_PARTITION=other") // as inside another job
	command := u.command(slurmCommand + " --keep 3 --poll 200ms --idle-exit 3s --slots 2")
	command.Args = append(command.Args, "--program", "mine="+testenv.Python(t, "os")+" waiter.py", "--", "--exclusive")
	keep := u.launch(command)
	u.env = u.env[:len(u.env)-3]
	if nodes := strings.Join(u.awaitSolves(4), " "); strings.Count(nodes, "one") != 2 || strings.Count(nodes, "two") != 2 {
		t.Errorf("the solves began on %s", nodes)
	}
	u.system("scancel 1").wait(0) // which signals the worker, the programs and their guards
	u.awaitSolves(6)
	keep.says("Queued job 4, 3 of at most 3", 1)
	u.write("go", "")
	keep.wait(0, "Job 1 ended CANCELLED", "No sweep is running")
	for _, row := range table(t, u.run("coordinator results --format csv"+asClient, 0)) {
		if row["status"] != "converged" {
			t.Errorf("a row is %v", row)
		}
	}
	u.awaitSlurm("squeue -h", "")
	u.awaitSlurm("squeue -h -t all -o %T -j 4", "CANCELLED")
	if log := server.stderr.String(); strings.Contains(log, "level=WARN") {
		t.Errorf("a worker did not leave in order:\n%s", log)
	}
}

func TestSlurmKeepBacksOffFromJobsThatFail(t *testing.T) {
	u := withSlurm(t)
	u.write("s.yaml", small)
	u.serve("")
	u.run(slurmCommand+" --keep 2", 0, "No sweep is running")
	u.run("coordinator submit s.yaml"+asClient, 0)
	u.run(slurmCommand+" --keep 2 --poll 100ms --worker /bin/false", 1, "FAILED without running a task. Waiting 1.6s", "gave up after 6")
	u.awaitSlurm("squeue -h -t all -o %T", strings.TrimSpace(strings.Repeat("FAILED ", 7)))
}

func TestSlurmWorkerTakesItsOwnJobsCPUs(t *testing.T) {
	u := withSlurm(t)
	server := u.serve("")
	u.write("job.sh", u.run(slurmCommand+" --idle-exit 1s --dry-run -- --exclusive", 0))
	u.env = append(u.env, "SLURM_CPUS_PER_TASK=1")
	u.run(slurmCommand+" --idle-exit 1s -- --exclusive", 0)
	u.system("sbatch job.sh").wait(0)
	server.says("slots=8", 2)
}

// Several clusters need Slurm's accounting database, so a script gives sbatch's documented answer.
func TestSlurmNamesTheClusterToCancelOn(t *testing.T) {
	u := newUser(t)
	u.serve("")
	check(t, os.WriteFile(u.path("sbatch"), []byte("#!/bin/sh\necho '17;north'\n"), 0o755))
	u.env = append(u.env, "PATH="+u.dir)
	if id := u.run(slurmCommand+" -- --clusters=north,south", 0, "'scancel -M north 17'"); id != "17\n" {
		t.Errorf("the id is %q", id)
	}
}
