// Package kkt measures how nearly a point meets the first-order conditions of Karush, Kuhn and Tucker for
//
//	minimise f(x)   subject to   cl ≤ c(x) ≤ cu,   lower ≤ x ≤ upper.
//
// It knows nothing of the method that found the point. The Lagrangian is f + λ·c + z·x, so a multiplier is positive
// at an upper limit and negative at a lower one.
package kkt

import (
	"math"

	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/problem"
	"github.com/optsweep/optsweep/kernels/vec"
)

// epsilon is the spacing of the floating-point numbers at 1.
const epsilon = 0x1p-52

// Point is x with the gradient of f there and, if the problem has rows, their values and Jacobian.
type Point struct {
	X, G, C  []float64
	Jacobian *linalg.Sparse
}

// Measures is how far a point is from meeting the conditions. All are zero at a solution.
type Measures struct {
	// Gradient measures stationarity and complementarity in the 2-norm, and GradientMax in the largest component.
	Gradient, GradientMax float64
	// Violation sums the distances of c and x from their ranges. Rounding is the part that rounding in c can
	// explain: 2⁻⁵²·Σ|Aᵢⱼxⱼ| over the equalities and the violated rows.
	Violation, Rounding float64
	// Shift is Σ|λᵢ|·violationᵢ. To first order it bounds the change of f on the way to feasibility.
	Shift float64
}

// Judge measures the points of one problem.
type Judge struct {
	// Variables and Rows are the ranges of x and c. Variables is empty if no bound is finite.
	Variables, Rows Box
	// Checkpoint is called during long factorisations, which it may abandon by a panic.
	Checkpoint func()
	// MemoryLimit bounds the bytes of a factorisation.
	MemoryLimit int64
	// Reserve, unless nil, is told of the bytes that are about to be taken, and may refuse them by a panic.
	Reserve func(bytes int64)

	onlyEqualities bool
	// The last Check left the Lagrangian's gradient without z in lagrangian, Σᵢ|λᵢAᵢⱼ| in terms, and the rounding
	// of each row in rounding.
	lagrangian, terms, rounding, work []float64
	estimator                         *estimator
}

// New returns the judge of a model that has some of problem.Restrictions.
func New(model *problem.Model, features problem.Features) *Judge {
	n, m := model.Dim(), model.NumConstraints()
	j := &Judge{
		Rows:           NewBox(m, model.ConstraintLower, model.ConstraintUpper, 0),
		onlyEqualities: features&problem.Restrictions == problem.Equalities,
		terms:          make([]float64, n), work: make([]float64, n), rounding: make([]float64, m),
	}
	if features.Has(problem.Bounds) {
		j.Variables = NewBox(n, model.Lower, model.Upper, math.Inf(1))
	}
	if m > 0 {
		j.lagrangian = make([]float64, n)
	}
	return j
}

// Lagrangian returns ∇f + Aᵀλ at the point of the last Check. It is nil without rows.
func (j *Judge) Lagrangian() []float64 { return j.lagrangian }

// Check measures p with the given multipliers. It first sets to zero any that pushes against an infinite limit.
func (j *Judge) Check(p Point, lambda []float64) Measures {
	if len(lambda) == 0 {
		return j.checkBounds(p)
	}
	for i := range lambda {
		if math.IsInf(j.Rows.Facing(i, lambda[i]), 0) {
			lambda[i] = 0
		}
	}
	j.combine(p, lambda)
	var m Measures
	for i, value := range p.C {
		violation := j.Rows.Outside(i, value)
		m.Violation += violation
		m.Shift += float64(math.Abs(lambda[i]) * violation)
		if violation > 0 || j.Rows.Fixed(i) {
			m.Rounding += j.rounding[i]
		}
	}
	if j.onlyEqualities {
		for k := range j.work {
			j.work[k] = j.beyondRounding(k)
		}
		m.Gradient, m.GradientMax = vec.Norm(j.work), vec.NormInf(j.work)
		return m
	}
	gap := j.scaledErrors(p, lambda)
	m.Violation += j.Variables.Violation(p.X)
	m.Gradient, m.GradientMax = max(vec.Norm(j.work), gap), max(vec.NormInf(j.work), gap)
	return m
}

// checkBounds measures P(x − g) − x, as g clipped to [x − upper, x − lower]. In that form a large x cannot absorb g.
func (j *Judge) checkBounds(p Point) Measures {
	clipped, limit := j.work, j.terms
	vec.Sub(limit, p.X, j.Variables.Upper)
	vec.Max(clipped, p.G, limit)
	vec.Sub(limit, p.X, j.Variables.Lower)
	vec.Min(clipped, clipped, limit)
	m := Measures{Gradient: vec.Norm(clipped), GradientMax: vec.NormInf(clipped)}
	if !scalar.Finite(vec.NormInf(p.G)) {
		m.Gradient = math.NaN() // clipping would hide it
	}
	vec.Max(limit, p.X, j.Variables.Lower)
	vec.Min(limit, limit, j.Variables.Upper)
	vec.Sub(limit, limit, p.X)
	m.Violation = vec.Norm1(limit)
	return m
}

// combine fills j.lagrangian, j.terms and j.rounding, in one pass over the Jacobian.
func (j *Judge) combine(p Point, lambda []float64) {
	sum, terms := j.lagrangian, j.terms
	clear(sum)
	clear(terms)
	for i, multiplier := range lambda {
		columns, values := p.Jacobian.Row(i)
		size := 0.0
		for e, k := range columns {
			term := float64(multiplier * values[e])
			sum[k] += term
			terms[k] += math.Abs(term)
			size += math.Abs(float64(values[e] * p.X[k]))
		}
		j.rounding[i] = epsilon * size
	}
	vec.Add(sum, sum, p.G)
}

// beyondRounding returns the size of component k of the Lagrangian's gradient, less the rounding that λ and its
// products leave there. Large multipliers that cancel would otherwise put a small tolerance out of reach.
func (j *Judge) beyondRounding(k int) float64 {
	const roundings = 2
	return max(0, math.Abs(j.lagrangian[k])-float64(roundings*epsilon*j.terms[k]))
}

// scaledErrors writes the errors in stationarity to j.work, and returns the duality gap, Σ|multiplier|·slack.
//
// A component r of the Lagrangian's gradient that pushes x against a bound at distance d is either an error of |r|,
// or a multiplier with a gap of |r|·d, and counts as the less of the two.
//
// Large gradients cannot cancel to a fixed tolerance, so an error is relative to a hundredth of the terms that
// should cancel, if that exceeds 1. Terms count for no more than ‖∇f‖∞, so huge multipliers buy nothing.
func (j *Judge) scaledErrors(p Point, lambda []float64) (gap float64) {
	const unscaled = 100
	largest := vec.NormInf(p.G)
	for i, multiplier := range lambda {
		if multiplier != 0 {
			slack := max(0, math.Abs(j.Rows.Facing(i, multiplier)-p.C[i])-j.rounding[i])
			gap += float64(math.Abs(multiplier) * slack)
		}
	}
	gap /= max(1, largest/unscaled)
	for k, r := range j.lagrangian {
		j.work[k] = j.beyondRounding(k) / max(1, min(math.Abs(p.G[k])+j.terms[k], largest)/unscaled)
		if distance := j.Variables.Room(k, p.X[k], -r); distance < 1 {
			gap += float64(j.work[k] * distance)
			j.work[k] = 0
		}
	}
	return gap
}

// RestsOnViolation reports multipliers so large that the violation, though it may be small, hides a change of f as
// large as its gradient. That is so where the rows become dependent on the way to feasibility, as x·c(x) does on
// c(x). They then seem to balance any gradient, and prove nothing.
func RestsOnViolation(p Point, lambda []float64, m Measures) bool {
	const share = 1e-3
	return m.Shift > float64(share*vec.NormInf(p.G))+float64(m.Rounding*vec.NormInf(lambda))
}
