package minimize

import (
	"math"

	"github.com/optsweep/optsweep/kernels/option"
	"github.com/optsweep/optsweep/kernels/vec"
)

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
			"The textbook form is `line_search: strong-wolfe`. " +
			"`resets` counts the returns to steepest descent.",
		Options: []option.Spec{
			{Name: "beta", Doc: "the formula for β", Type: option.Choice("fr", "pr", "pr+", "hs", "dy", "hz"), Default: "hz"},
			restartOption("none", "take β = 0 after this many iterations; `powell` does so when abs(g₊·g) ≥ 0.2 g₊·g₊", "powell"),
			lineSearchOption("hager-zhang", Options{"c2": 0.1, "strong": true}),
		},
		Counters: []string{"resets"},
		build: func(r *run, options Options) (stepper, error) {
			return newDescent(r, options, &cg{
				formula: options.Word("beta"), period: restartPeriod(options, r.n),
				powell: options.Word("restart") == "powell", restarts: r.counter("resets"),
			})
		},
	})
}

// cg follows Hager and Zhang, "A survey of nonlinear conjugate gradient methods", 2006.
type cg struct {
	formula  string
	period   int
	powell   bool
	restarts *float64

	beta float64
	// age counts the iterations since the direction was last -g.
	age int
	// curvature is s·y / s·s of the last step, or 0 when that says nothing.
	curvature float64
}

func (c *cg) direction(r *run, d []float64) {
	if c.beta == 0 {
		c.age = 0
		vec.Neg(d, r.at.g)
		return
	}
	vec.Axpby(d, -1, r.at.g, c.beta, d)
}

// guess probes the slope where the last step's curvature would put the minimum, and proposes the secant step. That
// is exact on a quadratic, where conjugacy depends on it, for the price of one gradient.
func (c *cg) guess(r *run, d []float64, slope float64) float64 {
	probe := -slope / vec.Dot(d, d) / c.curvature
	if !(probe > 0 && finite(probe)) {
		return blindStep(r, d)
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
	g, y, oldNorm := r.at.g, r.trial.g, r.trial.gradientNorm
	oldSquare := vec.Dot(y, y)
	vec.Sub(y, g, y)
	gg, gy, dy, dd := vec.Dot(g, g), vec.Dot(g, y), vec.Dot(d, y), vec.Dot(d, d)
	c.curvature = dy / dd / r.stepLength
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
		c.beta = max((gy-2*vec.Dot(y, y)*vec.Dot(d, g)/dy)/dy, -1/(math.Sqrt(dd)*min(eta, oldNorm)))
	}
	const orthogonality = 0.2 // Powell, "Restart procedures for the conjugate gradient method", 1977
	if c.age++; !finite(c.beta) || c.age == c.period || c.powell && math.Abs(gg-gy) >= orthogonality*gg {
		c.beta = 0
		*c.restarts++
	}
}

func (c *cg) reset(*run) bool {
	had := c.beta != 0
	c.beta = 0
	return had
}
