package minimize

import (
	"errors"
	"math"

	"github.com/optsweep/optsweep/kernels/vec"
)

// director is the part that tells one line-search method from another.
type director interface {
	// direction writes the direction at r.at to d, which still holds the previous one.
	direction(r *run, d []float64)
	// guess proposes the first trial step along a direction of that slope, if the options leave that open.
	guess(r *run, d []float64, slope float64) float64
	// update learns from the move from r.trial to r.at, of r.stepLength times d, which r.iterations has counted.
	// It may overwrite r.trial's vectors, or swap them for others of the same length.
	update(r *run, d []float64)
	// reset forgets what was learnt, and reports whether there was anything to forget.
	reset(r *run) bool
}

// A sloper is a director that learns the slope along its direction while making it.
type sloper interface{ slope() float64 }

// descent joins a director to a line search. A direction that does not descend, or along which the search fails,
// earns one reset and a second try.
type descent struct {
	director director
	sloper   sloper // nil unless the director is one
	searcher *searcher
	d        []float64
	resets   *float64
}

func newDescent(r *run, director director) (stepper, error) {
	searcher, err := newSearcher(r)
	sloper, _ := director.(sloper)
	return &descent{director: director, sloper: sloper, searcher: searcher, d: r.vectors(1)[0], resets: r.counter("resets")}, err
}

func (m *descent) step(r *run) error {
	err := m.try(r)
	if err != nil && !errors.Is(err, errSearchRunaway) && m.director.reset(r) {
		*m.resets++
		err = m.try(r)
	}
	return err
}

func (m *descent) learnAfterVerdict(r *run) { m.director.update(r, m.d) }

func (m *descent) try(r *run) error {
	m.director.direction(r, m.d)
	var slope float64
	if m.sloper != nil {
		slope = m.sloper.slope()
	} else {
		slope = vec.Dot(r.at.g, m.d)
	}
	guess := 1.0
	if m.searcher.wantsGuess {
		guess = m.director.guess(r, m.d, slope)
	}
	return m.searcher.search(m.d, slope, guess)
}

// firstTrialStep proposes a step along d when nothing is known of the curvature: one no longer than the largest variable,
// or 1 if that is more, and that moves no variable by more than twice its own size or 2. A longer one can leap out of
// the valley that holds the start, as when a rate of 0.3 moves on the scale of a time of 800.
func firstTrialStep(r *run, d []float64) float64 {
	const reach = 2
	step := min(1, max(1, vec.NormInf(r.at.x))/vec.Norm(d))
	for j, move := range d {
		if most := reach * max(1, math.Abs(r.at.x[j])); step*math.Abs(move) > most {
			step = most / math.Abs(move)
		}
	}
	return step
}
