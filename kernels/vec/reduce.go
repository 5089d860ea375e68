package vec

import "math"

// Dot returns the sum of x[i]*y[i].
func Dot(x, y []float64) float64 {
	checkLen(len(x), y)
	return dotGo(x, y)
}

// Sum returns the sum of x[i].
func Sum(x []float64) float64 { return sumGo(x) }

// Norm1 returns the sum of |x[i]|.
func Norm1(x []float64) float64 { return norm1Go(x) }

// NormInf returns the largest |x[i]|: NaN if any is NaN, and 0 if x is empty.
func NormInf(x []float64) float64 {
	var largest uint64
	for _, v := range x {
		largest = max(largest, math.Float64bits(v)&^(1<<63))
	}
	return math.Float64frombits(largest)
}

// AxpyDot does Axpy(y, a, x) and returns Dot(y, z) of the new y, in one pass.
func AxpyDot(y []float64, a float64, x, z []float64) float64 {
	checkLen(len(y), z)
	Axpy(y, a, x)
	return Dot(y, z)
}

func squaredDistance(x, y []float64) float64 { return squaredDistanceGo(x, y) }
