package minimize

import (
	"cmp"
	"errors"

	"github.com/optsweep/optsweep/kernels/internal/interior"
	"github.com/optsweep/optsweep/kernels/option"
	"github.com/optsweep/optsweep/kernels/problem"
)

func init() {
	register(Method{
		Name: "interior-point", Family: familyGeneral, Handles: problem.Restrictions,
		Summary: "Primal-dual interior point with a filter line search (Wächter and Biegler, 2006).",
		Formula: "for a falling μ, take Newton steps on  min f - μ Σ log(distance to each bound)  with slacks for inequalities\n" +
			"solve [W + Σ + δI, Aᵀ; A, -γI] (dx, dλ) = -(∇L, c), raising δ until the inertia is that of a minimum\n" +
			"backtrack until the violation or the barrier function beats a filter of earlier points\n" +
			"if no step does, lower ‖c‖² by Levenberg and Marquardt's method",
		Cost: "One gradient, Jacobian and Hessian of the Lagrangian, and one or two sparse factorisations: O(n) for a " +
			"control problem. The quasi-Newton form adds 12 dense rows to the matrix, or 40 up to 200 variables.",
		Advice: "Choose it for inequalities, for bounds with constraints, and for any large sparse problem with constraints. " +
			"It never evaluates outside the bounds, and accepts redundant equalities and more equations than unknowns. It " +
			"ends in `breakdown` when it cannot lower the violation further, which can also happen on a feasible " +
			"problem. It first moves a little inside the bounds, so use a small `barrier` if the start is near the " +
			"solution. `regularizations` counts the iterations with δ > 0, `corrections` the second-order corrections " +
			"taken, and `restorations` the times that the search gave way to lowering the violation.",
		Options: []option.Spec{
			{
				Name: "hessian", Type: option.Choice("auto", "lbfgs"), Default: "auto",
				Doc: "`auto` is the exact Hessian if the problem has one that fits in memory, and else limited-memory BFGS",
			},
			{Name: "barrier", Doc: "the first μ", Type: option.Above(0), Default: 0.1},
		},
		Counters: []string{"c_evals", "linearisations", "factorizations", "regularizations", "corrections", "restorations"},
		build:    newInteriorPoint,
	})
}

// interiorPoint puts an interior.Solver under the loop.
type interiorPoint struct {
	exact   bool
	barrier float64
	// solver is made in the first step, once the start has been judged and the limits hold.
	solver *interior.Solver

	factorizations, regularizations, corrections, restorations *float64
}

func newInteriorPoint(r *run, options Options) (stepper, error) {
	m := &interiorPoint{
		exact: options.Word("hessian") == "auto", barrier: options.Number("barrier"),
		factorizations: r.counter("factorizations"), regularizations: r.counter("regularizations"),
		corrections: r.counter("corrections"), restorations: r.counter("restorations"),
	}
	if r.nonFinite(r.judged) == nil || !r.features.Has(problem.Bounds) {
		return m, nil
	}
	// A start on a bound may be outside the domain, as with x·log(x) at 0, while the method's own is not.
	r.eval.arm()
	if err := m.begin(r); err != nil {
		return nil, err
	}
	return m, m.report(r)
}

func (m *interiorPoint) begin(r *run) (err error) {
	r.releaseMethod = m.release
	model, start := r.eval.counted(), interior.Start{X: r.at.x, F: r.at.f, Gradient: r.at.g}
	options := interior.Options{
		Tolerance: min(cmp.Or(r.tolerance(), 1e-10), feasibility), Barrier: m.barrier,
		Reserve: r.reserve, MemoryLimit: r.settings.MemoryLimit, Growing: r.memory.add, Checkpoint: r.eval.checkDeadline,
	}
	if m.exact && model.Lagrangian != nil {
		m.solver, err = interior.New(model, start, options)
		if end, ok := errors.AsType[*ending](err); !ok || end.status != Skipped {
			return interiorEnding(err)
		}
	}
	model.Lagrangian = nil
	m.solver, err = interior.New(model, start, options)
	return interiorEnding(err)
}

func (m *interiorPoint) release() {
	if m.solver != nil {
		m.solver.Release()
	}
}

func (m *interiorPoint) step(r *run) error {
	if m.solver == nil {
		if err := m.begin(r); err != nil {
			return err
		}
	}
	defer m.count() // also when a spent budget unwinds the step
	if err := m.solver.Step(); err != nil {
		return interiorEnding(err)
	}
	return m.report(r)
}

// report hands the judge all that the solver has evaluated at its point.
func (m *interiorPoint) report(r *run) error {
	s, p := m.solver, r.trial
	c, jacobian := s.Constraints()
	copy(p.x, s.X())
	copy(p.g, s.Gradient())
	copy(p.c, c)
	copy(p.multipliers, s.Multipliers())
	p.f, p.jacobian = s.F(), jacobian
	return r.accept(knownAll, s.StepLength())
}

func (m *interiorPoint) count() {
	c := m.solver.Counters
	*m.factorizations, *m.regularizations = float64(c.Factorizations), float64(c.Regularized)
	*m.corrections, *m.restorations = float64(c.Corrections), float64(c.Restorations)
}

var interiorStatus = map[interior.Cause]Status{
	interior.NotFinite:   NonFinite,
	interior.Infeasible:  Breakdown,
	interior.Unbounded:   Unbounded,
	interior.Diverged:    Breakdown,
	interior.Stalled:     Stalled,
	interior.OutOfMemory: Breakdown,
}

func interiorEnding(err error) error {
	if failure, ok := errors.AsType[*interior.Failure](err); ok {
		return endWith(interiorStatus[failure.Cause], "%s", failure.Message)
	}
	return err
}
