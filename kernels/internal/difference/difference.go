// Package difference estimates first derivatives by finite differences, with a step that suits each variable.
//
// A central difference with step h errs by about (h/L)² through truncation and ε·L/h through rounding, where L is
// the length over which the function bends. They balance at h = ε^⅓·L, about 2⁻¹⁷·L. L is first taken to be the
// size of the variable. The three values of a difference then show whether that was far out, in which case the
// difference is taken again, and the next call starts from the better step.
package difference

import (
	"math"
	"slices"

	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/vec"
)

const (
	// Share is the usual step, as a share of the variable's scale. Adapting keeps it within leastShare and, of the
	// larger of 1 and |x|, mostShare.
	Share, leastShare, mostShare = 0x1p-17, 0x1p-46, 0x1p-10
	// The step is too short if it changes the function by less than the share unresolved of its size. It is too
	// long if the second difference exceeds the share bent of that size, and the share curved of the change.
	unresolved, bent, curved = 0x1p-40, 0x1p-20, 0x1p-12
	// Each new attempt changes the step by the factor stride.
	stride, attempts = 0x1p6, 7
)

// Function writes a function's values at x to dst.
type Function func(dst, x []float64)

// Differencer differentiates one function, at the points of one run.
type Differencer struct {
	function Function
	// lower and upper are bounds that no step crosses, or nil.
	lower, upper []float64
	// The step of variable j is Share·factors[j]·max(|x[j]|, typical[j]).
	typical, factors []float64
	// largest is the greatest size that the function has had.
	largest float64

	x, near, far, slope []float64
}

// New returns a Differencer for a function with so many outputs. The start gives the variables' typical sizes.
func New(function Function, outputs int, start, lower, upper []float64) *Differencer {
	d := &Differencer{
		function: function, lower: lower, upper: upper,
		typical: make([]float64, len(start)), factors: slices.Repeat([]float64{1}, len(start)), x: make([]float64, len(start)),
		near: make([]float64, outputs), far: make([]float64, outputs), slope: make([]float64, outputs),
	}
	for j, value := range start {
		d.typical[j] = Typical(value)
	}
	return d
}

// Typical returns the size below which a variable that starts at the given value counts as near zero.
func Typical(start float64) float64 {
	const leastMeant = 1e-30
	if size := math.Abs(start); leastMeant <= size && size < 1 {
		return size
	}
	return 1
}

// Scale returns the length over which the function seems to bend along variable j, which has the given value.
func (d *Differencer) Scale(j int, value float64) float64 {
	return d.factors[j] * max(math.Abs(value), d.typical[j])
}

// Columns passes the derivatives by each variable in turn to use. The function's values at x are centre. It calls
// the function twice for each variable that is not fixed, and more often while it adapts a step.
func (d *Differencer) Columns(x, centre []float64, use func(j int, slope []float64)) {
	// Near a zero of the function its own size understates its rounding.
	const shareOfLargest = 0x1p-26
	copy(d.x, x)
	size := vec.NormInf(centre)
	if size > d.largest && scalar.Finite(size) {
		d.largest = size
	}
	for j := range x {
		d.column(j, centre, size, max(size, shareOfLargest*d.largest))
		use(j, d.slope)
	}
}

// column leaves the derivatives by variable j in d.slope. A step that has shrunk does not grow again in this call,
// nor the reverse.
func (d *Differencer) column(j int, centre []float64, size, reference float64) {
	value, grown, shrunk := d.x[j], false, false
	for range attempts {
		h := Share * d.Scale(j, value)
		change, bend := d.difference(j, centre, h)
		outside := !scalar.Finite(change)
		switch {
		case outside && grown:
			d.factors[j] /= stride
			shrunk = true
		case (outside || !grown && bend > bent*reference && bend > curved*change) && h/stride >= leastShare*math.Abs(value):
			d.factors[j] /= stride
			shrunk = true
		case !shrunk && change < unresolved*size && h*stride <= mostShare*max(1, math.Abs(value)):
			d.factors[j] *= stride
			grown = true
		default:
			if d.factors[j] < 1 && !shrunk && stride*stride*bend < max(bent*reference, curved*stride*change)/4 {
				d.factors[j] *= stride // the reason for the short step has gone
			}
			return
		}
	}
}

// difference fits a parabola through the values at x[j] and two steps from it: one on each side, or beside a bound
// both on the side with more room. It returns the largest change of a value, and the largest second difference.
func (d *Differencer) difference(j int, centre []float64, h float64) (change, bend float64) {
	value := d.x[j]
	below, above := math.Inf(-1), math.Inf(1)
	if d.lower != nil {
		below, above = d.lower[j], d.upper[j]
	}
	first, second := value+h, value-h
	switch {
	case first <= above && second >= below:
	case above-value >= value-below:
		second = min(value+float64(2*h), above)
		first = float64((value + second) / 2)
	default:
		second = max(value-float64(2*h), below)
		first = float64((value + second) / 2)
	}
	a, b := first-value, second-value
	if a == 0 || a == b { // the variable is fixed
		clear(d.slope)
		return math.MaxFloat64, 0
	}
	d.x[j] = first
	d.function(d.near, d.x)
	d.x[j] = second
	d.function(d.far, d.x)
	d.x[j] = value
	for i, middle := range centre {
		toNear, toFar := (d.near[i]-middle)/a, (d.far[i]-middle)/b
		half := (toNear - toFar) / (a - b) // half the second derivative
		d.slope[i] = toNear - float64(half*a)
		change = max(change, math.Abs(d.near[i]-middle), math.Abs(d.far[i]-middle))
		bend = max(bend, math.Abs(float64(2*half*a*a)))
	}
	return change, bend
}
