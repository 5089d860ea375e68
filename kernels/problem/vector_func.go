package problem

import (
	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/vec"
)

// ConstraintFunc makes a Constrainer of a plain function from n variables to m rows. Its jacobian writes all m·n
// derivatives, row after row; with nil they are taken by differences, as in Func.
func ConstraintFunc(n, m int, constraints, jacobian func(dst, x []float64)) Constrainer {
	return constraintFunc{vectorFunc{n, m, constraints, jacobian}}
}

// ResidualFunc makes the Model of f = Σ rᵢ(x)² from a plain function with m residuals. Its jacobian is as in
// ConstraintFunc.
func ResidualFunc(n, m int, residuals, jacobian func(dst, x []float64)) *Model {
	p := &sumOfSquares{vectorFunc: vectorFunc{n, m, residuals, jacobian}, r: make([]float64, m)}
	return &Model{Problem: p, Residuals: p}
}

// vectorFunc is a function with a dense Jacobian.
type vectorFunc struct {
	n, m             int
	values, jacobian func(dst, x []float64)
}

func (v vectorFunc) IsDifferenced() bool { return v.jacobian == nil }

func (v vectorFunc) JacobianTerms() int { return v.m * v.n }

func (v vectorFunc) pattern() *linalg.Sparse {
	a := &linalg.Sparse{Rows: v.m, Cols: v.n, RowStart: make([]int, v.m+1), Columns: make([]int, v.m*v.n), Values: make([]float64, v.m*v.n)}
	for i := range a.RowStart {
		a.RowStart[i] = i * v.n
	}
	for e := range a.Columns {
		a.Columns[e] = e % v.n
	}
	return a
}

func (v vectorFunc) differentiate(jac *linalg.Sparse, x []float64) {
	if v.jacobian == nil {
		differences(jac.Values, v.m, v.values, x)
		return
	}
	v.jacobian(jac.Values, x)
}

type constraintFunc struct{ vectorFunc }

func (c constraintFunc) NumConstraints() int                      { return c.m }
func (c constraintFunc) Constraints(dst, x []float64)             { c.values(dst, x) }
func (c constraintFunc) NewJacobian() *linalg.Sparse              { return c.pattern() }
func (c constraintFunc) Jacobian(jac *linalg.Sparse, x []float64) { c.differentiate(jac, x) }

type sumOfSquares struct {
	vectorFunc
	r   []float64
	jac *linalg.Sparse
}

func (p *sumOfSquares) Dim() int                                         { return p.n }
func (p *sumOfSquares) NumResiduals() int                                { return p.m }
func (p *sumOfSquares) Residuals(r, x []float64)                         { p.values(r, x) }
func (p *sumOfSquares) NewResidualJacobian() *linalg.Sparse              { return p.pattern() }
func (p *sumOfSquares) ResidualJacobian(jac *linalg.Sparse, x []float64) { p.differentiate(jac, x) }

func (p *sumOfSquares) Value(x []float64) float64 {
	p.values(p.r, x)
	return vec.Dot(p.r, p.r)
}

func (p *sumOfSquares) Gradient(grad, x []float64) { p.ValueGradient(grad, x) }

// ValueGradient uses ∇f = 2Jᵀr.
func (p *sumOfSquares) ValueGradient(grad, x []float64) float64 {
	if p.jac == nil {
		p.jac = p.pattern()
	}
	p.differentiate(p.jac, x)
	f := p.Value(x)
	p.jac.TransposedProduct(grad, p.r)
	vec.Scale(grad, 2, grad)
	return f
}
