package sweepfile

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/optsweep/optsweep/runner/internal/plan"
)

func TestRangesAndPairsAreAxes(t *testing.T) {
	for entry, want := range map[string]string{
		"{method: lbfgs, memory: {linspace: [5, 20, 4]}}":                 "lbfgs memory=5;lbfgs memory=10;lbfgs memory=15;lbfgs memory=20",
		"{name: a, program: a, t: {logspace: [1e-3, 10, 5]}}":             "a t=0.001;a t=0.01;a t=0.1;a t=1;a t=10",
		"{name: a, program: a, t: {linspace: [-0.1, 0.2, 4]}}":            "a t=-0.1;a t=0;a t=0.1;a t=0.2",
		`{name: a, program: a, "b, c": [[1, 2], [3, x]], d: [4, 5]}`:      "a b=1 c=2 d=4;a b=1 c=2 d=5;a b=3 c=x d=4;a b=3 c=x d=5",
		`{method: cg, line_search: {rule: wolfe, "C1,c2": [[0.1, 0.2]]}}`: "cg line_search=wolfe(c1=0.1 c2=0.2)",
	} {
		text := "problems: wood\nsolvers: " + entry
		if got := strings.Join(mustParse(t, text).Plan.Solvers(), ";"); got != want {
			t.Errorf("%s gives %s", entry, got)
		}
		if err := validate(text); err != nil {
			t.Errorf("the schema refuses %s: %v", entry, err)
		}
	}
	sizes := mustParse(t, "problems: tridia\nsolvers: cg\ndimensions: {logspace: [10, 100, 3]}").Plan.Sweep().Problems[0].Dimensions
	if !slices.Equal(sizes, []int64{10, 32, 100}) {
		t.Errorf("the sizes are %v", sizes)
	}
}

func TestAnInvalidCornerIsLeftOutAndAnInvalidValueRefused(t *testing.T) {
	const grid = "problems: wood\nsolvers: {method: bfgs, line_search: {rule: wolfe, c1: [0.01, %v], c2: [0.1, 0.9]}}"
	file := mustParse(t, fmt.Sprintf(grid, 0.3))
	if file.Plan.Len() != 3 || len(file.Notes) != 1 || !strings.HasPrefix(file.Notes[0], "1 of the 4 solvers on line 2") {
		t.Errorf("%q, with the notes %q", file.Plan.Solvers(), file.Notes)
	}
	if _, err := Parse("s", fmt.Appendf(nil, grid, 0.95), ""); err == nil {
		t.Error("a c1 that suits no c2 was taken")
	}
}

func TestABudgetInNGivesTheTasksOfItsValues(t *testing.T) {
	const sweep = "problems: tridia\nsolvers: cg\n"
	p := mustParse(t, sweep+"dimensions: [10, 21]\nstop: {evaluations: 100*(n+1), iterations: n/2}").Plan
	for row, written := range []string{"dimensions: 10\nstop: {evaluations: 1100, iterations: 5}", "dimensions: 21\nstop: {evaluations: 2200, iterations: 10}"} {
		if want := mustParse(t, sweep+written).Plan.Task(0); !proto.Equal(p.Task(row), want) {
			t.Errorf("row %d is %v, want %v", row, p.Task(row), want)
		}
	}
	for _, budget := range []string{"100n", "5 - n"} {
		if _, err := Parse("s", []byte(sweep+"stop: {evaluations: "+budget+"}"), ""); err == nil || !strings.HasPrefix(err.Error(), "s:3: evaluations") {
			t.Errorf("%s gives %v", budget, err)
		}
	}
}

func TestRepeatsNoiseAndNewStopRulesMakeOtherTasks(t *testing.T) {
	const sweep = "problems: wood\nsolvers: [cg, lbfgs]\nstarts: {perturb: 0.1, count: 2}\n"
	plain, p := mustParse(t, sweep).Plan, mustParse(t, sweep+"repeats: 3").Plan
	ids := map[plan.ID]bool{}
	for i := range p.Len() {
		ids[p.TaskID(i)] = true
		if row := p.Row(i); int(row.Repeat) != i/2%3+1 || row.Start != plain.Row(i/6*2).Start || p.Group(p.GroupOf(i)).Row(i/2) != i {
			t.Errorf("row %d is %v", i, row)
		}
	}
	if len(ids) != 12 || p.TaskID(7) != plain.TaskID(3) || mustParse(t, sweep+"noise: {relative: 0}").Plan.TaskID(0) != plain.TaskID(0) {
		t.Errorf("%d tasks, of which the first repeats should be those of a plain sweep", len(ids))
	}
	for _, key := range []string{"noise: {relative: 0.1}", "noise: {absolute: 0.1}", "stop: {gradient: 1e-6, gradient_max: 1}", "stop: {gradient: 1e-6, relative_f_change: 1}"} {
		id := mustParse(t, sweep+key).Plan.TaskID(0)
		if ids[id] {
			t.Errorf("%s makes no other task", key)
		}
		ids[id] = true
	}
}
