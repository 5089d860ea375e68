package formula

import "github.com/optsweep/optsweep/kernels/vec"

// HessianProbes returns how many products a Hessian takes, which is 0 when it is assembled from its terms.
func (f *Function) HessianProbes() int {
	f.second.plan()
	if f.second.probes != nil {
		return f.second.probes.Products()
	}
	return 0
}

// AssembleHessian has the Hessian assembled from its terms if it can be, however cheap products would be.
func (f *Function) AssembleHessian() bool {
	f.second.plan()
	f.second.assemble(1 << 40)
	return f.second.assembly != nil
}

// unroll makes the code without loops of programs that have run, and returns how many have any.
func unroll(programs ...*program) (count int) {
	for _, p := range programs {
		if p != nil && p.Unroll() {
			count++
		}
	}
	return count
}

// Unroll does for the value, the gradient and the second derivatives what many evaluations would.
func (f *Function) Unroll() int {
	return unroll(f.value, f.gradient, f.second.product, f.second.assembly)
}

// Unroll does the same for the rows and the Jacobian.
func (s *Constraints) Unroll() int { return unroll(s.system.value, s.system.jacobian) }

// Unroll does the same for the Hessian.
func (l *Lagrangian) Unroll() int { return unroll(l.second.product, l.second.assembly) }

// Direct reports whether ValueGradient enters unrolled code directly on the active path.
func (f *Function) Direct() bool {
	return f.unchecked.Path == vec.Active() || f.gradient.Direct.Path == vec.Active()
}
