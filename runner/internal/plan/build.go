package plan

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"google.golang.org/protobuf/types/known/structpb"

	"github.com/optsweep/optsweep/internal/display"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/task"
)

// The limits on one sweep.
const (
	MaxTasks = 10_000_000
	// MaxBytes bounds the Sweep message, with its data and matrices.
	MaxBytes = 256 << 20

	// MaxSolvers bounds the solvers, with their axes written out.
	MaxSolvers = 10_000
	// MaxCombinations bounds the triples of problem, size and listed start, each of which is checked.
	MaxCombinations = 1_000_000
	maxLabel        = 500
)

// New expands a sweep, which nobody may change afterwards. It refuses one that it cannot expand, but compiles no
// objective: use Check for a sweep that has not passed it before.
func New(s *optsweepv1.Sweep) (*Plan, error) {
	p := &Plan{sweep: s, problems: map[ID]*optsweepv1.Problem{}, settings: map[int]*settings{}}
	for _, step := range []func() *Fault{p.addSettings, p.addSolvers, p.addProblems} {
		if f := step(); f != nil {
			return nil, f
		}
	}
	return p, nil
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
	return nil
}

// CheckSolver returns the mistake that New would find in one solver.
func CheckSolver(given *optsweepv1.Solver) error {
	if _, f := newSolver(given); f != nil {
		return f.Err
	}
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

// TooMany is the fault of a sweep that is past a limit.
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
