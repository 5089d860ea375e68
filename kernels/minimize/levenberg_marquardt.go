package minimize

import (
	"cmp"
	"math"

	"github.com/optsweep/optsweep/kernels/option"
	"github.com/optsweep/optsweep/kernels/vec"
)

func init() {
	register(Method{
		Name: "levenberg-marquardt", Family: familyNewton,
		Summary: "Newton's method for a general f, with a multiple of the identity added to the Hessian in place of a line search.",
		Formula: "solve (G + μI)s = -g;  take s if that matrix is positive definite and f falls, else raise μ and try again\n" +
			"halving     μ/2 (at least 1e-12) after a step is taken, 2μ after one is refused\n" +
			"gain-ratio  μ·max(1/10, 1 - (2ρ - 1)³) after a step whose decrease was ρ times the model's;\n" +
			"            2μ, then 4 times that, then 8 times that, ... after refusals in a row",
		Cost: "One Hessian, and a Cholesky factorisation for each μ tried, as in `newton`.",
		Advice: "It moves between the gradient method (large μ) and Newton's (small μ), and suits Hessians that are " +
			"singular or indefinite along the way. Unlike its namesake for least squares, it damps the full Hessian. The textbook " +
			"form is `update: halving`. `factorizations` counts the values of μ tried and `rejected_steps` those that failed.",
		Options: []option.Spec{
			{Name: "update", Doc: "the rule that changes μ", Type: option.Choice("gain-ratio", "halving"), Default: "gain-ratio"},
			{
				Name: "mu", Doc: "the first μ; `auto` is 1e4 for `halving`, else ‖g‖ / max(1, ‖x‖)",
				Type: option.Above(0).Or("auto"), Default: "auto",
			},
		},
		Counters: []string{"factorizations", "rejected_steps"},
		build:    newLevenbergMarquardt,
	})
}

// levenbergMarquardt follows Goldfeld, Quandt and Trotter, "Maximization by quadratic hill-climbing", 1966. The gain
// ratio rule is from Nielsen, "Damping parameter in Marquardt's method", 1999.
type levenbergMarquardt struct {
	system    *newtonSystem
	judge     stepJudge
	halving   bool
	mu, floor float64
	s         []float64
	rejected  *float64
}

func newLevenbergMarquardt(r *run, options Options) (stepper, error) {
	system, err := newNewtonSystem(r)
	if err != nil {
		return nil, err
	}
	m := &levenbergMarquardt{
		system: system, judge: newStepJudge(r), halving: options.Word("update") == "halving",
		s: make([]float64, r.n), rejected: r.counter("rejected_steps"),
	}
	first, floor := blindShift(r.at), leastShift
	if m.halving {
		first, floor = 1e4, 1e-12
	}
	m.mu, m.floor = cmp.Or(options.Number("mu"), first), floor
	return m, nil
}

func (m *levenbergMarquardt) step(r *run) error {
	if !m.system.moveTo(r.at.x, r.at.g) {
		if r.iterations == 0 {
			return errHessianNotFinite
		}
		clear(m.system.matrix.Values) // a gradient step leaves the point
	}
	for growth, refused := 2.0, false; ; {
		if m.system.solve(m.s, m.mu) {
			if !m.judge.propose(r, m.s) {
				// Unless a longer step has failed, this one may be too short only because μ is too large.
				if refused || m.mu <= m.floor {
					return errNoMove
				}
				m.mu = max(m.mu/16, m.floor)
				continue
			}
			if decrease := m.judge.decrease(r, m.s); decrease > 0 {
				m.mu = max(m.mu*m.reward(r, decrease), m.floor)
				return r.accept(knownBoth, 1)
			}
		}
		*m.rejected++
		refused = true
		if m.mu *= growth; !m.halving {
			growth *= 2
		}
		// The limit grows with the Hessian, so that the scale of f does not decide it.
		if limit := 1e20 * max(1, m.system.size()); !(m.mu <= min(limit, math.MaxFloat64)) {
			return endWith(Stalled, "no step lowers f with μ up to %.3g", limit)
		}
	}
}

// reward returns the factor for μ after the step m.s lowered f by decrease.
func (m *levenbergMarquardt) reward(r *run, decrease float64) float64 {
	if m.halving {
		return 0.5
	}
	twicePredicted := float64(m.mu*vec.Dot(m.s, m.s)) - vec.Dot(r.at.g, m.s)
	excess := 4*decrease/twicePredicted - 1
	if factor := 1 - float64(excess*excess*excess); factor > 0.1 {
		return min(factor, 2)
	}
	return 0.1
}
