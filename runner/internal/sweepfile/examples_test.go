package sweepfile

import (
	"cmp"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/goccy/go-yaml"

	"github.com/optsweep/optsweep/internal/datafile"
	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/internal/testenv"
	"github.com/optsweep/optsweep/kernels/formula"
	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/problem"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/plan"
	"github.com/optsweep/optsweep/runner/internal/task"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// solveRow does what a worker does, from the task and its problem alone.
func solveRow(t *testing.T, p *plan.Plan, i int) minimize.Result {
	given := p.Task(i)
	d := must(task.Definition(p.Problem(given.ProblemId)))
	return must(must(task.Solver(given.Solver)).Solve(t.Context(), must(d.Build(int(given.N))), must(d.StartAt(int(given.N), task.Start(given))), must(task.Settings(given, d))))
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
	paths := []string{filepath.Join(root, "runner", "cli", "init.yaml")}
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
		text := string(must(os.ReadFile(path)))
		if err := validate(text); err != nil {
			t.Errorf("%s: %v", path, err)
		}
		lacksCollection := strings.Contains(text, "set: cutest") && os.Getenv("MASTSIF") == ""
		if lacksCollection || testing.Short() && strings.Contains(path, "studies") {
			continue
		}
		if _, err := Load(path); err != nil {
			t.Error(err)
		}
	}
}

func TestQuickstartIsLargeAndReproducible(t *testing.T) {
	p := must(Load(filepath.Join(testenv.Root(t), "sweeps", "quickstart.yaml"))).Plan
	distinct := map[plan.ID]bool{}
	for i := range p.Len() {
		distinct[p.TaskID(i)] = true
	}
	stop := p.Sweep().GetStop()
	varies := func(s *optsweepv1.Solver) bool { return !must(task.Solver(s)).Method().Portable }
	if len(distinct) < 1000 || stop.GetTime() != nil || slices.ContainsFunc(p.Sweep().Solvers, varies) {
		t.Errorf("%d tasks, the stop rule %v, and the solvers %v", len(distinct), stop, p.Solvers())
	}
}

func manualPage(t *testing.T, name string) string {
	return strings.ReplaceAll(string(must(os.ReadFile(filepath.Join(testenv.Root(t), "docs", name)))), "\r", "")
}

func yamlExamples(t *testing.T, page string) (examples []string) {
	for _, match := range regexp.MustCompile("(?s)```yaml\n(.*?)```").FindAllStringSubmatch(page, -1) {
		examples = append(examples, match[1])
	}
	if len(examples) == 0 {
		t.Fatal("the page has no examples")
	}
	return examples
}

// runExample demands that each of the last few problems converges at its first size and start, with some solver.
func runExample(t *testing.T, text string) {
	file, err := Parse("example", []byte(text), filepath.Join(testenv.Root(t), "sweeps"))
	if err = cmp.Or(err, validate(text)); err != nil {
		t.Errorf("%s\n%v", text, err)
		return
	}
	p := file.Plan
	for _, entry := range p.Sweep().Problems[max(len(p.Sweep().Problems)-4, 0):] {
		first, converged := 0, false
		for p.Row(first).Problem != entry.Name {
			first++
		}
		for i := range p.Solvers() {
			converged = solveRow(t, p, first+i).Status == minimize.Converged || converged
		}
		if !converged {
			t.Errorf("%s\nno solver converges on %s", text, entry.Name)
		}
	}
}

func TestTheSweepFilePagesExamplesRun(t *testing.T) {
	page := manualPage(t, "reference/sweep-file.md")
	for _, text := range yamlExamples(t, page) {
		for key, line := range map[string]string{"problems:": "problems: [wood]\n", "solvers:": "solvers: [lbfgs, sqp, lbfgsb]\n"} {
			if !strings.Contains(text, key) {
				text += line
			}
		}
		runExample(t, text)
	}
	var outline object
	if err := yaml.Unmarshal(schemaOutline, &outline); err != nil {
		t.Fatal(err)
	}
	walk(outline, "", func(under string, value any) {
		properties, _ := value.(object)
		for key := range properties {
			if under == "properties" && !regexp.MustCompile("[`{ ]"+regexp.QuoteMeta(key)+"[`:]").MatchString(page) {
				t.Errorf("docs/reference/sweep-file.md lacks the key %s", key)
			}
		}
	})
}

func TestTheFormulaPagesExamplesRun(t *testing.T) {
	page := manualPage(t, "reference/formulas.md")
	for _, text := range yamlExamples(t, page) {
		runExample(t, "solvers: sqp\ndimensions: 10\nproblems:\n  name: p\n  "+strings.ReplaceAll(text, "\n", "\n  "))
	}
	data := formula.Data{"a": {1, 2, 3, 4}, "b": {2, 2, 1, 1}}
	row := &formula.Matrix{Rows: 1, Cols: 4, Values: []float64{1, 2, 3, 4}}
	sums := regexp.MustCompile("`((?:sum|prod)\\([^`]*x\\[[^`]*)`").FindAllStringSubmatch(page, -1)
	for _, match := range sums {
		source, n := match[1], 4
		if !strings.HasPrefix(source, "sum(i=") {
			source = "sum(i=1..1, " + source + ")"
		}
		if strings.Contains(source, "i+20") {
			n = 21
		}
		scope := formula.Scope{N: n, Data: data}
		if strings.Contains(source, "[i,j]") {
			scope.Matrices = map[string]*formula.Matrix{"X": row, "S": row}
		}
		if f, err := scope.Compile(source); err != nil || math.IsNaN(f.Value(make([]float64, n))) {
			t.Errorf("%s: %v", source, err)
		}
	}
	if len(sums) < 10 {
		t.Errorf("found only %v", sums)
	}
	if _, err := formula.Compile("sum(i=1..n, (x[i+1]-x[i])^2)", 10, nil); err == nil || !strings.Contains(page, err.Error()) {
		t.Errorf("the page's message is now\n%v", err)
	}
}

func TestTheLimitsPageIsTrue(t *testing.T) {
	page := manualPage(t, "reference/limits.md")
	for row, limit := range map[string]int{
		"Size": maxFileBytes >> 20, "Values and punctuation": maxTokens, "Keys": maxKeys, "Lists and maps": maxDepth,
		"Values that aliases": maxAliased, "Tasks": plan.MaxTasks, "Problems": maxProblems, "Solvers": plan.MaxSolvers, "Sizes in": maxDimensions,
		"Combinations": plan.MaxCombinations, "n;": problem.MaxN, "`timings`": plan.MaxTimings, "The whole": plan.MaxBytes >> 20,
		"Size, unpacked": datafile.MaxBytes >> 20, "Numbers": datafile.MaxNumbers, "Cells": datafile.MaxColumns, "Entries": datafile.MaxEntries,
	} {
		if !regexp.MustCompile(`\| ` + row + `[^|]*\| ` + display.Count(limit) + " ").MatchString(page) {
			t.Errorf("docs/reference/limits.md should give %s as %d", row, limit)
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
	p := must(plan.Check(s))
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
