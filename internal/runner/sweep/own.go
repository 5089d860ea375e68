package sweep

import optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"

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
	if name := p.GetRegistered(); name != "" {
		abilities = append(abilities, ProblemAbility+name)
	}
	return abilities
}

func isOwn(s *optsweepv1.Solver) bool { return s.GetProgram() != "" || s.GetRegistered() != "" }

func unversioned(s *optsweepv1.Solver) bool { return isOwn(s) && s.GetVersion() == "" }

// Reusable reports whether row i may take its result from another submission, stored or still running. It may not
// when it runs code that we cannot see and that has no version, nor when it must share a worker with such a row.
func (p *Plan) Reusable(i int) bool {
	c := p.locate(i)
	if c.entry.unversioned || p.sweep.GetSameWorker() && p.someUnversioned {
		return false
	}
	return !unversioned(c.solver.resolved)
}
