package minimize

import (
	"github.com/optsweep/optsweep/kernels/internal/factor"
	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/option"
	"github.com/optsweep/optsweep/kernels/vec"
)

func preconditionerOption() option.Spec {
	return option.Spec{
		Name: "preconditioner", Type: option.Choice("none", "jacobi", "ic0"), Default: "none",
		Doc: "P is the identity, the diagonal of the Hessian at the start, or that Hessian's incomplete Cholesky " +
			"factorisation without fill",
	}
}

// preconditioner is a positive definite matrix P that resembles the Hessian and is cheap to solve with.
// Where the Hessian's diagonal is not positive, P takes factor.PositiveDiagonal instead. The zero value is P = I.
type preconditioner struct {
	diagonal   []float64
	incomplete *factor.Incomplete
}

// newPreconditioner builds what the preconditioner option names, at the start. It reports the shift that ic0 needed
// in the counter ic0_shift.
func newPreconditioner(r *run, options Options) (*preconditioner, error) {
	kind, p := options.Word("preconditioner"), &preconditioner{}
	// A start that is not finite is for the loop to report.
	if kind == "none" || !scalar.Finite(r.at.f) || !scalar.Finite(r.at.gradientNorm) {
		return p, nil
	}
	h, err := reserveHessian(r)
	if err != nil {
		return nil, err
	}
	if !h.moveTo(r.at.x, r.at.g) {
		return nil, errHessianNotFinite
	}
	if kind == "jacobi" {
		p.diagonal = factor.PositiveDiagonal(h.matrix)
		return p, nil
	}
	if err := r.reserve("the Hessian with its incomplete factor", h.bytes()+factor.IncompleteBytes(h.matrix)); err != nil {
		return nil, err
	}
	var ok bool
	if p.incomplete, ok = factor.NewIncomplete(h.matrix); !ok {
		return nil, endWith(Breakdown, "no shift gives the Hessian an incomplete Cholesky factor")
	}
	*r.counter("ic0_shift") = p.incomplete.Shift
	return p, nil
}

func (p *preconditioner) identity() bool { return p.diagonal == nil && p.incomplete == nil }

// apply writes P⁻¹v to dst, which may be v.
func (p *preconditioner) apply(dst, v []float64) {
	if p.diagonal != nil {
		vec.Div(dst, v, p.diagonal)
		return
	}
	copy(dst, v)
	if p.incomplete != nil {
		p.incomplete.Solve(dst)
	}
}
