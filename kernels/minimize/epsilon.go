package minimize

import (
	"slices"

	"github.com/optsweep/optsweep/kernels/internal/fused"
	"github.com/optsweep/optsweep/kernels/option"
)

func init() {
	register(Method{
		Name: "epsilon", Family: familyEpsilon,
		Summary: "Two steps of steepest descent, then Aitken's extrapolation of each coordinate.",
		Formula: "r = x;  s and t are the next two points of steepest descent\n" +
			"cordellier  eᵢ = sᵢ + 1/(1/(tᵢ - sᵢ) - 1/(sᵢ - rᵢ))\n" +
			"wynn        eᵢ = (rᵢtᵢ - sᵢ²)/(tᵢ - 2sᵢ + rᵢ)\n" +
			"x₊ = e if every eᵢ is defined and f(e) < f(t), else t",
		Cost: "Two line searches and one more value of f; O(n) work and memory.",
		Advice: "Choose it to study what extrapolation adds to `gradient`. An iteration is one cycle, so compare " +
			"`gradient_steps` with that method's iterations. `extrapolations` counts the cycles that ended at e. " +
			"`undefined_extrapolations` counts those in which a denominator was zero, as it is when a coordinate does not " +
			"move. The published Armijo form is `line_search: {rule: armijo, c1: 0.2, expand: true}`. `guard: false` " +
			"reproduces the published tables: it takes e even if f rises, and applies the stop rule at s and t too. It " +
			"may fail to converge.",
		Options: []option.Spec{
			{Name: "form", Type: option.Choice("cordellier", "wynn"), Default: "cordellier",
				Doc: "how to write Aitken's formula; the two differ only by rounding"},
			{Name: "guard", Type: option.Switch(), Default: true, Doc: "take the extrapolation only if it lowers f"},
			lineSearchOption("hager-zhang", nil),
		},
		Counters: []string{"gradient_steps", "extrapolations", "undefined_extrapolations"},
		build:    newEpsilon,
		numbers:  func(n float64, _ Options) float64 { return 2 * n },
	})
}

// epsilon is the epsilon steepest descent of Benzine, Djeghaba and Rahali.
type epsilon struct {
	descent *steepest
	aitken  func(r, s, t []float64) (defined bool)
	guard   bool
	start   []float64 // r

	steps, taken, undefined *float64
}

func newEpsilon(r *run, options Options) (stepper, error) {
	descent, err := newSteepest(r, options)
	m := &epsilon{
		descent: descent, aitken: fused.Cordellier, guard: options.Bool("guard"), start: r.vectors(1)[0],
		steps: r.counter("gradient_steps"), taken: r.counter("extrapolations"), undefined: r.counter("undefined_extrapolations"),
	}
	if options.Word("form") == "wynn" {
		m.aitken = fused.Wynn
	}
	return m, err
}

func (m *epsilon) step(r *run) error {
	copy(m.start, r.at.x)
	if err := m.descent.step(r); err != nil {
		return err
	}
	*m.steps++
	if !prepareSearch(r.at) || m.endsEarly(r) {
		return nil
	}
	// With the guard, the gradient at t is wasted whenever e wins.
	want := knownValue
	if !m.guard {
		want = knownBoth
	}
	if err := m.descent.advance(r, want); err != nil {
		return err
	}
	*m.steps++
	if !m.guard && (!prepareSearch(r.at) || m.endsEarly(r)) {
		return nil
	}
	if m.extrapolate(r) {
		*m.taken++
		return r.accept(knownBoth, r.stepLength)
	}
	if t := r.at; t.known&knownGradient == 0 {
		r.eval.Gradient(t.g, t.x)
		t.known = knownBoth
		if !prepareSearch(t) && !m.descent.searcher.fixed {
			return m.stepFromStart(r)
		}
	}
	return nil
}

// stepFromStart replaces a cycle that ended where the gradient is not finite by its first step.
func (m *epsilon) stepFromStart(r *run) error {
	start := r.trial
	copy(start.x, m.start)
	start.f = r.eval.ValueGradient(start.g, start.x)
	prepareSearch(start)
	if err := r.accept(knownBoth, r.stepLength); err != nil {
		return err
	}
	return m.descent.step(r)
}

// endsEarly cuts an unguarded cycle short at a point that the loop will pass, since e may be far worse.
func (m *epsilon) endsEarly(r *run) bool { return !m.guard && r.converged(r.at, false) != nil }

// extrapolate turns r.trial from s into e, and reports whether the run should move there.
func (m *epsilon) extrapolate(r *run) bool {
	e, t := r.trial, r.at
	if !m.aitken(m.start, e.x, t.x) {
		*m.undefined++
		return false
	}
	if slices.Equal(e.x, t.x) {
		return false
	}
	if e.f = r.eval.Value(e.x); m.guard && !(e.f < t.f) {
		return false
	}
	r.eval.Gradient(e.g, e.x)
	return !m.guard || prepareSearch(e)
}
