package minimize

import (
	"math"
	"slices"

	"github.com/optsweep/optsweep/kernels/vec"
)

func init() {
	register(Method{
		Name: "coordinate", Family: familyDerivativeFree,
		Summary: "Minimises along each axis in turn, from values alone.",
		Formula: "for i = 1..n:  xᵢ ← xᵢ + t, where t of either sign minimises f and lowers it",
		Cost:    "n searches of about 4 values each, or 45 by golden section; O(n) memory.",
		Advice: "Choose it for a few variables that hardly interact, when there is no gradient to trust. An iteration is one " +
			"sweep, which on a quadratic is that of Gauss-Seidel. The textbook form is `search: golden` with `stop: " +
			"{step: 1e-8}`. Values alone cannot always bring the gradient to 1e-6, and at a kink the method can stop " +
			"short of a minimum. If a sweep moves nothing the run is `stalled`, unless a rule on `step` or `f_change` is " +
			"set.",
		Options:    valueSearchOptions(),
		valuesOnly: true,
		build: func(r *run, options Options) (stepper, error) {
			m := &coordinate{reaches: slices.Repeat([]float64{options.Number("first")}, r.n)}
			m.search = newValueSearch(options, func(t float64) float64 {
				r.trial.x[m.axis] = r.at.x[m.axis] + t
				return r.eval.Value(r.trial.x)
			})
			return m, nil
		},
	})
}

// coordinate is cyclic coordinate descent. Between searches r.trial.x equals r.at.x, so a trial changes one number.
type coordinate struct {
	search  valueSearch
	axis    int
	reaches []float64 // the next first trial along each axis
}

func (m *coordinate) step(r *run) error {
	copy(r.trial.x, r.at.x)
	norm, longest := vec.Norm(r.at.x), 0.0
	for i := range r.n {
		m.axis = i
		size := math.Abs(r.at.x[i])
		if m.search.golden {
			size = norm
		}
		found := m.search.minimize(r.at.f, size, &m.reaches[i])
		r.trial.x[i], r.trial.f = r.at.x[i]+found.t, found.f
		// Each move is accepted at once, so that a budget which ends mid-sweep loses none.
		if found.t != 0 && r.accept(knownValue, max(longest, math.Abs(found.t))) == nil {
			r.trial.x[i], longest = r.at.x[i], r.stepLength
		}
	}
	if longest == 0 {
		return errSettled
	}
	return nil
}
