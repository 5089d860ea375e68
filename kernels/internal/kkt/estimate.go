package kkt

import (
	"math"

	"github.com/optsweep/optsweep/kernels/internal/lq"
	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/vec"
)

// The most multiplications in a dense factorisation: for one solve, and for each of many.
const denseOnce, denseOften = 1e9, 2e7

// estimator finds the multipliers that minimise the squares of what Check measures:
//
//	φ(λ) = Σⱼ (wⱼrⱼ)² + Σᵢ (dᵢλᵢ)²,   r = ∇f + Aᵀλ,
//
// where wⱼ is the distance, at most 1, to the bound that rⱼ pushes against, and dᵢ the slack on the side that λᵢ
// pushes against. The weights change only where their factor is zero, so φ is convex, piecewise quadratic and
// smooth, and Newton's method with exact steps ends in a few rounds. With equalities alone it is least squares.
type estimator struct {
	solver LeastSquares
	// weighted is [A·W D], and target is (W·r, D·λ).
	weighted            *linalg.Sparse
	target, step, image []float64
}

// Estimate writes the best multipliers for p to lambda, and returns the measures with them. With inequalities or
// bounds it starts from lambda and makes at most so many factorisations.
func (j *Judge) Estimate(p Point, lambda []float64, rounds int) (Measures, error) {
	if j.onlyEqualities || !scalar.Finite(vec.NormInf(lambda)) || vec.NormInf(p.G) == 0 {
		clear(lambda)
	}
	m := j.Check(p, lambda)
	if m.Gradient == 0 || !scalar.Finite(m.Gradient) || !scalar.Finite(m.Violation) || !scalar.Finite(m.Rounding) {
		return m, nil
	}
	if err := j.prepare(p.Jacobian); err != nil {
		return m, err
	}
	if j.onlyEqualities {
		return j.leastSquares(p, lambda)
	}
	for range rounds {
		settled, err := j.newtonStep(p, lambda)
		if err != nil {
			return m, err
		}
		if settled {
			break
		}
	}
	return j.Check(p, lambda), nil
}

func (j *Judge) prepare(a *linalg.Sparse) (err error) {
	if j.estimator != nil {
		return nil
	}
	e := &estimator{}
	if j.onlyEqualities {
		e.solver, err = j.newLeastSquares(a, denseOnce, j.Checkpoint)
	} else {
		j.reserve(16 * int64(len(a.Values)+a.Rows))
		e.weighted = withDiagonal(a)
		e.target, e.step, e.image = make([]float64, a.Cols+a.Rows), make([]float64, a.Rows), make([]float64, a.Cols)
		e.solver, err = j.newLeastSquares(e.weighted, denseOften, j.Checkpoint)
	}
	if err == nil {
		j.estimator = e
	}
	return err
}

// withDiagonal returns the pattern of [A I].
func withDiagonal(a *linalg.Sparse) *linalg.Sparse {
	b := &linalg.Sparse{Rows: a.Rows, Cols: a.Cols + a.Rows, RowStart: make([]int, 1, a.Rows+1)}
	for i := range a.Rows {
		columns, _ := a.Row(i)
		b.Columns = append(append(b.Columns, columns...), a.Cols+i)
		b.RowStart = append(b.RowStart, len(b.Columns))
	}
	b.Values = make([]float64, len(b.Columns))
	return b
}

// leastSquares makes the Lagrangian's gradient the projection of ∇f on the tangent space. If that rests on the
// violation, rows whose independence is no more than their distance from feasibility explains are set aside.
func (j *Judge) leastSquares(p Point, lambda []float64) (Measures, error) {
	solve := func(tolerance float64) (Measures, error) {
		if err := j.estimator.solver.Factor(p.Jacobian, tolerance); err != nil {
			return Measures{}, err
		}
		j.estimator.solver.Solve(lambda, p.G)
		for i := range lambda {
			lambda[i] = 0 - lambda[i] // unlike negation, this leaves no -0
		}
		return j.Check(p, lambda), nil
	}
	m, err := solve(Dependence)
	if err != nil || !RestsOnViolation(p, lambda, m) {
		return m, err
	}
	if distance := j.distance(p); distance <= mostDependence { // further out, no verdict depends on it
		return solve(dependenceAt(distance))
	}
	return m, nil
}

// distance estimates how far p is from meeting the rows.
func (j *Judge) distance(p Point) (distance float64) {
	for i, value := range p.C {
		if size := lq.RowSize(p.Jacobian, i); size > 0 {
			distance = max(distance, j.Rows.Outside(i, value)/size)
		}
	}
	return distance
}

const mostDependence = 1e-3

// dependenceAt returns the independence that a row may lose over the given distance.
func dependenceAt(distance float64) float64 {
	const perDistance = 1000
	return min(max(perDistance*distance, Dependence), mostDependence)
}

// newtonStep lowers φ from λ, whose r is in j.lagrangian, and reports whether that was its minimum.
func (j *Judge) newtonStep(p Point, lambda []float64) (settled bool, err error) {
	e, n := j.estimator, len(p.X)
	for k, r := range j.lagrangian {
		e.image[k] = j.variableWeight(p, k, r)
		e.target[k] = e.image[k] * r
	}
	for i, multiplier := range lambda {
		columns, values := p.Jacobian.Row(i)
		_, row := e.weighted.Row(i)
		for at, k := range columns {
			row[at] = values[at] * e.image[k]
		}
		row[len(columns)] = j.rowWeight(p, i, multiplier)
		e.target[n+i] = row[len(columns)] * multiplier
	}
	if err := e.solver.Factor(e.weighted, Dependence); err != nil {
		return false, err
	}
	e.solver.Solve(e.step, e.target)
	vec.Neg(e.step, e.step)
	p.Jacobian.TransposedProduct(e.image, e.step)

	length, whole := j.exactStep(p, lambda)
	vec.Axpy(lambda, length, e.step)
	j.combine(p, lambda)
	return whole, nil
}

// exactStep bisects on the slope of φ along the step. The step is whole if no weight that matters changes on the way.
func (j *Judge) exactStep(p Point, lambda []float64) (length float64, whole bool) {
	const flat, halvings = 1e-12, 40
	first := j.slope(p, lambda, 0)
	if !(first < 0) {
		return 0, true
	}
	last := j.slope(p, lambda, 1)
	if last <= -flat*first {
		return 1, last >= flat*first
	}
	low, high := 0.0, 1.0
	for range halvings {
		if middle := float64((low + high) / 2); j.slope(p, lambda, middle) < 0 {
			low = middle
		} else {
			high = middle
		}
	}
	return high, false
}

// slope returns half the derivative of φ(λ + t·step) by t.
func (j *Judge) slope(p Point, lambda []float64, t float64) (sum float64) {
	for k, change := range j.estimator.image {
		r := j.lagrangian[k] + float64(t*change)
		w := j.variableWeight(p, k, r)
		sum += float64(w * w * r * change)
	}
	for i, change := range j.estimator.step {
		multiplier := lambda[i] + float64(t*change)
		d := j.rowWeight(p, i, multiplier)
		sum += float64(d * d * multiplier * change)
	}
	return sum
}

func (j *Judge) variableWeight(p Point, k int, r float64) float64 {
	return min(1, j.Variables.Room(k, p.X[k], -r))
}

// rowWeight caps the slack, which is infinite on an open side, where a multiplier then costs far more than it
// could gain. One that is zero takes the nearer side.
func (j *Judge) rowWeight(p Point, i int, multiplier float64) float64 {
	const mostPerSize = 1000
	slack := j.Rows.Room(i, p.C[i], multiplier)
	if multiplier == 0 {
		slack = min(slack, j.Rows.Room(i, p.C[i], 1))
	}
	if slack == 0 || j.Rows.Fixed(i) {
		return 0
	}
	return math.Min(slack, mostPerSize*lq.RowSize(p.Jacobian, i))
}
