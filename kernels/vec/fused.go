package vec

// Axpy sets y[i] += a*x[i].
func Axpy(y []float64, a float64, x []float64) { AddScaled(y, y, a, x) }

// AddScaled sets dst[i] = x[i] + a*y[i].
func AddScaled(dst, x []float64, a float64, y []float64) {
	checkLen(len(dst), x)
	checkLen(len(dst), y)
	switch pathFor(len(dst)) {
	case AVX512:
		addScaledAVX512(&dst[0], &x[0], a, &y[0], len(dst))
	case AVX2:
		addScaledAVX2(&dst[0], &x[0], a, &y[0], len(dst))
	default:
		for i := range dst {
			dst[i] = x[i] + float64(a*y[i])
		}
	}
}

// Axpby sets dst[i] = a*x[i] + b*y[i].
func Axpby(dst []float64, a float64, x []float64, b float64, y []float64) {
	checkLen(len(dst), x)
	checkLen(len(dst), y)
	switch pathFor(len(dst)) {
	case AVX512:
		axpbyAVX512(&dst[0], a, &x[0], b, &y[0], len(dst))
	case AVX2:
		axpbyAVX2(&dst[0], a, &x[0], b, &y[0], len(dst))
	default:
		for i := range dst {
			dst[i] = float64(a*x[i]) + float64(b*y[i])
		}
	}
}

// MulAdd sets dst[i] = x[i]*y[i] + z[i]. The product is rounded first.
func MulAdd(dst, x, y, z []float64) {
	checkLen(len(dst), x)
	checkLen(len(dst), y)
	checkLen(len(dst), z)
	switch pathFor(len(dst)) {
	case AVX512:
		mulAddAVX512(&dst[0], &x[0], &y[0], &z[0], len(dst))
	case AVX2:
		mulAddAVX2(&dst[0], &x[0], &y[0], &z[0], len(dst))
	default:
		for i := range dst {
			dst[i] = float64(x[i]*y[i]) + z[i]
		}
	}
}
