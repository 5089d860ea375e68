package sweep

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/structpb"

	"github.com/optsweep/optsweep/internal/naming"
	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/option"
	"github.com/optsweep/optsweep/kernels/problem"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// A user's own code is known here by name alone. What this build has registered may refuse a sweep but never
// changes its tasks, so that every coordinator expands one message alike.

// An ability is one of these prefixes and a name. Workers announce theirs, and tasks need them.
const (
	ProgramAbility = "program:"
	MethodAbility  = "method:"
	ProblemAbility = "problem:"
)

// maxOwnOptionBytes bounds options that we cannot check, since they travel with every task.
const maxOwnOptionBytes = 16 << 10

// Needs returns the abilities that a worker must have to run the solver on the problem: none, unless one of the two
// is a user's own code.
func Needs(solver *optsweepv1.Solver, p *optsweepv1.Problem) (abilities []string) {
	if name := solver.GetProgram(); name != "" {
		abilities = append(abilities, ProgramAbility+name)
	}
	if name := solver.GetRegistered(); name != "" {
		abilities = append(abilities, MethodAbility+name)
	}
	if name := p.GetRegistered(); name != "" {
		abilities = append(abilities, ProblemAbility+name)
	}
	return abilities
}

// Registered returns the abilities that this build has through minimize.Register and problem.Register.
func Registered() (abilities []string) {
	for _, name := range registeredMethods() {
		abilities = append(abilities, MethodAbility+name)
	}
	for _, name := range registeredProblems() {
		abilities = append(abilities, ProblemAbility+name)
	}
	return abilities
}

func registeredMethods() (names []string) {
	for _, m := range minimize.Methods() {
		if m.Run != nil {
			names = append(names, m.Name)
		}
	}
	return names
}

func registeredProblems() (names []string) {
	for _, d := range problem.Catalogue() {
		if d.New != nil {
			names = append(names, d.Name)
		}
	}
	return names
}

func unregistered(kind, name string, known []string) error {
	return fmt.Errorf("this program has not registered a %s %q%s", kind, name, naming.Hint(name, known))
}

func lookupRegistered(name string) (*problem.Definition, error) {
	if d, err := problem.Lookup(name); err == nil && d.New != nil && d.Name == name {
		return d, nil
	}
	return nil, unregistered("problem", name, registeredProblems())
}

// Runnable is Definition for a process that will solve the problem, and so must have the code of a registered one.
func Runnable(m *optsweepv1.Problem) (*problem.Definition, error) {
	d, err := Definition(m)
	if err != nil || m.Registered == "" {
		return d, err
	}
	own, err := lookupRegistered(m.Registered)
	if err != nil {
		return nil, err
	}
	d.New, d.Size = own.New, own.Size
	if d.Start.IsZero() {
		d.Start = own.Start
	}
	return d, nil
}

// notBuilt stands for the code of a registered problem in a plan, which builds none.
func notBuilt(int) (problem.Problem, error) {
	return nil, errors.New("a registered problem is built by its workers")
}

func isOwn(s *optsweepv1.Solver) bool { return s.GetProgram() != "" || s.GetRegistered() != "" }

func unversioned(s *optsweepv1.Solver) bool { return isOwn(s) && s.GetVersion() == "" }

// ownSolver checks what can be checked of a program or a registered method. Its options stay as they were given.
func ownSolver(given *optsweepv1.Solver) (solver, *fault) {
	key, name := "program", given.Program
	if name == "" {
		key, name = "registered", given.Registered
	}
	timeout := given.Timeout
	switch err := naming.Check(name); {
	case given.Method != "" || given.Program != "" && given.Registered != "":
		return solver{}, faultf("give only one of method, program and registered")
	case err != nil:
		return solver{}, faultf("%s: %w", key, err).in(key)
	case proto.Size(given.Options) > maxOwnOptionBytes:
		return solver{}, faultf("the options of %s take more than %d kB: let it read a file instead", name, maxOwnOptionBytes>>10)
	case timeout != nil && given.Program == "":
		return solver{}, faultf("only a program has a timeout: for a method, give stop a time").in("timeout")
	case timeout != nil && (!timeout.IsValid() || timeout.AsDuration() <= 0):
		return solver{}, blame(option.Refuse("timeout", timeout.AsDuration(), "a duration above 0s"))
	}
	if f := checkVersion(given.Version); f != nil {
		return solver{}, f
	}
	options, err := structpb.NewStruct(given.Options.AsMap())
	if err != nil {
		return solver{}, blame(err)
	}
	s := solver{resolved: &optsweepv1.Solver{
		Program: given.Program, Registered: given.Registered, Version: given.Version, Timeout: timeout, Options: options,
	}}
	if slices.Contains(registeredMethods(), given.Registered) {
		if s.kernel, err = Solver(given); err != nil {
			return solver{}, blame(err)
		}
	}
	return s, nil
}

func checkVersion(version string) *fault {
	if version != "" && checkLabel(version) != nil {
		return faultf("version: want one line of text, of at most %d bytes", maxLabel).in("version")
	}
	return nil
}

func checkRegistered(m *optsweepv1.Problem) *fault {
	if m.GetRegistered() == "" {
		if m.GetVersion() != "" {
			return faultf("only a registered problem has a version").in("version")
		}
		return nil
	}
	if err := naming.Check(m.Registered); err != nil {
		return faultf("registered: %w", err).in("registered")
	}
	return checkVersion(m.Version)
}

// Reusable reports whether row i may take its result from another submission, stored or still running. It may not
// when it runs code that we cannot see and that has no version, nor when it must share a worker with such a row.
func (p *Plan) Reusable(i int) bool {
	c := p.locate(i)
	if c.entry.unversioned || p.sweep.GetSameWorker() && p.someUnversioned {
		return false
	}
	return !unversioned(c.solver.resolved)
}

// Unversioned returns the labels of the problems and solvers that keep rows from being reused.
func (p *Plan) Unversioned() (labels []string) {
	for _, e := range p.entries {
		if e.unversioned {
			labels = append(labels, e.label)
		}
	}
	for _, s := range p.solvers {
		if unversioned(s.resolved) {
			labels = append(labels, s.label)
		}
	}
	return slices.Compact(labels)
}

// solverName is what a solver's label begins with, unless it was given one.
func solverName(s *optsweepv1.Solver) string {
	return cmp.Or(s.GetMethod(), s.GetProgram(), s.GetRegistered())
}
