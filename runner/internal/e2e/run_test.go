package e2e

import (
	"os"
	"strconv"
	"strings"
	"testing"
)

func TestRunRanksAndReuses(t *testing.T) {
	u := newUser(t)
	u.write("study.yaml", small)
	ranking := u.run("coordinator run study.yaml", 0, "12 rows: 12 computed, 0 reused")
	if !strings.Contains(ranking, "lbfgs") || !strings.Contains(ranking, "cg") {
		t.Errorf("the ranking is:\n%s", ranking)
	}
	const results = "optsweep-results/study/results.csv"
	first := u.read(results)
	rows := table(t, first)
	if f, err := strconv.ParseFloat(rows[0]["f"], 64); len(rows) != 12 || rows[0]["status"] != "converged" || err != nil || !(f < 1e-11) {
		t.Errorf("%d rows, of which the first is %v", len(rows), rows[0])
	}

	if again := u.run("coordinator run study.yaml", 0, "0 computed, 12 reused"); again != ranking || u.read(results) != first {
		t.Error("reused results differ from the first")
	}
	u.run("coordinator run study.yaml --fresh --workers 1 --rank-by iterations", 0, "12 computed, 0 reused")
	wantSame(t, numbers(t, u.read(results)), numbers(t, first))

	u.write("study.yaml", `
name: reordered and renamed
solvers: [{method: cg, name: conjugate}, {method: lbfgs, name: limited}, {method: lbfgs, name: twin}]
starts: [{scale: 10}, standard]
problems: [{name: tridia, dimensions: [10]}, wood, rosenbrock]
`)
	u.run("coordinator run study.yaml", 0, "18 rows: 0 computed, 18 reused")
	if last := table(t, u.read(results))[17]; last["solver"] != "twin" || last["f"] != rows[0]["f"] {
		t.Errorf("the last row is %v, want the numbers of %v", last, rows[0])
	}
}

func TestSkippedAndTimedOutRowsRunAgain(t *testing.T) {
	u := newUser(t)
	u.write("dense.yaml", "problems: [tridia]\ndimensions: [10, 1000]\nsolvers: [bfgs]\n")
	u.run("coordinator run dense.yaml --out out --memory-limit 1MB", 0, "2 computed")
	if got := table(t, u.read("out/results.csv"))[1]; got["status"] != "skipped" {
		t.Errorf("past the memory limit: %v", got)
	}
	u.run("coordinator run dense.yaml --out out", 0, "1 computed, 1 reused")

	u.write("slow.yaml", strings.Replace(endless, "stop: {", "stop: {time: 50ms, ", 1))
	for range 2 {
		u.run("coordinator run slow.yaml --out out", 0, "1 computed, 0 reused")
		if got := table(t, u.read("out/results.csv"))[0]; got["status"] != "time_limit" {
			t.Errorf("the endless task: %v", got)
		}
	}
}

func TestDamagedStoreIsRefusedUntouched(t *testing.T) {
	u := newUser(t)
	u.write("s.yaml", small)
	u.run("coordinator run s.yaml --out out", 0)
	sound, results := u.read("out/store.db"), u.read("out/results.csv")
	for _, damaged := range []string{sound[:3*os.Getpagesize()+1], strings.ReplaceAll(sound, "rosenbrock", "rosenbrick"), "", results} {
		u.write("out/store.db", damaged)
		u.run("coordinator run s.yaml --out out", 1, "store.db is damaged")
		u.run("coordinator serve --dir out", 1, "store.db is damaged")
		if u.read("out/store.db") != damaged || u.read("out/results.csv") != results {
			t.Fatal("the directory was changed")
		}
	}
}

func TestBadInputIsRefusedBeforeAnyWork(t *testing.T) {
	u := newUser(t)
	u.write("s.yaml", small)
	u.write("typo.yaml", "problems: [wood]\nsolvers: [lbgfs]\n")
	for line, want := range map[string]string{
		"coordinator run missing.yaml":                   "missing.yaml",
		"coordinator run typo.yaml":                      "typo.yaml:2",
		"coordinator run s.yaml --workers 0":             "--workers 0",
		"coordinator run s.yaml --out s.yaml":            "not a directory",
		"coordinator run s.yaml --lease 1ms":             "at least",
		"coordinator run s.yaml --memory-limit 4":        "unit",
		"coordinator serve":                              "dir",
		"coordinator serve --dir d --listen 7070":        "HOST:PORT",
		"coordinator submit s.yaml --access s.yaml":      "not an access file",
		"coordinator status --access missing.access":     "missing.access",
		"coordinator local-worker name":                  "coordinator run",
		"worker":                                         "access",
		"worker --access s.yaml":                         "not an access file",
		"worker --access missing.access --slots 1000000": "--slots",
	} {
		if stdout := u.run(line, 2, want); stdout != "" {
			t.Errorf("%s printed %q", line, stdout)
		}
	}
	if entries, _ := os.ReadDir(u.dir); len(entries) != 2 {
		t.Errorf("the directory now has %v", entries)
	}
}
