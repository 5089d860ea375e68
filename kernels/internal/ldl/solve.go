package ldl

import (
	"math"

	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/vec"
)

// Below this length a plain loop beats a call into vec. It decides the order of sums, so it is part of every result.
const shortColumn = 16

// Solve replaces x by A⁻¹x, after a factorisation that succeeded.
func (f *Factor) Solve(x []float64) {
	if f.scaled {
		vec.Mul(x, x, f.scale)
	}
	for j, i := range f.plan.order {
		f.work[j] = x[i]
	}
	f.forward(f.work)
	f.backward(f.work)
	for j, i := range f.plan.order {
		x[i] = f.work[j]
	}
	if f.scaled {
		vec.Mul(x, x, f.scale)
	}
}

// forward replaces y by (L·D)⁻¹y.
func (f *Factor) forward(y []float64) {
	rows, lower, done := f.rows, f.lower, 0
	for _, shape := range f.fronts {
		own, local := rows[:shape.size], f.front.first[:shape.size]
		for r, i := range own {
			local[r] = y[i]
		}
		for j, pivot := range local[:shape.pivots] {
			rest := local[j+1:]
			column := lower[:len(rest)]
			lower = lower[len(rest):]
			if len(rest) >= shortColumn {
				vec.Axpy(rest, -pivot, column)
				continue
			}
			for r, l := range column {
				rest[r] -= float64(pivot * l)
			}
		}
		inverse, coupling := f.inverse[done:][:shape.pivots], f.coupling[done:][:shape.pivots]
		for j := 0; j < len(inverse); j++ {
			if coupling[j] == 0 {
				local[j] *= inverse[j]
				continue
			}
			u, v := local[j], local[j+1]
			local[j] = float64(inverse[j]*u) + float64(coupling[j]*v)
			local[j+1] = float64(coupling[j]*u) + float64(inverse[j+1]*v)
			j++
		}
		for r, i := range own {
			y[i] = local[r]
		}
		rows, done = rows[shape.size:], done+len(inverse)
	}
}

// backward replaces y by L⁻ᵀy.
func (f *Factor) backward(y []float64) {
	rowsEnd, lowerEnd := len(f.rows), len(f.lower)
	for k := len(f.fronts) - 1; k >= 0; k-- {
		shape := f.fronts[k]
		rowsEnd -= int(shape.size)
		own, local := f.rows[rowsEnd:][:shape.size], f.front.first[:shape.size]
		for r, i := range own {
			local[r] = y[i]
		}
		for j := int(shape.pivots) - 1; j >= 0; j-- {
			rest := local[j+1:]
			lowerEnd -= len(rest)
			column, value := f.lower[lowerEnd:][:len(rest)], local[j]
			if len(rest) >= shortColumn {
				value -= vec.Dot(column, rest)
			} else {
				// The entry that was found last is used last, so that successive columns overlap in the processor.
				for r := len(column) - 1; r >= 0; r-- {
					value -= float64(column[r] * rest[r])
				}
			}
			local[j], y[own[j]] = value, value
		}
	}
}

// SolveRefined writes A⁻¹b to x, improved by iterative refinement, after Factor(a) succeeded. It returns the backward
// error ‖b − A·x‖ / (‖x‖ + ‖b‖) of the equilibrated system, in the largest component. That is near 1e-16 unless the
// pivots were unstable or the system has no solution; ‖x‖ counts for at most 1e6·‖b‖, so that the latter shows.
//
// The matrix may differ a little from the one that was factored, as when that one was regularised.
func (f *Factor) SolveRefined(a *linalg.Sparse, x, b []float64) float64 {
	const mostRounds, enough, slow = 10, 1e-14, 0.5
	if f.residual == nil {
		f.residual, f.correction = make([]float64, len(x)), make([]float64, len(x))
	}
	copy(x, b)
	f.Solve(x)
	least := f.backwardError(a, x, b)
	for round := 0; round < mostRounds && least > enough; round++ {
		f.Solve(f.residual)
		vec.Add(f.correction, x, f.residual)
		previous, next := least, f.backwardError(a, f.correction, b)
		if next < least {
			copy(x, f.correction)
			least = next
		}
		if !(next < slow*previous) {
			break
		}
	}
	return least
}

// backwardError also leaves b − A·x in residual.
func (f *Factor) backwardError(a *linalg.Sparse, x, b []float64) float64 {
	a.SymmetricProduct(f.residual, x)
	vec.Sub(f.residual, b, f.residual)
	norm := func(scale func(dst, x, y []float64), v []float64) float64 {
		if !f.scaled {
			return vec.NormInf(v)
		}
		scale(f.work, v, f.scale)
		return vec.NormInf(f.work)
	}
	residual, right := norm(vec.Mul, f.residual), norm(vec.Mul, b)
	if residual == 0 {
		return 0
	}
	if ratio := residual / (min(norm(vec.Div, x), 1e6*right) + right); !math.IsNaN(ratio) {
		return ratio
	}
	return math.Inf(1)
}
