package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const bowlAndPole = `
problems:
  - {name: bowl, minimize: "sum(i=1..n, i*x[i]^2)", start: [2]}
  - {name: pole, minimize: "sum(i=1..n, log(x[i]))", start: [-1]}
dimensions: [2, 3]
solvers: [lbfgs, cg]
`

func TestRowsAreFilteredOnAServerAndInADirectory(t *testing.T) {
	u := newUser(t)
	u.write("s.yaml", bowlAndPole)
	u.run("coordinator run s.yaml --out server --workers 1", 0)
	u.run("coordinator results server --solver lbfsg", 2, `did you mean "lbfgs"`)
	u.run("coordinator results server --status stuck", 2, "stalled")
	u.run("coordinator results server 2", 2, "no such sweep")
	u.run("coordinator results elsewhere", 2, "it has no store.db")
	wantRows := func(command string) {
		t.Helper()
		for filter, want := range map[string]string{
			"--problem bowl --solver cg --n 3,4": "bowl,3 cg", "--status non_finite,error --n 2 --solver lbfgs": "pole,2 lbfgs", "--n 7": "",
		} {
			var got []string
			for _, line := range strings.Split(u.run(command+" --format csv "+filter, 0), "\n")[1:] {
				if cells := strings.Split(line, ","); line != "" {
					got = append(got, cells[0]+","+cells[1]+" "+cells[3])
				}
			}
			if strings.Join(got, "; ") != want {
				t.Errorf("%s %s gives %q, want %q", command, filter, got, want)
			}
		}
	}
	wantRows("coordinator results server")
	u.serve("")
	u.run("coordinator results server", 1, "ask it with --access")
	wantRows("coordinator results" + asClient)
	wantRows("coordinator watch" + asClient)
}

func TestPruneKeepsTheLatestAndGivesSpaceBack(t *testing.T) {
	u := newUser(t)
	size := func() int { return len(u.read("out/store.db")) }
	for _, sweep := range []struct{ name, starts string }{{"a", "1000"}, {"b", "2"}, {"a", "3"}} {
		u.write("s.yaml", fmt.Sprintf("{name: %s, problems: [rosenbrock], solvers: [lbfgs], starts: [{perturb: 0.1, count: %s}]}", sweep.name, sweep.starts))
		u.run("coordinator run s.yaml --out out --workers 1", 0)
	}
	before, rows := size(), u.run("coordinator results out --format jsonl", 0)
	u.run("coordinator prune out --keep 2 --dry-run", 0, "0 submissions would be dropped")
	u.run("coordinator prune out --dry-run", 0, "would drop sweep 1 (a), with 1,000 rows")
	u.run("coordinator prune out", 0, "1 submission dropped and 2 kept")
	if size() > before/4 || u.run("coordinator results out --format jsonl", 0) != rows {
		t.Errorf("the store went from %d to %d bytes, or its rows changed", before, size())
	}
	u.run("coordinator run s.yaml --out out --workers 1", 0, "0 computed, 3 reused")
	u.run("coordinator prune nowhere", 2, "it has no store.db")
}

func TestPruneSparesAServersUnnamedSweeps(t *testing.T) {
	u := newUser(t)
	for _, solver := range []string{"lbfgs", "cg"} {
		u.write("s.yaml", fmt.Sprintf("{problems: [rosenbrock], solvers: [%s]}", solver))
		u.run("coordinator run s.yaml --out server --workers 1", 0)
	}
	u.run("coordinator prune server --dry-run", 0, "1 submission would be dropped")
	u.write("server/client.access", "{}")
	u.run("coordinator prune server", 0, "without a name are kept", "0 submissions dropped and 2 kept")
}

func TestRunLeavesNoStaleReportOrTemporaryFile(t *testing.T) {
	u := newUser(t)
	u.write("s.yaml", bowlAndPole)
	u.run("coordinator run s.yaml --out out --workers 1", 0)
	u.run("coordinator report out", 0)
	page := u.read("out/report/report.html")
	u.write("out/.results.csv.ABCDEFG2", "problem,n")
	u.run("coordinator run s.yaml --out out --workers 1", 0)
	if hidden, _ := filepath.Glob(u.path("out/.*")); len(hidden) > 0 || u.read("out/report/report.html") != page {
		t.Errorf("an unchanged run left %v, or changed the report", hidden)
	}
	u.write("s.yaml", strings.Replace(bowlAndPole, "[2, 3]", "[2]", 1))
	u.run("coordinator run s.yaml --out out --workers 1", 0, "0 computed", "the report on earlier results is now")
	aside, _ := filepath.Glob(u.path("out/report-*/report.html"))
	if _, err := os.Stat(u.path("out/report")); err == nil || len(aside) != 1 {
		t.Errorf("the stale report is still in place, or not among %v", aside)
	}
}
