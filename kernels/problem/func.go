package problem

import (
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/optsweep/optsweep/kernels/linalg"
)

// Func makes a Problem in n variables of a plain function and its gradient, neither of which may keep or change x.
//
// With a nil gradient it uses central differences. Each gradient then costs 2n calls of f, and has an error of
// about 1e-10 times the size of f, below which no tolerance can be met.
func Func(n int, f func(x []float64) float64, gradient func(grad, x []float64)) Problem {
	p := &function{n: n, value: f, gradient: gradient}
	if gradient == nil {
		p.gradient = p.differences
	}
	return p
}

type function struct {
	n        int
	value    func(x []float64) float64
	gradient func(grad, x []float64)
	shifted  []float64
}

func (p *function) Dim() int                   { return p.n }
func (p *function) Value(x []float64) float64  { return p.value(x) }
func (p *function) Gradient(grad, x []float64) { p.gradient(grad, x) }

// differences takes a step near the cube root of the precision, which balances truncation against rounding, and a
// shorter one where that leaves the function's domain.
func (p *function) differences(grad, x []float64) {
	const first, least, shrink = 0x1p-17, 0x1p-50, 0x1p-8
	p.shifted = append(p.shifted[:0], x...)
	for i := range grad {
		grad[i] = math.NaN()
		for step := first; step > least && !finite(grad[i]); step *= shrink {
			grad[i], _ = difference(p, p.shifted, i, step)
		}
	}
}

// FromGonum makes a Problem in n variables of one written for gonum's optimize package. Without Grad it takes
// differences, as Func does. With Hess it is a Hessianer. Status is not called: end a run through its context.
func FromGonum(n int, p optimize.Problem) Problem {
	plain := Func(n, p.Func, p.Grad)
	if p.Hess == nil {
		return plain
	}
	return &denseHessian{Problem: plain, evaluate: p.Hess}
}

type denseHessian struct {
	Problem
	evaluate func(hess *mat.SymDense, x []float64)
	dense    *mat.SymDense
}

func (p *denseHessian) HessianEntries() int { return p.Dim() * (p.Dim() + 1) / 2 }

func (p *denseHessian) NewHessian() *linalg.Sparse {
	n, entries := p.Dim(), p.HessianEntries()
	lower := &linalg.Sparse{Rows: n, Cols: n, RowStart: make([]int, n+1), Columns: make([]int, 0, entries), Values: make([]float64, entries)}
	for i := range n {
		for j := range i + 1 {
			lower.Columns = append(lower.Columns, j)
		}
		lower.RowStart[i+1] = len(lower.Columns)
	}
	return lower
}

func (p *denseHessian) Hessian(hess *linalg.Sparse, x []float64) {
	if p.dense == nil {
		p.dense = mat.NewSymDense(p.Dim(), nil)
	}
	p.dense.Zero()
	p.evaluate(p.dense, x)
	for i := range hess.Rows {
		_, row := hess.Row(i)
		for j := range row {
			row[j] = p.dense.At(i, j)
		}
	}
}
