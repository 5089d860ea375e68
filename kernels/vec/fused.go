package vec

// Axpy sets y[i] += a*x[i].
func Axpy(y []float64, a float64, x []float64) { AddScaled(y, y, a, x) }

// AddScaled sets dst[i] = x[i] + a*y[i].
func AddScaled(dst, x []float64, a float64, y []float64) {
	checkLen(len(dst), x)
	checkLen(len(dst), y)
	if useSIMD(len(dst)) {
		addScaledSIMD(&dst[0], &x[0], a, &y[0], len(dst))
		return
	}
	for i := range dst {
		dst[i] = x[i] + float64(a*y[i])
	}
}

// Axpby sets dst[i] = a*x[i] + b*y[i].
func Axpby(dst []float64, a float64, x []float64, b float64, y []float64) {
	checkLen(len(dst), x)
	checkLen(len(dst), y)
	if useSIMD(len(dst)) {
		axpbySIMD(&dst[0], a, &x[0], b, &y[0], len(dst))
		return
	}
	for i := range dst {
		dst[i] = float64(a*x[i]) + float64(b*y[i])
	}
}

// MulAdd sets dst[i] = x[i]*y[i] + z[i]. The product is rounded first.
func MulAdd(dst, x, y, z []float64) {
	checkLen(len(dst), x)
	checkLen(len(dst), y)
	checkLen(len(dst), z)
	if useSIMD(len(dst)) {
		mulAddSIMD(&dst[0], &x[0], &y[0], &z[0], len(dst))
		return
	}
	for i := range dst {
		dst[i] = float64(x[i]*y[i]) + z[i]
	}
}
