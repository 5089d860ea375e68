package minimize

import (
	"errors"
	"math"

	"github.com/optsweep/optsweep/kernels/option"
	"github.com/optsweep/optsweep/kernels/vec"
)

func init() {
	register(Method{
		Name: "accelerated-gradient", Family: familyGradient,
		Summary: "A few steps of steepest descent, then a search along their sum.",
		Formula: "z = the point after `steps` steps of steepest descent from x\n" +
			"x₊ = the result of a search on the line through x and z, starting at z",
		Cost: "One line search more than `steps`; O(n) work and memory.",
		Advice: "The sum of the steps points along the valley that they zigzag across. The textbook form is " +
			"`line_search: exact`, with which one iteration solves a quadratic in two variables. An iteration is one " +
			"cycle, and `gradient_steps` counts the steps within them. For the method with momentum, see `nesterov`.",
		Options: []option.Spec{
			{Name: "steps", Type: option.Whole(1, 1_000_000), Default: 2, Doc: "gradient steps in a cycle"},
			lineSearchOption("hager-zhang", Options{"c2": 0.1}),
		},
		Counters: []string{"gradient_steps"},
		build: func(r *run, options Options) (stepper, error) {
			descent, err := newSteepest(r, options)
			return &acceleratedGradient{descent: descent, steps: options.Int("steps"), sum: make([]float64, r.n),
				proposal: 1, taken: r.counter("gradient_steps")}, err
		},
		numbers: func(n float64, _ Options) float64 { return 2 * n },
	})
}

// acceleratedGradient is the acceleration of Forsythe and Motzkin (1951).
type acceleratedGradient struct {
	descent  *steepest
	steps    int
	sum      []float64 // x, and then z − x
	proposal float64   // the first trial along the sum
	taken    *float64
}

func (m *acceleratedGradient) step(r *run) error {
	copy(m.sum, r.at.x)
	for range m.steps {
		if err := m.descent.step(r); err != nil {
			return err
		}
		*m.taken++
		if !prepareSearch(r.at) {
			return nil
		}
	}
	vec.Sub(m.sum, r.at.x, m.sum)
	slope := vec.Dot(r.at.g, m.sum)
	if slope > 0 {
		vec.Neg(m.sum, m.sum)
	}
	// The cycle has made progress already, so a search that finds nothing leaves it at z.
	switch err := m.descent.searcher.search(m.sum, -math.Abs(slope), m.proposal); {
	case errors.Is(err, errSearchRunaway):
		return err
	case err == nil:
		m.proposal = r.stepLength
	}
	return nil
}
