package minimize

import (
	"math/rand/v2"

	"github.com/optsweep/optsweep/kernels/vec"
)

func init() {
	register(Method{
		Name: "random-direction", Family: familyDerivativeFree,
		Summary: "Minimises along directions drawn at random, from values alone.",
		Formula: "d = v/‖v‖ with v standard normal;  x₊ = x + t d, where t of either sign minimises f and lowers it",
		Cost:    "One search of about 4 values, or 45 by golden section; O(n) work and memory.",
		Advice: "Choose it over `coordinate` when the axes mean nothing. An iteration is one direction, and n of them gain " +
			"about as much as one gradient step. The seed fixes the directions. The textbook form is `search: golden`. " +
			"After max(10, 2n) directions in a row that do not lower f the run is `stalled`, unless a rule on `step` or " +
			"`f_change` is set. Beware that a single short move meets such a rule.",
		Options:    valueSearchOptions(),
		valuesOnly: true,
		build:      newRandomDirection,
	})
}

type randomDirection struct {
	search           valueSearch
	random           deviates
	d                []float64
	reach            float64
	misses, patience int
}

func newRandomDirection(r *run, options Options) (stepper, error) {
	const stream = 0x646972656374696f // keeps the directions apart from other uses of the seed
	m := &randomDirection{random: deviates{rand.NewPCG(r.settings.Seed, stream)}, d: make([]float64, r.n),
		reach: options.Number("first"), patience: max(10, 2*r.n)}
	m.search = newValueSearch(options, func(t float64) float64 {
		vec.AddScaled(r.trial.x, r.at.x, t, m.d)
		return r.eval.Value(r.trial.x)
	})
	r.stall.Patience = max(r.stall.Patience, m.patience)
	return m, nil
}

func (m *randomDirection) step(r *run) error {
	m.draw()
	if found := m.search.minimize(r.at.f, vec.Norm(r.at.x), &m.reach); found.t != 0 {
		vec.AddScaled(r.trial.x, r.at.x, found.t, m.d)
		r.trial.f, m.misses = found.f, 0
		return r.accept(knownValue, found.t)
	}
	if m.misses++; m.misses >= m.patience {
		return errSettled
	}
	return nil
}

// draw sets d to a point of the unit sphere.
func (m *randomDirection) draw() {
	for i := 0; i < len(m.d); i += 2 {
		u, v := m.random.normalPair()
		copy(m.d[i:], []float64{u, v})
	}
	vec.Scale(m.d, 1/vec.Norm(m.d), m.d)
}
