package minimize

import (
	"math"
	"slices"

	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/option"
	"github.com/optsweep/optsweep/kernels/problem"
	"github.com/optsweep/optsweep/kernels/vec"
)

func init() {
	register(Method{
		Name: "projected-gradient", Family: familyGeneral, Handles: problem.Bounds,
		Summary: "The spectral projected gradient method (Birgin, Martínez and Raydan, 2000).",
		Formula: "d = P(x - λ g) - x, with λ = s·s / s·y from the last changes in x and g\n" +
			"x₊ = x + t d, backtracking from t = 1 until f falls enough below the highest of its recent values",
		Cost: "Usually one value and one gradient; O(n) work and memory.",
		Advice: "Choose it for a well-conditioned problem with bounds, or when memory is short; `lbfgsb` usually needs fewer " +
			"evaluations. With `memory: 1`, f falls at every step. `backtracks` counts the trials that were refused.",
		Options: []option.Spec{
			{Name: "memory", Type: option.Whole(1, 10_000), Default: 10, Doc: "the number of recent values of f that a step is compared with"},
		},
		Counters: []string{"backtracks"},
		build:    newProjectedGradient,
		numbers:  func(n float64, _ Options) float64 { return 3 * n },
	})
}

// projectedGradient is the paper's SPG2. Where the curvature is not positive, the paper takes its greatest λ, and then
// backtracks for long; this doubles the last step.
type projectedGradient struct {
	lower, upper, d []float64
	lambda          float64
	values          []float64 // the recent values of f, in a ring
	backtracks      *float64
}

func newProjectedGradient(r *run, options Options) (stepper, error) {
	m := &projectedGradient{
		d: r.vectors(1)[0], values: slices.Repeat([]float64{r.at.f}, options.Int("memory")), backtracks: r.counter("backtracks"),
	}
	m.lower, m.upper = r.bounds()
	m.aim(r, 1)
	m.lambda = 1 / max(vec.NormInf(m.d), 0x1p-500)
	return m, nil
}

// aim sets the trial point to P(x - λg), and d to the way there.
func (m *projectedGradient) aim(r *run, lambda float64) {
	vec.AddScaled(r.trial.x, r.at.x, -lambda, r.at.g)
	m.project(r.trial.x)
	vec.Sub(m.d, r.trial.x, r.at.x)
}

func (m *projectedGradient) project(x []float64) {
	vec.Max(x, x, m.lower)
	vec.Min(x, x, m.upper)
}

func (m *projectedGradient) step(r *run) error {
	const sufficient, rounding = 1e-4, 0x1p-50
	at, trial := r.at, r.trial
	m.values[r.iterations%len(m.values)] = at.f
	highest := slices.Max(m.values)
	highest += float64(rounding * math.Abs(highest))
	m.aim(r, m.lambda)
	slope := vec.Dot(at.g, m.d)
	if !scalar.Finite(slope) {
		return errSlopeOverflow
	}
	for t := 1.0; !slices.Equal(trial.x, at.x); {
		trial.f = r.eval.Value(trial.x)
		if scalar.Finite(trial.f) && trial.f <= highest+float64(sufficient*t*slope) {
			r.eval.Gradient(trial.g, trial.x)
			if scalar.Finite(vec.NormInf(trial.g)) {
				m.learn(r, t)
				return r.accept(knownBoth, t)
			}
		}
		*m.backtracks++
		t *= parabolaShare(-float64(t*slope), trial.f-at.f)
		vec.AddScaled(trial.x, at.x, t, m.d)
		m.project(trial.x)
	}
	return errNoMove
}

// learn sets λ from the move, of t times d, that is about to be made.
func (m *projectedGradient) learn(r *run, t float64) {
	s := m.d
	vec.Sub(s, r.trial.x, r.at.x)
	ss := vec.Dot(s, s)
	sy := vec.Dot(s, r.trial.g) - vec.Dot(s, r.at.g)
	if spectral := ss / sy; spectral > 0 && scalar.Finite(spectral) {
		m.lambda = spectral
	} else {
		m.lambda = min(2*t*m.lambda, 0x1p500)
	}
}
