package e2e

import (
	"encoding/json"
	"fmt"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"golang.org/x/sys/cpu"

	"github.com/optsweep/optsweep/internal/testenv"
	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/vec"
)

// crossBuild compiles the programs for another target, which takes minutes from a cold cache.
func crossBuild(t *testing.T, env ...string) string {
	testenv.Long(t, "builds the programs for another processor")
	if runtime.GOOS != "linux" || runtime.GOARCH != "amd64" {
		t.Skip("cross-builds are compared with linux/amd64")
	}
	return build(t, env...)
}

// buildV3 compiles for the x86 level at which Go fuses multiplications with additions.
func buildV3(t *testing.T) string {
	bin := crossBuild(t, "GOAMD64=v3")
	if !cpu.X86.HasAVX2 || !cpu.X86.HasFMA {
		testenv.Missing(t, "needs a processor with AVX2 and FMA")
	}
	return bin
}

// reproducible is false for the baselines, whose arithmetic is gonum's.
func reproducible(solver string) bool { return !strings.Contains(solver, "gonum-") }

func TestQuickstartIsTheSameHoweverItRuns(t *testing.T) {
	testenv.Long(t, "runs the quickstart several times")
	quickstart := func(t *testing.T, bin, simd string, workers int) []string {
		u := &user{t: t, dir: t.TempDir(), bin: bin, env: []string{"OPTSWEEP_SIMD=" + simd}}
		cmd := u.command(fmt.Sprint("coordinator run --out out --workers ", workers))
		cmd.Args = append(cmd.Args, filepath.Join(testenv.Root(t), "sweeps", "quickstart.yaml"))
		u.launch(cmd).wait(0, " 0 reused")
		return numbers(t, u.read("out/results.csv"))
	}
	want := quickstart(t, build(t), "", 1)
	if len(want) < 1000 {
		t.Errorf("the quickstart has %d rows", len(want))
	}
	for _, path := range vec.Available() {
		t.Run(path.String(), func(t *testing.T) { wantSame(t, quickstart(t, build(t), path.String(), 2), want) })
	}
	t.Run("GOAMD64=v3", func(t *testing.T) {
		wantSame(t, quickstart(t, buildV3(t), "", 2), want)
	})
}

// everyMethod returns a sweep on which each reproducible method has something to solve, and which records
// every iterate.
func everyMethod() (sweep string, methods []string) {
	for _, m := range minimize.Methods() {
		if reproducible(m.Name) {
			methods = append(methods, m.Name)
		}
	}
	return `
problems:
  - wood
  - {name: tridia, dimensions: [37]}
  - {name: trigonometric, dimensions: [9]}
  - {name: raydan-1, dimensions: [70]}
  - name: functions
    dimensions: [11]
    minimize: sum(i=1..n, log(1+x[i]^2) + exp(x[i]/i) + sin(x[i])*cos(i*x[i])/9 + (2+x[i]^2)^1.3)
    start: 1/i
  - name: ellipse
    n: 3
    minimize: x[1] + exp(x[2]) + x[3]^2
    subject_to: ["x[1]^2 + 2*x[2]^2 + x[3]^2 = 2"]
    start: [-1, -0.4, 0.3]
starts: [standard, {perturb: 0.2}]
stop: {iterations: 40}
record: [x, multipliers, trace, diagnostics]
solvers: [` + strings.Join(methods, ", ") + "]\n", methods
}

// wholeRows has one worker compute everyMethod, and returns all that was stored except times and provenance.
func wholeRows(t *testing.T, simd string, worker ...string) (rows []string) {
	u := newUser(t)
	sweep, methods := everyMethod()
	u.write("s.yaml", sweep)
	server := u.serve("--lease 2m") // an emulated worker is slow
	u.env = []string{"OPTSWEEP_SIMD=" + simd}
	u.launch(exec.Command(worker[0], append(worker[1:], "--access", "server/worker.access")...))
	u.env = nil
	server.says("joined", 1)
	u.run("coordinator submit s.yaml --wait"+asClient, 0)
	moved := map[any]bool{}
	for line := range strings.Lines(u.run("coordinator results --format jsonl"+asClient, 0)) {
		var row map[string]any
		decoder := json.NewDecoder(strings.NewReader(line))
		decoder.UseNumber()
		check(t, decoder.Decode(&row))
		if row["status"] == "error" || simd != "" && !strings.Contains(line, fmt.Sprintf(`"simd":%q`, simd)) {
			t.Fatalf("want a result from the path %q: %.500s", simd, line)
		}
		moved[row["solver"]] = moved[row["solver"]] || row["iterations"] != json.Number("0")
		for _, name := range []string{"cpu_seconds", "wall_seconds", "worker", "version", "processor", "simd", "provenance"} {
			delete(row, name)
		}
		rows = append(rows, fmt.Sprint(row["solver"], " ", row["problem"], " ", row))
	}
	for _, method := range methods {
		if !moved[method] {
			t.Errorf("%s took no step on any problem", method)
		}
	}
	return rows
}

func TestEveryMethodGivesTheSameBitsEverywhere(t *testing.T) {
	native := filepath.Join(build(t), "worker")
	want := wholeRows(t, "", native)
	for _, path := range vec.Available() {
		if path != vec.Active() {
			t.Run(path.String(), func(t *testing.T) { wantSame(t, wholeRows(t, path.String(), native), want) })
		}
	}
	t.Run("GOAMD64=v3", func(t *testing.T) {
		wantSame(t, wholeRows(t, "off", filepath.Join(buildV3(t), "worker")), want)
	})
	t.Run("arm64", func(t *testing.T) {
		bin := crossBuild(t, "GOARCH=arm64")
		for _, path := range []string{"neon", "off"} {
			wantSame(t, wholeRows(t, path, testenv.Program(t, "qemu-aarch64"), filepath.Join(bin, "worker")), want)
		}
	})
}
