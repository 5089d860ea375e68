package minimize

import (
	"math"

	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/option"
	"github.com/optsweep/optsweep/kernels/vec"
)

func init() {
	register(Method{
		Name: "trust-newton-cg", Family: familyNewton,
		Summary: "Newton's method in a trust region, solved roughly by conjugate gradients without forming the Hessian.",
		Formula: "minimise m(s) = g·s + s·Gs/2 by CG from 0, until the residual is below min(forcing, √‖g‖)·‖g‖,\n" +
			"or s reaches the radius Δ, or the curvature is not positive (then go on to the radius)\n" +
			"ρ = (f(x) - f(x + s)) / -m(s);  take s if ρ > 1e-4, else try again\n" +
			"Δ = ‖s‖/4 if ρ < 1/4;  Δ = 2Δ if ρ > 3/4 and ‖s‖ = Δ",
		Cost: "One Hessian-vector product for each inner iteration, counted as a Hessian evaluation (as a gradient " +
			"when the problem has no second derivatives). Four vectors.",
		Advice: "Choose it when the Hessian is too large or too full to factor. It follows negative curvature, so " +
			"it seldom ends at a saddle; on a badly conditioned problem the inner loop is long and `newton` is better. " +
			"`inner_iterations` counts the CG steps and `rejected_steps` the steps that were not taken.",
		Options: []option.Spec{
			{Name: "radius", Doc: "the first Δ; `auto` is max(1, ‖x‖)", Type: option.Above(0).Or("auto"), Default: "auto"},
			{Name: "forcing", Doc: "the largest relative residual at which CG stops", Type: option.Between(0, 1), Default: 0.1},
			{
				Name: "inner_iterations", Doc: "the maximum number of CG steps for one s; `auto` is 2n + 20",
				Type: option.Whole(1, math.MaxInt32).Or("auto"), Default: "auto",
			},
		},
		Counters: []string{"inner_iterations", "rejected_steps"},
		build:    newTrustNewtonCG,
		numbers:  func(n float64, _ Options) float64 { return 4 * n },
	})
}

// trustNewtonCG follows Steihaug, "The conjugate gradient method and trust regions in large scale optimization", 1983.
type trustNewtonCG struct {
	hessian         *hessian
	judge           stepJudge
	radius, forcing float64
	innerLimit      int
	inner, rejected *float64

	s, residual, d, product []float64
}

func newTrustNewtonCG(r *run, options Options) (stepper, error) {
	h, err := reserveProducts(r)
	if err != nil {
		return nil, err
	}
	m := &trustNewtonCG{
		hessian: h, judge: newStepJudge(r),
		radius: options.Number("radius"), forcing: options.Number("forcing"), innerLimit: options.Int("inner_iterations"),
		inner: r.counter("inner_iterations"), rejected: r.counter("rejected_steps"),
		s: make([]float64, r.n), residual: make([]float64, r.n), d: make([]float64, r.n), product: make([]float64, r.n),
	}
	if m.radius == 0 {
		m.radius = max(1, vec.Norm(r.at.x))
	}
	if m.innerLimit == 0 {
		m.innerLimit = 2*r.n + 20
	}
	return m, nil
}

func (m *trustNewtonCG) step(r *run) error {
	m.hessian.moveTo(r.at.x, r.at.g) // a matrix that is not finite shows in the products
	for {
		predicted, onBoundary, err := m.minimizeModel(r)
		if err != nil {
			return err
		}
		if !m.judge.propose(r, m.s) {
			return errNoMove
		}
		if !(predicted > 0) {
			return errSlopeUnderflow
		}
		ratio := m.judge.decrease(r, m.s) / predicted
		if !(ratio >= 0.25) {
			m.radius = min(m.radius, vec.Norm(m.s)) / 4
		} else if ratio > 0.75 && onBoundary {
			m.radius = min(2*m.radius, math.MaxFloat64)
		}
		if ratio > 1e-4 {
			return r.accept(knownBoth, 1)
		}
		*m.rejected++
	}
}

// minimizeModel writes the step to m.s and returns the decrease that the model predicts. It works with g scaled to
// unit length, so that no square overflows or vanishes.
func (m *trustNewtonCG) minimizeModel(r *run) (predicted float64, onBoundary bool, err error) {
	at := r.at
	scale := at.gradientNorm
	if !scalar.Finite(1 / scale) {
		return 0, false, errSlopeUnderflow
	}
	tolerance := min(m.forcing, math.Sqrt(scale))
	clear(m.s)
	vec.Scale(m.residual, -1/scale, at.g)
	copy(m.d, m.residual)
	square := vec.Dot(m.residual, m.residual)
	for range m.innerLimit {
		m.hessian.product(m.product, m.d)
		*m.inner++
		curvature := vec.Dot(m.d, m.product)
		if !scalar.Finite(curvature) {
			if r.iterations == 0 {
				return 0, false, errHessianNotFinite
			}
			curvature = 0 // a step to the radius leaves the point
		}
		step, room := square/curvature, m.toBoundary()
		length := scale * step
		if onBoundary = curvature <= 0 || length >= room; onBoundary {
			length = room
		}
		vec.AddScaled(m.s, m.s, length, m.d)
		predicted += float64(length * (float64(scale*square) - float64(length*curvature/2)))
		if onBoundary {
			break
		}
		vec.AddScaled(m.residual, m.residual, -step, m.product)
		previous := square
		if square = vec.Dot(m.residual, m.residual); math.Sqrt(square) <= tolerance {
			break
		}
		vec.Axpby(m.d, 1, m.residual, square/previous, m.d)
	}
	return predicted, onBoundary, nil
}

// toBoundary returns the t ≥ 0 at which ‖s + t·d‖ is the radius.
func (m *trustNewtonCG) toBoundary() float64 {
	if m.radius == 0 {
		return 0
	}
	length, inside := vec.Norm(m.d), vec.Norm(m.s)/m.radius
	along, gap := vec.Dot(m.s, m.d)/length/m.radius, 1-float64(inside*inside)
	if gap <= 0 {
		return 0
	}
	// CG moves ever outwards, so along ≥ 0 and this form of the root does not cancel.
	return gap / (along + math.Sqrt(float64(along*along)+gap)) * (m.radius / length)
}
