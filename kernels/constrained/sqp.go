package constrained

import (
	"github.com/optsweep/optsweep/kernels/internal/dense"
	"github.com/optsweep/optsweep/kernels/internal/factor"
	"github.com/optsweep/optsweep/kernels/internal/secant"
	"github.com/optsweep/optsweep/kernels/vec"
)

// sqp is the method of Wilson, Han and Powell:
//
//	u minimises ∇f·u + u·Bu/2 subject to c + Au = 0, with the multipliers λ
//	y₊ = y + ρu
//	σ = y₊ − y,   γ = ∇L(y₊, λ) − ∇L(y, λ), damped so that B stays positive definite
//
// The null-space method gives u = r − Z(ZᵀBZ)⁻¹Zᵀ(∇f + Br) with r = −A⁻c, which does not depend on the basis.
type sqp struct {
	it       *Iterator
	b        *secant.Explicit
	identity bool
	// half is (BZ)ᵀ, reduced is ZᵀBZ, and cholesky its factor.
	half, reduced dense.Matrix
	cholesky      factor.Full

	// multipliers are the subproblem's. While an update is waiting, sigma holds the step's beginning and gamma the
	// Lagrangian's gradient there, with those multipliers.
	multipliers  []float64
	waiting      bool
	gamma, sigma []float64

	h, work []float64
}

func newSQP(it *Iterator) model {
	n := it.n
	return &sqp{
		it: it, b: secant.NewExplicit(&it.arena, n), identity: true, multipliers: it.arena.Vector(it.m),
		gamma: it.arena.Vector(n), sigma: it.arena.Vector(n), work: it.arena.Vector(n),
	}
}

func (m *sqp) fresh() bool { return m.identity }

func (m *sqp) reset() {
	m.b.Reset()
	m.identity, m.waiting = true, false
}

func (m *sqp) build() bool {
	it, at, a := m.it, m.it.at, &m.it.arc
	it.restore(a.u, at, it.y.c)
	if !m.factorReduced() {
		return false
	}
	m.modelGradient(a.u)
	at.basis.Reduce(m.h, m.work)
	m.cholesky.Solve(m.h)
	at.basis.Expand(m.work, m.h)
	vec.Sub(a.u, a.u, m.work)

	m.modelGradient(a.u)
	at.estimate(m.multipliers, m.work)
	it.restoringArc(correctable, m.multipliers)
	return true
}

// modelGradient writes ∇f + Bu to m.work.
func (m *sqp) modelGradient(u []float64) {
	m.b.Product(m.work, u)
	vec.Add(m.work, m.work, m.it.at.gradient)
}

// factorReduced forms and factorises ZᵀBZ, by whichever of d products with B and n with Zᵀ costs less.
func (m *sqp) factorReduced() bool {
	const few = 32
	it, free := m.it, len(m.it.at.reduced)
	m.h = dense.Resize(m.h, free)
	m.reduced.Resize(free, free)
	if free <= it.m+few {
		m.reduceByColumns()
	} else {
		m.reduceByRows()
	}
	return m.cholesky.FactorDefinite(free, m.reduced.Data, 0, it.options.Checkpoint)
}

// reduceByColumns multiplies B by each column of Z.
func (m *sqp) reduceByColumns() {
	basis, column := m.it.at.basis, m.it.arc.w
	for i := range m.h {
		m.it.options.Checkpoint()
		clear(m.h)
		m.h[i] = 1
		basis.Expand(column, m.h)
		m.b.Product(m.work, column)
		basis.Reduce(m.reduced.Row(i), m.work)
	}
}

// reduceByRows needs only products with Zᵀ, which the dense bases make in O(mn).
func (m *sqp) reduceByRows() {
	it, free := m.it, len(m.h)
	m.half.Resize(free, it.n)
	for j := range it.n {
		it.options.Checkpoint()
		m.b.Row(m.work, j)
		it.at.basis.Reduce(m.h, m.work)
		for i, value := range m.h {
			m.half.Data[i*it.n+j] = value
		}
	}
	for i := range free {
		it.options.Checkpoint()
		it.at.basis.Reduce(m.reduced.Row(i), m.half.Row(i))
	}
}

func (m *sqp) record(float64) {
	copy(m.sigma, m.it.y.x)
	m.it.at.lagrangianGradient(m.gamma, m.multipliers)
	m.waiting = true
}

func (m *sqp) prepare() {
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
	}
	if !m.b.Update(m.sigma, m.gamma) {
		it.counters.SkippedCurvature++
		return
	}
	m.identity = false
	it.counters.Updates++
}
