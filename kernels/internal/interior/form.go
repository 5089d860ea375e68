package interior

import (
	"math"

	"github.com/optsweep/optsweep/kernels/internal/aligned"
	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/problem"
	"github.com/optsweep/optsweep/kernels/vec"
)

const epsilon = 0x1p-52

// form is the model as the method sees it. The unknowns w are x and then a slack for each inequality:
//
//	minimise objectiveScale·f(x)   subject to   rowScale·c(x) − (target or slack) = 0   and bounds on w.
//
// A fixed variable keeps its place in w, and never moves. A row that restricts nothing has a scale of 0.
type form struct {
	model *problem.Model
	n, m  int
	fixed []bool
	// slackRow holds the row of each slack, and target the scaled value of each equality.
	slackRow []int
	target   []float64
	bounds   []bound
	// freedom is the number of variables that can move, less the number of equalities.
	freedom int

	objectiveScale float64
	rowScale       []float64

	// The model's own derivatives, at the point that was last differentiated.
	gradient []float64
	jacobian *linalg.Sparse

	arena *aligned.Arena
}

// newForm takes the bounds of x, and moves x inside them.
func newForm(model *problem.Model, jacobian *linalg.Sparse, x []float64) form {
	n, m := len(x), model.NumConstraints()
	arena := new(aligned.Arena)
	f := form{
		arena: arena, model: model, n: n, m: m, fixed: make([]bool, n), target: arena.Vector(m), freedom: n,
		objectiveScale: 1, rowScale: arena.Vector(m), gradient: arena.Vector(n), jacobian: jacobian,
	}
	for j := range x {
		lower, upper := math.Inf(-1), math.Inf(1)
		if model.Lower != nil {
			lower = model.Lower[j]
		}
		if model.Upper != nil {
			upper = model.Upper[j]
		}
		if lower == upper {
			x[j], f.fixed[j] = lower, true
			f.freedom--
			continue
		}
		x[j] = f.addBounds(j, x[j], lower, upper)
	}
	return f
}

// addBounds records the finite bounds of an unknown, and returns its value moved a little inside them.
func (f *form) addBounds(index int, value, lower, upper float64) float64 {
	const push = 0.01
	if scalar.Finite(lower) {
		f.bounds = append(f.bounds, bound{index: index, sign: 1, limit: lower, oneSided: !scalar.Finite(upper)})
		value = max(value, lower+float64(push*min(max(1, math.Abs(lower)), upper-lower)))
	}
	if scalar.Finite(upper) {
		f.bounds = append(f.bounds, bound{index: index, sign: -1, limit: upper, oneSided: !scalar.Finite(lower)})
		value = min(value, upper-float64(push*min(max(1, math.Abs(upper)), upper-lower)))
	}
	return value
}

// scaleFor returns the factor that brings a gradient of the given size down to 100.
func scaleFor(size float64) float64 { return max(min(1, 100/size), 1e-8) }

// addRows scales the functions by their derivatives at the start, where the constraints are c, and returns x with
// the slacks.
func (f *form) addRows(x, c []float64, tolerance float64) (w []float64) {
	largest := 0.0
	for j, g := range f.gradient {
		if !f.fixed[j] {
			largest = max(largest, math.Abs(g))
		}
	}
	f.objectiveScale = scaleFor(largest)
	w = x
	for i, value := range c {
		lower, upper := f.model.Range(i)
		size, varies := f.rowSize(i)
		if !scalar.Finite(lower) && !scalar.Finite(upper) || !varies && lower-tolerance <= value && value <= upper+tolerance {
			continue
		}
		scale := scaleFor(size)
		f.rowScale[i] = scale
		if lower == upper {
			f.target[i] = scale * lower
			f.freedom--
			continue
		}
		f.slackRow = append(f.slackRow, i)
		w = append(w, f.addBounds(len(w), scale*value, scale*lower, scale*upper))
	}
	return w
}

// rowSize returns the largest derivative of row i by the variables that can move, and whether it has any of those.
func (f *form) rowSize(i int) (size float64, varies bool) {
	columns, values := f.jacobian.Row(i)
	for k, j := range columns {
		if !f.fixed[j] {
			size, varies = max(size, math.Abs(values[k])), true
		}
	}
	return size, varies
}

// addTransposed sets dst = weight·∇f + Aᵀy, where A is the Jacobian of the form's constraints by w. The entries of
// fixed variables are 0.
func (f *form) addTransposed(dst []float64, weight float64, y []float64) {
	vec.Scale(dst[:f.n], weight, f.gradient)
	for i, scale := range f.rowScale {
		if scale == 0 {
			continue
		}
		columns, values := f.jacobian.Row(i)
		multiplier := scale * y[i]
		for k, j := range columns {
			dst[j] += float64(multiplier * values[k])
		}
	}
	for j, fixed := range f.fixed {
		if fixed {
			dst[j] = 0
		}
	}
	for k, i := range f.slackRow {
		dst[f.n+k] = -y[i]
	}
}
