package fused

import (
	"math"

	"github.com/optsweep/optsweep/kernels/internal/simd"
	"github.com/optsweep/optsweep/kernels/vec"
)

// Slope returns vec.Dot(g, d), with vec's bits. Where the same pass shows it, it also returns vec.Norm(g) and vouches
// that no element of d is beyond 2^512. Otherwise the norm is NaN.
func Slope(g, d []float64) (slope, norm float64) {
	// Below this vec.Dot needs no call to a kernel, and below leastSquare vec.Norm rescales.
	const shortest, leastSquare = 8, 0x1p-900
	n := len(g)
	if n < shortest || !simd.On() {
		return vec.Dot(g, d), math.NaN()
	}
	slope, gg, dd := slopeSIMD(&g[0], first(d, n), n)
	if gg >= leastSquare && gg+dd <= math.MaxFloat64 {
		return slope, math.Sqrt(gg)
	}
	return slope, math.NaN()
}
