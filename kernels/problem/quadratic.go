package problem

import (
	"errors"
	"fmt"
	"slices"

	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/vec"
)

// Quadratic describes x·Ax/2 - B·x, whose minimiser solves Ax = B when A is positive definite.
type Quadratic struct {
	// A is the lower triangle of a symmetric matrix with its whole diagonal, as linalg.NewSymmetric builds it.
	A *linalg.Sparse
	B []float64
}

func (q *Quadratic) check(n int) error {
	if err := q.A.ValidateSymmetric(); err != nil {
		return &Error{Field: "matrix", Err: err}
	}
	switch {
	case q.A.Rows != n:
		return &Error{Field: "n", Err: fmt.Errorf("the matrix has %d rows, so n cannot be %d", q.A.Rows, n)}
	case len(q.B) != n:
		return &Error{Field: "rhs", Err: fmt.Errorf("it has %d numbers and the matrix %d rows", len(q.B), n)}
	case scalar.FirstNonFinite(q.A.Values) >= 0:
		return &Error{Field: "matrix", Err: errors.New("an entry is not finite")}
	case scalar.FirstNonFinite(q.B) >= 0:
		return &Error{Field: "rhs", Err: errors.New("an entry is not finite")}
	}
	return nil
}

// matrixSource is a Definition whose objective is a Quadratic.
type matrixSource struct{ *Definition }

func (s matrixSource) Fingerprint() [32]byte {
	h := s.textHash()
	if q := s.Quadratic; q.A != nil {
		h.Ints(q.A.RowStart).Ints(q.A.Columns).Floats(q.A.Values).Floats(q.B)
	}
	return h.Sum()
}

func (s matrixSource) Outline(n int) (Outline, error) {
	return Outline{Features: Hessian}, s.Quadratic.check(n)
}

func (s matrixSource) Build(n int) (*Model, error) {
	if err := s.Quadratic.check(n); err != nil {
		return nil, err
	}
	return &Model{Problem: &matrixProblem{Quadratic: *s.Quadratic, product: make([]float64, n)}}, nil
}

// matrixProblem is a Quadratic with the scratch space to evaluate it.
type matrixProblem struct {
	Quadratic
	product []float64
}

var _ interface {
	Problem
	ValueGradienter
	Hessianer
	HessianProducter
	Quadraticer
} = (*matrixProblem)(nil)

func (p *matrixProblem) Dim() int { return len(p.B) }

func (p *matrixProblem) Value(x []float64) float64 { return p.ValueGradient(p.product, x) }

func (p *matrixProblem) Gradient(grad, x []float64) {
	p.A.SymmetricProduct(grad, x)
	for i, b := range p.B {
		grad[i] -= b
	}
}

// ValueGradient uses f = (x·g - x·B)/2, which needs no second product.
func (p *matrixProblem) ValueGradient(grad, x []float64) float64 {
	p.Gradient(grad, x)
	return float64((vec.Dot(x, grad) - vec.Dot(x, p.B)) / 2)
}

func (p *matrixProblem) HessianEntries() int { return len(p.A.Values) }

func (p *matrixProblem) NewHessian() *linalg.Sparse {
	return &linalg.Sparse{
		Rows: p.A.Rows, Cols: p.A.Cols, RowStart: slices.Clone(p.A.RowStart), Columns: slices.Clone(p.A.Columns),
		Values: make([]float64, len(p.A.Values)),
	}
}

func (p *matrixProblem) Hessian(hess *linalg.Sparse, _ []float64) { copy(hess.Values, p.A.Values) }

func (p *matrixProblem) HessianProduct(dst, _, v []float64) { p.A.SymmetricProduct(dst, v) }

func (p *matrixProblem) IsQuadratic() bool { return true }
