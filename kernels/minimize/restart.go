package minimize

import "github.com/optsweep/optsweep/kernels/option"

// restartOption describes periodic restarts. A method may add words of its own.
func restartOption(fallback, doc string, words ...string) option.Spec {
	return option.Spec{
		Name: "restart", Doc: doc, Default: fallback,
		Type: option.Whole(1, 1_000_000_000).Or(append([]string{"n", "none"}, words...)...),
	}
}

// restartPeriod returns the number of iterations between restarts, or 0 for no periodic ones.
func restartPeriod(options Options, n int) int {
	if options.Word("restart") == "n" {
		return n
	}
	return options.Int("restart")
}
