package constrained

import (
	"math"

	"github.com/optsweep/optsweep/kernels/vec"
)

const (
	// A step that lowers ‖c‖₂ by less than slowShare of it is slow, and mostSlow of those in a row end the attempt.
	slowShare, mostSlow = 1e-3, 10
)

// restorer lowers ‖c‖₂ by Powell's dogleg method, which converges to a stationary point whatever the Jacobian's rank.
type restorer struct {
	// iteration is that of the last step. The radius and the count of slow steps carry over only to the one after it.
	iteration, slow int
	radius          float64

	cauchy, newton, step, direction  []float64
	residual, image, descent, search []float64
}

func newRestorer(n, m int) *restorer {
	r := &restorer{iteration: math.MinInt}
	for _, v := range []*[]float64{&r.cauchy, &r.newton, &r.step, &r.direction} {
		*v = make([]float64, n)
	}
	for _, v := range []*[]float64{&r.residual, &r.image, &r.descent, &r.search} {
		*v = make([]float64, m)
	}
	return r
}

// lowerViolation takes a step that ignores f, or finds the constraints inconsistent.
func (it *Iterator) lowerViolation() *Failure {
	if it.restorer == nil {
		it.restorer = newRestorer(it.n, it.m)
	}
	r := it.restorer
	if r.iteration != it.counters.Iterations-1 {
		r.slow, r.radius = 0, math.Inf(1)
	}
	r.iteration = it.counters.Iterations
	if r.slow >= mostSlow || !it.dogleg() {
		if !it.nudge() {
			return it.inconsistent()
		}
		r.slow, r.radius = 0, math.Inf(1)
	}
	it.counters.Rescues++
	return nil
}

// dogleg shrinks the trust region until a step lowers ‖c‖₂. It reports false at a stationary point.
func (it *Iterator) dogleg() bool {
	const leastGain, goodShare, shrink, mostTrials = 1e-12, 0.5, 4, 60
	r, jac, c := it.restorer, it.at.jac, it.y.c
	jac.TransposedProduct(r.cauchy, c)
	jac.Product(r.image, r.cauchy)
	ratio := vec.Norm(r.cauchy) / vec.Norm(r.image)
	if !finite(ratio) {
		return false
	}
	vec.Scale(r.cauchy, -ratio*ratio, r.cauchy)
	it.gaussNewton()
	before := vec.Norm(c)
	// The factorisation leaves out rows and may be ill-conditioned, so its step has to prove itself.
	if !(it.predict(r.newton) <= it.predict(r.cauchy)) {
		copy(r.newton, r.cauchy)
	}
	for range mostTrials {
		r.follow()
		length, predicted := vec.Norm(r.step), before-it.predict(r.step)
		if !(predicted > leastGain*before) || !it.moveTrial(1, r.step) {
			break
		}
		gain, lower := it.lowers(float64(it.options.Decrease * predicted))
		if !lower {
			r.radius = min(length/shrink, max(1, vec.Norm(it.y.x)))
			continue
		}
		if r.radius = length / 2; gain >= goodShare*predicted {
			r.radius = shrink * length
		}
		if r.slow++; gain >= slowShare*before {
			r.slow = 0
		}
		it.stepLength = length / vec.Norm(r.newton)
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

// lowers evaluates the trial and reports whether it lowers ‖c‖₂ by more than wanted, with a finite f.
func (it *Iterator) lowers(wanted float64) (gain float64, ok bool) {
	it.evaluateConstraints(&it.trial)
	if gain = vec.Norm(it.y.c) - vec.Norm(it.trial.c); !(gain > wanted) {
		return gain, false
	}
	it.evaluateObjective(&it.trial)
	return gain, finite(it.trial.f)
}

// follow sets step to where the path from 0 by the Cauchy point to the Gauss-Newton point leaves the trust region.
func (r *restorer) follow() {
	near := vec.Norm(r.cauchy)
	switch {
	case vec.Norm(r.newton) <= r.radius:
		copy(r.step, r.newton)
	case near >= r.radius:
		vec.Scale(r.step, r.radius/near, r.cauchy)
	default:
		vec.Sub(r.step, r.newton, r.cauchy)
		vec.Scale(r.step, 1/vec.Norm(r.step), r.step)
		along := vec.Dot(r.cauchy, r.step)
		room := float64((r.radius - near) * (r.radius + near))
		vec.AddScaled(r.step, r.cauchy, math.Sqrt(float64(along*along)+room)-along, r.step)
	}
}

// gaussNewton minimises ‖c + A·newton‖₂ over all rows, by conjugate gradients on the normal equations with A⁻ as a
// right preconditioner. That takes at most one iteration more than there are rows set aside.
func (it *Iterator) gaussNewton() {
	const mostIterations, squaredTolerance = 30, 1e-24
	r, l := it.restorer, it.at
	it.counters.Restorations++
	clear(r.newton)
	clear(r.search)
	vec.Scale(r.residual, -1, it.y.c)
	enough, previous := squaredTolerance*vec.Dot(r.residual, r.residual), 1.0
	for range min(mostIterations, it.m-l.rank.Kept+2) {
		l.jac.TransposedProduct(r.direction, r.residual)
		l.basis.SolveTransposed(r.descent, r.direction)
		squares := vec.Dot(r.descent, r.descent)
		if !(squares > enough) {
			return
		}
		vec.AddScaled(r.search, r.descent, squares/previous, r.search)
		l.basis.Solve(r.direction, r.search)
		l.jac.Product(r.image, r.direction)
		length := squares / vec.Dot(r.image, r.image)
		vec.Axpy(r.newton, length, r.direction)
		vec.Axpy(r.residual, -length, r.image)
		previous = squares
	}
}

// nudge looks for a lower ‖c‖₂ in a few fixed, irregular directions. First derivatives cannot tell its minimum from a
// saddle or a maximum, such as the centre of a sphere.
func (it *Iterator) nudge() bool {
	const goldenFraction, lengths, shrink = 0.6180339887498949, 5, 4
	direction, wanted := it.restorer.direction, slowShare*vec.Norm(it.y.c)
	for _, signs := range [][2]float64{{1, 1}, {-1, -1}, {1, -1}, {-1, 1}} {
		for j := range direction {
			turns := float64(goldenFraction * float64(j+1))
			direction[j] = signs[j%2] * (1 + (turns - math.Floor(turns))) / 2
		}
		length := it.reach()
		for range lengths {
			it.moveTrial(length, direction)
			if _, lower := it.lowers(wanted); lower {
				it.stepLength = length
				return true
			}
			length /= shrink
		}
	}
	return false
}
