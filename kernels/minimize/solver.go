// Package minimize runs optimisation methods under one loop, which owns budgets, counting, stopping and history,
// so that every method is judged by the same rule.
//
// A result depends on the problem, start, solver and settings alone: it has the same bits on every machine,
// except for methods whose registry entry says otherwise and for runs cut short by a deadline.
package minimize

import (
	"cmp"
	"context"
	"fmt"
	"sync"

	"github.com/optsweep/optsweep/internal/naming"
	"github.com/optsweep/optsweep/kernels/option"
	"github.com/optsweep/optsweep/kernels/problem"
)

// NumericalVersion rises whenever a change to the kernels alters the bits of any result.
const NumericalVersion = 2

// Options holds a method's options by name, as in a sweep file.
type Options = option.Values

// Solver is a method with checked options. It is safe for concurrent use.
type Solver struct {
	method  *Method
	options Options
	// search returns the rule of the option line_search, for a built-in method that has one. Its runs share it.
	search func() (*stepRule, error)
}

// New returns the named method with the given options. Its error is an *option.Error.
func New(method string, options Options) (*Solver, error) {
	m := findMethod(method)
	if m == nil {
		hint := naming.HintOrList(method, methodNames())
		return nil, &option.Error{Path: []string{"method"}, Message: fmt.Sprintf("unknown method %q%s", method, hint)}
	}
	resolved, err := m.resolve(options)
	if err != nil {
		return nil, err
	}
	search := sync.OnceValues(func() (*stepRule, error) { return newStepRule(resolved.Nested("line_search")) })
	return &Solver{m, resolved, search}, nil
}

// Run is New and Solve in one, for a method with its default options and the default settings.
func Run(ctx context.Context, method string, p problem.Problem, start []float64) (Result, error) {
	solver, err := New(method, nil)
	if err != nil {
		return Result{}, err
	}
	return solver.Solve(ctx, p, start, Settings{})
}

// Method returns the solver's entry in the registry.
func (s *Solver) Method() Method { return *s.method }

// Options returns every option, defaults included, in a canonical form that New accepts. Do not change it.
func (s *Solver) Options() Options { return s.options }

// Memory estimates the bytes that a run on n variables needs. It leaves out the problem's own, and factorisations
// whose size depends on the problem's sparsity.
func (s *Solver) Memory(n int) int64 {
	const loopVectors, most = 7, 1 << 62
	numbers := float64(loopVectors * float64(n))
	if s.method.numbers != nil {
		numbers += s.method.numbers(float64(n), s.options)
	}
	return int64(min(8*numbers, most))
}

// MemoryIsLowerBound reports whether Memory may fall far short on a problem with these features, because the solver
// or the judge holds matrices whose sizes follow from the problem's sparsity.
func (s *Solver) MemoryIsLowerBound(features problem.Features) bool {
	m, preconditioner := s.method, s.options.Word("preconditioner")
	return m.Run != nil || m.Family == familyNewton || m.Needs != 0 || m.Handles.Has(problem.Equalities) ||
		preconditioner != "" && preconditioner != "none" || features&(problem.Equalities|problem.Inequalities) != 0
}

// Solve minimises p, which may be a *problem.Model, from start. It does not change start, and projects it onto
// the bounds if it lies outside them. Every way in which a method can end, failure included,
// is a Result; a deadline on ctx gives TimeLimit. The error is for bad arguments, for a cancelled ctx and
// for a refusal by Settings.Reserve.
func (s *Solver) Solve(ctx context.Context, p problem.Problem, start []float64, settings Settings) (Result, error) {
	model, err := checkModel(p, start)
	if err != nil {
		return Result{}, err
	}
	settings, err = settings.resolve(len(start))
	if err != nil {
		return Result{}, err
	}
	features := model.Features()
	if end := s.refuse(model, features, settings); end != nil {
		return skippedResult(end), nil
	}
	memory, err := s.newFootprint(model, features, settings)
	if err != nil {
		return Result{}, err
	}
	r := newRun(ctx, model, features, start, settings, s.method.underLoop(), memory)
	r.search = s.search
	if s.method.Run == nil { // a user's method may still hold its session, and so the vectors
		defer r.release()
	}
	end := r.solveInterruptibly(s.options)
	if end.cancelled != nil {
		return Result{}, end.cancelled
	}
	if end.status == Skipped {
		return skippedResult(end), memory.refusal
	}
	result := r.result(end)
	if memory.refusal != nil {
		return Result{}, memory.refusal
	}
	return result, nil
}

// refuse says why the solver cannot run, when that shows before anything is evaluated.
func (s *Solver) refuse(model *problem.Model, features problem.Features, settings Settings) *ending {
	if reason := s.method.Mismatch(features); reason != "" {
		return endWith(Skipped, "%s", reason)
	}
	return cmp.Or(overLimit(s.method.Name, s.Memory(model.Dim()), settings.MemoryLimit), refuseJacobian(model, settings.MemoryLimit))
}
