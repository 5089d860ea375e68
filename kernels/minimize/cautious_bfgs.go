package minimize

import (
	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/internal/secant"
	"github.com/optsweep/optsweep/kernels/option"
	"github.com/optsweep/optsweep/kernels/vec"
)

func init() {
	denseMethod{rule: bfgsRule, admit: cautiousTest}.register(Method{
		Name:    "cautious-bfgs",
		Summary: "BFGS that converges on non-convex problems too, by skipping doubtful updates (Li and Fukushima, 2001).",
		Formula: "as bfgs, but update only if y·s / s·s ≥ ε |g|^α, with g the gradient before the step",
		Cost:    "As `bfgs`.",
		Advice: "Choose it for its proof of convergence, which also holds with `armijo` steps. A run that skips no update is " +
			"the same as a run of `bfgs`. " + textbookQuasiNewton,
		Options: definiteOptions(lineSearchOption("hager-zhang", nil),
			option.Spec{Name: "epsilon", Doc: "ε", Type: option.Above(0), Default: 1e-6},
			option.Spec{Name: "alpha_large", Doc: "α while the gradient's norm is 1 or more", Type: option.Above(0), Default: 0.01},
			option.Spec{Name: "alpha_small", Doc: "α while the gradient's norm is below 1", Type: option.Above(0), Default: 3},
		),
	})
}

func cautiousTest(options Options) func(*run, *secant.Move) bool {
	epsilon, large, small := options.Number("epsilon"), options.Number("alpha_large"), options.Number("alpha_small")
	return func(r *run, move *secant.Move) bool {
		norm, alpha := r.trial.gradientNorm, large
		if norm < 1 {
			alpha = small
		}
		return vec.Dot(move.Y, move.S)/vec.Dot(move.S, move.S) >= epsilon*scalar.Pow(norm, alpha)
	}
}
