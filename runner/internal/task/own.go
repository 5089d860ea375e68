package task

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/optsweep/optsweep/internal/naming"
	"github.com/optsweep/optsweep/kernels/minimize"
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

// Needs returns the abilities that a worker must have to run the solver on the problem: none, unless one of the two
// is a user's own code.
func Needs(solver *optsweepv1.Solver, p *optsweepv1.Problem) (abilities []string) {
	if name := solver.GetProgram(); name != "" {
		abilities = append(abilities, ProgramAbility+name)
	}
	if name := solver.GetRegistered(); name != "" {
		abilities = append(abilities, MethodAbility+name)
	}
	if name := p.GetProgram(); name != "" {
		abilities = append(abilities, ProgramAbility+name)
	}
	if name := p.GetRegistered(); name != "" {
		abilities = append(abilities, ProblemAbility+name)
	}
	return abilities
}

// Registered returns the abilities that this build has through minimize.Register and problem.Register.
func Registered() (abilities []string) {
	for _, name := range RegisteredMethods() {
		abilities = append(abilities, MethodAbility+name)
	}
	for _, name := range registeredProblems() {
		abilities = append(abilities, ProblemAbility+name)
	}
	return abilities
}

func RegisteredMethods() (names []string) {
	for _, m := range minimize.Methods() {
		if m.Run != nil {
			names = append(names, m.Name)
		}
	}
	return names
}

func registeredProblems() (names []string) {
	for _, d := range problem.Registered() {
		if d.New != nil {
			names = append(names, d.Name)
		}
	}
	return names
}

func Unregistered(kind, name string, known []string) error {
	return fmt.Errorf("this program has not registered a %s %q%s", kind, name, naming.Hint(name, known))
}

func LookupRegistered(name string) (*problem.Definition, error) {
	if d, err := problem.Lookup(name); err == nil && d.New != nil && d.Name == name {
		return d, nil
	}
	return nil, Unregistered("problem", name, registeredProblems())
}

// Runnable is Definition for a process that will solve the problem, and so must have the code of a registered one.
func Runnable(m *optsweepv1.Problem) (*problem.Definition, error) {
	d, err := Definition(m)
	if err != nil || m.Registered == "" {
		return d, err
	}
	own, err := LookupRegistered(m.Registered)
	if err != nil {
		return nil, err
	}
	d.New, d.Size = own.New, own.Size
	if d.Start.IsZero() {
		d.Start = own.Start
	}
	return d, nil
}

// NotBuilt stands for the code of a registered problem in a plan, which builds none.
func NotBuilt(int) (problem.Problem, error) {
	return nil, errors.New("a registered problem is built by its workers")
}

func IsOwn(s *optsweepv1.Solver) bool { return s.GetProgram() != "" || s.GetRegistered() != "" }

// SolverName is what a solver's label begins with, unless it was given one.
func SolverName(s *optsweepv1.Solver) string {
	return cmp.Or(s.GetMethod(), s.GetProgram(), s.GetRegistered())
}
