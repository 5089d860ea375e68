package factor

import "github.com/optsweep/optsweep/kernels/linalg"

// Full is Cholesky for matrices that are stored whole, and whose order may change. The zero value is ready.
type Full struct {
	cholesky *Cholesky
	// loaded shares the factor's own storage, so that factoring need not copy it again.
	loaded linalg.Sparse
}

// FactorDefinite factors A + shift·I, and reports whether it is positive definite. Of the n rows that lie one after
// another in a, it reads the lower triangle. It allocates only when n changes.
func (f *Full) FactorDefinite(n int, a []float64, shift float64, checkpoint func()) bool {
	if f.cholesky == nil || len(f.cholesky.place) != n {
		plan := CholeskyPlan{place: make([]int, n), start: make([]int, n+1)}
		for i := range n {
			plan.place[i], plan.start[i+1] = i, plan.start[i]+i+1
		}
		f.cholesky = plan.New()
		f.loaded.Values = f.cholesky.values
	}
	for i := range n {
		copy(f.loaded.Values[f.cholesky.start[i]:], a[i*n:][:i+1])
	}
	f.cholesky.Checkpoint = checkpoint
	return f.cholesky.FactorDefinite(&f.loaded, shift)
}

// Solve replaces x by (A + shift·I)⁻¹x, after a successful FactorDefinite.
func (f *Full) Solve(x []float64) { f.cholesky.Solve(x) }
