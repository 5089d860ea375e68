package plan

import (
	"cmp"
	"slices"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/durationpb"
	"google.golang.org/protobuf/types/known/structpb"

	"github.com/optsweep/optsweep/internal/naming"
	"github.com/optsweep/optsweep/kernels/option"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/task"
)

// maxOwnOptionBytes bounds options that we cannot check, since they travel with every task.
const maxOwnOptionBytes = 16 << 10

func unversioned(s *optsweepv1.Solver) bool { return task.IsOwn(s) && s.GetVersion() == "" }

// ownSolver checks what can be checked of a program or a registered method. Its options stay as they were given.
func ownSolver(given *optsweepv1.Solver) (solver, *Fault) {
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
	}
	if f := cmp.Or(checkTimeout(timeout), checkVersion(given.Version)); f != nil {
		return solver{}, f
	}
	options, err := structpb.NewStruct(given.Options.AsMap())
	if err != nil {
		return solver{}, blame(err)
	}
	s := solver{resolved: &optsweepv1.Solver{
		Program: given.Program, Registered: given.Registered, Version: given.Version, Timeout: timeout, Options: options,
	}}
	if slices.Contains(task.RegisteredMethods(), given.Registered) {
		if s.kernel, err = task.Solver(given); err != nil {
			return solver{}, blame(err)
		}
	}
	return s, nil
}

func checkVersion(version string) *Fault {
	if version != "" && checkLabel(version) != nil {
		return faultf("version: want one line of text, of at most %d bytes", maxLabel).in("version")
	}
	return nil
}

func isOwnProblem(m *optsweepv1.Problem) bool { return m.GetRegistered() != "" || m.GetProgram() != "" }

// checkOwnProblem checks the fields that name a user's code.
func checkOwnProblem(m *optsweepv1.Problem) *Fault {
	key, name := "program", m.GetProgram()
	if name == "" {
		key, name = "registered", m.GetRegistered()
	}
	switch err := naming.Check(name); {
	case m.Timeout != nil && m.Program == "":
		return faultf("only a program has a timeout").in("timeout")
	case name == "" && m.Version != "":
		return faultf("only a registered problem or a program has a version").in("version")
	case name != "" && err != nil:
		return faultf("%s: %w", key, err).in(key)
	}
	return cmp.Or(checkTimeout(m.Timeout), checkVersion(m.Version))
}

func checkTimeout(timeout *durationpb.Duration) *Fault {
	if timeout != nil && (!timeout.IsValid() || timeout.AsDuration() <= 0) {
		return blame(option.Refuse("timeout", timeout.AsDuration(), "a duration above 0s"))
	}
	return nil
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
