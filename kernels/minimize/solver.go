// Package minimize runs optimisation methods under one loop, which owns budgets, counting, stopping and history,
// so that every method is judged by the same rule.
//
// A result depends on the problem, start, solver and settings alone: it has the same bits on every machine,
// except for methods whose registry entry says otherwise and for runs cut short by a deadline.
package minimize

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/optsweep/optsweep/internal/naming"
	"github.com/optsweep/optsweep/kernels/linesearch"
	"github.com/optsweep/optsweep/kernels/option"
	"github.com/optsweep/optsweep/kernels/problem"
)

// NumericalVersion rises whenever a change to the kernels alters the bits of any result.
const NumericalVersion = 1

// Options holds a method's options by name, as in a sweep file.
type Options = option.Values

// Solver is a method with checked options. It is safe for concurrent use.
type Solver struct {
	method  *Method
	options Options
	// search returns the rule of the option line_search, for a built-in method that has one. Its runs share it.
	search func() (linesearch.Rule, error)
}

// New returns the named method with the given options. Its error is an *option.Error.
func New(method string, options Options) (*Solver, error) {
	m := findMethod(method)
	if m == nil {
		return nil, &option.Error{
			Path:    []string{"method"},
			Message: fmt.Sprintf("unknown method %q%s", method, naming.Hint(method, methodNames())),
		}
	}
	resolved, err := m.resolve(options)
	if err != nil {
		return nil, err
	}
	search := sync.OnceValues(func() (linesearch.Rule, error) { return linesearch.New(resolved.Nested("line_search")) })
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

// Solve minimises p from start, which it does not change. Every way in which a method can end, failure included,
// is a Result; a deadline on ctx gives TimeLimit. The error is for bad arguments and for a cancelled ctx.
func (s *Solver) Solve(ctx context.Context, p problem.Problem, start []float64, settings Settings) (Result, error) {
	if p == nil {
		return Result{}, errors.New("the problem is nil")
	}
	if n := p.Dim(); n < 1 || len(start) != n {
		return Result{}, fmt.Errorf("the start has %d coordinates and the problem %d variables: want the same, and at least 1", len(start), n)
	}
	settings, err := settings.resolve(len(start))
	if err != nil {
		return Result{}, err
	}
	if end := s.refuse(p, settings); end != nil {
		return skippedResult(end), nil
	}
	r := newRun(ctx, p, start, settings, s.method.under(p))
	r.search = s.search
	end := r.solveInterruptibly(s.options)
	if end.cancelled != nil {
		return Result{}, end.cancelled
	}
	if end.status == Skipped {
		return skippedResult(end), nil
	}
	return r.result(end), nil
}

// refuse says why the solver cannot run on p, when that shows before anything is evaluated.
func (s *Solver) refuse(p problem.Problem, settings Settings) *ending {
	if reason := s.method.Mismatch(problem.ModelOf(p).Features()); reason != "" {
		return endWith(Skipped, "%s", reason)
	}
	return overLimit(s.method.Name, s.Memory(p.Dim()), settings.MemoryLimit)
}

func overLimit(what string, bytes, limit int64) *ending {
	if bytes <= limit {
		return nil
	}
	const megabyte = 1e6
	return endWith(Skipped, "%s needs %.0f MB, past the memory limit of %.0f MB", what, float64(bytes)/megabyte, float64(limit)/megabyte)
}

func numConstraints(p problem.Problem) int {
	if c, ok := p.(problem.Constrainer); ok {
		return c.NumConstraints()
	}
	return 0
}
