package constrained

import (
	"math"

	"github.com/optsweep/optsweep/kernels/internal/kkt"
	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/vec"
)

// leaveStationaryViolation looks for a lower ‖c‖₂ from a point where Gauss-Newton steps find none. First derivatives
// cannot tell a minimum from a saddle or a maximum, such as the centre of a hyperbola or a sphere, nor follow a valley
// that only the constraints' curvature makes.
func (it *Iterator) leaveStationaryViolation() bool {
	const mostAxes = 20
	direction := it.restorer.direction
	// Irregular directions leave a maximum, also one that is flat to second order, as x₁x₂x₃ = 1 is at 0.
	for _, signs := range [][2]float64{{1, 1}, {-1, -1}, {1, -1}, {-1, 1}} {
		for j := range direction {
			direction[j] = signs[j%2] * kkt.Irregular(j)
		}
		if it.lowersAlong(direction, it.reach()) {
			return true
		}
	}
	r := it.restorer
	it.at.jac.TransposedProduct(r.downhill, it.y.c)
	vec.Neg(r.downhill, r.downhill)
	if it.lowersByCurvature() {
		return true
	}
	for j := range r.downhill {
		r.downhill[j] = kkt.Irregular(j)
	}
	if it.lowersByCurvature() {
		return true
	}
	for j := range min(it.n, mostAxes) {
		clear(direction)
		direction[j] = 1
		if it.lowersAlong(direction, it.reach()) || it.lowersAlong(direction, -it.reach()) {
			return true
		}
	}
	return false
}

// lowersAlong tries a step of the given length and a few shorter ones.
func (it *Iterator) lowersAlong(direction []float64, length float64) bool {
	const trials, shrink = 5, 4
	wanted := slowShare * vec.Norm(it.y.c)
	for range trials {
		if !it.moveTrial(length, direction) || !scalar.Finite(vec.NormInf(it.trial.x)) {
			return false
		}
		if _, lower := it.lowers(wanted); lower {
			return true
		}
		length /= shrink
	}
	return false
}

// lowersByCurvature runs conjugate gradients on the Hessian of ‖c‖²/2, with the restorer's downhill on the right.
// If they meet negative curvature, as they do before they converge unless the right side is orthogonal to all of
// it, it tries the step along that at which the quadratic model reaches 0. Otherwise it tries their solution.
func (it *Iterator) lowersByCurvature() bool {
	const mostIterations, squaredTolerance = 100, 1e-12
	r := it.restorer
	direction, residual, solution, image := r.direction, r.downhill, r.step, r.newton
	copy(direction, residual)
	clear(solution)
	squares := vec.Dot(residual, residual)
	enough := squaredTolerance * squares
	for k := 0; k < mostIterations && squares > enough; k++ {
		it.violationHessianProduct(image, direction)
		curvature := vec.Dot(direction, image)
		if curvature < 0 {
			length := vec.Norm(it.y.c) / math.Sqrt(-curvature)
			return it.lowersAlong(direction, length) || it.lowersAlong(direction, -length)
		}
		if !(curvature > 0) {
			break
		}
		vec.Axpy(solution, squares/curvature, direction)
		vec.Axpy(residual, -squares/curvature, image)
		previous := squares
		squares = vec.Dot(residual, residual)
		vec.AddScaled(direction, residual, squares/previous, direction)
	}
	return vec.NormInf(solution) > 0 && it.lowersAlong(solution, 1)
}

// violationHessianProduct writes (AᵀA + Σ cᵢ∇²cᵢ)·v to dst, the second term by a difference of Aᵀc with c held fixed.
func (it *Iterator) violationHessianProduct(dst, v []float64) {
	r, shifted := it.restorer, it.next.jac
	h := 0x1p-22 * it.reach() / vec.NormInf(v)
	it.moveTrial(h, v)
	it.counters.Linearisations++
	it.constrainer.Jacobian(shifted, it.trial.x)
	vec.Sub(shifted.Values, shifted.Values, it.at.jac.Values)
	shifted.TransposedProduct(it.next.gradient, it.y.c)
	it.at.jac.Product(r.image, v)
	it.at.jac.TransposedProduct(dst, r.image)
	vec.Axpy(dst, 1/h, it.next.gradient)
}
