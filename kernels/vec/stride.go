package vec

import "math/bits"

// Gather sets dst[i] = x[start+i*stride]. The stride may be zero or negative.
// dst must not overlap x.
func Gather(dst, x []float64, start, stride int) {
	checkStride(len(x), start, stride, len(dst))
	done := 0
	switch {
	case !useSIMD(len(dst)):
	case stride == 1:
		done = copy(dst, x[start:])
	case stride == 2:
		done = gather2SIMD(&dst[0], &x[start], len(dst))
	default:
		done = len(dst) &^ 3
		gatherSIMD(&dst[0], &x[start], stride, done)
	}
	for i, at := done, start+done*stride; i < len(dst); i, at = i+1, at+stride {
		dst[i] = x[at]
	}
}

// ScatterAdd sets dst[start+i*stride] += x[i], in order of i. The stride may be
// zero or negative. dst must not overlap x.
func ScatterAdd(dst []float64, start, stride int, x []float64) {
	checkStride(len(dst), start, stride, len(x))
	done := 0
	switch {
	case !useSIMD(len(x)):
	case stride == 1:
		done = len(x)
		Add(dst[start:start+done], dst[start:start+done], x)
	default:
		done = len(x) &^ 3
		scatterAddSIMD(&dst[start], &x[0], stride, done)
	}
	at := start + done*stride
	for _, v := range x[done:] {
		dst[at] += v
		at += stride
	}
}

// checkStride panics unless count elements from start, stride apart, lie in a
// vector of the given length.
func checkStride(length, start, stride, count int) {
	if count == 0 {
		return
	}
	step, room := uint(stride), uint(length-1-start)
	if stride < 0 {
		step, room = -step, uint(start)
	}
	if overflow, span := bits.Mul(step, uint(count-1)); uint(start) >= uint(length) || overflow != 0 || span > room {
		panic("vec: strided index out of range")
	}
}
