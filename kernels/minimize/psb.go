package minimize

import "github.com/optsweep/optsweep/kernels/internal/secant"

func init() {
	denseMethod{rule: func(Options) secant.Rule { return secant.PSB() }}.register(Method{
		Name:    "psb",
		Summary: "Powell's symmetric Broyden update (1970): the least symmetric change in the Frobenius norm.",
		Formula: "solve B d = -g\n" +
			"B₊ = B + (w sᵀ + s wᵀ) / s·s - (w·s) s sᵀ / (s·s)², with w = y - Bs",
		Cost: "About 29n² multiplications, to update a QR factorisation in two passes; 3n²/2 numbers.",
		Advice: "It is here for comparison: its matrix may be indefinite, and it is sensitive to the scales of the variables. " +
			textbookIndefinite,
		Options: indefiniteOptions("reset", lineSearchOption("hager-zhang", Options{"c2": 0.1})),
	})
}
