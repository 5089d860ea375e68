package minimize

import (
	"github.com/optsweep/optsweep/kernels/internal/secant"
	"github.com/optsweep/optsweep/kernels/option"
)

func init() {
	rule := func(options Options) secant.Rule {
		return secant.Class(options.Number("phi"), options.Number("skip_threshold"))
	}
	denseMethod{rule: rule}.register(Method{
		Name:    "broyden-class",
		Summary: "The updates between BFGS and DFP (Broyden, 1967).",
		Formula: "d = -H g, or solve B d = -g\n" +
			"B₊ = (1 - φ) B₊(bfgs) + φ B₊(dfp), and H₊ is its inverse",
		Cost:   "As `dfp`.",
		Advice: "Choose it to study how φ matters when line searches are inexact. " + textbookQuasiNewton,
		Options: definiteOptions(lineSearchOption("hager-zhang", nil), option.Spec{
			Name: "phi", Doc: "φ: 0 is `bfgs` and 1 is `dfp`", Default: 0.5,
			Type: option.Number("a number in [0, 1]", func(phi float64) bool { return 0 <= phi && phi <= 1 }),
		}),
	})
}
