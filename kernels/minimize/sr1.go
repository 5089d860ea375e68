package minimize

import (
	"github.com/optsweep/optsweep/kernels/internal/secant"
	"github.com/optsweep/optsweep/kernels/option"
)

func init() {
	rule := func(options Options) secant.Rule { return secant.SR1(options.Number("skip_threshold")) }
	denseMethod{rule: rule, scalingReplacesUpdate: true}.register(Method{
		Name:    "sr1",
		Summary: "The symmetric rank-one update, whose matrix may be indefinite.",
		Formula: "d = -H g, or solve B d = -g\n" +
			"H₊ = H + u uᵀ / u·y, with u = s - Hy\n" +
			"B₊ = B + w wᵀ / w·s, with w = y - Bs",
		Cost: "Inverse form: as `bfgs`. Direct form: about 16n² multiplications, to update a QR factorisation; " +
			"3n²/2 numbers.",
		Advice: "It learns a quadratic in n steps of any length. With `scaling: first` the first update is left out, because " +
			"the scaling makes u·y zero. " + textbookIndefinite,
		Options: indefiniteOptions("reverse", lineSearchOption("hager-zhang", Options{"c2": 0.5}), formOption,
			cosineThresholdOption("u and y (w and s in the direct form)")),
	})
}

const textbookIndefinite = "The textbook form is `scaling: none` and `safeguard: reset` with `line_search: {rule: wolfe, first: 1}`. For " +
	"plain unit steps, use `safeguard: none` with `line_search: {rule: fixed, first: 1}`. `resets` counts the " +
	"times that the matrix was reset, including by `restart`."

func cosineThresholdOption(vectors string) option.Spec {
	return option.Spec{
		Name: "skip_threshold", Doc: "skip the update when the absolute cosine between " + vectors + " is at most this", Default: 1e-8,
		Type: option.Number("a number in [0, 1)", func(t float64) bool { return 0 <= t && t < 1 }),
	}
}
