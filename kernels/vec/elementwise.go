package vec

import "math"

// Add sets dst[i] = x[i] + y[i].
func Add(dst, x, y []float64) {
	checkLen(len(dst), x)
	checkLen(len(dst), y)
	if useSIMD(len(dst)) {
		addSIMD(&dst[0], &x[0], &y[0], len(dst))
		return
	}
	for i := range dst {
		dst[i] = x[i] + y[i]
	}
}

// Sub sets dst[i] = x[i] - y[i].
func Sub(dst, x, y []float64) {
	checkLen(len(dst), x)
	checkLen(len(dst), y)
	if useSIMD(len(dst)) {
		subSIMD(&dst[0], &x[0], &y[0], len(dst))
		return
	}
	for i := range dst {
		dst[i] = x[i] - y[i]
	}
}

// Mul sets dst[i] = x[i] * y[i].
func Mul(dst, x, y []float64) {
	checkLen(len(dst), x)
	checkLen(len(dst), y)
	if useSIMD(len(dst)) {
		mulSIMD(&dst[0], &x[0], &y[0], len(dst))
		return
	}
	for i := range dst {
		dst[i] = x[i] * y[i]
	}
}

// Div sets dst[i] = x[i] / y[i].
func Div(dst, x, y []float64) {
	checkLen(len(dst), x)
	checkLen(len(dst), y)
	if useSIMD(len(dst)) {
		divSIMD(&dst[0], &x[0], &y[0], len(dst))
		return
	}
	for i := range dst {
		dst[i] = x[i] / y[i]
	}
}

// Scale sets dst[i] = a * x[i].
func Scale(dst []float64, a float64, x []float64) {
	checkLen(len(dst), x)
	if useSIMD(len(dst)) {
		scaleSIMD(&dst[0], a, &x[0], len(dst))
		return
	}
	for i := range dst {
		dst[i] = a * x[i]
	}
}

// Shift sets dst[i] = a + x[i].
func Shift(dst []float64, a float64, x []float64) {
	checkLen(len(dst), x)
	if useSIMD(len(dst)) {
		shiftSIMD(&dst[0], a, &x[0], len(dst))
		return
	}
	for i := range dst {
		dst[i] = a + x[i]
	}
}

// Sqrt sets dst[i] = sqrt(x[i]).
func Sqrt(dst, x []float64) {
	checkLen(len(dst), x)
	if useSIMD(len(dst)) {
		sqrtSIMD(&dst[0], &x[0], len(dst))
		return
	}
	for i := range dst {
		dst[i] = math.Sqrt(x[i])
	}
}

// Abs sets dst[i] = |x[i]|.
func Abs(dst, x []float64) {
	checkLen(len(dst), x)
	if useSIMD(len(dst)) {
		absSIMD(&dst[0], &x[0], len(dst))
		return
	}
	for i := range dst {
		dst[i] = math.Abs(x[i])
	}
}

// Neg sets dst[i] = -x[i].
func Neg(dst, x []float64) {
	checkLen(len(dst), x)
	if useSIMD(len(dst)) {
		negSIMD(&dst[0], &x[0], len(dst))
		return
	}
	for i := range dst {
		dst[i] = -x[i]
	}
}

// Min sets dst[i] = min(x[i], y[i]). NaN wins, and -0 is less than +0.
func Min(dst, x, y []float64) {
	checkLen(len(dst), x)
	checkLen(len(dst), y)
	if useSIMD(len(dst)) {
		minSIMD(&dst[0], &x[0], &y[0], len(dst))
		return
	}
	for i := range dst {
		dst[i] = min(x[i], y[i])
	}
}

// Max sets dst[i] = max(x[i], y[i]). NaN wins, and +0 is greater than -0.
func Max(dst, x, y []float64) {
	checkLen(len(dst), x)
	checkLen(len(dst), y)
	if useSIMD(len(dst)) {
		maxSIMD(&dst[0], &x[0], &y[0], len(dst))
		return
	}
	for i := range dst {
		dst[i] = max(x[i], y[i])
	}
}

// Fill sets dst[i] = a.
func Fill(dst []float64, a float64) {
	if useSIMD(len(dst)) {
		fillSIMD(&dst[0], a, len(dst))
		return
	}
	for i := range dst {
		dst[i] = a
	}
}
