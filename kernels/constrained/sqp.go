package constrained

import (
	"math"

	"github.com/optsweep/optsweep/kernels/internal/dense"
	"github.com/optsweep/optsweep/kernels/vec"
)

// fullModel is SQP. Its step u minimises ∇f·u + u·Bu/2 subject to c + Au = 0, by the null-space method, and B follows
// the Hessian of the Lagrangian by Powell's damped BFGS update. The step does not depend on the basis.
type fullModel struct {
	it       *Iterator
	b        dense.Matrix
	identity bool
	// half is (BZ)ᵀ, and reduced is ZᵀBZ or its Cholesky factor.
	half, reduced dense.Matrix

	// multipliers are the subproblem's. While an update is waiting, sigma holds the step's beginning and gamma the
	// Lagrangian's gradient there, with those multipliers.
	multipliers  []float64
	waiting      bool
	gamma, sigma []float64

	h, work []float64
}

func newFullModel(it *Iterator) *fullModel {
	n := it.n
	m := &fullModel{
		it: it, multipliers: make([]float64, it.m),
		gamma: make([]float64, n), sigma: make([]float64, n), work: make([]float64, n),
	}
	m.reset()
	return m
}

func (m *fullModel) fresh() bool { return m.identity }

func (m *fullModel) reset() {
	m.b.SetIdentity(m.it.n)
	m.identity, m.waiting = true, false
}

func (m *fullModel) build() bool {
	it, at, a := m.it, m.it.at, &m.it.arc
	it.restore(a.u, at, it.y.c)
	if !m.factorReduced() {
		return false
	}
	m.modelGradient(a.u)
	at.basis.Reduce(m.h, m.work)
	m.reduced.SolveCholesky(m.h)
	at.basis.Expand(m.work, m.h)
	vec.Sub(a.u, a.u, m.work)

	m.modelGradient(a.u)
	at.estimate(m.multipliers, m.work)
	a.shape, a.slope, a.late = correctable, vec.Dot(at.gradient, a.u), false
	a.multiplierNorm = vec.NormInf(m.multipliers)
	return true
}

// modelGradient writes ∇f + Bu to m.work.
func (m *fullModel) modelGradient(u []float64) {
	m.b.Product(m.work, u)
	vec.Add(m.work, m.work, m.it.at.gradient)
}

// factorReduced forms and factorises ZᵀBZ. It needs only products with Zᵀ, which the dense bases make in O(mn).
func (m *fullModel) factorReduced() bool {
	it, free := m.it, len(m.it.at.reduced)
	m.h = dense.Resize(m.h, free)
	m.half.Resize(free, it.n)
	m.reduced.Resize(free, free)
	for j := range it.n {
		it.options.Checkpoint()
		it.at.basis.Reduce(m.h, m.b.Row(j))
		for i, value := range m.h {
			m.half.Data[i*it.n+j] = value
		}
	}
	for i := range free {
		it.options.Checkpoint()
		it.at.basis.Reduce(m.reduced.Row(i), m.half.Row(i))
	}
	return m.reduced.Cholesky(it.options.Checkpoint)
}

func (m *fullModel) record(float64) {
	copy(m.sigma, m.it.y.x)
	m.it.at.lagrangianGradient(m.gamma, m.multipliers)
	m.waiting = true
}

func (m *fullModel) prepare() {
	if !m.waiting {
		return
	}
	m.waiting = false
	it := m.it
	vec.Sub(m.sigma, it.y.x, m.sigma)
	it.at.lagrangianGradient(m.work, m.multipliers)
	vec.Sub(m.gamma, m.work, m.gamma)

	// Damping moves γ towards Bσ until the pair shows at least this share of the curvature that B expects.
	const leastShare = 0.2
	expected := m.work
	m.b.Product(expected, m.sigma)
	modelled, curvature := vec.Dot(m.sigma, expected), vec.Dot(m.sigma, m.gamma)
	if curvature < leastShare*modelled {
		weight := (1 - leastShare) * modelled / (modelled - curvature)
		vec.Axpby(m.gamma, weight, m.gamma, 1-weight, expected)
		curvature = vec.Dot(m.sigma, m.gamma)
	}
	if !(modelled > 0 && curvature > 0) {
		it.counters.SkippedCurvature++
		return
	}
	// Scaling both factors of each outer product alike keeps B exactly symmetric.
	vec.Scale(expected, 1/math.Sqrt(modelled), expected)
	gained := it.arc.w
	vec.Scale(gained, 1/math.Sqrt(curvature), m.gamma)
	for i := range it.n {
		vec.Axpy(m.b.Row(i), -expected[i], expected)
		vec.Axpy(m.b.Row(i), gained[i], gained)
	}
	m.identity = false
	it.counters.Updates++
}
