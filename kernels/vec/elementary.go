package vec

import (
	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/internal/simd"
)

// The assembly of these functions stops at a register that holds a rare
// argument, such as a huge angle. Go then does that register's elements, and
// hands the rest back.
const rareRun = 8

// useSIMDForFunction reports whether an elementary function of n elements runs in assembly.
func useSIMDForFunction(n int) bool { return n >= 3 && simd.On() }

// Exp sets dst[i] = exp(x[i]), within 1 ulp.
func Exp(dst, x []float64) {
	checkLen(len(x), dst)
	for i := 0; i < len(x); {
		if useSIMDForFunction(len(x) - i) {
			i += expSIMD(&dst[i], &x[i], len(x)-i)
		}
		for end := min(i+rareRun, len(x)); i < end; i++ {
			dst[i] = scalar.Exp(x[i])
		}
	}
}

// Log sets dst[i] = log(x[i]), within 1 ulp.
func Log(dst, x []float64) {
	checkLen(len(x), dst)
	for i := 0; i < len(x); {
		if useSIMDForFunction(len(x) - i) {
			i += logSIMD(&dst[i], &x[i], len(x)-i)
		}
		for end := min(i+rareRun, len(x)); i < end; i++ {
			dst[i] = scalar.Log(x[i])
		}
	}
}

// Sin sets dst[i] = sin(x[i]), within 1 ulp for every x[i].
func Sin(dst, x []float64) {
	checkLen(len(x), dst)
	for i := 0; i < len(x); {
		if useSIMDForFunction(len(x) - i) {
			i += sinSIMD(&dst[i], &x[i], len(x)-i)
		}
		for end := min(i+rareRun, len(x)); i < end; i++ {
			dst[i] = scalar.Sin(x[i])
		}
	}
}

// Cos sets dst[i] = cos(x[i]), within 1 ulp for every x[i].
func Cos(dst, x []float64) {
	checkLen(len(x), dst)
	for i := 0; i < len(x); {
		if useSIMDForFunction(len(x) - i) {
			i += cosSIMD(&dst[i], &x[i], len(x)-i)
		}
		for end := min(i+rareRun, len(x)); i < end; i++ {
			dst[i] = scalar.Cos(x[i])
		}
	}
}

// SinCos does Sin(sin, x) and Cos(cos, x) at little more than the cost of one.
// sin and cos must not overlap each other.
func SinCos(sin, cos, x []float64) {
	checkLen(len(x), sin)
	checkLen(len(x), cos)
	for i := 0; i < len(x); {
		if useSIMDForFunction(len(x) - i) {
			i += sinCosSIMD(&sin[i], &cos[i], &x[i], len(x)-i)
		}
		for end := min(i+rareRun, len(x)); i < end; i++ {
			sin[i], cos[i] = scalar.SinCos(x[i])
		}
	}
}

// Tan sets dst[i] = tan(x[i]), within 2 ulp for every x[i].
func Tan(dst, x []float64) {
	checkLen(len(x), dst)
	for i := 0; i < len(x); {
		if useSIMDForFunction(len(x) - i) {
			i += tanSIMD(&dst[i], &x[i], len(x)-i)
		}
		for end := min(i+rareRun, len(x)); i < end; i++ {
			dst[i] = scalar.Tan(x[i])
		}
	}
}

// Atan sets dst[i] = atan(x[i]), within 1 ulp.
func Atan(dst, x []float64) {
	checkLen(len(x), dst)
	for i := 0; i < len(x); {
		if useSIMDForFunction(len(x) - i) {
			i += atanSIMD(&dst[i], &x[i], len(x)-i)
		}
		for end := min(i+rareRun, len(x)); i < end; i++ {
			dst[i] = scalar.Atan(x[i])
		}
	}
}

// Tanh sets dst[i] = tanh(x[i]), within 2 ulp.
func Tanh(dst, x []float64) {
	checkLen(len(x), dst)
	for i := 0; i < len(x); {
		if useSIMDForFunction(len(x) - i) {
			i += tanhSIMD(&dst[i], &x[i], len(x)-i)
		}
		for end := min(i+rareRun, len(x)); i < end; i++ {
			dst[i] = scalar.Tanh(x[i])
		}
	}
}

// Pow sets dst[i] to x[i] raised to y[i], within 1 ulp, with the special cases
// of math.Pow.
func Pow(dst, x, y []float64) {
	checkLen(len(x), dst)
	checkLen(len(x), y)
	for i := 0; i < len(x); {
		if useSIMDForFunction(len(x) - i) {
			i += powSIMD(&dst[i], &x[i], &y[i], len(x)-i)
		}
		for end := min(i+rareRun, len(x)); i < end; i++ {
			dst[i] = scalar.Pow(x[i], y[i])
		}
	}
}
