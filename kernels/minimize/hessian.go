package minimize

import (
	"math"

	"github.com/optsweep/optsweep/kernels/internal/dense"
	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/problem"
	"github.com/optsweep/optsweep/kernels/vec"
)

var errHessianNotFinite = endWith(NonFinite, "the Hessian is not finite")

// hessian gives the second derivatives at a point, as a matrix or as products, from the best that the problem
// offers. The last resort is differences of the gradient, which are counted as the gradients they are.
type hessian struct {
	// source is eval itself, or the evaluator behind it if eval's problem is derived from another.
	eval, source           *evaluator
	hasMatrix, hasProducts bool

	// x is the point. With its gradient g a difference is one-sided; with nil it is central, and costs two.
	x, g []float64
	// matrix is nil until allocate. It is dense unless the problem gives one.
	matrix *linalg.Sparse

	shifted, behind, unit, column []float64
}

func newHessian(eval *evaluator) *hessian {
	h := &hessian{eval: eval, source: eval}
	_, h.hasMatrix = eval.p.(problem.Hessianer)
	_, h.hasProducts = eval.p.(problem.HessianProducter)
	if !h.exact() {
		h.useDifferences()
	}
	return h
}

// useDifferences serves a problem without products, in place of a matrix that it lacks or that is too large.
func (h *hessian) useDifferences() {
	n := h.eval.Dim()
	h.hasMatrix, h.shifted, h.behind = false, make([]float64, n), make([]float64, n)
}

func (h *hessian) exact() bool { return h.hasMatrix || h.hasProducts }

// entries bounds the number of entries in the matrix, and counts them once it is allocated.
func (h *hessian) entries() int64 {
	if h.matrix != nil {
		return int64(len(h.matrix.Values))
	}
	if h.hasMatrix {
		return int64(h.eval.p.(problem.Hessianer).HessianEntries())
	}
	n := int64(h.eval.Dim())
	return n * (n + 1) / 2
}

// bytes bounds the memory that allocate takes.
func (h *hessian) bytes() int64 {
	const most = 1 << 56 // keeps sums of sizes from overflowing
	return 16*min(h.entries(), most) + 8*int64(h.eval.Dim())
}

// allocate takes the memory for the matrix.
func (h *hessian) allocate() error {
	n := h.eval.Dim()
	if h.hasMatrix {
		if h.source == h.eval { // or else the source counts them
			h.eval.memory.addHessianTables(n, int(h.entries()))
		}
		h.matrix = h.eval.p.(problem.Hessianer).NewHessian()
		if err := h.matrix.ValidateSymmetric(); err != nil {
			return endWith(Breakdown, "the problem's NewHessian is malformed: %v", err)
		}
		if h.matrix.Rows != n {
			return endWith(Breakdown, "the problem's NewHessian has %d rows: want %d", h.matrix.Rows, n)
		}
		return nil
	}
	h.unit, h.column = make([]float64, n), make([]float64, n)
	h.matrix = dense.LowerTriangle(n)
	return nil
}

// reserveHessian returns a hessian with its matrix, or the error that skips the run.
func reserveHessian(r *run) (*hessian, error) {
	h := newHessian(r.eval)
	if err := r.reserve("the Hessian", h.bytes()); err != nil {
		return nil, err
	}
	return h, h.allocate()
}

// reserveProducts returns a hessian for products, which has a matrix only if that is all the problem offers.
func reserveProducts(r *run) (*hessian, error) {
	if h := newHessian(r.eval); h.hasProducts || !h.hasMatrix {
		return h, nil
	}
	return reserveHessian(r)
}

// moveTo sets the point, which must not change while it is in use, and evaluates the matrix if there is one.
// It reports false when that is not finite.
func (h *hessian) moveTo(x, g []float64) bool {
	h.x, h.g = x, g
	switch {
	case h.matrix == nil:
		return true
	case h.hasMatrix:
		h.eval.Hessian(h.matrix, x)
	default:
		assemble(h.matrix, h.evaluateProduct, h.unit, h.column)
	}
	return scalar.Finite(vec.NormInf(h.matrix.Values))
}

// product writes the Hessian times v to dst.
func (h *hessian) product(dst, v []float64) {
	if h.matrix == nil {
		h.evaluateProduct(dst, v)
		return
	}
	h.source.checkDeadline()
	h.matrix.SymmetricProduct(dst, v)
}

func (h *hessian) evaluateProduct(dst, v []float64) {
	if h.hasProducts {
		h.eval.HessianProduct(dst, h.x, v)
		return
	}
	h.differenceProduct(dst, v)
}

// differenceProduct moves no variable by more than a share of its own scale: the square root of the gradient's
// precision for a one-sided difference and its cube root for a central one, which balance truncation against rounding.
func (h *hessian) differenceProduct(dst, v []float64) {
	oneSided, central := 0x1p-26, 0x1p-17
	if h.source.differenced {
		oneSided, central = 0x1p-17, 0x1p-12
	}
	// ahead and back are the longest steps that the bounds allow.
	model, longest, ahead, back := h.source.model, 0.0, math.Inf(1), math.Inf(1)
	for i, vi := range v {
		longest = max(longest, math.Abs(vi)/h.source.scale(i, h.x[i]))
		if vi != 0 && (model.Lower != nil || model.Upper != nil) {
			ahead, back = min(ahead, room(model, i, h.x[i], vi)), min(back, room(model, i, h.x[i], -vi))
		}
	}
	if longest == 0 {
		clear(dst)
		return
	}
	behind := h.g
	if behind != nil {
		ahead, back = min(ahead, oneSided/longest), 0
	} else {
		ahead, back, behind = min(ahead, central/longest), min(back, central/longest), h.behind
		vec.AddScaled(h.shifted, h.x, -back, v)
		h.eval.Gradient(behind, h.shifted)
	}
	vec.AddScaled(h.shifted, h.x, ahead, v)
	h.eval.Gradient(dst, h.shifted)
	span := max(ahead+back, math.SmallestNonzeroFloat64) // a fixed variable has no room, and gets zeros
	for i := range dst {
		dst[i] = (dst[i] - behind[i]) / span
	}
}

// room returns half the multiple of move that takes variable i from value to its bound.
func room(model *problem.Model, i int, value, move float64) float64 {
	bounds := model.Lower
	if move > 0 {
		bounds = model.Upper
	}
	if bounds == nil {
		return math.Inf(1)
	}
	return max(0, (bounds[i]-value)/move/2)
}
