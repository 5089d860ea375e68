package vec

import "math"

// Add sets dst[i] = x[i] + y[i].
func Add(dst, x, y []float64) {
	checkLen(len(dst), x)
	checkLen(len(dst), y)
	switch pathFor(len(dst)) {
	case AVX512:
		addAVX512(&dst[0], &x[0], &y[0], len(dst))
	case AVX2:
		addAVX2(&dst[0], &x[0], &y[0], len(dst))
	default:
		for i := range dst {
			dst[i] = x[i] + y[i]
		}
	}
}

// Sub sets dst[i] = x[i] - y[i].
func Sub(dst, x, y []float64) {
	checkLen(len(dst), x)
	checkLen(len(dst), y)
	switch pathFor(len(dst)) {
	case AVX512:
		subAVX512(&dst[0], &x[0], &y[0], len(dst))
	case AVX2:
		subAVX2(&dst[0], &x[0], &y[0], len(dst))
	default:
		for i := range dst {
			dst[i] = x[i] - y[i]
		}
	}
}

// Mul sets dst[i] = x[i] * y[i].
func Mul(dst, x, y []float64) {
	checkLen(len(dst), x)
	checkLen(len(dst), y)
	switch pathFor(len(dst)) {
	case AVX512:
		mulAVX512(&dst[0], &x[0], &y[0], len(dst))
	case AVX2:
		mulAVX2(&dst[0], &x[0], &y[0], len(dst))
	default:
		for i := range dst {
			dst[i] = x[i] * y[i]
		}
	}
}

// Div sets dst[i] = x[i] / y[i].
func Div(dst, x, y []float64) {
	checkLen(len(dst), x)
	checkLen(len(dst), y)
	switch pathFor(len(dst)) {
	case AVX512:
		divAVX512(&dst[0], &x[0], &y[0], len(dst))
	case AVX2:
		divAVX2(&dst[0], &x[0], &y[0], len(dst))
	default:
		for i := range dst {
			dst[i] = x[i] / y[i]
		}
	}
}

// Scale sets dst[i] = a * x[i].
func Scale(dst []float64, a float64, x []float64) {
	checkLen(len(dst), x)
	switch pathFor(len(dst)) {
	case AVX512:
		scaleAVX512(&dst[0], a, &x[0], len(dst))
	case AVX2:
		scaleAVX2(&dst[0], a, &x[0], len(dst))
	default:
		for i := range dst {
			dst[i] = a * x[i]
		}
	}
}

// Shift sets dst[i] = a + x[i].
func Shift(dst []float64, a float64, x []float64) {
	checkLen(len(dst), x)
	switch pathFor(len(dst)) {
	case AVX512:
		shiftAVX512(&dst[0], a, &x[0], len(dst))
	case AVX2:
		shiftAVX2(&dst[0], a, &x[0], len(dst))
	default:
		for i := range dst {
			dst[i] = a + x[i]
		}
	}
}

// Sqrt sets dst[i] = sqrt(x[i]).
func Sqrt(dst, x []float64) {
	checkLen(len(dst), x)
	switch pathFor(len(dst)) {
	case AVX512:
		sqrtAVX512(&dst[0], &x[0], len(dst))
	case AVX2:
		sqrtAVX2(&dst[0], &x[0], len(dst))
	default:
		for i := range dst {
			dst[i] = math.Sqrt(x[i])
		}
	}
}

// Abs sets dst[i] = |x[i]|.
func Abs(dst, x []float64) {
	checkLen(len(dst), x)
	switch pathFor(len(dst)) {
	case AVX512:
		absAVX512(&dst[0], &x[0], len(dst))
	case AVX2:
		absAVX2(&dst[0], &x[0], len(dst))
	default:
		for i := range dst {
			dst[i] = math.Abs(x[i])
		}
	}
}

// Neg sets dst[i] = -x[i].
func Neg(dst, x []float64) {
	checkLen(len(dst), x)
	switch pathFor(len(dst)) {
	case AVX512:
		negAVX512(&dst[0], &x[0], len(dst))
	case AVX2:
		negAVX2(&dst[0], &x[0], len(dst))
	default:
		for i := range dst {
			dst[i] = -x[i]
		}
	}
}

// Min sets dst[i] = min(x[i], y[i]). NaN wins, and -0 is less than +0.
func Min(dst, x, y []float64) {
	checkLen(len(dst), x)
	checkLen(len(dst), y)
	switch pathFor(len(dst)) {
	case AVX512:
		minAVX512(&dst[0], &x[0], &y[0], len(dst))
	case AVX2:
		minAVX2(&dst[0], &x[0], &y[0], len(dst))
	default:
		for i := range dst {
			dst[i] = min(x[i], y[i])
		}
	}
}

// Max sets dst[i] = max(x[i], y[i]). NaN wins, and +0 is greater than -0.
func Max(dst, x, y []float64) {
	checkLen(len(dst), x)
	checkLen(len(dst), y)
	switch pathFor(len(dst)) {
	case AVX512:
		maxAVX512(&dst[0], &x[0], &y[0], len(dst))
	case AVX2:
		maxAVX2(&dst[0], &x[0], &y[0], len(dst))
	default:
		for i := range dst {
			dst[i] = max(x[i], y[i])
		}
	}
}

// Fill sets dst[i] = a.
func Fill(dst []float64, a float64) {
	switch pathFor(len(dst)) {
	case AVX512:
		fillAVX512(&dst[0], a, len(dst))
	case AVX2:
		fillAVX2(&dst[0], a, len(dst))
	default:
		for i := range dst {
			dst[i] = a
		}
	}
}
