package minimize

import (
	"math"
	"slices"

	"github.com/optsweep/optsweep/kernels/vec"
)

const (
	// A trace keeps its points up to this many variables.
	tracedVariables = 100
	// A trace that would hold more numbers than this drops every other iterate. It is room for the default
	// budget of iterations with their points.
	tracedNumbers = 2_500_000
)

// Iterate is one line of a trace. A trace too long for 20 MB keeps evenly spaced iterates and the last.
type Iterate struct {
	// Iteration is 0 at the start, where Step, StepNorm and Cosine are NaN.
	Iteration                       int
	F, GradientNorm, ConstraintNorm float64
	// Step is the multiple of the method's direction that led here, and StepNorm the distance moved.
	Step, StepNorm float64
	// Cosine is that of the angle between the move and steepest descent; NaN under bounds or constraints.
	Cosine         float64
	FEvals, GEvals int
	// X is nil above 100 variables.
	X []float64
}

// observer measures each iteration's whole move, however many steps the method made it in.
type observer struct {
	previous                      point
	stepNorm, valueChange, cosine float64
	relativeChange                float64

	trace  []Iterate
	stride int
	last   Iterate

	diagnoser *diagnoser
}

func newObserver(n int, settings Settings) *observer {
	if !settings.Trace && !settings.Diagnostics && !settings.Stop.watchesMoves() {
		return nil
	}
	nan := math.NaN()
	o := &observer{previous: point{g: make([]float64, n)}, stepNorm: nan, valueChange: nan, cosine: nan, stride: 1}
	if settings.Diagnostics {
		o.diagnoser = newDiagnoser(settings.Minimizer)
	}
	return o
}

func (o *observer) observe(r *run) {
	at, before := r.judged, &o.previous
	if before.x != nil {
		move := before.x
		vec.Sub(move, at.x, before.x)
		o.stepNorm, o.valueChange = vec.Norm(move), math.Abs(at.f-before.f)
		o.relativeChange = o.valueChange / max(math.Abs(at.f), math.Abs(before.f), math.SmallestNonzeroFloat64)
		if r.conditions == nil {
			o.cosine = max(-1, min(1, -vec.Dot(before.g, move)/before.gradientNorm/o.stepNorm))
		}
	}
	if o.diagnoser != nil {
		o.diagnoser.observe(at.x, r.residual(at, at.gradientNorm), before.gradientNorm, o.cosine)
	}
	if r.settings.Trace {
		o.record(r)
	}
	before.copyFrom(at)
	copy(before.g, at.g)
}

func (o *observer) record(r *run) {
	at := r.judged
	o.last = Iterate{
		Iteration: r.iterations, F: at.f, GradientNorm: at.gradientNorm, ConstraintNorm: at.constraintNorm,
		Step: r.stepLength, StepNorm: o.stepNorm, Cosine: o.cosine, FEvals: r.eval.values, GEvals: r.eval.gradients,
	}
	if r.iterations == 0 {
		o.last.Step = math.NaN()
	}
	if r.n <= tracedVariables {
		o.last.X = slices.Clone(at.x)
	}
	const fields = 12
	if len(o.trace)*(fields+len(o.last.X)) >= tracedNumbers {
		o.stride *= 2
		o.trace = slices.DeleteFunc(o.trace, func(it Iterate) bool { return it.Iteration%o.stride != 0 })
	}
	if r.iterations%o.stride == 0 {
		o.trace = append(o.trace, o.last)
	}
}

func (o *observer) report(r *run, returned *point, result *Result) {
	result.Trace = o.trace
	if o.last.Iteration%o.stride != 0 {
		result.Trace = append(result.Trace, o.last)
	}
	if o.diagnoser != nil {
		result.Diagnostics = o.diagnoser.report(r, returned)
	}
}
