package dense

import (
	"github.com/optsweep/optsweep/kernels/internal/factor"
	"github.com/optsweep/optsweep/kernels/vec"
)

const (
	// leastSquaredCosine refuses singular values up to 0.1, from which polarSteps just reach full accuracy.
	leastSquaredCosine = 0.01
	polarSteps         = 12
	// A step squares the error, so one that starts below this ends at rounding.
	polarLastError = 1e-9
)

// Polar finds orthogonal polar factors by the Newton-Schulz iteration. The zero value is ready.
type Polar struct {
	gram, next Matrix
	cholesky   factor.Full
}

// Orthogonalise replaces a square matrix whose singular values are at most 1 by the nearest orthogonal one.
// It reports false, and leaves the matrix alone, if a singular value is 0.1 or less.
func (p *Polar) Orthogonalise(a *Matrix, checkpoint func()) bool {
	p.gram.Gram(a, checkpoint)
	if !p.cholesky.FactorDefinite(a.Rows, p.gram.Data, -leastSquaredCosine, checkpoint) {
		return false
	}
	for range polarSteps {
		// A ← A - (A·Aᵀ - I)·A/2
		for i := range a.Rows {
			p.gram.Row(i)[i]--
		}
		p.next.Mul(&p.gram, a, checkpoint)
		vec.Axpy(a.Data, -0.5, p.next.Data)
		if vec.Norm(p.gram.Data) <= polarLastError {
			break
		}
		p.gram.Gram(a, checkpoint)
	}
	return true
}
