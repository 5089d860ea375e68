package e2e

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"
)

const startWorker = "worker --access server/worker.access"

func TestServerDoesTheSameJobAsRun(t *testing.T) {
	u := newUser(t)
	u.write("s.yaml", small)
	ranking := u.run("coordinator run s.yaml --out out", 0)
	want := numbers(t, u.read("out/results.csv"))

	server := u.serve("")
	u.run("coordinator serve --dir server", 1, "in use by another coordinator")
	u.run("coordinator results"+asClient, 2, "no sweep")
	if id := u.run("coordinator submit s.yaml"+asClient, 0); id != "1\n" {
		t.Errorf("submit printed %q", id)
	}
	watch := u.start("coordinator watch 1 --format csv" + asClient)
	watch.says("No worker is connected", 1)
	u.start(startWorker + " --slots 2 --name hand")
	arrived := numbers(t, watch.wait(0, "sweep 1 finished, 12 rows: 12 computed"))
	wantSame(t, slices.Sorted(slices.Values(arrived)), slices.Sorted(slices.Values(want)))
	wantSame(t, numbers(t, u.run("coordinator results --format csv"+asClient, 0)), want)
	if got := u.run("coordinator results --rank-by evaluations"+asClient, 0); got != ranking {
		t.Errorf("the ranking is\n%s\nwant\n%s", got, ranking)
	}
	for line := range strings.Lines(u.run("coordinator results 1 --format jsonl"+asClient, 0)) {
		var row struct {
			N int
			X []float64
		}
		if check(t, json.Unmarshal([]byte(line), &row)); len(row.X) != row.N || row.N == 0 {
			t.Errorf("a row lacks its point: %s", line)
		}
	}

	u.run("coordinator submit s.yaml --wait"+asClient, 0, "0 computed, 12 reused")
	if sweeps := table(t, u.run("coordinator status --format csv"+asClient, 0)); len(sweeps) != 2 || sweeps[1]["reused"] != "12" {
		t.Errorf("status: %v", sweeps)
	}
	if status := u.run("coordinator status 1"+asClient, 0); !strings.Contains(status, "finished") || !strings.Contains(status, "hand") {
		t.Errorf("status:\n%s", status)
	}
	u.run("coordinator watch 3"+asClient, 2, "no such sweep")
	u.run("coordinator status --access server/worker.access", 2, "give client.access")
	u.write("stale.access", strings.Replace(u.read("server/worker.access"), `"token":"`, `"token":"old`, 1))
	u.run("worker --access stale.access", 1, "does not accept this token")
	server.kill()
	u.run("coordinator status"+asClient, 1, "cannot reach the server")
}

func TestCancelFreesTheWorker(t *testing.T) {
	u := newUser(t)
	u.write("endless.yaml", endless)
	u.write("s.yaml", small)
	server := u.serve("")
	u.start(startWorker + " --slots 1")
	server.says("joined", 1)
	u.run("coordinator cancel"+asClient, 2, "0 sweeps are running")
	waiting := u.start("coordinator submit endless.yaml --wait" + asClient)
	server.says("submitted", 1)
	if got := table(t, u.run("coordinator cancel --format csv"+asClient, 0)); got[0]["state"] != "cancelled" {
		t.Errorf("cancel printed %v", got)
	}
	waiting.wait(1, "sweep 1 cancelled")
	u.run("coordinator submit s.yaml --wait"+asClient, 0, "12 computed")
}

func TestKilledServerResumesWithItsWorkerAndWatcher(t *testing.T) {
	const rows = 5000
	u := newUser(t)
	u.write("s.yaml", many(rows))
	server := u.serve("")
	files := u.read("server/worker.access") + u.read("server/client.access")
	u.run("coordinator submit s.yaml"+asClient, 0)
	watch := u.start("coordinator watch --format csv" + asClient)
	watch.says("No worker", 1)
	u.start(startWorker + " --slots 1")
	eventually(t, "some rows", func() bool { return strings.Count(watch.stdout.String(), "\n") > 1 })
	server.kill()
	u.serve("")
	if u.read("server/worker.access")+u.read("server/client.access") != files {
		t.Error("the access files changed")
	}
	// Had the server lost a row that it had shown, the row would now have other times.
	watched := strings.Split(watch.wait(0, "5,000 computed"), "\n")
	stored := strings.Split(u.run("coordinator results --format csv"+asClient, 0), "\n")
	wantSame(t, slices.Sorted(slices.Values(watched)), slices.Sorted(slices.Values(stored)))
}

func TestThousandsOfFailuresStreamLikeAnyRows(t *testing.T) {
	u := newUser(t)
	u.write("s.yaml", `
problems: [{name: outside, n: 1, minimize: "log(x[1])", start: [-5]}]
starts: [{perturb: 0.1, count: 5000}]
solvers: [lbfgs]
`)
	u.serve("")
	u.start(startWorker)
	u.run("coordinator submit s.yaml"+asClient, 0)
	if got := strings.Count(u.run("coordinator watch --format jsonl"+asClient, 0, "finished"), `"non_finite"`); got != 5000 {
		t.Errorf("%d failures arrived", got)
	}
}

func TestWatchContinuesFromAnOffsetAndDeleteRemoves(t *testing.T) {
	u := newUser(t)
	u.write("s.yaml", small)
	u.serve("")
	u.run("coordinator submit s.yaml"+asClient, 0)
	u.run("coordinator delete 1"+asClient, 2, "cancel it first")
	u.start(startWorker)
	all := slices.Collect(strings.Lines(u.run("coordinator watch --format jsonl"+asClient, 0)))
	wantSame(t, slices.Collect(strings.Lines(u.run("coordinator watch --offset 5 --format jsonl"+asClient, 0))), all[5:])
	u.run("coordinator watch --offset -1"+asClient, 2, "negative")

	u.run("coordinator delete 1 9"+asClient, 2, "no such sweep")
	u.run("coordinator delete 1"+asClient, 0, "sweep 1 deleted, with 12 rows")
	u.run("coordinator results 1"+asClient, 2, "no such sweep")
	if id := u.run("coordinator submit s.yaml --wait"+asClient, 0, "12 computed"); id != "2\n" {
		t.Errorf("the next sweep is %q", id)
	}
}

func TestTheEnvironmentNamesTheServerWhenNoSourceIsGiven(t *testing.T) {
	u := newUser(t)
	u.write("here.yaml", "{problems: beale, solvers: cg}")
	u.write("there.yaml", "{problems: wood, solvers: lbfgs}")
	u.run("coordinator run here.yaml --out here --workers 1", 0)
	u.serve("")
	u.start(startWorker + " --slots 1")
	u.run("coordinator submit there.yaml --wait"+asClient, 0)
	u.write("token", u.read("server/client.access"))

	for command, folder := range map[string]string{"report --print csv": " here", "best": " here", "solve --row 0": " --from here"} {
		u.env = append(u.env, "OPTSWEEP_ACCESS=")
		u.run("coordinator "+command, 2, "is missing", "set OPTSWEEP_ACCESS")
		u.env = append(u.env, "OPTSWEEP_ACCESS=token")
		if got := u.run("coordinator "+command, 0); !strings.Contains(got, "wood") {
			t.Errorf("%s did not read the server:\n%s", command, got)
		}
		if got := u.run("coordinator "+command+folder, 0); !strings.Contains(got, "beale") || strings.Contains(got, "wood") {
			t.Errorf("%s did not read the folder alone:\n%s", command+folder, got)
		}
	}
}
