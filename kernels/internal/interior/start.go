package interior

import (
	"math"
	"slices"

	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/problem"
	"github.com/optsweep/optsweep/kernels/vec"
)

// Start is a point within the bounds, with f and its gradient there.
type Start struct {
	X, Gradient []float64
	F           float64
}

// New begins at the start, moved a little inside the bounds. Without model.Lagrangian, the Hessian is approximated.
func New(model *problem.Model, start Start, options Options) (*Solver, error) {
	n, m := len(start.X), model.NumConstraints()
	jacobian := &linalg.Sparse{Cols: n, RowStart: []int{0}}
	if m > 0 {
		jacobian = model.Constraints.NewJacobian()
	}
	const vectors = 40
	numbers := int64(vectors*(n+m) + 2*len(jacobian.Values))
	if model.Lagrangian != nil {
		numbers += 2 * min(int64(model.Lagrangian.LagrangianHessianEntries()), 1<<56)
	} else {
		numbers += int64(4 * pairsFor(n) * n)
	}
	if err := options.Reserve("the Hessian with the Jacobian", 8*numbers); err != nil {
		return nil, err
	}
	x := slices.Clone(start.X)
	s := &Solver{form: newForm(model, jacobian, x), tolerance: options.Tolerance, mu: options.Barrier, stepLength: math.NaN()}
	if err := s.begin(x, start); err != nil {
		return nil, err
	}
	if model.Lagrangian != nil {
		s.curvature = &curvature{matrix: model.Lagrangian.NewLagrangianHessian()}
		if err := s.curvature.validate(n); err != nil {
			return nil, err
		}
	} else {
		s.curvature = newQuasiNewton(n)
	}
	var err error
	if s.system, err = newSystem(&s.form, s.curvature, options, 8*numbers, &s.Counters.Factorizations); err != nil {
		return nil, err
	}
	return s, s.estimateMultipliers()
}

// Release passes the solver's vectors on to a later run. None of them may be used again.
func (s *Solver) Release() { s.arena.Release() }

// begin evaluates the model at x, completes the form, and takes the memory for the iterates.
func (s *Solver) begin(x []float64, start Start) error {
	f, c := start.F, s.arena.Vector(s.m)
	copy(s.gradient, start.Gradient)
	if !slices.Equal(x, start.X) {
		f = s.model.Value(x)
		s.model.Gradient(s.gradient, x)
	}
	s.farAway = 1e20 * max(1, vec.NormInf(x))
	if s.m > 0 {
		s.model.Constraints.Constraints(c, x)
		s.model.Constraints.Jacobian(s.jacobian, x)
	}
	w := s.addRows(x, c, s.tolerance)

	s.at, s.trial, s.saved = s.newPoint(), s.newPoint(), s.newPoint()
	s.step, s.corrected = s.newPrimalDual(), s.newPrimalDual()
	for _, v := range []*[]float64{&s.rw, &s.gradientBefore, &s.scratch, &s.restoration.columns} {
		*v = s.arena.Vector(len(w))
	}
	for _, v := range []*[]float64{&s.pull, &s.logs, &s.restoration.z, &s.restoration.pull} {
		*v = s.arena.Vector(len(s.bounds))
	}
	s.rc, s.multipliers = s.arena.Vector(s.m), s.arena.Vector(s.m)
	for k, b := range s.bounds {
		if b.oneSided {
			s.pull[k] = 1e-5
		}
	}

	s.at.f, s.at.c = f, c
	copy(s.at.w, w)
	s.start, s.firstMu = w, s.mu
	vec.Fill(s.at.z, 1)
	s.addTransposed(s.at.lagrangian, s.objectiveScale, s.at.y)
	switch {
	case !scalar.Finite(f):
		return fail(NotFinite, "f is %v at the start", f)
	case !scalar.Finite(vec.NormInf(c)):
		return fail(NotFinite, "a constraint is not finite at the start")
	case !scalar.Finite(s.objectiveScale) || !scalar.Finite(vec.NormInf(s.at.lagrangian)) && scalar.Finite(vec.NormInf(s.jacobian.Values)):
		return fail(NotFinite, "the gradient is not finite at the start")
	case !s.measure(s.at) || !scalar.Finite(vec.NormInf(s.at.lagrangian)):
		return fail(NotFinite, "the Jacobian is not finite at the start")
	}
	s.filter = newFilter(s.at.theta)
	return nil
}
