package secant

import (
	"math"

	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/internal/simd"
)

type rotation struct{ cos, sin float64 }

// newRotation returns the plane rotation that takes (x, y) to (length, 0).
func newRotation(x, y float64) (g rotation, length float64) {
	if y == 0 {
		return rotation{cos: 1}, x
	}
	length = scalar.Hypot(x, y)
	if length < 0x1p-1022 { // a subnormal length has too few digits to make cos² + sin² = 1
		g, _ = newRotation(x*0x1p600, y*0x1p600)
		return g, length
	}
	return rotation{x / length, y / length}, length
}

// gatheringRotation is newRotation for a vector that may have overflowed. It then rotates nothing, so that the
// matrix survives, and the length is NaN.
func gatheringRotation(x, y float64) (g rotation, length float64) {
	if g, length = newRotation(x, y); !scalar.Finite(length) {
		return rotation{cos: 1}, math.NaN()
	}
	return g, length
}

// pair returns (x, y) rotated.
func (g rotation) pair(x, y float64) (float64, float64) {
	return float64(g.cos*x) + float64(g.sin*y), float64(g.cos*y) - float64(g.sin*x)
}

// apply rotates each pair (x[i], y[i]).
func (g rotation) apply(x, y []float64) {
	const minSIMD = 8
	y = y[:len(x)]
	switch {
	case g == rotation{cos: 1}:
	case len(x) < minSIMD || !simd.On():
		for i, v := range x {
			x[i], y[i] = g.pair(v, y[i])
		}
	default:
		rotateSIMD(&x[0], &y[0], g.cos, g.sin, len(x))
	}
}
