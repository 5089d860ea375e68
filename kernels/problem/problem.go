// Package problem says what a solver needs from a function, and holds the catalogue of standard test problems.
package problem

import "github.com/optsweep/optsweep/kernels/linalg"

// Problem is a smooth function to minimise. Its methods must not keep or change x. A solver calls them from one
// goroutine at a time, so they may share scratch space. Outside the function's domain they return NaN.
//
// The other interfaces in this file are optional abilities that solvers look for.
type Problem interface {
	// Dim returns the number of variables.
	Dim() int
	// Value returns f(x).
	Value(x []float64) float64
	// Gradient writes ∇f(x) to grad.
	Gradient(grad, x []float64)
}

// ValueGradienter computes the value and the gradient together, which is usually cheaper than apart.
type ValueGradienter interface {
	// ValueGradient writes ∇f(x) to grad and returns f(x), with the same bits as Gradient and Value.
	ValueGradient(grad, x []float64) float64
}

// Hessianer gives exact second derivatives as a sparse matrix.
type Hessianer interface {
	// HessianEntries bounds from above, cheaply, the number of entries of NewHessian.
	HessianEntries() int
	// NewHessian returns a zero lower triangle with every entry that can be non-zero, and the whole diagonal.
	NewHessian() *linalg.Sparse
	// Hessian writes ∇²f(x) to the values of a matrix from NewHessian.
	Hessian(hess *linalg.Sparse, x []float64)
}

// HessianProducter multiplies by the Hessian without forming it.
type HessianProducter interface {
	// HessianProduct writes ∇²f(x)·v to dst.
	HessianProduct(dst, x, v []float64)
}

// Quadraticer knows whether the Hessian is the same everywhere.
type Quadraticer interface {
	// IsQuadratic reports whether f is a polynomial of degree at most two.
	IsQuadratic() bool
}

// Constrainer restricts a Problem to the points where c(x) = 0.
type Constrainer interface {
	// NumConstraints returns the length of c. With 0 the problem is unconstrained.
	NumConstraints() int
	// Constraints writes c(x) to c.
	Constraints(c, x []float64)
	// NewJacobian returns a zero matrix, one row a constraint, with every entry that can be non-zero.
	NewJacobian() *linalg.Sparse
	// Jacobian writes the derivatives of c at x to the values of a matrix from NewJacobian.
	Jacobian(jac *linalg.Sparse, x []float64)
}

// JacobianSizer is a Constrainer or a Residualer that can tell the size of its Jacobian without building it, so that
// a run which it would not fit is refused first.
type JacobianSizer interface {
	// JacobianTerms returns, cheaply, how many terms add up to the Jacobian's entries. Each entry has at least one.
	JacobianTerms() int
}
