package machine

import (
	"slices"

	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
)

// window traces opSlide or opSpread.
func (t *tracer) window(w *ir.Window, op ir.Op, results, terms []number) {
	add := func(a, b number) number { return t.Scalar(ir.Add, a, b) }
	if ir.Running(w, op == opSpread, results, terms, t.Constant(0), add) {
		return
	}
	function := w.Slide
	if op == opSpread {
		function = w.Spread
	}
	copy(results, t.Call(func(results, arguments []float64) { function(results, arguments, nil) }, terms, len(results)))
}

// others follows the function of that name.
func (t *tracer) others(x []number) []number {
	dst := make([]number, len(x))
	before, after := t.Constant(1), t.Constant(1)
	for k, value := range x {
		dst[k], before = before, t.Scalar(ir.Mul, before, value)
	}
	for k, value := range slices.Backward(x) {
		dst[k], after = t.Scalar(ir.Mul, dst[k], after), t.Scalar(ir.Mul, after, value)
	}
	return dst
}

// othersChange follows the function of that name.
func (t *tracer) othersChange(x, change []number) []number {
	products := func(a, b, c, d number) number {
		return t.Scalar(ir.Add, t.Scalar(ir.Mul, a, b), t.Scalar(ir.Mul, c, d))
	}
	dst, before := make([]number, len(x)), make([]number, len(x))
	running, slope := t.Constant(1), t.Constant(0)
	for k, value := range x {
		before[k], dst[k] = running, slope
		running, slope = t.Scalar(ir.Mul, running, value), products(slope, value, running, change[k])
	}
	running, slope = t.Constant(1), t.Constant(0)
	for k, value := range slices.Backward(x) {
		dst[k] = products(dst[k], running, before[k], slope)
		running, slope = t.Scalar(ir.Mul, running, value), products(slope, value, running, change[k])
	}
	return dst
}
