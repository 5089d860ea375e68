package minimize_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/optsweep/optsweep/internal/testenv"
	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/linesearch"
	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/option"
	"github.com/optsweep/optsweep/kernels/vec"
)

// audited counts the calls that reach a problem.
type audited struct {
	*contractProblem
	values, gradients, hessians int
}

func (a *audited) Value(x []float64) float64 { a.values++; return a.contractProblem.Value(x) }
func (a *audited) Gradient(g, x []float64)   { a.gradients++; a.contractProblem.Gradient(g, x) }

func (a *audited) ValueGradient(g, x []float64) float64 {
	a.values++
	a.gradients++
	return a.contractProblem.ValueGradient(g, x)
}

func (a *audited) Hessian(h *linalg.Sparse, x []float64) {
	a.hessians++
	a.contractProblem.Hessian(h, x)
}

func (a *audited) HessianProduct(dst, x, v []float64) {
	a.hessians++
	a.contractProblem.HessianProduct(dst, x, v)
}

// soughtFloor reports whether the run ended with the test for the floor, which evaluates and allocates.
func soughtFloor(r minimize.Result) bool { return r.Counters["check_h_evals"] > 0 }

func TestContractCountsAreAudited(t *testing.T) {
	forEveryVariant(t, func(t *testing.T, solver *minimize.Solver) {
		p, start := slowProblem(t, solver, 12)
		audit := &audited{}
		if needsResiduals(solver) {
			p = slowResiduals(len(start), audit)
		} else {
			audit.contractProblem, p = p.(*contractProblem), audit
		}
		got := runContract(t, solver, p, start, minimize.Settings{Stop: minimize.Stop{Iterations: new(25)}})
		reported := [3]int{got.FEvals + int(got.Counters["check_f_evals"]), got.GEvals + int(got.Counters["check_g_evals"]), got.HEvals + int(got.Counters["check_h_evals"])}
		if made := [3]int{audit.values, audit.gradients, audit.hessians}; reported != made || got.Iterations == 0 {
			t.Errorf("%d iterations report %v evaluations of f, g and H; the problem saw %v", got.Iterations, reported, made)
		}
		// The loop judges each iterate once, so a method cannot hide work among the checks.
		if checks := max(got.Counters["check_f_evals"], got.Counters["check_g_evals"]); checks > float64(got.Iterations+1) && !soughtFloor(got) {
			t.Errorf("%v free evaluations in %d iterations", checks, got.Iterations)
		}
		for name := range got.Counters {
			if !strings.HasPrefix(name, "check_") && !slices.Contains(solver.Method().Counters, name) {
				t.Errorf("the counter %s is not in the registry", name)
			}
		}
	})
}

func TestContractBudgetsAreKept(t *testing.T) {
	forEveryMethod(t, func(t *testing.T, solver *minimize.Solver) {
		p, start := slowProblem(t, solver, 40)
		for _, budget := range []int{0, 1, 3} {
			got := runContract(t, solver, p, start, minimize.Settings{Stop: minimize.Stop{Iterations: new(budget)}})
			if got.Status != minimize.IterationLimit || got.Iterations != budget || got.F != p.Value(got.X) {
				t.Errorf("iterations: %d gave %s", budget, describe(got))
			}
		}
		for budget := 2; budget < 9; budget++ {
			got := runContract(t, solver, p, start, minimize.Settings{Stop: minimize.Stop{Evaluations: new(budget)}})
			spent := got.FEvals + got.GEvals + got.HEvals
			if got.Status != minimize.EvaluationLimit || spent > budget || spent < budget-1 || got.F != p.Value(got.X) {
				t.Errorf("evaluations: %d gave %d and %s", budget, spent, describe(got))
			}
		}
	})
}

func TestContractContextEndsTheRun(t *testing.T) {
	defer goleak.VerifyNone(t, goleak.IgnoreCurrent())
	forEveryMethod(t, func(t *testing.T, solver *minimize.Solver) {
		p, start := slowProblem(t, solver, 12)
		expired, cancel := context.WithDeadline(t.Context(), time.Time{})
		defer cancel()
		got, err := solver.Solve(expired, p, start, minimize.Settings{})
		if err != nil || got.Status != minimize.TimeLimit || got.F != p.Value(start) {
			t.Errorf("past the deadline: %s, error %v", describe(got), err)
		}
		cancelled, cancel := context.WithCancel(t.Context())
		cancel()
		if _, err := solver.Solve(cancelled, p, start, minimize.Settings{}); err == nil {
			t.Error("a cancelled run gave a result")
		}
	})
}

func TestContractIterationsDoNotAllocate(t *testing.T) {
	if testenv.Race {
		t.Skip("the race detector empties fmt's pool of buffers at random, so counts of allocations vary")
	}
	forEveryVariant(t, func(t *testing.T, solver *minimize.Solver) {
		if !solver.Method().Portable {
			return // gonum's allocations are part of what a baseline measures
		}
		p, start := slowProblem(t, solver, 40)
		measure := func(budget int) (iterations int, allocations float64) {
			settings := minimize.Settings{Stop: minimize.Stop{Gradient: new(0.0), Iterations: &budget}}
			for budget > 1 && soughtFloor(runContract(t, solver, p, start, settings)) {
				budget = budget * 2 / 3
			}
			allocations = testing.AllocsPerRun(2, func() { iterations = runContract(t, solver, p, start, settings).Iterations })
			return iterations, allocations
		}
		few, base := measure(1)
		many, all := measure(40)
		if all > base { // a small formula allocates once, for faster code, when it has been evaluated often
			many, all = measure(40)
		}
		// The closing message may cost a few more or less.
		if extra := all - base; extra > 6 {
			t.Errorf("%v more allocations in %d iterations than in %d", extra, many, few)
		}
	})
}

func TestContractSameBitsOnEveryPath(t *testing.T) {
	defer func(path vec.Path) { _ = vec.Use(path) }(vec.Active())
	forEveryVariant(t, func(t *testing.T, solver *minimize.Solver) {
		if !solver.Method().Portable {
			return
		}
		var first string
		for _, path := range vec.Available() {
			if err := vec.Use(path); err != nil {
				t.Fatal(err)
			}
			p, start := slowProblem(t, solver, 43)
			got := runContract(t, solver, p, start, minimize.Settings{Stop: minimize.Stop{Iterations: new(15)}, Trace: true, Diagnostics: true, Seed: 7})
			diagnostics := *got.Diagnostics
			got.Diagnostics = nil
			bits := fmt.Sprint(got, diagnostics) // %v prints the shortest digits that read back exactly
			if first == "" {
				first = bits
			} else if bits != first {
				t.Errorf("the %v path differs from %v", path, vec.Available()[0])
			}
		}
	})
}

func TestContractWatchingChangesNothing(t *testing.T) {
	forEveryMethod(t, func(t *testing.T, solver *minimize.Solver) {
		p, start := slowProblem(t, solver, 12)
		untouched := slices.Clone(start)
		stop := minimize.Stop{Iterations: new(20)}
		plain := runContract(t, solver, p, start, minimize.Settings{Stop: stop})
		watched := runContract(t, solver, p, start, minimize.Settings{Stop: stop, Trace: true, Diagnostics: true})
		trace := watched.Trace
		watched.Trace, watched.Diagnostics = nil, nil
		if fmt.Sprint(plain) != fmt.Sprint(watched) || !slices.Equal(start, untouched) {
			t.Errorf("plain: %s\nwatched: %s", describe(plain), describe(watched))
		}
		if len(trace) != plain.Iterations+1 || !slices.Equal(trace[0].X, start) {
			t.Errorf("%d lines of trace for %d iterations", len(trace), plain.Iterations)
		}
		for k := 1; k < len(plain.History); k++ {
			if before, now := plain.History[k-1], plain.History[k]; now.F >= before.F || now.Evaluations <= before.Evaluations {
				t.Errorf("the history goes from %v to %v", before, now)
			}
		}
	})
}

func TestContractEveryRuleSolvesAQuadratic(t *testing.T) {
	forEveryMethod(t, func(t *testing.T, solver *minimize.Solver) {
		if _, searches := solver.Options()["line_search"]; !searches {
			return
		}
		p := compileContract(t, "sum(i=1..n, (1+i/n)*(x[i]-1)^2/2)", 4)
		for _, rule := range linesearch.Rules() {
			search := map[string]any{"rule": rule.Name}
			if rule.Name == "fixed" {
				search["first"] = 0.5
			}
			paired, err := minimize.New(solver.Method().Name, minimize.Options{"line_search": search})
			if err != nil {
				t.Fatal(err)
			}
			got := runContract(t, paired, p, make([]float64, 4), minimize.Settings{})
			// A fixed step converges only if it suits the method's scale, but the first one here must gain.
			gained := rule.Name == "fixed" && got.F < p.Value(make([]float64, 4))
			if got.Status != minimize.Converged && !gained {
				t.Errorf("%s: %s", rule.Name, describe(got))
			}
		}
	})
}

func TestContractOptions(t *testing.T) {
	forEveryVariant(t, func(t *testing.T, solver *minimize.Solver) {
		method := solver.Method()
		again, err := minimize.New(method.Name, solver.Options())
		if err != nil || option.Format(again.Options()) != option.Format(solver.Options()) {
			t.Errorf("the resolved options %s do not resolve to themselves: %v", option.Format(solver.Options()), err)
		}
		if _, err := minimize.New(method.Name, minimize.Options{"colour": 1}); err == nil || !strings.Contains(err.Error(), `"colour"`) {
			t.Errorf("an unknown option gave %v", err)
		}
		for _, spec := range method.Options {
			for _, bad := range []any{math.NaN(), "nonsense", []any{}, nil} {
				if _, err := minimize.New(method.Name, minimize.Options{spec.Name: bad}); err == nil {
					t.Errorf("%s = %v was accepted", spec.Name, bad)
				}
			}
		}
	})
}

func TestContractMemoryLimitSkips(t *testing.T) {
	forEveryMethod(t, func(t *testing.T, solver *minimize.Solver) {
		p, start := slowProblem(t, solver, 100)
		got := runContract(t, solver, p, start, minimize.Settings{MemoryLimit: 1000})
		if got.Status != minimize.Skipped || !strings.Contains(got.Message, "memory limit") {
			t.Error(describe(got))
		}
	})
}
