package minimize

import (
	"math"
	"slices"

	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/option"
	"github.com/optsweep/optsweep/kernels/vec"
)

func init() {
	register(Method{
		Name: "barzilai-borwein", Family: familyGradient,
		Summary: "Gradient steps whose length comes from the last change in the gradient.",
		Formula: "x₊ = x - t g;  s and y are the last changes in x and g\n" +
			"long      t = s·s / s·y\n" +
			"short     t = s·y / y·y\n" +
			"adaptive  the least of the last 9 short steps if short < 0.8 long, else long",
		Cost: "Usually one value and one gradient; O(n) work and memory.",
		Advice: "It is far faster than `gradient`, though f does not fall at every step. It uses a line search for the first " +
			"step, when s·y ≤ 0, and when the guard rejects a step; `searches` counts these cases. The textbook form is " +
			"`guard: false` with `form: long` or `short`, which is sure to converge only on a convex quadratic.",
		Options: []option.Spec{
			{Name: "form", Type: option.Choice("long", "short", "adaptive"), Default: "adaptive", Doc: "the formula for t"},
			{Name: "guard", Type: option.Switch(), Default: true,
				Doc: "take a step only if f falls enough below the highest of its recent values"},
			{Name: "memory", Type: option.Whole(1, 10_000), Default: 10, Only: &option.Condition{Name: "guard", Value: true},
				Doc: "the number of recent values of f that a step is compared with; with 1, f falls at every step"},
			lineSearchOption("hager-zhang", nil),
		},
		Counters: []string{"searches"},
		build:    newBarzilaiBorwein,
	})
}

// barzilaiBorwein takes the steps of Barzilai and Borwein (1988) under the non-monotone test of Grippo, Lampariello and
// Lucidi (1986), as Raydan (1997) does. The adaptive form is ABBmin of Frassoldati, Zanni and Zanghirati (2008).
type barzilaiBorwein struct {
	form     string
	descent  *steepest
	next     float64   // the step to take, or 0 when the line search must find one
	values   []float64 // the recent values of f, in a ring; empty without the guard
	shorts   []float64 // the recent short steps, in a ring
	unpaid   bool      // whether only the loop has evaluated f at r.at
	searches *float64
}

func newBarzilaiBorwein(r *run, options Options) (stepper, error) {
	const recentShorts = 9
	descent, err := newSteepest(r, options)
	return &barzilaiBorwein{
		form: options.Word("form"), descent: descent, searches: r.counter("searches"),
		values: slices.Repeat([]float64{r.at.f}, options.Int("memory")),
		shorts: slices.Repeat([]float64{math.Inf(1)}, recentShorts),
	}, err
}

func (m *barzilaiBorwein) step(r *run) error {
	if m.next == 0 || !m.leap(r) {
		*m.searches++
		if m.unpaid {
			r.at.f, m.unpaid = r.eval.Value(r.at.x), false
		}
		if err := m.descent.step(r); err != nil {
			return err
		}
	}
	m.learn(r)
	return nil
}

// leap takes the step m.next, unless the guard refuses it or it is too short to move x.
func (m *barzilaiBorwein) leap(r *run) bool {
	at, trial := r.at, r.trial
	vec.AddScaled(trial.x, at.x, -m.next, at.g)
	if len(m.values) == 0 {
		r.eval.Gradient(trial.g, trial.x)
		m.unpaid = true
		return r.accept(knownGradient, m.next) == nil
	}
	const c1 = 1e-4
	m.values[r.iterations%len(m.values)] = at.f
	predicted := float64(m.next * at.gradientNorm * at.gradientNorm)
	trial.f = r.eval.ValueGradient(trial.g, trial.x)
	if trial.f <= slices.Max(m.values)-float64(c1*predicted) && prepareSearch(trial) {
		return r.accept(knownBoth, m.next) == nil
	}
	m.descent.proposal = m.next * parabolaShare(predicted, trial.f-at.f)
	return false
}

// learn sets the next step from the move that led from r.trial to r.at, whose vectors it overwrites.
func (m *barzilaiBorwein) learn(r *run) {
	s, y := r.trial.x, r.trial.g
	vec.Sub(s, r.at.x, s)
	vec.Sub(y, r.at.g, y)
	sy := vec.Dot(s, y)
	long, short := vec.Dot(s, s)/sy, sy/vec.Dot(y, y)
	m.next, m.descent.proposal = 0, 2*r.stepLength
	if !(short > 0 && scalar.Finite(long)) {
		return
	}
	const aligned = 0.8 // short/long is the squared cosine of s and y, which is 1 along an eigenvector
	m.shorts[r.iterations%len(m.shorts)] = short
	switch {
	case m.form == "short":
		m.next = short
	case m.form == "adaptive" && short < aligned*long:
		m.next = slices.Min(m.shorts)
	default:
		m.next = long
	}
}
