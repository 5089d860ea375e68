package constrained

import (
	"math"

	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/vec"
)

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

// boundedStep sets step to lower ‖c + A·step‖₂ within the trust region. Near a singular Jacobian the Gauss-Newton
// point is far away in a useless direction. Plain conjugate gradients take the well-determined directions first, so
// they lead until they leave the region (Steihaug); if they tire inside it, the path goes on towards that point.
func (it *Iterator) boundedStep() {
	const mostIterations, squaredTolerance = 100, 1e-20
	r, jac := it.restorer, it.at.jac
	if it.at.rank.Kept == it.m && vec.Norm(r.newton) <= r.radius {
		copy(r.step, r.newton)
		return
	}
	clear(r.step)
	clear(r.direction)
	vec.Scale(r.residual, -1, it.y.c)
	enough, previous := 0.0, 1.0
	for k := range mostIterations {
		jac.TransposedProduct(r.downhill, r.residual)
		squares := vec.Dot(r.downhill, r.downhill)
		if k == 0 {
			enough = squaredTolerance * squares
		}
		if !(squares > enough) {
			break
		}
		vec.AddScaled(r.direction, r.downhill, squares/previous, r.direction)
		jac.Product(r.image, r.direction)
		length := squares / vec.Dot(r.image, r.image)
		if !r.advance(length) {
			return
		}
		vec.Axpy(r.residual, -length, r.image)
		previous = squares
	}
	// The factorisation leaves out rows and may be ill-conditioned, so its point has to prove itself.
	if it.predict(r.newton) < vec.Norm(r.residual) {
		vec.Sub(r.direction, r.newton, r.step)
		r.advance(1)
	}
}

// advance adds length times direction to step, but stops at the edge of the trust region. It reports whether it got all the way.
func (r *restorer) advance(length float64) bool {
	size, reached := vec.Norm(r.direction), vec.Norm(r.step)
	along := vec.Dot(r.step, r.direction) / size
	room := max(0, float64((r.radius-reached)*(r.radius+reached)))
	most := (math.Sqrt(float64(along*along)+room) - along) / size
	if taken := min(length, most); scalar.Finite(taken) {
		vec.Axpy(r.step, taken, r.direction)
	}
	return length < most
}
