package vec

// Gather sets dst[i] = x[start+i*stride]. The stride may be zero or negative.
// dst must not overlap x.
func Gather(dst, x []float64, start, stride int) {
	for i := range dst {
		dst[i] = x[start+i*stride]
	}
}

// ScatterAdd sets dst[start+i*stride] += x[i], in order of i. The stride may be
// zero or negative. dst must not overlap x.
func ScatterAdd(dst []float64, start, stride int, x []float64) {
	for i, v := range x {
		dst[start+i*stride] += v
	}
}
