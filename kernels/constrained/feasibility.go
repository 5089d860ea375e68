package constrained

import (
	"math"

	"github.com/optsweep/optsweep/kernels/internal/aligned"
	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/vec"
)

const (
	// A step that lowers ‖c‖₂ by less than slowShare of it is slow, and mostSlow of those in a row end the attempt.
	slowShare, mostSlow = 1e-3, 10
)

// restorer lowers ‖c‖₂ by a trust-region Gauss-Newton method, which converges to a stationary point whatever the
// Jacobian's rank.
type restorer struct {
	// iteration is that of the last step. The radius and the count of slow steps carry over only to the one after it.
	iteration, slow int
	radius          float64

	newton, step, direction, downhill []float64
	residual, image, descent, search  []float64
}

func newRestorer(arena *aligned.Arena, n, m int) *restorer {
	r := &restorer{iteration: math.MinInt}
	for _, v := range []*[]float64{&r.newton, &r.step, &r.direction, &r.downhill} {
		*v = arena.Vector(n)
	}
	for _, v := range []*[]float64{&r.residual, &r.image, &r.descent, &r.search} {
		*v = arena.Vector(m)
	}
	return r
}

// lowerViolation takes a step that ignores f, or finds the constraints inconsistent.
func (it *Iterator) lowerViolation() *Failure {
	if it.restorer == nil {
		it.restorer = newRestorer(&it.arena, it.n, it.m)
	}
	r := it.restorer
	if r.iteration != it.counters.Iterations-1 {
		r.slow, r.radius = 0, math.Inf(1)
	}
	r.iteration = it.counters.Iterations
	if r.slow >= mostSlow || !it.trustedStep() {
		if !it.leaveStationaryViolation() {
			return it.inconsistent()
		}
		r.slow, r.radius = 0, math.Inf(1)
	}
	it.counters.Rescues++
	it.stepLength = 1
	return nil
}

// trustedStep shrinks the trust region until a step lowers ‖c‖₂. It reports false at a stationary point.
func (it *Iterator) trustedStep() bool {
	const leastGain, goodShare, shrink, mostTrials = 1e-12, 0.5, 4, 60
	r, before := it.restorer, vec.Norm(it.y.c)
	it.gaussNewton()
	for range mostTrials {
		it.options.Checkpoint()
		it.boundedStep()
		length, predicted := vec.Norm(r.step), before-it.predict(r.step)
		if !(predicted > leastGain*before) || !it.moveTrial(1, r.step) {
			break
		}
		gain, lower := it.lowers(float64(it.options.Decrease * predicted))
		if !lower {
			r.radius = min(length/shrink, max(1, vec.Norm(it.y.x)))
			continue
		}
		r.radius = length / 2
		if gain >= goodShare*predicted {
			r.radius = shrink * length
		}
		r.slow++
		if gain >= slowShare*before {
			r.slow = 0
		}
		return true
	}
	return false
}

// predict returns ‖c + A·step‖₂.
func (it *Iterator) predict(step []float64) float64 {
	image := it.restorer.image
	it.at.jac.Product(image, step)
	vec.Add(image, image, it.y.c)
	return vec.Norm(image)
}

// lowers evaluates the trial and reports whether it lowers ‖c‖₂ by more than wanted, with f and the derivatives finite.
func (it *Iterator) lowers(wanted float64) (gain float64, ok bool) {
	it.evaluateConstraints(&it.trial)
	gain = vec.Norm(it.y.c) - vec.Norm(it.trial.c)
	if !(gain > wanted) {
		return gain, false
	}
	it.evaluateObjective(&it.trial)
	return gain, scalar.Finite(it.trial.f) && it.differentiate(it.trial.x)
}
