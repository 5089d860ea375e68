package linesearch

import (
	"math"

	"github.com/optsweep/optsweep/kernels/option"
)

var moreThuenteRule = definition{
	Info: Info{
		Name:    "more-thuente",
		Summary: "interpolates by safeguarded cubics to a strong Wolfe step",
		Options: []option.Spec{withDefault(firstOption, "auto"), c1Option, c2Option, trialsOption},
	},
	adopts: []string{"first", "c1", "c2"},
	settle: settleWolfe,
	build:  func(v option.Values) Rule { return &moreThuente{v.Number("c1"), v.Number("c2"), v.Int("trials")} },
}

// moreThuente is the search of Moré and Thuente (ACM Trans. Math. Software 20, 1994), which ends on the strong Wolfe
// conditions. A trial that is not finite, which the paper does not consider, becomes the far end of the interval.
type moreThuente struct {
	c1, c2 float64
	trials int
}

// The paper's safeguards.
const (
	// Two trials must shorten the interval to this share, and a step towards its far end covers no more of the way.
	mtShrink = 0.66
	// Until the interval has a far end, each advance is between these multiples of the one before.
	mtLeastAdvance, mtMostAdvance = 1.1, 4
)

// mtInterval is the interval of uncertainty. From best, φ falls towards far, which may lie on either side.
type mtInterval struct {
	best, far Sample
	widths    [2]float64 // one and two trials ago
	retreat   retreat
}

func (r *moreThuente) Search(line Line, origin Sample, first float64) (Sample, error) {
	if !descends(origin) {
		return origin, ErrNotDescent
	}
	inf := math.Inf(1)
	in := mtInterval{best: origin, far: unevaluated(inf), widths: [2]float64{inf, inf}}
	t, turned := usable(first), false
	for range r.trials {
		trial := sampleAt(line, t)
		if runsAway(origin, trial) {
			return trial, ErrUnbounded
		}
		enough := decreases(origin, trial, r.c1)
		if enough && math.Abs(trial.Slope) <= r.c2*-origin.Slope {
			return trial, nil
		}
		// Until a low trial with a rising slope is known, a minimiser of φ may lack sufficient decrease.
		// One of ψ(t) = φ(t) − c1·t·φ'(0) cannot.
		turned = turned || enough && trial.Slope >= 0
		tilt := 0.0
		if !turned && !enough && trial.Value <= in.best.Value {
			tilt = float64(r.c1 * origin.Slope)
		}
		t = in.update(trial, tilt)
		if !finite(in.far.Step) {
			if !finite(t) {
				return in.best, ErrUnbounded
			}
			continue
		}
		lo, hi := min(in.best.Step, in.far.Step), max(in.best.Step, in.far.Step)
		if t = in.safeguard(t, lo, hi); collapsed(lo, hi) || !inside(t, lo, hi) {
			return in.best, ErrRounding
		}
	}
	return in.best, ErrTrials
}

// tilted subtracts the line tilt·t.
func tilted(s Sample, tilt float64) Sample {
	return Sample{s.Step, s.Value - float64(s.Step*tilt), s.Slope - tilt}
}

// update takes in a trial and proposes the next, by the paper's four cases applied to φ(t) − tilt·t.
func (in *mtInterval) update(sample Sample, tilt float64) float64 {
	if !whole(sample) {
		in.far = sample
		if in.best.Step == 0 {
			return in.retreat.from(sample.Step)
		}
		return math.NaN()
	}
	best, far, trial := tilted(in.best, tilt), tilted(in.far, tilt), tilted(sample, tilt)
	switch {
	case trial.Value > best.Value:
		in.far = sample
		return afterRise(best, trial)
	case trial.Slope != 0 && (trial.Slope < 0) != (best.Slope < 0):
		in.best, in.far = sample, in.best
		return farther(trial.Step, cubicStep(trial, best), secantStep(trial, best))
	case math.Abs(trial.Slope) < math.Abs(best.Slope):
		in.best = sample
		return afterFlattening(best, trial, far.Step)
	case finite(far.Step):
		in.best = sample
		return cubicStep(trial, far)
	}
	in.best = sample
	return advance(best, trial, mtMostAdvance)
}

// afterRise stays near best, but not so near as the quadratic alone would after a steep rise.
func afterRise(best, trial Sample) float64 {
	cubic, quadratic := cubicStep(best, trial), quadraticStep(best, trial)
	if math.Abs(cubic-best.Step) < math.Abs(quadratic-best.Step) {
		return cubic
	}
	return midpoint(cubic, quadratic)
}

// afterFlattening goes on beyond a trial that is lower than best and falls less steeply.
func afterFlattening(best, trial Sample, far float64) float64 {
	t := trial.Step
	cubic, secant := cubicStep(trial, best), secantStep(trial, best)
	if beyond := (cubic-t)/(t-best.Step) > 0; !beyond {
		cubic = far
	}
	if !finite(far) {
		least := advance(best, trial, mtLeastAdvance)
		if best.Step == 0 {
			least = t // the first advance has none before it
		}
		return min(max(cubic, secant, least), advance(best, trial, mtMostAdvance))
	}
	return nearer(t, nearer(t, cubic, secant), t+float64(mtShrink*(far-t)))
}

func advance(best, trial Sample, factor float64) float64 {
	return trial.Step + float64(factor*(trial.Step-best.Step))
}

// nearer returns whichever of a and b is nearer to t, and b when either is NaN.
func nearer(t, a, b float64) float64 {
	if math.Abs(a-t) < math.Abs(b-t) {
		return a
	}
	return b
}

// farther returns whichever of a and b is farther from t, and b when either is NaN.
func farther(t, a, b float64) float64 {
	if math.Abs(a-t) > math.Abs(b-t) {
		return a
	}
	return b
}

// safeguard replaces t by a bisection of [lo, hi] when interpolation has failed or is too slow.
func (in *mtInterval) safeguard(t, lo, hi float64) float64 {
	slow := hi-lo >= mtShrink*in.widths[1]
	in.widths = [2]float64{hi - lo, in.widths[0]}
	switch {
	case !inside(t, lo, hi):
		return split(lo, hi)
	case slow:
		return midpoint(lo, hi)
	}
	return t
}
