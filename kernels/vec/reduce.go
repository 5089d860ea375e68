package vec

import (
	"math"

	"github.com/optsweep/optsweep/kernels/internal/simd"
)

// Dot returns the sum of x[i]*y[i].
func Dot(x, y []float64) float64 {
	checkLen(len(x), y)
	if len(x) < len(shortLanes{}) {
		var l shortLanes
		for i, v := range x {
			l[i] = float64(v * y[i])
		}
		return l.total()
	}
	if simd.On() {
		return dotSIMD(&x[0], &y[0], len(x))
	}
	return dotGo(x, y)
}

// Sum returns the sum of x[i].
func Sum(x []float64) float64 {
	if len(x) < len(shortLanes{}) {
		var l shortLanes
		for i, v := range x {
			l[i] = 0 + v // a plain copy would become a call
		}
		return l.total()
	}
	if simd.On() {
		return sumSIMD(&x[0], len(x))
	}
	return sumGo(x)
}

// Norm1 returns the sum of |x[i]|.
func Norm1(x []float64) float64 {
	if useSIMD(len(x)) {
		return norm1SIMD(&x[0], len(x))
	}
	return norm1Go(x)
}

// NormInf returns the largest |x[i]|: NaN if any is NaN, and 0 if x is empty.
func NormInf(x []float64) float64 {
	if useSIMD(len(x)) {
		return normInfSIMD(&x[0], len(x))
	}
	var largest uint64 // as integers, magnitudes keep their order and NaN is the largest
	for _, v := range x {
		largest = max(largest, math.Float64bits(v)&^(1<<63))
	}
	return math.Float64frombits(largest)
}

// AxpyDot does Axpy(y, a, x) and returns Dot(y, z) of the new y, in one pass.
func AxpyDot(y []float64, a float64, x, z []float64) float64 {
	checkLen(len(y), x)
	checkLen(len(y), z)
	if useSIMD(len(y)) {
		return axpyDotSIMD(&y[0], a, &x[0], &z[0], len(y))
	}
	Axpy(y, a, x)
	return Dot(y, z)
}

func squaredDistance(x, y []float64) float64 {
	if useSIMD(len(x)) {
		return squaredDistanceSIMD(&x[0], &y[0], len(x))
	}
	return squaredDistanceGo(x, y)
}
