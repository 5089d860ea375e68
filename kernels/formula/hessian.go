package formula

import (
	"github.com/optsweep/optsweep/kernels/formula/internal/derive"
	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
	"github.com/optsweep/optsweep/kernels/formula/internal/machine"
	"github.com/optsweep/optsweep/kernels/formula/internal/sparsity"
	"github.com/optsweep/optsweep/kernels/linalg"
)

const (
	// A Hessian that takes up to fewProducts products is recovered from them. Otherwise it is assembled from its terms
	// if it can be, with a table of at most additionsPerEntry places for each of its entries.
	fewProducts       = 16
	additionsPerEntry = 8
)

// secondOrder is what second derivatives need. Each part is made on first use.
type secondOrder struct {
	v, change *ir.Array
	product   *machine.Program

	curvature *sparsity.Curvature
	pattern   *sparsity.Pattern
	entries   *ir.Array
	assembly  *machine.Program // nil when the probes are used
	probes    *sparsity.Probes
}

// HessianProduct writes ∇²f(x)·v to dst, at a small multiple of the cost of f.
func (f *Function) HessianProduct(dst, x, v []float64) {
	s := &f.second
	if s.product == nil {
		s.v, s.change = boundArray(f.graph, f.Dim()), boundArray(f.graph, f.Dim())
		s.product = f.machine.CompileInto(s.change, derive.Directional(f.graph, f.gradientSteps, f.x, s.v, f.grad, s.change))
	}
	f.bind("x", f.x, x)
	f.bind("v", s.v, v)
	f.bind("dst", s.change, dst)
	s.product.Run()
}

// HessianEntries bounds from above the number of entries of NewHessian, in O(n) time even when it is dense.
func (f *Function) HessianEntries() int { return f.curvature().Entries() }

// NewHessian returns a zero lower triangle with every entry that can be non-zero, and the whole diagonal.
func (f *Function) NewHessian() *linalg.Sparse { return f.planHessian().pattern.Matrix(f.Dim()) }

// Hessian writes ∇²f(x) to the values of a matrix from NewHessian.
func (f *Function) Hessian(hess *linalg.Sparse, x []float64) {
	s := f.planHessian()
	if s.assembly == nil {
		mustHave("hess.Values", hess.Values, len(s.pattern.Columns))
		s.probes.Recover(hess.Values, func(dst, v []float64) {
			if f.machine.Checkpoint != nil {
				f.machine.Checkpoint()
			}
			f.HessianProduct(dst, x, v)
		})
		return
	}
	f.bind("x", f.x, x)
	f.bind("hess.Values", s.entries, hess.Values)
	clear(hess.Values)
	s.assembly.Run()
}

func (f *Function) curvature() *sparsity.Curvature {
	if f.second.curvature == nil {
		f.second.curvature = sparsity.NewCurvature(f.model, f.x)
	}
	f.second.curvature.Checkpoint = f.machine.Checkpoint
	return f.second.curvature
}

func (f *Function) planHessian() *secondOrder {
	s := &f.second
	if s.pattern != nil {
		return s
	}
	s.pattern = new(f.curvature().Pattern())
	s.probes = sparsity.NewProbes(s.pattern)
	if size := len(s.pattern.Columns); s.probes.Products() > fewProducts && size <= maxContributions && s.curvature.Separable() {
		s.entries = boundArray(f.graph, size)
		if steps, ok := sparsity.Assemble(f.graph, f.gradientSteps, s.pattern, f.x, f.grad, s.entries, additionsPerEntry*size); ok {
			s.assembly, s.probes = f.machine.Compile(steps), nil
		}
	}
	return s
}
