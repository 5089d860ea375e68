package minimize

import "github.com/optsweep/optsweep/kernels/internal/secant"

func init() {
	rule := func(options Options) secant.Rule { return secant.Class(1, options.Number("skip_threshold")) }
	denseMethod{rule: rule}.register(Method{
		Name:    "dfp",
		Summary: "The update of Davidon (1959) and of Fletcher and Powell (1963).",
		Formula: "d = -H g, or solve B d = -g\n" +
			"H₊ = H + s sᵀ / y·s - (Hy)(Hy)ᵀ / y·Hy\n" +
			"B₊ = (I - ρ y sᵀ) B (I - ρ s yᵀ) + ρ y yᵀ, with ρ = 1 / y·s",
		Cost: "Inverse form: as `bfgs`. Direct form: about 8n² multiplications. Either holds n²/2 numbers.",
		Advice: "With exact line searches it has the same iterates as `bfgs`. Otherwise it needs a more accurate line search. " +
			"" + textbookQuasiNewton,
		Options: definiteOptions(lineSearchOption("hager-zhang", Options{"c2": 0.1})),
	})
}
