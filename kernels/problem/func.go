package problem

import (
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/optsweep/optsweep/kernels/internal/dense"
	"github.com/optsweep/optsweep/kernels/internal/difference"
	"github.com/optsweep/optsweep/kernels/linalg"
)

// Differenced is an optional ability of a Problem, a Constrainer or a Residualer.
type Differenced interface {
	// IsDifferenced reports that there are no first derivatives, only differences of the values. Package minimize
	// then takes the differences itself, so that it can count each call, end at a limit and stay within the bounds.
	IsDifferenced() bool
}

// Func makes a Problem in n variables of a plain function and its gradient, neither of which may keep or change x.
//
// With a nil gradient it uses central differences, with a step that suits each variable. Each gradient then costs
// about 2n calls of f, and has an error of about 1e-10 times the size of f over that of the variable.
func Func(n int, f func(x []float64) float64, gradient func(grad, x []float64)) Problem {
	return &function{n: n, value: f, gradient: gradient}
}

type function struct {
	n        int
	value    func(x []float64) float64
	gradient func(grad, x []float64)
}

func (p *function) Dim() int                  { return p.n }
func (p *function) Value(x []float64) float64 { return p.value(x) }
func (p *function) IsDifferenced() bool       { return p.gradient == nil }

func (p *function) Gradient(grad, x []float64) {
	if p.gradient != nil {
		p.gradient(grad, x)
		return
	}
	differences(grad, 1, func(dst, x []float64) { dst[0] = p.value(x) }, x)
}

// differences writes the Jacobian of a function with so many outputs to dst, row after row.
func differences(dst []float64, outputs int, function difference.Function, x []float64) {
	centre := make([]float64, outputs)
	function(centre, x)
	difference.New(function, outputs, x, nil, nil).Columns(x, centre, func(j int, slope []float64) {
		for i, value := range slope {
			dst[i*len(x)+j] = value
		}
	})
}

// FromGonum makes a Problem in n variables of one written for gonum's optimize package. Without Grad it takes
// differences, as Func does. With Hess it is a Hessianer. Status is not called: end a run through its context.
func FromGonum(n int, p optimize.Problem) Problem {
	plain := &function{n: n, value: p.Func, gradient: p.Grad}
	if p.Hess == nil {
		return plain
	}
	return &denseHessian{function: plain, evaluate: p.Hess}
}

type denseHessian struct {
	*function
	evaluate func(hess *mat.SymDense, x []float64)
	dense    *mat.SymDense
}

func (p *denseHessian) HessianEntries() int { return p.Dim() * (p.Dim() + 1) / 2 }

func (p *denseHessian) NewHessian() *linalg.Sparse { return dense.LowerTriangle(p.Dim()) }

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
