package minimize

import (
	"errors"
	"math"

	"github.com/optsweep/optsweep/kernels/internal/fused"
	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/option"
	"github.com/optsweep/optsweep/kernels/vec"
)

func init() {
	register(Method{
		Name: "linear-cg", Family: familyCG,
		Summary: "Preconditioned conjugate gradients for a quadratic x·Ax/2 - b·x, that is, for Ax = b.",
		Formula: "z = P⁻¹g;  d = -z + βd with β = g·z / (the previous g·z)\n" +
			"t = g·z / d·Ad;  x₊ = x + td;  g₊ = g + tAd",
		Cost: "One product with A, counted as a Hessian evaluation, and one solve with P. Five vectors; " +
			"`ic0` adds a copy of A.",
		Advice: "Choose it for a large sparse quadratic; on any other problem it is `skipped`. Without rounding it ends " +
			"within n iterations. `jacobi` cures bad scaling, and `ic0` usually saves most of the remaining iterations. " +
			"When that factorisation fails it is repeated on A + σ diag(A), with σ doubled from 1e-3; the counter " +
			"`ic0_shift` is σ. The updated g drifts from the true gradient, so it is checked each time it has fallen a " +
			"hundredfold, and `resets` counts the restarts that follow. Negative curvature ends the run as `unbounded`, " +
			"and zero curvature as `breakdown`.",
		Options:  []option.Spec{preconditionerOption()},
		Counters: []string{"resets", "ic0_shift"},
		build:    newLinearCG,
		numbers:  func(n float64, _ Options) float64 { return 5 * n },
	})
}

// linearCG is the method of Hestenes and Stiefel (1952). Against drift it sums its steps apart from x and starts
// afresh from the true gradient, after Sleijpen and van der Vorst, "Reliable updated residuals in hybrid Bi-CG
// methods", 1996.
type linearCG struct {
	hessian        *hessian
	preconditioner *preconditioner
	resets         *float64

	// The iterate is base + moved, rounded once, and g is its gradient by recurrence.
	base, moved, g []float64
	d, work        []float64
	// gz is the g·P⁻¹g that made d, or 0 before the first direction; gg is g·g.
	gz, gg float64
	// checkBelow is the norm of g at which the true gradient is next evaluated.
	checkBelow float64
}

// checkFall is the fall in g between checks. The drift is the rounding of the largest g since the last start, so
// a check seldom comes much too late.
const checkFall = 100

func newLinearCG(r *run, options Options) (stepper, error) {
	if !r.eval.isQuadratic() {
		return nil, endWith(Skipped, "linear-cg is for quadratic problems, and this one is not known to be quadratic; cg takes any")
	}
	m := &linearCG{resets: r.counter("resets")}
	var err error
	if m.preconditioner, err = newPreconditioner(r, options); err != nil {
		return nil, err
	}
	if m.hessian, err = reserveProducts(r); err != nil {
		return nil, err
	}
	v := r.vectors(5)
	m.base, m.moved, m.g, m.d, m.work = v[0], v[1], v[2], v[3], v[4]
	m.startFrom(r.at)
	// A matrix that is not finite shows in the first product.
	m.hessian.moveTo(m.base, nil)
	return m, nil
}

func (m *linearCG) startFrom(p *point) {
	copy(m.base, p.x)
	copy(m.g, p.g)
	clear(m.moved)
	clear(m.d)
	m.gz, m.gg, m.checkBelow = 0, vec.Dot(m.g, m.g), vec.Norm(m.g)/checkFall
}

func (m *linearCG) step(r *run) error {
	z, gz, beta := m.g, m.gg, 0.0
	if !m.preconditioner.identity() {
		z = m.work
		m.preconditioner.apply(z, m.g)
		gz = vec.Dot(m.g, z)
	}
	if gz < 0x1p-900 {
		return errSlopeUnderflow
	}
	if m.gz > 0 {
		beta = gz / m.gz
	}
	m.gz = gz
	vec.Axpby(m.d, -1, z, beta, m.d)

	m.hessian.product(m.work, m.d)
	curvature := vec.Dot(m.d, m.work)
	if !(curvature > 0 && scalar.Finite(curvature)) {
		return m.explain(r, curvature)
	}
	step := gz / curvature
	m.gg = fused.Advance(r.trial.x, m.moved, m.g, m.base, step, m.d, m.work)
	norm := math.Sqrt(m.gg)
	if !(0x1p-400 < norm && norm < 0x1p400) {
		norm = vec.Norm(m.g)
	}

	var has known
	if norm <= m.checkBelow {
		m.check(r, norm)
		has = knownGradient
	}
	// Steps too short to move x still add up in moved.
	if err := r.accept(has, step); !errors.Is(err, errNoMove) || has != 0 {
		return err
	}
	return nil
}

// check evaluates the gradient at r.trial, and starts afresh there once the drift is as large as g.
func (m *linearCG) check(r *run, norm float64) {
	r.eval.Gradient(r.trial.g, r.trial.x)
	drift := vec.Distance(r.trial.g, m.g)
	if drift < norm {
		m.checkBelow = max(norm/checkFall, drift/2)
		return
	}
	if drift > 0 {
		*m.resets++
	}
	m.startFrom(r.trial)
}

// explain ends the run on a curvature d·Ad that is not positive. If it is negative beyond rounding, f falls for
// ever along d. One more product gives the size of A by which to judge that.
func (m *linearCG) explain(r *run, curvature float64) error {
	if !scalar.Finite(curvature) {
		return endWith(NonFinite, "the curvature d·Ad is %v", curvature)
	}
	if curvature < 0 {
		m.hessian.product(r.trial.g, m.work)
		if size := vec.Norm(r.trial.g) / vec.Norm(m.work); curvature < -1e-12*size*vec.Dot(m.d, m.d) {
			return endWith(Unbounded, "the curvature d·Ad is %.3g, below 0: the matrix is not positive definite, so f has no minimum", curvature)
		}
	}
	return endWith(Breakdown, "the curvature d·Ad is %.3g, not above 0: the matrix is not positive definite", curvature)
}
