package minimize

import (
	"slices"

	"github.com/optsweep/optsweep/kernels/linalg"
)

// isDegenerateSolution reports whether the feasible point p is a minimum at which some constraint's gradient
// vanishes. No multipliers exist there, so no stop rule on the gradient need ever hold. It applies the first- and
// second-order conditions to the regular problem with the same feasible set, and only where that is small.
func (r *run) isDegenerateSolution(p *point) bool {
	const mostVariables, mostRows, rounds = 100, 100, 30
	if r.m == 0 || r.n > mostVariables || r.m > mostRows {
		return false
	}
	l := &lagrangian{eval: r.check, lambda: make([]float64, r.m)}
	h := newLagrangianHessian(l)
	if h.allocate() != nil {
		return false
	}
	regular, at := r.conditions.Regularise(p.kkt(), func(i int) *linalg.Sparse {
		clear(l.lambda)
		l.lambda[i] = 1
		h.moveTo(p.x, nil)
		return h.matrix
	})
	if regular == nil {
		return false
	}
	multipliers := make([]float64, len(at.C))
	if found, err := regular.Estimate(at, multipliers, rounds); err != nil || !(found.Gradient <= r.tolerance()) {
		return false
	}
	space, err := regular.Tangent(at, multipliers, r.check.checkDeadline)
	l.sigma, l.lambda = 1, slices.Clone(multipliers[:r.m])
	if err != nil || !h.moveTo(p.x, nil) {
		return false
	}
	c := curvature{n: r.n, product: h.product, matrix: h.matrix, exact: h.exact()}.on(space)
	step, _ := c.newtonStep(make([]float64, c.n), 0, r)
	return step != nil
}
