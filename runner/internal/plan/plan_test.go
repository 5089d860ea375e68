package plan_test

import (
	"encoding/hex"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/durationpb"
	"google.golang.org/protobuf/types/known/structpb"

	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/problem"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/plan"
	"github.com/optsweep/optsweep/runner/internal/sweepfile"
	"github.com/optsweep/optsweep/runner/internal/task"
)

func mustParse(t testing.TB, text string) *sweepfile.File {
	t.Helper()
	file, err := sweepfile.Parse("s.yaml", []byte(text), "../sweepfile/testdata")
	if err != nil {
		t.Fatal(err)
	}
	return file
}

func rowLabels(p *plan.Plan) []string {
	var labels []string
	for i := range p.Len() {
		row := p.Row(i)
		labels = append(labels, fmt.Sprintf("%s|%d|%s|%s", row.Problem, row.N, row.Start, row.Solver))
	}
	return labels
}

const unevenSweep = `
problems: [wood, {name: raydan-2, starts: [{scale: 2}, {perturb: 0.1, count: 2}]}]
dimensions: [10, 3]
solvers: [lbfgs, cg]`

func TestRowsRunByProblemSizeStartAndSolver(t *testing.T) {
	p := mustParse(t, unevenSweep).Plan
	want := []string{"wood|4|standard|lbfgs", "wood|4|standard|cg"}
	for _, n := range []string{"10", "3"} {
		for _, start := range []string{"scale=2", "perturb=0.1 #1", "perturb=0.1 #2"} {
			want = append(want, "raydan-2|"+n+"|"+start+"|lbfgs", "raydan-2|"+n+"|"+start+"|cg")
		}
	}
	if got := rowLabels(p); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	if got := []float64{*p.Row(0).Optimum, *p.Row(2).Optimum, *p.Row(13).Optimum}; !slices.Equal(got, []float64{0, 10, 3}) {
		t.Errorf("the optima are %v", got)
	}
}

func TestGroupsHoldEveryRowOnce(t *testing.T) {
	p := mustParse(t, unevenSweep).Plan
	seen := make([]int, p.Len())
	for g := range p.NumGroups() {
		group := p.Group(g)
		for k := range group.Count {
			row := p.Row(group.Row(k))
			seen[row.Index]++
			if p.GroupOf(group.Row(k)) != g || row.N != int64(group.N) || row.Solver != p.Solvers()[group.Solver] ||
				row.Problem != p.Sweep().Problems[group.Problem].Name {
				t.Errorf("row %v is not of the group %+v", row, group)
			}
		}
	}
	if slices.Min(seen) != 1 || slices.Max(seen) != 1 {
		t.Errorf("rows are seen %v times", seen)
	}
	if small, large := p.Group(4), p.Group(2); !(0 < small.Cost && small.Cost < large.Cost) {
		t.Errorf("n = 3 costs %v and n = 10 %v", small.Cost, large.Cost)
	}
}

func TestSolversShareARandomStartAndReplicatesDoNot(t *testing.T) {
	p := mustParse(t, unevenSweep).Plan
	startOfRow := func(i int) []float64 {
		given := p.Task(i)
		d, err := task.Definition(p.Problem(given.ProblemId))
		if err != nil {
			t.Fatal(err)
		}
		x, err := d.StartAt(int(given.N), task.Start(given))
		if err != nil {
			t.Fatal(err)
		}
		return x
	}
	if !slices.Equal(startOfRow(4), startOfRow(5)) || slices.Equal(startOfRow(4), startOfRow(6)) {
		t.Error(startOfRow(4), startOfRow(5), startOfRow(6))
	}
	if p.Problem([]byte("short")) != nil || p.Problem(make([]byte, 32)) != nil {
		t.Error("an unknown id names a problem")
	}
}

const oneTask = `
problems: [{name: p, n: 2, minimize: "sum(i=1..n, (x[i]-y[i])^2)", data: {y: [1, 2]}, start: [0]}]
solvers: [{method: lbfgs}]
`

func TestWhatChangesATaskID(t *testing.T) {
	id := func(old, replacement string) plan.ID {
		if old == "" {
			return mustParse(t, oneTask+replacement).Plan.TaskID(0)
		}
		return mustParse(t, strings.Replace(oneTask, old, replacement, 1)).Plan.TaskID(0)
	}
	lbfgs, _ := minimize.New("lbfgs", nil)
	base := id("", "")
	for _, same := range [][2]string{
		{"name: p", "name: q"}, {"method:", "name: mine, method:"}, {"", "name: title"}, {"n: 2", "n: 2, optimum: 0"},
		{"lbfgs", fmt.Sprintf("lbfgs, memory: %v", lbfgs.Options()["memory"])},
		{"", "stop: {iterations: 2e4, gradient: 0.000001}"}, {"", "seed: 1"},
		{"", "starts: [{scale: 1, perturb: 0, name: here}]"}, {"[1, 2]", "[1.0, 2e0]"},
	} {
		if id(same[0], same[1]) != base {
			t.Errorf("%q changes the id", same[1])
		}
	}
	seen := map[plan.ID]string{base: "nothing"}
	for _, other := range [][2]string{
		{"^2", "^4"}, {"[1, 2]", "[1, 3]"}, {"n: 2", "n: 1"}, {"[0]", "[1]"}, {"[0]", "i"}, {"[0]", "{repeat: [0], first: 1}"},
		{"n: 2", "n: 2, minimizer: [1, 2]"}, {"n: 2", `n: 2, subject_to: "x[1]"`},
		{"lbfgs", "cg"}, {"lbfgs", "lbfgs, memory: 2"}, {"lbfgs", "lbfgs, line_search: wolfe"}, {"lbfgs", "lbfgs, line_search: {rule: wolfe, c2: 0.5}"},
		{"", "seed: 2"}, {"", "record: [x]"}, {"", "record: [trace]"},
		{"", "starts: [{scale: 2}]"}, {"", "starts: [{perturb: 2}]"}, {"", "starts: [{repeat: [2]}]"}, {"", "starts: [{formula: i}]"},
		{"", "stop: {gradient: 0}"}, {"", "stop: {relative_gradient: 0}"}, {"", "stop: {step: 0}"}, {"", "stop: {f_change: 0}"},
		{"", "stop: {iterations: 0}"}, {"", "stop: {evaluations: 0}"}, {"", "stop: {time: 0s}"}, {"", "stop: {time: 1s}"},
		{"[0]}]", "[0], minimizer: [1, 2]}]\nstop: {distance: 0}"},
	} {
		got := id(other[0], other[1])
		if earlier, taken := seen[got]; taken {
			t.Errorf("%q gives the same id as %q", other[1], earlier)
		}
		seen[got] = other[1]
	}
	if id("", "record: [x, trace]") != id("", "record: [trace, x, x]") {
		t.Error("the order of record matters")
	}
}

func TestReorderingKeepsTheTasks(t *testing.T) {
	ids := func(text string) map[string]plan.ID {
		p, byLabel := mustParse(t, text).Plan, map[string]plan.ID{}
		for i, label := range rowLabels(p) {
			byLabel[label] = p.TaskID(i)
		}
		return byLabel
	}
	few := ids("problems: [wood, tridia]\ndimensions: [5, 9]\nstarts: [standard, {perturb: 1, count: 2}]\nsolvers: [lbfgs, cg]")
	more := ids("problems: [beale, tridia, wood]\ndimensions: [9, 7, 5]\nstarts: [{perturb: 1, count: 3}, standard]\nsolvers: [cg, bfgs, lbfgs]")
	for label, id := range few {
		if more[label] != id {
			t.Errorf("%s has another id", label)
		}
	}
}

// A change here orphans every stored result. The solver and the numerical version are pinned, since
// those may change.
func TestGoldenIDs(t *testing.T) {
	p := mustParse(t, oneTask+"starts: [{scale: 3, perturb: 0.5, count: 2}]\nstop: {evaluations: 9, time: 1s}\nrecord: [x]").Plan
	options, _ := structpb.NewStruct(map[string]any{"a": true, "b": map[string]any{"c": 0.5, "d": []any{1, "e"}}})
	p.Pin(&optsweepv1.Solver{Method: "m", Options: options}, 1)
	task := p.Task(1)
	if got := hex.EncodeToString(task.ProblemId); got != "202f4e3ac25520b8981518fb0ee1334ebc3992fe0ccae8edb488cc22031e04f3" {
		t.Errorf("the problem's id is %s", got)
	}
	if got := hex.EncodeToString(task.Id); got != "6022c1f4c8cdec743a7ea0331512e4a7f61ff7be59143f1187c3e805e02c9eb8" {
		t.Errorf("the task's id is %s", got)
	}
}

func TestMessagesKeepAllOfAProblem(t *testing.T) {
	for _, d := range problem.Catalogue() {
		wire, err := proto.Marshal(task.ProblemMessage(d))
		message := &optsweepv1.Problem{}
		if err != nil || proto.Unmarshal(wire, message) != nil {
			t.Fatal(d.Name, err)
		}
		back, err := task.Definition(message)
		if err != nil || plan.ProblemID(back, "") != plan.ProblemID(d, "") || back.Optimum != d.Optimum || fmt.Sprint(back.OptimumByN) != fmt.Sprint(d.OptimumByN) {
			t.Errorf("%s comes back as %+v, %v", d.Name, back, err)
		}
	}
}

func TestCheckRefusesWhatAClientMightSend(t *testing.T) {
	type sweep = optsweepv1.Sweep
	for want, spoil := range map[string]func(*sweep){
		"solvers: a sweep needs":            func(s *sweep) { s.Reset() },
		"problems: a sweep needs":           func(s *sweep) { s.Problems = nil },
		"problems[0].name: a name cannot":   func(s *sweep) { s.Problems[0] = nil },
		"solvers[0].method: unknown method": func(s *sweep) { s.Solvers[0] = nil },
		"the problem is missing":            func(s *sweep) { s.Problems[0].Problem = nil },
		"at least one size":                 func(s *sweep) { s.Problems[0].Dimensions = nil },
		"n = -1: want 1 to":                 func(s *sweep) { s.Problems[0].Dimensions[0] = -1 },
		"n = 1099511627776":                 func(s *sweep) { s.Problems[0].Dimensions[0] = 1 << 40 },
		"listed twice with n = 2":           func(s *sweep) { s.Problems[0].Dimensions = []int64{2, 2} },
		"problems[0].minimize":              func(s *sweep) { s.Problems[0].Dimensions = []int64{2, 3} },
		"problems[0].start":                 func(s *sweep) { s.Problems[0].Problem.Start = nil },
		"problems[0].data":                  func(s *sweep) { s.Problems[0].Problem.Data["y"].Values[0] = math.Inf(1) },
		"problems[0].optimum":               func(s *sweep) { s.Problems[0].Problem.OptimumByN = map[int64]float64{2: math.NaN()} },
		"problems[0].starts[0].perturb":     func(s *sweep) { s.Problems[0].Starts = []*optsweepv1.Start{{Perturb: new(math.NaN())}} },
		"problems[0].starts[0].count":       func(s *sweep) { s.Problems[0].Starts = []*optsweepv1.Start{{Count: math.MaxInt64}} },
		"stop.time":                         func(s *sweep) { s.Stop = &optsweepv1.Stop{Time: &durationpb.Duration{Seconds: 1 << 62}} },
		"stop.gradient":                     func(s *sweep) { s.Stop = &optsweepv1.Stop{Gradient: new(math.NaN())} },
		"control characters":                func(s *sweep) { s.Solvers[0].Name = "a\x1b[2J" },
		"solvers[0].memory":                 func(s *sweep) { s.Solvers[0].Options.Fields["memory"] = structpb.NewNumberValue(math.NaN()) },
		"may take 256 MiB": func(s *sweep) {
			s.Problems[0].Problem.Data["z"] = &optsweepv1.Array{Values: make([]float64, 1<<17)}
			s.Problems = slices.Repeat(s.Problems, 257)
		},
		"problems[0].matrix": func(s *sweep) {
			s.Problems[0].Problem = &optsweepv1.Problem{Quadratic: &optsweepv1.Quadratic{RowStart: []int64{0, 9, 1}, Columns: []int64{5}, Values: []float64{1}}}
		},
	} {
		s := mustParse(t, oneTask).Plan.Sweep()
		spoil(s)
		if _, err := plan.Check(s); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

const millionTasks = `
problems: [{set: andrei}]
dimensions: [12, 120, 1200]
starts: [{perturb: 0.1, count: 600}]
solvers: [{method: cg, beta: [fr, pr, pr+, hs, dy, hz]}]`

func TestPlanningDoesNotGrowWithTheRows(t *testing.T) {
	allocations := func(text string, rows int) float64 {
		s := mustParse(t, text).Plan.Sweep()
		return testing.AllocsPerRun(1, func() {
			if p, err := plan.New(s); err != nil || p.Len() != rows || p.Row(rows-1).Problem != "extended-himmelh" {
				t.Fatal(err)
			}
		})
	}
	few, many := allocations(strings.Replace(millionTasks, "600", "1", 1), 1674), allocations(millionTasks, 1_004_400)
	if many > 1.1*few {
		t.Errorf("%v allocations for a million rows, and %v for a few", many, few)
	}
}

func BenchmarkReadMillionTasks(b *testing.B) {
	for b.Loop() {
		mustParse(b, millionTasks)
	}
}

func BenchmarkTaskID(b *testing.B) {
	p := mustParse(b, millionTasks).Plan
	b.ReportAllocs()
	for i := 0; b.Loop(); i++ {
		p.TaskID(i % p.Len())
	}
}
