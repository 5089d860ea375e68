package vec

import "github.com/optsweep/optsweep/kernels/internal/scalar"

// Exp sets dst[i] = exp(x[i]).
func Exp(dst, x []float64) {
	checkLen(len(dst), x)
	for i, v := range x {
		dst[i] = scalar.Exp(v)
	}
}

// Log sets dst[i] = log(x[i]).
func Log(dst, x []float64) {
	checkLen(len(dst), x)
	for i, v := range x {
		dst[i] = scalar.Log(v)
	}
}

// Sin sets dst[i] = sin(x[i]).
func Sin(dst, x []float64) {
	checkLen(len(dst), x)
	for i, v := range x {
		dst[i] = scalar.Sin(v)
	}
}

// Cos sets dst[i] = cos(x[i]).
func Cos(dst, x []float64) {
	checkLen(len(dst), x)
	for i, v := range x {
		dst[i] = scalar.Cos(v)
	}
}

// Tan sets dst[i] = tan(x[i]).
func Tan(dst, x []float64) {
	checkLen(len(dst), x)
	for i, v := range x {
		dst[i] = scalar.Tan(v)
	}
}

// Atan sets dst[i] = atan(x[i]).
func Atan(dst, x []float64) {
	checkLen(len(dst), x)
	for i, v := range x {
		dst[i] = scalar.Atan(v)
	}
}

// Tanh sets dst[i] = tanh(x[i]).
func Tanh(dst, x []float64) {
	checkLen(len(dst), x)
	for i, v := range x {
		dst[i] = scalar.Tanh(v)
	}
}

// SinCos does Sin(sin, x) and Cos(cos, x) at little more than the cost of one.
func SinCos(sin, cos, x []float64) {
	checkLen(len(x), sin)
	checkLen(len(x), cos)
	for i, v := range x {
		sin[i], cos[i] = scalar.SinCos(v)
	}
}

// Pow sets dst[i] to x[i] raised to y[i], with the special cases of math.Pow.
func Pow(dst, x, y []float64) {
	checkLen(len(dst), x)
	checkLen(len(dst), y)
	for i, v := range x {
		dst[i] = scalar.Pow(v, y[i])
	}
}
