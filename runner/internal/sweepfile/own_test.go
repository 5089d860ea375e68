package sweepfile

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/prototext"
	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/optsweep/optsweep/kernels/option"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/plan"
)

func withSolvers(t *testing.T, solvers string) *File {
	t.Helper()
	return mustParse(t, "problems: wood\nsolvers: "+solvers)
}

func TestCommandsStayBesideTheMessage(t *testing.T) {
	file := withSolvers(t, `
  - {name: mine, command: [python3, secret.py, 007], version: 1.10, timeout: 5m, method: [a, b], Knots: [[1, 2]]}
  - {name: pair, command: [[./a, 1.0], [./b]]}
  - command: julia "src/my solver.jl"
  - {program: theirs, rate: 1e-3}`)
	wantLabels := []string{
		"mine Knots=[1 2] method=a", "mine Knots=[1 2] method=b", "pair command=[./a 1.0]", "pair command=[./b]",
		"julia my solver.jl", "theirs rate=0.001",
	}
	if got := file.Plan.Solvers(); !slices.Equal(got, wantLabels) {
		t.Errorf("the labels are %q", got)
	}
	var args [][]string
	for _, c := range file.Commands {
		args = append(args, c.Args)
	}
	if got := fmt.Sprintf("%q", args); got != `[["python3" "secret.py" "007"] ["./a" "1.0"] ["./b"] ["julia" "src/my solver.jl"]]` {
		t.Errorf("the commands are %s", got)
	}
	task := file.Plan.Task(0)
	if s := task.Solver; s.Program != file.Commands[0].Name || s.Version != "1.10" || s.Timeout.GetSeconds() != 300 ||
		option.Format(s.Options.AsMap()) != "{Knots: [1, 2], method: a}" || strings.Contains(prototext.Format(task), "secret") {
		t.Errorf("the task is %v", task)
	}
	if err := file.Submittable(); err == nil || !strings.Contains(err.Error(), "--program 'mine=python3 secret.py 007'") {
		t.Errorf("Submittable: %v", err)
	}
	if err := withSolvers(t, "{program: theirs}").Submittable(); err != nil {
		t.Error(err)
	}
}

func TestWhatMakesAnotherTask(t *testing.T) {
	const own, timed = "problems: wood\nsolvers: {name: a, command: ./a, version: 1", "problems: wood\nsame_worker: true\nsolvers: [cg, "
	const registered = "solvers: cg\nproblems: {n: 2, registered: p"
	for _, c := range []struct {
		one, other string
		same       bool
	}{
		{own + "}", strings.Replace(own, "name: a", "name: b", 1) + ", timeout: 1s}", true},
		{own + "}", own + "0}", false},
		{own + "}", own + ", k: 1}", false},
		{own + "}", strings.Replace(own, "./a", "./a --fast", 1) + "}", false},
		{"problems: wood\nsolvers: {program: a}", "problems: wood\nsolvers: {registered: a}", false},
		{registered + "}", registered + ", name: label}", true},
		{registered + "}", registered + "2}", false},
		{registered + ", version: 1}", registered + ", version: 2}", false},
		{"problems: wood\nsolvers: cg", "problems: wood\nsolvers: cg\ntimings: 1", false},
		{"problems: wood\nsolvers: cg\ntimings: 3", "problems: wood\nsolvers: cg\ntimings: 5", false},
		{timed + "bfgs]", "problems: wood\nsolvers: [cg, bfgs]", false},
		{timed + "bfgs]", timed + "bfgs, dfp]", false},
		{timed + "bfgs, dfp]", timed + "dfp, {name: b, method: bfgs}]", true},
	} {
		if same := mustParse(t, c.one).Plan.TaskID(0) == mustParse(t, c.other).Plan.TaskID(0); same != c.same {
			t.Errorf("the same task: %v\n%s\n\n%s", same, c.one, c.other)
		}
	}
}

func TestNeedsAndReuse(t *testing.T) {
	const text = `
problems: [wood, {registered: p, n: 2, version: 1}, {registered: q, n: 2}]
solvers: [cg, {program: a, version: 1}, {registered: b}]
`
	describe := func(p *plan.Plan) (rows []string) {
		for i := range p.Len() {
			rows = append(rows, fmt.Sprint(p.Group(p.GroupOf(i)).Needs, p.Reusable(i)))
		}
		return rows
	}
	want := []string{
		"[] true", "[program:a] true", "[method:b] false",
		"[problem:p] true", "[program:a problem:p] true", "[method:b problem:p] false",
		"[problem:q] false", "[program:a problem:q] false", "[method:b problem:q] false",
	}
	if got := describe(mustParse(t, text).Plan); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	if got := describe(mustParse(t, text+"same_worker: true").Plan); strings.Contains(fmt.Sprint(got), "true") {
		t.Errorf("on one worker: %q", got)
	}
}

func TestMistakesInOwnEntries(t *testing.T) {
	for text, want := range map[string]string{
		"solvers: {command: []}":                       "want a program and its arguments",
		"solvers: {command: 'a \"b'}":                  "quote \" is not closed",
		"solvers: {command: [a, {b: c}]}":              "want text",
		"solvers: {command: a, program: b}":            "not both",
		"solvers: {comand: a}":                         `"command"`,
		"solvers: {program: /bin/sh}":                  "not a name",
		"solvers: {program: a, timeout: 5}":            "with its unit",
		"solvers: {program: a, timeout: 0s}":           "above 0s",
		"solvers: {registered: a, timeout: 5s}":        "only a program",
		"solvers: {registered: a, method: cg}":         "only one of",
		"solvers: {method: cg, version: 1}":            `no option "version"`,
		"solvers: lbgfs":                               `did you mean "lbfgs"`,
		"problems: {registered: p}":                    "give its size",
		"problems: {registered: ../p, n: 2}":           "not a name",
		"problems: {registered: p, n: 2, data: a.csv}": `no key "data"`,
		"problems: {name: wood, version: 2}":           "registered beside it",
	} {
		other := "problems: wood\n"
		if strings.HasPrefix(text, "problems") {
			other = "solvers: cg\n"
		}
		if _, err := Parse("s", []byte(other+text), ""); err == nil || !strings.Contains(err.Error(), want) || !strings.HasPrefix(err.Error(), "s:2:") {
			t.Errorf("%s: got %v, want line 2 and %q", text, err, want)
		}
	}
}

func TestSubmittedMessagesAreChecked(t *testing.T) {
	for want, damage := range map[string]func(*optsweepv1.Sweep){
		"timings = -1":       func(s *optsweepv1.Sweep) { s.Timings = -1 },
		"timings = 1001":     func(s *optsweepv1.Sweep) { s.Timings = 1001 },
		"program: \"sh -c":   func(s *optsweepv1.Sweep) { s.Solvers[0] = &optsweepv1.Solver{Program: "sh -c id"} },
		"registered: \"/etc": func(s *optsweepv1.Sweep) { s.Problems[0].Problem.Registered = "/etc/passwd" },
		"have no formula":    func(s *optsweepv1.Sweep) { s.Problems[0].Problem.Registered = "p" },
		"only a registered":  func(s *optsweepv1.Sweep) { s.Problems[0].Problem.Version = "1" },
		"only one of":        func(s *optsweepv1.Sweep) { s.Solvers[0].Program = "a" },
		"of your own has":    func(s *optsweepv1.Sweep) { s.Solvers[0].Timeout = durationpb.New(1) },
		"one line":           func(s *optsweepv1.Sweep) { s.Solvers[0] = &optsweepv1.Solver{Program: "a", Version: "\n"} },
	} {
		s := withSolvers(t, "cg").Plan.Sweep()
		damage(s)
		if _, err := plan.Check(s); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestRunRefusesWhatItWouldWaitFor(t *testing.T) {
	for text, want := range map[string]string{
		"problems: wood\nsolvers: {program: a}":            "needs --program a=COMMAND",
		"problems: wood\nsolvers: {registered: a}":         `not registered a method "a"`,
		"problems: {registered: p, n: 2}\nsolvers: cg":     `not registered a problem "p"`,
		"problems: wood\nsolvers: {command: no-such-tool}": "on the PATH",
		"problems: wood\nsolvers: {command: [a b.py]}":     "each word an item",
	} {
		file := mustParse(t, text)
		if err := file.Plan.CheckLocal(file.Commands); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
