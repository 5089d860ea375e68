package minimize

import (
	"errors"
	"math"
	"slices"

	"github.com/optsweep/optsweep/kernels/internal/fused"
	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/linesearch"
	"github.com/optsweep/optsweep/kernels/vec"
)

// line is f along a direction from r.at. It evaluates at r.trial and remembers the last step, so that nothing is
// paid for twice.
type line struct {
	r      *run
	d      []float64
	origin float64 // the slope at step 0
	step   float64 // where r.trial.x is
	moves  bool    // whether that differs from r.at.x
	has    known
	// norm is ‖g‖₂ at step if the slope's pass gave it, and else NaN; see fused.Slope.
	norm float64
	// bend keeps the line within the bounds, and tangent is its direction at step.
	bend    *bend
	tangent []float64
	// placed says that r.trial.x holds the step of length 1, which has yet to be tried.
	placed bool
	// vanished says that some trial of this search was too short to change x.
	vanished bool
	// edge is the shortest step with a value or slope that is not finite, and tried the last that was evaluated.
	edge, tried float64
	product     []float64 // nil unless second derivatives are both wanted and available
}

var _ linesearch.Curved = (*line)(nil)

func (l *line) moveTo(step float64) (moves bool) {
	if step != l.step {
		if !l.placed || step != 1 {
			vec.AddScaled(l.r.trial.x, l.r.at.x, step, l.d)
		}
		l.tangent = l.bend.project(l.r.trial.x, l.d)
		l.step, l.has, l.placed, l.moves = step, 0, false, !slices.Equal(l.r.trial.x, l.r.at.x)
		l.norm, l.vanished = math.NaN(), l.vanished || !l.moves
	}
	return l.moves
}

func (l *line) evaluate(want known) {
	trial, eval := l.r.trial, l.r.eval
	switch want &^ l.has {
	case knownBoth:
		trial.f = eval.ValueGradient(trial.g, trial.x)
	case knownValue:
		trial.f = eval.Value(trial.x)
	case knownGradient:
		eval.Gradient(trial.g, trial.x)
	}
	l.has |= want
}

func (l *line) Value(step float64) float64 {
	if !l.moveTo(step) {
		return l.r.at.f
	}
	l.evaluate(knownValue)
	l.note(l.r.trial.f)
	return l.r.trial.f
}

func (l *line) Slope(step float64) float64 {
	if !l.moveTo(step) {
		return l.origin
	}
	l.evaluate(knownGradient)
	return l.slope()
}

// slope is NaN, which every rule rejects, if the gradient is not finite.
func (l *line) slope() (slope float64) {
	slope, l.norm = fused.Slope(l.r.trial.g, l.tangent)
	l.note(slope)
	if !scalar.Finite(slope) && !scalar.Finite(vec.NormInf(l.r.trial.g)) {
		return math.NaN()
	}
	return slope
}

// passNorm gives r.trial the norm of its gradient and returns knownNorm, if the last slope's pass is enough for that.
// A judged x is finite, and adding less than half the gap between the largest floats leaves it so.
func (l *line) passNorm() known {
	const longest = 0x1p400
	r := l.r
	if math.IsNaN(l.norm) || !(math.Abs(l.step) <= longest) || r.unjudged || l.bend != nil || r.eval.noise != nil {
		return 0
	}
	r.trial.gradientNorm = l.norm
	return knownNorm
}

func (l *line) note(evaluated float64) {
	l.tried = l.step
	if !scalar.Finite(evaluated) {
		l.edge = min(l.edge, l.step)
	}
}

func (l *line) ValueSlope(step float64) (value, slope float64) {
	if !l.moveTo(step) {
		return l.r.at.f, l.origin
	}
	l.evaluate(knownBoth)
	l.note(l.r.trial.f)
	if slope = l.slope(); math.IsNaN(slope) {
		return math.NaN(), slope
	}
	return l.r.trial.f, slope
}

func (l *line) Curvature(step float64) (float64, bool) {
	if l.product == nil {
		return 0, false
	}
	x := l.r.at.x
	if step != 0 && l.moveTo(step) {
		x = l.r.trial.x
	}
	l.r.eval.HessianProduct(l.product, x, l.d)
	return vec.Dot(l.d, l.product), true
}

func (l *line) IsQuadratic() bool { return l.product != nil && l.r.eval.isQuadratic() }

// explain turns a rule's failure into the run's ending.
func (l *line) explain(err error) error {
	const underflow = 1e-140 // below this the gradient's square is lost
	switch {
	case errors.Is(err, linesearch.ErrUnbounded):
		return errSearchRunaway
	case l.r.at.gradientNorm < underflow:
		return errSlopeUnderflow
	case errors.Is(err, linesearch.ErrNotDescent):
		return errNotDescent
	case errors.Is(err, linesearch.ErrCurvature):
		return errNoCurvature
	case l.edge <= 2*l.tried:
		return errSearchEdge
	case l.vanished, errors.Is(err, linesearch.ErrRounding):
		return errSearchRounding
	case errors.Is(err, linesearch.ErrTrials):
		return errSearchTrials
	}
	return err
}
