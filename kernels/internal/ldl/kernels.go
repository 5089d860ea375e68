package ldl

import "github.com/optsweep/optsweep/kernels/internal/simd"

//go:generate go run -C ../asmgen . ../ldl

// A panel is stored in blocks of blockRows rows. Each block has room for width columns, which follow one another,
// so a kernel reads it from end to end. Every path adds an entry's products in the order of the columns.
const blockRows = 8

// reduceColumn sets dst = source − L·w, where L is the first count columns of a panel, and w a row of another.
func reduceColumn(dst, source, l, w []float64, width, count int) {
	if simd.On() {
		reduceColumnSIMD(&dst[0], &source[0], &l[0], &w[0], width, count, len(dst)/blockRows)
		return
	}
	for i := 0; i < len(dst); i += blockRows {
		subtractProducts(dst[i:], source[i:], l[i*width:], w, count)
	}
}

// subtractProducts is reduceColumn for one block.
func subtractProducts(dst, source, l, w []float64, count int) {
	var s0, s1, s2, s3, s4, s5, s6, s7 float64
	for k := 0; k < blockRows*count; k += blockRows {
		c, f := (*[blockRows]float64)(l[k:]), w[k]
		s0, s1, s2, s3 = s0+float64(f*c[0]), s1+float64(f*c[1]), s2+float64(f*c[2]), s3+float64(f*c[3])
		s4, s5, s6, s7 = s4+float64(f*c[4]), s5+float64(f*c[5]), s6+float64(f*c[6]), s7+float64(f*c[7])
	}
	s := (*[blockRows]float64)(source)
	*(*[blockRows]float64)(dst) = [blockRows]float64{s[0] - s0, s[1] - s1, s[2] - s2, s[3] - s3, s[4] - s4, s[5] - s5, s[6] - s6, s[7] - s7}
}

// packColumn writes scale·x to a column of the panel l, and y to a column of the panel w.
func packColumn(l, w, x, y []float64, scale float64, width int) {
	if simd.On() {
		packColumnSIMD(&l[0], &w[0], &x[0], &y[0], scale, width, len(x)/blockRows)
		return
	}
	for i := 0; i < len(x); i += blockRows {
		for r := range blockRows {
			l[i*width+r], w[i*width+r] = scale*x[i+r], y[i+r]
		}
	}
}

// updateBlocks takes L·Wᵀ from blockRows columns of c, which are stride apart. L is some blocks of a panel, and W one
// block of another, both with count > 0 columns.
func updateBlocks(c []float64, stride int, l, w []float64, width, count, blocks int) {
	if simd.On() {
		updateBlocksSIMD(&c[0], &l[0], &w[0], stride, width, count, blocks)
		return
	}
	for i := 0; i < blocks*blockRows; i += blockRows {
		for j := range blockRows {
			part := c[j*stride+i:]
			subtractProducts(part, part, l[i*width:], w[j:], count)
		}
	}
}
