package vec

import "math"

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
	// Beyond the first cache, 256-bit loads stream two vectors about a seventh faster.
	const longestWide = 4096
	switch path := Active(); {
	case path == AVX512 && len(x) <= longestWide:
		return dotAVX512(&x[0], &y[0], len(x))
	case path != Off:
		return dotAVX2(&x[0], &y[0], len(x))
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
	switch Active() {
	case AVX512:
		return sumAVX512(&x[0], len(x))
	case AVX2:
		return sumAVX2(&x[0], len(x))
	}
	return sumGo(x)
}

// Norm1 returns the sum of |x[i]|.
func Norm1(x []float64) float64 {
	switch pathFor(len(x)) {
	case AVX512:
		return norm1AVX512(&x[0], len(x))
	case AVX2:
		return norm1AVX2(&x[0], len(x))
	}
	return norm1Go(x)
}

// NormInf returns the largest |x[i]|: NaN if any is NaN, and 0 if x is empty.
func NormInf(x []float64) float64 {
	switch pathFor(len(x)) {
	case AVX512:
		return normInfAVX512(&x[0], len(x))
	case AVX2:
		return normInfAVX2(&x[0], len(x))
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
	switch pathFor(len(y)) {
	case AVX512:
		return axpyDotAVX512(&y[0], a, &x[0], &z[0], len(y))
	case AVX2:
		return axpyDotAVX2(&y[0], a, &x[0], &z[0], len(y))
	}
	Axpy(y, a, x)
	return Dot(y, z)
}

func squaredDistance(x, y []float64) float64 {
	switch pathFor(len(x)) {
	case AVX512:
		return squaredDistanceAVX512(&x[0], &y[0], len(x))
	case AVX2:
		return squaredDistanceAVX2(&x[0], &y[0], len(x))
	}
	return squaredDistanceGo(x, y)
}
