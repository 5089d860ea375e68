package sweep

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/internal/testenv"
	"github.com/optsweep/optsweep/kernels/minimize"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// solveRow does what a worker does, from the task and its problem alone.
func solveRow(t *testing.T, p *Plan, i int) minimize.Result {
	task := p.Task(i)
	d := must(Definition(p.Problem(task.ProblemId)))
	return must(must(Solver(task.Solver)).Solve(t.Context(), must(d.Build(int(task.N))), must(Start(task, d)), must(Settings(task, d))))
}

func TestExampleSweepsRun(t *testing.T) {
	paths := must(filepath.Glob(filepath.Join(testenv.Root(t), "sweeps", "*.yaml")))
	if len(paths) < 3 {
		t.Fatalf("found only %v", paths)
	}
	for _, path := range paths {
		p := must(Load(path)).Plan
		if skips := must(p.Preview(minimize.DefaultMemoryLimit)).Skips; len(skips) > 0 {
			t.Errorf("%s skips %v", path, skips)
		}
		converged := 0
		for i := range p.Solvers() {
			if solveRow(t, p, i).Status == minimize.Converged {
				converged++
			}
		}
		if converged == 0 {
			t.Errorf("%s: no solver converges on the first problem", path)
		}
	}
}

func TestShippedSweepsPassTheChecksAndTheSchema(t *testing.T) {
	root := testenv.Root(t)
	paths := []string{filepath.Join(root, "internal", "cli", "init.yaml")}
	for _, pattern := range []string{"sweeps/*.yaml", "sweeps/*/*.yaml", "examples/*.yaml", "examples/*/*.yaml"} {
		paths = append(paths, must(filepath.Glob(filepath.Join(root, pattern)))...)
	}
	if len(paths) < 10 {
		t.Fatalf("found only %v", paths)
	}
	for _, path := range paths {
		if _, err := os.Stat(filepath.Join(filepath.Dir(path), "main.go")); err == nil {
			continue // its names are known only to the program beside it
		}
		if err := validate(string(must(os.ReadFile(path)))); err != nil {
			t.Errorf("%s: %v", path, err)
		}
		if testing.Short() && strings.Contains(path, "studies") {
			continue
		}
		if _, err := Load(path); err != nil {
			t.Error(err)
		}
	}
}

func TestQuickstartIsLargeAndReproducible(t *testing.T) {
	p := must(Load(filepath.Join(testenv.Root(t), "sweeps", "quickstart.yaml"))).Plan
	distinct := map[ID]bool{}
	for i := range p.Len() {
		distinct[p.TaskID(i)] = true
	}
	if len(distinct) < 1000 || p.stop.Time != nil || slices.ContainsFunc(p.solvers, func(s solver) bool { return !s.kernel.Method().Portable }) {
		t.Errorf("%d tasks, the stop rule %v, and the solvers %v", len(distinct), p.stop, p.Solvers())
	}
}

func TestTheManualsSweepsAreSound(t *testing.T) {
	root := testenv.Root(t)
	manual := string(must(os.ReadFile(filepath.Join(root, "docs", "sweep-file.md"))))
	examples := regexp.MustCompile("(?s)```yaml\n(.*?)```").FindAllStringSubmatch(manual, -1)
	if len(examples) == 0 {
		t.Fatal("the manual has no examples")
	}
	for _, example := range examples {
		text := example[1]
		for key, line := range map[string]string{"problems:": "problems: [wood]\n", "solvers:": "solvers: [lbfgs]\n"} {
			if !strings.Contains(text, key) {
				text += line
			}
		}
		if _, err := Parse("example", []byte(text), filepath.Join(root, "sweeps")); err != nil {
			t.Errorf("%s\n%v", text, err)
		}
	}
}

func TestPreviewForeseesWhatTheSolversSkip(t *testing.T) {
	file := mustParse(t, "problems: [wood, hs6, {name: tridia, n: 10}, {name: m, matrix: a.mtx}]\nstop: {iterations: 0}\nsolvers: [cg]")
	s := file.Plan.Sweep()
	s.Solvers = nil
	for _, method := range minimize.Methods() {
		s.Solvers = append(s.Solvers, &optsweepv1.Solver{Method: method.Name})
	}
	p := must(Check(s))
	foreseen := map[int]bool{}
	for _, skip := range must(p.Preview(minimize.DefaultMemoryLimit)).Skips {
		foreseen[skip.Row(0)] = true
	}
	for i := range p.Len() {
		if result := solveRow(t, p, i); foreseen[i] != (result.Status == minimize.Skipped) {
			t.Errorf("%v: foreseen %v, but %v: %s", p.Row(i), foreseen[i], result.Status, result.Message)
		}
	}
}
