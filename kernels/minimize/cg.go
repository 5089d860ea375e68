package minimize

import (
	"math"

	"github.com/optsweep/optsweep/kernels/internal/fused"
	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/option"
	"github.com/optsweep/optsweep/kernels/vec"
)

// cg needs a nearly exact step. Users' methods get the same defaults.
const cgRule = "hager-zhang"

var cgSearchDefaults = Options{"c2": 0.1, "strong": true}

func init() {
	register(Method{
		Name: "cg", Family: familyCG,
		Summary: "Nonlinear conjugate gradients, with six choices of beta.",
		Formula: "d₊ = -g₊ + βd, or -g₊ when that does not descend; y = g₊ - g\n" +
			"fr  Fletcher-Reeves   β = g₊·g₊ / g·g\n" +
			"pr  Polak-Ribière     β = g₊·y / g·g;  pr+ is max(β, 0)\n" +
			"hs  Hestenes-Stiefel  β = g₊·y / d·y\n" +
			"dy  Dai-Yuan          β = g₊·g₊ / d·y\n" +
			"hz  Hager-Zhang       β = max((y - 2d y·y / d·y)·g₊ / d·y, -1 / (‖d‖ min(0.01, ‖g‖)))",
		Cost: "O(n) work and no storage beyond the direction.",
		Advice: "Choose it when memory is short or evaluations are very cheap. It needs a more exact line search than " +
			"`lbfgs`, and so more evaluations. With `first: auto` it spends one gradient on a secant guess of the step. " +
			"The textbook form is `line_search: strong-wolfe` with `restart: none`. " +
			"`resets` counts the returns to steepest descent.",
		Options: []option.Spec{
			{Name: "beta", Doc: "the formula for β", Type: option.Choice("fr", "pr", "pr+", "hs", "dy", "hz"), Default: "hz"},
			restartOption("dai-kou", "take β = 0 after this many iterations; `powell` does so when abs(g₊·g) ≥ 0.2 g₊·g₊, "+
				"and `dai-kou` when f has begun to look quadratic", "powell", "dai-kou"),
			lineSearchOption(cgRule, cgSearchDefaults),
		},
		Counters: []string{"resets"},
		build: func(r *run, options Options) (stepper, error) {
			return newDescent(r, &cg{
				formula: options.Word("beta"), period: restartPeriod(options, r.n),
				rule: options.Word("restart"), restarts: r.counter("resets"),
			})
		},
	})
}

// cg follows Hager and Zhang, "A survey of nonlinear conjugate gradient methods", 2006.
type cg struct {
	formula  string
	period   int
	rule     string
	restarts *float64

	beta float64
	// age counts the iterations since the direction was last -g.
	age int
	// quadratic counts the latest of them along which f looked quadratic.
	quadratic int
	// curvature is s·y / s·s of the last step, or 0 when that says nothing.
	curvature float64
	// The products of the direction with itself, and with the gradient that it came from.
	dd, dg float64
}

func (c *cg) direction(r *run, d []float64) {
	if c.beta == 0 {
		c.age, c.quadratic = 0, 0
		clear(d)
	}
	c.dg, c.dd = fused.Conjugate(d, c.beta, r.at.g)
}

func (c *cg) slope() float64 { return c.dg }

// guess probes where the last step's curvature would put the minimum.
func (c *cg) guess(r *run, d []float64, slope float64) float64 {
	return secantStep(r, d, slope, -slope/c.dd/c.curvature)
}

// secantStep proposes the zero of the secant through the slopes at 0 and at probe. That is exact on a quadratic, where
// conjugacy depends on it, for the price of one gradient.
func secantStep(r *run, d []float64, slope, probe float64) float64 {
	if !(probe > 0 && scalar.Finite(probe)) {
		return firstTrialStep(r, d)
	}
	vec.AddScaled(r.trial.x, r.at.x, probe, d)
	r.eval.Gradient(r.trial.g, r.trial.x)
	const reach = 100 // how far from the probe the secant is trusted
	if factor := slope / (slope - vec.Dot(r.trial.g, d)); factor > 0 {
		return probe * min(max(factor, 1.0/reach), reach)
	}
	return probe
}

func (c *cg) update(r *run, d []float64) {
	oldNorm := r.trial.gradientNorm
	oldSquare := oldNorm * oldNorm
	gg, gy, yy, dg, dy := fused.Turn(d, r.at.g, r.trial.g)
	c.curvature = dy / c.dd / r.stepLength
	switch c.formula {
	case "fr":
		c.beta = gg / oldSquare
	case "pr":
		c.beta = gy / oldSquare
	case "pr+":
		c.beta = max(0, gy/oldSquare)
	case "hs":
		c.beta = gy / dy
	case "dy":
		c.beta = gg / dy
	case "hz":
		const eta = 0.01
		c.beta = max((gy-2*yy*dg/dy)/dy, -1/(math.Sqrt(c.dd)*min(eta, oldNorm)))
	}
	if c.age++; c.wantsRestart(r, gg, gy, dg) || !scalar.Finite(c.beta) {
		c.beta = 0
		*c.restarts++
	}
}

func (c *cg) wantsRestart(r *run, gg, gy, dg float64) bool {
	switch c.rule {
	case "powell": // "Restart procedures for the conjugate gradient method", 1977
		const orthogonality = 0.2
		return math.Abs(gg-gy) >= orthogonality*gg
	case "dai-kou":
		// Dai and Kou, "A nonlinear conjugate gradient algorithm with an optimal property and an improved Wolfe line
		// search", 2013. On a quadratic the trapezium rule gives the change of f exactly, and the directions are
		// conjugate only if they began there with -g.
		const tolerance, enough, period = 1e-3, 3, 6
		if ratio := 2 * (r.at.f - r.trial.f) / (r.stepLength * (c.dg + dg)); math.Abs(ratio-1) <= tolerance {
			c.quadratic++
		} else {
			c.quadratic = 0
		}
		return c.quadratic == enough && c.age > enough || c.age == period*r.n
	}
	return c.age == c.period
}

func (c *cg) reset(*run) bool {
	had := c.beta != 0
	c.beta = 0
	return had
}
