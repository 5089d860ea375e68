package vec

import "github.com/optsweep/optsweep/kernels/internal/scalar"

// The assembly of these functions stops at a register that holds a rare
// argument, such as a huge angle. Go then does that register's elements, and
// hands the rest back.
const rareRun = 8

// pathForFunction returns the path for an elementary function of n elements.
func pathForFunction(n int) Path {
	if n < 3 {
		return Off
	}
	return Active()
}

// Exp sets dst[i] = exp(x[i]), within 1 ulp.
func Exp(dst, x []float64) {
	checkLen(len(x), dst)
	for i := 0; i < len(x); {
		switch pathForFunction(len(x) - i) {
		case AVX512:
			i += expAVX512(&dst[i], &x[i], len(x)-i)
		case AVX2:
			i += expAVX2(&dst[i], &x[i], len(x)-i)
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
		switch pathForFunction(len(x) - i) {
		case AVX512:
			i += logAVX512(&dst[i], &x[i], len(x)-i)
		case AVX2:
			i += logAVX2(&dst[i], &x[i], len(x)-i)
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
		switch pathForFunction(len(x) - i) {
		case AVX512:
			i += sinAVX512(&dst[i], &x[i], len(x)-i)
		case AVX2:
			i += sinAVX2(&dst[i], &x[i], len(x)-i)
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
		switch pathForFunction(len(x) - i) {
		case AVX512:
			i += cosAVX512(&dst[i], &x[i], len(x)-i)
		case AVX2:
			i += cosAVX2(&dst[i], &x[i], len(x)-i)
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
		switch pathForFunction(len(x) - i) {
		case AVX512:
			i += sinCosAVX512(&sin[i], &cos[i], &x[i], len(x)-i)
		case AVX2:
			i += sinCosAVX2(&sin[i], &cos[i], &x[i], len(x)-i)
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
		switch pathForFunction(len(x) - i) {
		case AVX512:
			i += tanAVX512(&dst[i], &x[i], len(x)-i)
		case AVX2:
			i += tanAVX2(&dst[i], &x[i], len(x)-i)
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
		switch pathForFunction(len(x) - i) {
		case AVX512:
			i += atanAVX512(&dst[i], &x[i], len(x)-i)
		case AVX2:
			i += atanAVX2(&dst[i], &x[i], len(x)-i)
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
		switch pathForFunction(len(x) - i) {
		case AVX512:
			i += tanhAVX512(&dst[i], &x[i], len(x)-i)
		case AVX2:
			i += tanhAVX2(&dst[i], &x[i], len(x)-i)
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
		switch pathForFunction(len(x) - i) {
		case AVX512:
			i += powAVX512(&dst[i], &x[i], &y[i], len(x)-i)
		case AVX2:
			i += powAVX2(&dst[i], &x[i], &y[i], len(x)-i)
		}
		for end := min(i+rareRun, len(x)); i < end; i++ {
			dst[i] = scalar.Pow(x[i], y[i])
		}
	}
}
