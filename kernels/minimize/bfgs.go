package minimize

import "github.com/optsweep/optsweep/kernels/internal/secant"

func init() {
	denseMethod{rule: bfgsRule}.register(Method{
		Name:    "bfgs",
		Summary: "The update of Broyden, Fletcher, Goldfarb and Shanno (1970), with a dense matrix.",
		Formula: "d = -H g, or solve B d = -g\n" +
			"H₊ = (I - ρ s yᵀ) H (I - ρ y sᵀ) + ρ s sᵀ, with ρ = 1 / y·s\n" +
			"B₊ = B + y yᵀ / y·s - (Bs)(Bs)ᵀ / s·Bs",
		Cost: "Inverse form: 2n² multiplications in one pass over a triangle. Direct form: about 6n², in three passes over a " +
			"Cholesky factor. Either holds n²/2 numbers, 400 MB at n = 10,000.",
		Advice: "Choose it over `lbfgs` when n is small, evaluations are costly or the problem is ill-conditioned. " +
			textbookQuasiNewton,
		Options: definiteOptions(lineSearchOption("hager-zhang", nil)),
	})
}

const textbookQuasiNewton = "The textbook form is `scaling: none` with `line_search: {rule: wolfe, first: 1}`. `resets` counts the times " +
	"that the matrix was reset, including by `restart`."

func bfgsRule(options Options) secant.Rule { return secant.Class(0, options.Number("skip_threshold")) }
