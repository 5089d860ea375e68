package machine

import (
	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
	"github.com/optsweep/optsweep/kernels/vec"
)

// short is the greatest length at which a plain loop is used in place of a call to vec. A sum that short is added
// from left to right, as it would be by hand.
const short = 16

// counting holds 0, 1, 2 and so on.
var counting = func() (values [blockSize]float64) {
	for k := range values {
		values[k] = float64(k)
	}
	return values
}()

// elementwise runs the less common operations.
func elementwise(op ir.Op, dst, x, y, scratch []float64) {
	switch op {
	case ir.Others:
		others(dst, x)
	case ir.OthersChange:
		othersChange(dst, x, y, scratch)
	case ir.Pow:
		vec.Pow(dst, x, y)
	case ir.Min:
		vec.Min(dst, x, y)
	case ir.Max:
		vec.Max(dst, x, y)
	case ir.Neg:
		vec.Neg(dst, x)
	case ir.Abs:
		vec.Abs(dst, x)
	case ir.Sqrt:
		vec.Sqrt(dst, x)
	case ir.Exp:
		vec.Exp(dst, x)
	case ir.Log:
		vec.Log(dst, x)
	case ir.Sin:
		vec.Sin(dst, x)
	case ir.Cos:
		vec.Cos(dst, x)
	case ir.Tan:
		vec.Tan(dst, x)
	case ir.Atan:
		vec.Atan(dst, x)
	case ir.Tanh:
		vec.Tanh(dst, x)
	case ir.Gate:
		for k, a := range x {
			if a != 0 {
				dst[k] = a * y[k]
			} else {
				dst[k] = 0
			}
		}
	default:
		for k := range dst {
			dst[k] = op.Apply(x[k], y[k])
		}
	}
}

func ramp(dst []float64, start, stride int) {
	if len(dst) <= short || len(dst) > len(counting) {
		for k := range dst {
			dst[k] = float64(start + k*stride)
		}
		return
	}
	steps := counting[:len(dst)]
	if stride != 1 {
		vec.Scale(dst, float64(stride), steps)
		steps = dst
	}
	vec.Shift(dst, float64(start), steps)
}

func load(dst, array []float64, at, stride int) {
	switch {
	case len(dst) <= short:
		for k := range dst {
			dst[k] = array[at+k*stride]
		}
	case stride == 0:
		vec.Fill(dst, array[at])
	case stride == 1:
		copy(dst, array[at:])
	default:
		vec.Gather(dst, array, at, stride)
	}
}

func add(array []float64, at, stride int, x []float64) {
	switch {
	case len(x) <= short:
		for k, value := range x {
			array[at+k*stride] += value
		}
	case stride == 1:
		vec.Add(array[at:at+len(x)], array[at:at+len(x)], x)
	default:
		vec.ScatterAdd(array, at, stride, x)
	}
}

func axpy(y []float64, a float64, x []float64) {
	if len(x) > short {
		vec.Axpy(y, a, x)
		return
	}
	for k, value := range x {
		y[k] += float64(a * value)
	}
}

func addProducts(dst, x, y []float64) {
	if len(x) > short {
		vec.MulAdd(dst, x, y, dst)
		return
	}
	for k, value := range x {
		dst[k] += float64(value * y[k])
	}
}

// gather reads at subscripts that count from 1 and are whole up to rounding. So does scatter.
func gather(dst, array, subscripts []float64) {
	for k, subscript := range subscripts {
		dst[k] = array[int(subscript-0.5)]
	}
}

func scatter(array, subscripts, x []float64) {
	for k, subscript := range subscripts {
		array[int(subscript-0.5)] += x[k]
	}
}

func place(array []float64, places []int32, x []float64) {
	for k, at := range places {
		if at >= 0 {
			array[at] += x[k]
		}
	}
}

func sum(x []float64) (total float64) {
	if len(x) > short {
		return vec.Sum(x)
	}
	for _, value := range x {
		total += value
	}
	return total
}

// dot has the bits of sum on the products.
func dot(x, y []float64) (total float64) {
	if len(x) > short {
		return vec.Dot(x, y)
	}
	for k, value := range x {
		total += float64(value * y[k])
	}
	return total
}

func multiply(product *float64, x []float64) {
	running := *product
	for _, value := range x {
		running *= value
	}
	*product = running
}

// others sets dst[k] to the product of all of x but x[k]. It does not divide, so factors may be zero.
func others(dst, x []float64) {
	before, after := 1.0, 1.0
	for k, value := range x {
		dst[k] = before
		before *= value
	}
	for k := len(x) - 1; k >= 0; k-- {
		dst[k] *= after
		after *= x[k]
	}
}

// othersChange sets dst to the derivative of others(x) along change.
func othersChange(dst, x, change, scratch []float64) {
	running, slope := 1.0, 0.0
	for k, value := range x {
		scratch[k], dst[k] = running, slope
		running, slope = running*value, float64(slope*value)+float64(running*change[k])
	}
	running, slope = 1, 0
	for k := len(x) - 1; k >= 0; k-- {
		dst[k] = float64(dst[k]*running) + float64(scratch[k]*slope)
		running, slope = running*x[k], float64(slope*x[k])+float64(running*change[k])
	}
}
