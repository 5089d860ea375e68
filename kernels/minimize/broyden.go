package minimize

import "github.com/optsweep/optsweep/kernels/internal/secant"

func init() {
	rule := func(options Options) secant.Rule { return secant.Broyden(options.Number("skip_threshold")) }
	denseMethod{rule: rule}.register(Method{
		Name:    "broyden",
		Summary: "Broyden's non-symmetric rank-one update (1965), made for systems of equations.",
		Formula: "d = -H g, or solve B d = -g\n" +
			"H₊ = H + (s - Hy)(Hᵀs)ᵀ / s·Hy\n" +
			"B₊ = B + (y - Bs) sᵀ / s·s",
		Cost: "Inverse form: 3n² multiplications in one pass; n² numbers. Direct form: about 16n², to update a QR factorisation; " +
			"3n²/2 numbers.",
		Advice: "It is here for comparison: it ignores the Hessian's symmetry, and so needs more iterations than `bfgs`. With " +
			"unit steps it solves a quadratic in at most 2n iterations. " + textbookIndefinite,
		Options: indefiniteOptions("reset", lineSearchOption("hager-zhang", nil), formOption,
			cosineThresholdOption("s and Hy")),
	})
}
