package minimize

import (
	"math"
	"slices"

	"github.com/optsweep/optsweep/kernels/internal/factor"
	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/vec"
)

// floorOperations bounds the arithmetic of the test for the floor. It is a count and not a time, so that every
// machine gives the same answer.
const floorOperations = 2e9

// newtonStep returns d = −C⁻¹g and the fall g·C⁻¹g/2 that it predicts, or a part of that fall once it is past
// enough. The step is nil if C is not positive definite, or the work runs out.
func (c curvature) newtonStep(g []float64, enough float64, r *run) (step []float64, fall float64) {
	if c.n == 0 {
		return []float64{}, 0
	}
	if c.matrix == nil {
		return c.iteratedStep(g, enough)
	}
	// Scaling to a unit diagonal makes the shifts, and so the verdict, independent of the variables' units.
	scales, scaled := make([]float64, c.n), *c.matrix
	for i, end := range scaled.RowStart[1:] {
		if scales[i] = 1 / math.Sqrt(scaled.Values[end-1]); !scalar.Finite(scales[i]) {
			return nil, 0
		}
	}
	r.memory.add(8 * int64(len(scaled.Values)))
	scaled.Values = slices.Clone(scaled.Values)
	for i := range c.n {
		columns, values := scaled.Row(i)
		for e, j := range columns {
			values[e] = values[e] * scales[i] * scales[j]
		}
	}
	c.matrix, c.product = &scaled, scaled.SymmetricProduct
	vec.Mul(g, g, scales)
	plan := factor.PlanDefinite(c.matrix, r.check.checkDeadline)
	if plan.Operations() <= floorOperations && plan.Bytes() <= r.settings.MemoryLimit {
		r.memory.add(plan.Bytes())
		step, fall = c.factoredStep(plan.New(), g)
	} else {
		step, fall = c.iteratedStep(g, enough)
	}
	if step != nil {
		vec.Mul(step, step, scales)
	}
	return step, fall
}

// mostShift is the size of a negative eigenvalue, relative to the matrix, that counts as zero. Where the minima form
// a curved valley, as in a model with redundant parameters, a point that is √ε away has eigenvalues of that size.
func (c curvature) mostShift() float64 {
	if c.exact {
		return 0x1p-20
	}
	return 0x1p-16
}

// factoredStep uses the least of a few shifts that makes the matrix positive definite.
func (c curvature) factoredStep(cholesky factor.Definite, g []float64) (step []float64, fall float64) {
	for shift := 0x1p-48; shift <= c.mostShift(); shift *= 0x1p4 {
		if cholesky.FactorDefinite(c.matrix, shift) {
			step = make([]float64, c.n)
			vec.Neg(step, g)
			cholesky.Solve(step)
			return step, -vec.Dot(g, step) / 2
		}
	}
	return nil, 0
}

// iteratedStep uses conjugate gradients, whose fall only grows. They cannot see negative curvature that is
// orthogonal to g, as on a symmetric saddle, so Lanczos's method looks for that afterwards.
func (c curvature) iteratedStep(g []float64, enough float64) (step []float64, fall float64) {
	const rowOperations, mostSteps, lanczosSteps, squaredTolerance = 100, 5000, 60, 1e-14
	steps := int(min(mostSteps, max(lanczosSteps, floorOperations/(rowOperations*float64(c.n)))))
	step, residual, image := make([]float64, c.n), make([]float64, c.n), make([]float64, c.n)
	vec.Neg(residual, g)
	direction, squares := slices.Clone(residual), vec.Dot(g, g)
	for goal := squaredTolerance * squares; squares > goal && fall <= enough; steps-- {
		c.product(image, direction)
		length := squares / vec.Dot(direction, image)
		if !(length > 0 && scalar.Finite(length)) || steps == 0 {
			return nil, 0
		}
		vec.Axpy(step, length, direction)
		vec.Axpy(residual, -length, image)
		fall += float64(length * squares / 2)
		previous := squares
		squares = vec.Dot(residual, residual)
		vec.AddScaled(direction, residual, squares/previous, direction)
	}
	if fall > enough {
		return step, fall
	}
	spectrum, ok := factor.Lanczos(c.n, c.product, lanczosSteps)
	if !ok || spectrum.Least.Hi < -c.mostShift()*spectrum.Norm() {
		return nil, 0
	}
	return step, fall
}
