package formula

import (
	"github.com/optsweep/optsweep/kernels/formula/internal/derive"
	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
	"github.com/optsweep/optsweep/kernels/formula/internal/machine"
	"github.com/optsweep/optsweep/kernels/formula/internal/sparsity"
	"github.com/optsweep/optsweep/kernels/formula/internal/wide"
	"github.com/optsweep/optsweep/kernels/linalg"
)

// secondOrder gives the second derivatives of a model. Its second group of fields is made on first use.
type secondOrder struct {
	graph         *ir.Graph
	model         *ir.Model
	machine       *machine.Machine
	x, grad       *ir.Array
	gradientSteps []ir.Step
	hazards       *wide.Hazards

	v, change *ir.Array
	product   *program
	curvature *sparsity.Curvature
	pattern   *sparsity.Pattern
	entries   *ir.Array
	assembly  *program // nil when the probes are used
	probes    *sparsity.Probes
}

// HessianProduct writes ∇²f(x)·v to dst, at a small multiple of the cost of f.
func (f *Function) HessianProduct(dst, x, v []float64) { f.second.multiply(dst, x, v) }

// HessianEntries bounds from above the number of entries of NewHessian, in O(n) time even when it is dense.
func (f *Function) HessianEntries() int { return f.second.structure().Entries() }

// NewHessian returns a zero lower triangle with every entry that can be non-zero, and the whole diagonal.
func (f *Function) NewHessian() *linalg.Sparse { return f.second.newHessian() }

// Hessian writes ∇²f(x) to the values of a matrix from NewHessian.
func (f *Function) Hessian(hess *linalg.Sparse, x []float64) { f.second.hessian(hess, x) }

func (s *secondOrder) multiply(dst, x, v []float64) {
	if s.product == nil {
		s.v, s.change = boundArray(s.graph, s.x.Len), boundArray(s.graph, s.x.Len)
		steps := derive.Directional(s.graph, s.gradientSteps, s.x, s.v, s.grad, s.change)
		s.product = newDerivatives(s.machine, s.change, steps, s.hazards)
	}
	bind(s.machine, "x", s.x, x)
	bind(s.machine, "v", s.v, v)
	bind(s.machine, "dst", s.change, dst)
	s.product.fill(dst)
}

func (s *secondOrder) newHessian() *linalg.Sparse {
	s.plan()
	return s.pattern.Matrix(s.x.Len)
}

func (s *secondOrder) hessian(hess *linalg.Sparse, x []float64) {
	s.plan()
	if s.assembly == nil {
		mustHave("hess.Values", hess.Values, len(s.pattern.Columns))
		s.probes.Recover(hess.Values, func(dst, v []float64) {
			if s.machine.Checkpoint != nil {
				s.machine.Checkpoint()
			}
			s.multiply(dst, x, v)
		})
		return
	}
	bind(s.machine, "x", s.x, x)
	bind(s.machine, "hess.Values", s.entries, hess.Values)
	s.assembly.fill(hess.Values)
}

func (s *secondOrder) structure() *sparsity.Curvature {
	if s.curvature == nil {
		s.curvature = sparsity.NewCurvature(s.model, s.x)
	}
	s.curvature.Checkpoint = s.machine.Checkpoint
	return s.curvature
}

// plan finds the Hessian's pattern, and chooses how to fill it.
func (s *secondOrder) plan() {
	if s.pattern != nil {
		return
	}
	pattern := new(s.structure().Pattern())
	s.probes = sparsity.NewProbes(pattern, s.machine.Checkpoint)
	s.pattern = pattern // only now, since a checkpoint may have ended the planning
	s.assemble(s.probes.Products())
}

// assemble replaces the probes by an assembly from the terms, if that is better than so many products.
func (s *secondOrder) assemble(products int) {
	size := len(s.pattern.Columns)
	if size > maxContributions {
		return
	}
	s.entries = boundArray(s.graph, size)
	steps, ok := s.curvature.Assemble(s.graph, s.gradientSteps, s.pattern, s.grad, s.entries, products, s.hazards.Delicate)
	if ok {
		s.assembly, s.probes = newDerivatives(s.machine, s.entries, steps, s.hazards), nil
	}
}
