package e2e

import (
	"crypto/sha256"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/internal/testenv"
)

// fenced returns the language and the text of each block of code on a page.
func fenced(t testing.TB, page string) (blocks [][2]string) {
	for _, match := range regexp.MustCompile("(?ms)^```(\\w+)\n(.*?)^```").FindAllStringSubmatch(projectFile(t, "docs/"+page), -1) {
		blocks = append(blocks, [2]string{match[1], match[2]})
	}
	return blocks
}

func projectFile(t testing.TB, name string) string {
	text, err := os.ReadFile(filepath.Join(testenv.Root(t), name))
	check(t, err)
	return strings.ReplaceAll(string(text), "\r", "")
}

// pythonUser has a python3 with SciPy, and the programs, on the PATH.
func pythonUser(t *testing.T) *user {
	if testing.Short() {
		t.Skip("Python starts slowly")
	}
	python, u := testenv.Python(t, "scipy"), newUser(t)
	u.env = []string{"PATH=" + strings.Join([]string{u.bin, filepath.Dir(python), os.Getenv("PATH")}, string(os.PathListSeparator))}
	return u
}

func statuses(t *testing.T, results string) string {
	var all []string
	for _, row := range table(t, results) {
		all = append(all, row["status"])
	}
	return strings.Join(all, " ")
}

func wantStatuses(t *testing.T, results, want string) {
	t.Helper()
	if got := statuses(t, results); got != strings.TrimSpace(want) {
		t.Errorf("want %s in\n%s", want, results)
	}
}

func TestLibraryPageShowsTheExampleFunctions(t *testing.T) {
	examples := strings.ReplaceAll(projectFile(t, "kernels/minimize/example_test.go"), "\n\t", "\n")
	blocks := fenced(t, "reference/library.md")
	for _, block := range blocks {
		if !strings.Contains(examples, "() {\n"+block[1]+"}\n") {
			t.Errorf("no Example function is\n%s", block[1])
		}
	}
	if len(blocks) < 5 {
		t.Errorf("found %d examples", len(blocks))
	}
}

func TestOwnSolversPage(t *testing.T) {
	testenv.Long(t, "builds solvers in C and Go, and runs three peers")
	u := pythonUser(t)
	testenv.Python(t, "nlopt, ctypes.util; assert ctypes.util.find_library('ipopt')")
	followPage(u, "reference/own-solvers.md")
	for pair := range slices.Chunk(table(t, u.read("optsweep-results/cg/results.csv")), 2) {
		builtIn, own := number(t, pair[0]["f_evals"])+number(t, pair[0]["g_evals"]), number(t, pair[1]["f_evals"])+number(t, pair[1]["g_evals"])
		if !(math.Abs(own/builtIn-1) <= 0.05) {
			t.Errorf("on %s cg takes %v evaluations, and the page's method %v", pair[0]["problem"], builtIn, own)
		}
	}
	const solved = "converged "
	for name, want := range map[string]string{
		"remote": solved + solved, "registered": solved + solved,
		"cg": strings.Repeat(solved, 6), "peers": strings.Repeat(solved, 5) + "skipped " + strings.Repeat(solved, 4),
	} {
		wantStatuses(t, u.read("optsweep-results/"+name+"/results.csv"), want)
	}
	for id, name := range map[string]string{"1": "remote", "2": "registered"} {
		served := table(t, u.run("coordinator results --format csv "+id+asClient, 0))
		for i, row := range table(t, u.read("optsweep-results/"+name+"/results.csv")) {
			if served[i]["f"] != row["f"] || served[i]["g_evals"] != row["g_evals"] {
				t.Errorf("the server has %v, and run %v", served[i], row)
			}
		}
	}

	examples := filepath.Join(testenv.Root(t), "examples")
	for example, rows := range map[string]int{"go/sweep": 12, "python/sweep": 9, "scipy/sweep": 18, "scipy/constrained": 9} {
		u.launch(exec.Command(u.path("mine"), "run", filepath.Join(examples, example+".yaml"), "--out", "out", "--workers", "1")).wait(0)
		wantStatuses(t, u.read("out/results.csv"), strings.Repeat(solved, rows))
	}
}

// giveUp writes a solver that ends every run with the reason, which it has from a folder that its command does not name.
func giveUp(u *user, reason string) {
	check(u.t, os.MkdirAll(u.path("lib"), 0o700))
	u.write("lib/reason.py", "REASON = '"+reason+"'\n")
	u.write("solver.py", `import sys
sys.path.append("lib")
from optsweep_solver import *
from reason import REASON
def solve(problem, x): raise Failure(REASON)
serve(solve)
`)
}

func TestEditedProgramGivesNewResults(t *testing.T) {
	testenv.Long(t, "starts Python many times")
	u := pythonUser(t)
	u.write("s.yaml", "problems: wood\nsolvers: [cg, {program: p}, {name: fixed, program: p, version: 1}]")
	const offer = "p=python3 -B solver.py"
	u.serve("")
	u.launch(exec.Command(filepath.Join(u.bin, "worker"), "--access", "server/worker.access", "--slots", "1", "--program", offer))
	code := regexp.MustCompile(`"solver_code":"sha256=([0-9a-f]{64}) python=3\.\S+ numpy=\d\S+ scipy=\d\S+ `)
	for _, step := range []struct {
		edit         func()
		reason, want string
	}{
		{func() { giveUp(u, "first") }, "first", "3 computed, 0 reused"},
		{func() {}, "first", "1 computed, 2 reused"},
		{func() { giveUp(u, "second") }, "second", "2 computed, 1 reused"},
		{func() { u.write("solver.py", strings.Replace(u.read("solver.py"), "(REASON)", "('third')", 1)) }, "third", "2 computed, 1 reused"},
	} {
		step.edit()
		u.run("coordinator submit s.yaml --wait"+asClient, 0, step.want)
		u.launch(exec.Command(filepath.Join(u.bin, "coordinator"), "run", "s.yaml", "--out", "out", "--workers", "1", "--program", offer)).wait(0, step.want)
		for _, results := range []string{u.run("coordinator results --format csv"+asClient, 0), u.read("out/results.csv")} {
			if rows := table(t, results); !strings.HasPrefix(rows[1]["message"], step.reason) || !strings.HasPrefix(rows[2]["message"], step.reason) {
				t.Errorf("after the %s edit:\n%s", step.reason, results)
			}
		}
		rows := u.run("coordinator results --format jsonl"+asClient, 0)
		found := code.FindAllStringSubmatch(rows, -1)
		if len(found) != 2 || found[1][1] != fmt.Sprintf("%x", sha256.Sum256([]byte(u.read("solver.py")))) {
			t.Errorf("want the script's hash and the versions in two of\n%s", rows)
		}
	}
}

func TestSweepOutlivesFailingPrograms(t *testing.T) {
	u, shell := newUser(t), testenv.Program(t, "sh")
	u.write("bad.sh", `echo optsweep solver 1; echo "about to $1" >&2; head -c 8 >/dev/null
case $1 in crash) kill -KILL $$;; hang) sleep 1000;; flood) yes;; print) echo hello; sleep 1000;; esac`)
	u.write("s.yaml", strings.ReplaceAll(`
problems: wood
solvers: [{command: [[SH, bad.sh, crash], [SH, bad.sh, hang], [SH, bad.sh, flood], [SH, bad.sh, print]]}, lbfgs]
stop: {time: 2s}`, "SH", "'"+shell+"'"))
	u.run("coordinator run s.yaml --out out", 0)
	wantStatuses(t, u.read("out/results.csv"), "error time_limit error error converged")
	for _, row := range table(t, u.read("out/results.csv"))[:4] {
		if !strings.Contains(row["message"], "standard error: about to "+strings.Fields(row["solver"])[2]) {
			t.Errorf("%s: %s", row["solver"], row["message"])
		}
	}
}

func TestSubmittedSweepsStartNoCommand(t *testing.T) {
	u := newUser(t)
	u.write("command.yaml", "problems: wood\nsolvers: {command: [touch, ran]}")
	u.write("path.yaml", "problems: wood\nsolvers: {program: /bin/touch}")
	u.write("name.yaml", "problems: wood\nsolvers: [{program: touch}, cg]")
	u.serve("")
	u.start(startWorker + " --slots 1")
	u.run("coordinator submit command.yaml"+asClient, 2, "--program 'mine=touch ran'")
	u.run("coordinator submit path.yaml"+asClient, 2, "not a name")
	u.run("coordinator submit name.yaml"+asClient, 0)
	eventually(t, "status to name what is missing", func() bool {
		return strings.Contains(u.run("coordinator status 1"+asClient, 0), "touch") &&
			statuses(t, u.run("coordinator results --format csv"+asClient, 0)) == "converged"
	})
	u.run("coordinator plan command.yaml", 0)
	u.run("coordinator run name.yaml", 2, "needs --program touch=COMMAND")
	if _, err := os.Stat(u.path("ran")); err == nil {
		t.Error("the command ran")
	}
}

func number(t testing.TB, cell string) float64 {
	t.Helper()
	value, err := strconv.ParseFloat(cell, 64)
	check(t, err)
	return value
}
