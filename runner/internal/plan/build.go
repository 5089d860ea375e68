package plan

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"google.golang.org/protobuf/types/known/structpb"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/internal/naming"
	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/problem"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/task"
)

// The limits on one sweep.
const (
	MaxTasks = 10_000_000
	// MaxBytes bounds the Sweep message, with its data and matrices.
	MaxBytes = 256 << 20

	MaxSolvers = 10_000
	// MaxCombinations bounds the triples of problem, size and listed start, each of which is checked.
	MaxCombinations = 1_000_000
	MaxTimings      = 1000
	maxLabel        = 500
)

// New expands a sweep, which nobody may change afterwards. It refuses one that it cannot expand, but compiles no
// objective: use Check for a sweep that has not passed it before.
func New(s *optsweepv1.Sweep) (*Plan, error) {
	p := &Plan{sweep: s, problems: map[ID]*optsweepv1.Problem{}}
	for _, step := range []func() *Fault{p.addSettings, p.addSolvers, p.addProblems} {
		if f := step(); f != nil {
			return nil, f
		}
	}
	return p, nil
}

func (p *Plan) addSettings() *Fault {
	if name := p.sweep.GetName(); name != "" {
		if f := checkLabel(name); f != nil {
			return f.in("name")
		}
	}
	var err error
	if p.stop, err = task.ResolveStop(p.sweep.GetStop()); err != nil {
		return blame(err).in("stop")
	}
	for i, extra := range p.sweep.GetRecord() {
		if !slices.Contains(task.Extras, extra) {
			return faultf("cannot record %q (there are %s)%s", extra, strings.Join(task.Extras, ", "), naming.Hint(extra, task.Extras)).in("record", i)
		}
	}
	p.record = slices.Compact(slices.Sorted(slices.Values(p.sweep.GetRecord())))
	if k := p.sweep.GetTimings(); k < 0 || k > MaxTimings {
		return faultf("timings = %d: want a whole number from 1 to %s", k, display.Count(MaxTimings)).in("timings")
	}
	return nil
}

func (p *Plan) addSolvers() *Fault {
	switch count := len(p.sweep.GetSolvers()); {
	case count == 0:
		return faultf("a sweep needs at least one solver").in("solvers")
	case count > MaxSolvers:
		return TooMany("solvers", MaxSolvers).in("solvers")
	}
	taken := map[string]bool{}
	for i, given := range p.sweep.GetSolvers() {
		s, f := newSolver(given)
		if f != nil {
			return f.in("solvers", i)
		}
		if taken[s.label] {
			return faultf("two solvers have the label %q: remove one, or give it another name", s.label).in("solvers", i)
		}
		taken[s.label] = true
		p.solvers = append(p.solvers, s)
		p.someUnversioned = p.someUnversioned || unversioned(given)
	}
	p.common = p.commonHash(minimize.NumericalVersion)
	return nil
}

func newSolver(given *optsweepv1.Solver) (solver, *Fault) {
	resolve := builtInSolver
	if task.IsOwn(given) {
		resolve = ownSolver
	}
	s, f := resolve(given)
	if f != nil {
		return solver{}, f
	}
	if s.label = given.GetName(); s.label == "" {
		s.label = Label(task.SolverName(given), given.GetOptions().AsMap())
	}
	if f := checkLabel(s.label); f != nil {
		return solver{}, f.in("name")
	}
	s.hash = solverHash(s.resolved)
	return s, nil
}

func builtInSolver(given *optsweepv1.Solver) (solver, *Fault) {
	kernel, err := task.Solver(given)
	switch {
	case err != nil:
		return solver{}, blame(err)
	case kernel.Method().Run != nil:
		return solver{}, faultf("%s is not built in: name it as registered", given.Method).in("method")
	case given.Version != "" || given.Timeout != nil:
		return solver{}, faultf("only a solver of your own has a version or a timeout")
	}
	options, err := structpb.NewStruct(task.PlainOptions(kernel.Options()))
	if err != nil {
		return solver{}, blame(err)
	}
	return solver{kernel: kernel, resolved: &optsweepv1.Solver{Method: kernel.Method().Name, Options: options}}, nil
}

func (p *Plan) addProblems() *Fault {
	if len(p.sweep.GetProblems()) == 0 {
		return faultf("a sweep needs at least one problem").in("problems")
	}
	labels := newLabelSet()
	for i, given := range p.sweep.GetProblems() {
		if f := checkLabel(given.GetName()); f != nil {
			return f.in("problems", i, "name")
		}
		if f := p.addProblem(given, labels); f != nil {
			return f.about("problem", given.GetName()).in("problems", i)
		}
	}
	return nil
}

func (p *Plan) addProblem(given *optsweepv1.ProblemEntry, labels *labelSet) *Fault {
	e, f := newEntry(given)
	if f != nil {
		return f
	}
	if len(given.GetDimensions()) == 0 {
		return faultf("it needs at least one size").in("dimensions")
	}
	for _, size := range given.GetDimensions() {
		if size < 1 || size > problem.MaxN {
			return faultf("n = %d: want 1 to %s", size, display.Count(problem.MaxN)).in("dimensions")
		}
		b := block{entry: len(p.entries), n: int(size), firstRow: p.rows}
		if p.rows += e.points * len(p.solvers); p.rows > MaxTasks {
			return TooMany("tasks", MaxTasks)
		}
		if f := labels.add(&e, b.n); f != nil {
			return f
		}
		optimum, known, err := e.definition.OptimumAt(b.n)
		if err != nil {
			return blame(err)
		}
		if known {
			b.optimum = &optimum
		}
		p.blocks = append(p.blocks, b)
	}
	p.entries = append(p.entries, e)
	p.problems[e.id] = given.GetProblem()
	return nil
}

func newEntry(given *optsweepv1.ProblemEntry) (entry, *Fault) {
	definition, err := task.Definition(given.GetProblem())
	if err != nil {
		return entry{}, blame(err)
	}
	if f := checkRegistered(given.Problem); f != nil {
		return entry{}, f
	}
	e := entry{label: given.GetName(), definition: definition, id: problemID(definition, given.Problem.Version)}
	e.unversioned = given.GetProblem().GetRegistered() != "" && given.GetProblem().GetVersion() == ""
	starts := given.GetStarts()
	if len(starts) == 0 {
		starts = []*optsweepv1.Start{{}}
	}
	taken := map[string]bool{}
	for k, message := range starts {
		s, f := newStart(message)
		if f != nil {
			return entry{}, f.in("starts", k)
		}
		if taken[s.label] {
			return entry{}, faultf("two starts have the label %q: remove one, or give it another name", s.label).in("starts", k)
		}
		taken[s.label] = true
		s.firstPoint = e.points
		if e.points += s.count; e.points > MaxTasks {
			return entry{}, TooMany("tasks", MaxTasks).in("starts", k)
		}
		e.starts = append(e.starts, s)
	}
	return e, nil
}

func TooMany(what string, limit int) *Fault {
	return faultf("the sweep has more than %s %s, the most that one may have: split it", display.Count(limit), what)
}

func checkLabel(label string) *Fault {
	switch {
	case strings.TrimSpace(label) == "":
		return faultf("a name cannot be empty")
	case len(label) > maxLabel:
		return faultf("a name has at most %d bytes, and this one has %d", maxLabel, len(label))
	case !utf8.ValidString(label) || strings.ContainsFunc(label, unicode.IsControl):
		return faultf("the name %q must be one line of text, with no control characters", label)
	}
	return nil
}
