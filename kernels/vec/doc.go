// Package vec provides vector arithmetic and elementary functions that give the
// same bits on every processor.
//
// Each function has up to four implementations, or paths: AVX-512, AVX2, NEON
// and pure Go. The fastest that the processor supports is chosen at start-up;
// see [Path]. The build tag purego leaves the assembly out. Nothing allocates.
//
// # Rounding
//
// Every product is rounded before it is added: no path uses a fused
// multiply-add. A result that is NaN on one path is NaN on all, but its sign and
// payload are unspecified.
//
// # Summation order
//
// Every sum uses 32 lanes that start at +0. Term i is added to lane i mod 32, in
// order of i. Then the upper half of the lanes is added to the lower half until
// one lane is left:
//
//	for half := 16; half > 0; half /= 2 {
//		for j := range half {
//			lane[j] += lane[j+half]
//		}
//	}
//
// So a sum is never -0, and appending zeros does not change it.
//
// # Lengths and aliasing
//
// The destination comes first. The vectors of one call must have equal lengths,
// or the call panics before it writes anything. A destination may be the very
// same slice as an input, unless the function says otherwise; any other overlap
// gives unspecified values.
package vec

//go:generate go run -C ../internal/asmgen . ../../vec

func checkLen(n int, x []float64) {
	if len(x) != n {
		panic("vec: vectors of different lengths")
	}
}
