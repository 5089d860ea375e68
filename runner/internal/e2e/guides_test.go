package e2e

import (
	"math"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/internal/testenv"
)

// followPage saves the files that a page shows, types the commands of its sh blocks, and returns what they print.
// Commands that need other machines are indented on the page, and so are left out.
func followPage(u *user, page string) (printed string) {
	for _, block := range fenced(u.t, page) {
		language, text := block[0], block[1]
		if language != "sh" {
			u.write(strings.Fields(text)[1], text) // its first line is a comment with its name
			continue
		}
		for line := range strings.Lines(text) {
			line, _, _ = strings.Cut(line, " #")
			printed += typeLine(u, strings.TrimSpace(line))
		}
	}
	return strings.Join(strings.Fields(printed), " ")
}

func typeLine(u *user, line string) (stdout string) {
	shell := testenv.Program(u.t, "sh")
	switch {
	case strings.HasSuffix(line, " &"):
		p := u.launch(exec.Command(shell, "-c", "exec "+strings.TrimSuffix(line, " &")))
		if strings.Contains(line, " serve ") {
			p.says("listening on", 1)
		} else {
			p.says("connected", 1)
		}
		return ""
	case strings.HasPrefix(line, "export "):
		u.env = append(u.env, strings.ReplaceAll(strings.TrimPrefix(line, "export "), "$PWD", u.dir))
		return ""
	case strings.HasPrefix(line, "git clone "):
		unpackSomeOfCUTEst(u)
		return ""
	case strings.HasPrefix(line, "cc "):
		testenv.Program(u.t, "cc")
	case strings.HasPrefix(line, "go build"):
		line = "cd '" + testenv.Root(u.t) + "' && " + strings.Replace(line, "-o ", "-buildvcs=false -o '"+u.dir+"'/", 1)
	}
	stdout = u.launch(exec.Command(shell, "-c", line)).wait(0)
	if strings.Contains(line, " solve ") && !strings.Contains(stdout, "converged") {
		u.t.Errorf("%s:\n%s", line, stdout)
	}
	return stdout
}

// unpackSomeOfCUTEst stands in for cloning the collection, with the files that the guide names and one more.
func unpackSomeOfCUTEst(u *user) {
	testenv.Program(u.t, "xz")
	tar := exec.Command(testenv.Program(u.t, "tar"), "-xJf", testenv.Reference(u.t, "cutest/sif.tar.xz"))
	for _, name := range []string{"ARWHEAD", "ENGVAL1", "HS71", "ROSENBR", "TORSION1"} {
		tar.Args = append(tar.Args, "sif/"+name+".SIF")
	}
	u.launch(tar).wait(0)
	check(u.t, os.Rename(u.path("sif"), u.path("SIF")))
}

// shellUser has the programs on the PATH.
func shellUser(t *testing.T) *user {
	u := newUser(t)
	u.env = []string{"PATH=" + u.bin + string(os.PathListSeparator) + os.Getenv("PATH")}
	return u
}

func wantPrinted(t *testing.T, printed string, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if !strings.Contains(printed, text) {
			t.Errorf("want %q in: %s", text, printed)
		}
	}
}

func TestGuideComparesAMethod(t *testing.T) {
	testenv.Long(t, "runs a sweep of a method in Python")
	wantPrinted(t, followPage(pythonUser(t), "guides/compare-my-method.md"), "mine loses to lbfgs", "mine on beale")
}

func TestGuideSolvesProblems(t *testing.T) {
	u := pythonUser(t)
	wantPrinted(t, followPage(u, "guides/solve-my-problem.md"), "standard error")

	// The best box is 0.8 high on a square of side a, where a² + 3.2a = 12. The fit's value is that of SciPy's curve_fit.
	side := math.Sqrt(1.6*1.6+12) - 1.6
	for name, want := range map[string]float64{"fit": 0.005789994379, "box": 0.8 * side * side, "valley": 0} {
		rows := table(t, u.read("optsweep-results/"+name+"/results.csv"))
		if len(rows) == 0 {
			t.Errorf("%s has no rows", name)
		}
		for _, row := range rows {
			if row["status"] != "converged" || !(math.Abs(number(t, row["f"])-want) <= 1e-6*want+1e-10) {
				t.Errorf("want f = %v in %v", want, row)
			}
		}
	}
}

func TestGuideUsesCUTEst(t *testing.T) {
	u := shellUser(t)
	u.env = append(u.env, "XDG_CACHE_HOME="+t.TempDir())
	wantPrinted(t, followPage(u, "guides/cutest.md"), "17.014017") // the published optimum of HS71
	wantStatuses(t, u.read("optsweep-results/small/results.csv"), strings.Repeat("converged ", 9))
	for _, row := range table(t, u.read("optsweep-results/large/results.csv")) {
		if number(t, row["n"]) < 400 || row["solved"] != "true" {
			t.Errorf("got %v", row)
		}
	}
}

func TestGuideRunsTwoWorkers(t *testing.T) {
	u := shellUser(t)
	wantPrinted(t, followPage(u, "guides/cluster.md"), "finished", "#SBATCH --array=1-4")
	u.run("coordinator run sweep.yaml --out alone", 0)
	alone := u.run("coordinator results alone --format csv", 0)
	wantSame(t, numbers(t, u.read("results.csv")), numbers(t, alone))
}
