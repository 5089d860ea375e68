package minimize

import (
	"math"
	"slices"

	"github.com/optsweep/optsweep/kernels/internal/difference"
	"github.com/optsweep/optsweep/kernels/internal/kkt"
	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/problem"
	"github.com/optsweep/optsweep/kernels/vec"
)

// differences is an evaluator's means to differentiate the parts of a model that are problem.Differenced. Each
// value that a difference takes is counted as the call that it is, and lies within the bounds.
type differences struct {
	// differenced says that f has no gradient of its own.
	differenced bool
	// objective, rows and squares serve f, the constraints and the residuals. Each is nil if not needed.
	objective, rows, squares *differenced
	// start gives the variables' typical sizes. It is kept only if some derivative, first or second, is missing.
	start []float64

	askedGradient, isJudge bool
	// The judge's last gradient, with its point and the calls that it took.
	gradientAt, gradient []float64
	gradientCalls        int
}

// differenced is one function without derivatives.
type differenced struct {
	start []float64
	box   kkt.Box
	// values holds the function at x, the point of the last call that was not part of a difference.
	x, values   []float64
	differencer *difference.Differencer
}

func isDifferenced(part any) bool {
	d, ok := part.(problem.Differenced)
	return ok && d.IsDifferenced()
}

func (e *evaluator) prepareDifferences(start []float64) {
	model := e.model
	e.differenced = isDifferenced(e.p)
	rows, squares := isDifferenced(model.Constraints), isDifferenced(model.Residuals)
	if _, hasHessian := e.p.(problem.Hessianer); !hasHessian || e.differenced || rows || squares {
		e.start = slices.Clone(start)
	}
	prepare := func(outputs int) *differenced {
		box := kkt.NewBox(len(start), model.Lower, model.Upper, math.Inf(1))
		return &differenced{start: e.start, box: box, values: make([]float64, outputs)}
	}
	if e.differenced {
		e.objective = prepare(1)
	}
	if rows {
		e.rows = prepare(model.NumConstraints())
	}
	if squares {
		e.squares = prepare(model.Residuals.NumResiduals())
	}
}

// centre evaluates the function at x, and keeps the values for a difference there.
func (d *differenced) centre(function difference.Function, x []float64) []float64 {
	d.x = d.x[:0] // in case the call ends the run
	function(d.values, x)
	d.x = append(d.x, x...)
	return d.values
}

// columns takes the differences at x. Where the function is not finite they are NaN, and cost nothing.
func (d *differenced) columns(function difference.Function, x []float64, use func(j int, slope []float64)) {
	if !slices.Equal(d.x, x) {
		d.centre(function, x)
	}
	if !scalar.Finite(vec.NormInf(d.values)) {
		undefined := slices.Repeat([]float64{math.NaN()}, len(d.values))
		for j := range x {
			use(j, undefined)
		}
		return
	}
	if d.differencer == nil {
		d.differencer = difference.New(function, len(d.values), d.start, d.box.Lower, d.box.Upper)
	}
	d.differencer.Columns(x, d.values, use)
}

// jacobian fills the entries that the pattern of jac has.
func (d *differenced) jacobian(function difference.Function, jac *linalg.Sparse, x []float64) {
	next := slices.Clone(jac.RowStart)
	d.columns(function, x, func(j int, slope []float64) {
		for i, value := range slope {
			if e := next[i]; e < jac.RowStart[i+1] && jac.Columns[e] == j {
				jac.Values[e] = value
				next[i]++
			}
		}
	})
}

func (e *evaluator) value(dst, x []float64) { dst[0] = e.call(x) }

// differenceGradient takes over the judge's gradient at x, with its cost, if the judge has just made one.
func (e *evaluator) differenceGradient(grad, x []float64) {
	e.askedGradient = true
	if judge := e.other; judge != nil && judge.isJudge && e.noise == nil && slices.Equal(judge.gradientAt, x) {
		copy(grad, judge.gradient)
		e.values += judge.gradientCalls
		judge.values -= judge.gradientCalls
		judge.gradientAt = judge.gradientAt[:0]
		return
	}
	before := e.values
	e.objective.columns(e.value, x, func(j int, slope []float64) { grad[j] = slope[0] })
	if e.isJudge {
		e.gradientAt, e.gradient = append(e.gradientAt[:0], x...), append(e.gradient[:0], grad...)
		e.gradientCalls = e.values - before
	}
}

// scale returns the length over which the problem may be expected to bend along variable j, which has the given value.
func (e *evaluator) scale(j int, value float64) float64 {
	switch {
	case e.differenced && e.objective.differencer != nil:
		return e.objective.differencer.Scale(j, value)
	case e.start != nil:
		return max(math.Abs(value), difference.Typical(e.start[j]))
	}
	return max(math.Abs(value), 1)
}
