// Package gaussnewton finds steps that lower the linear model ‖r + J·s‖ within a scaled trust region ‖D·s‖ <= Δ and a
// box. Without bounds it is Moré's "The Levenberg-Marquardt algorithm: implementation and theory" (1978).
package gaussnewton

import (
	"math"

	"github.com/optsweep/optsweep/kernels/internal/kkt"
	"github.com/optsweep/optsweep/kernels/internal/ldl"
	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/vec"
)

// solver solves damped linear least-squares problems with one Jacobian at a time.
type solver interface {
	linearise(jac *linalg.Sparse, r []float64)
	// solve minimises ‖r + J·step‖² + ‖damping∘step‖² over the variables that are not held. The others keep their step.
	solve(step, damping []float64, held []bool) bool
	// inverseForm returns v·(JᵀJ + diag(damping)²)⁻¹v over the variables of the last solve.
	inverseForm(v []float64) float64
}

// Model is the linear model at one point.
type Model struct {
	box    kkt.Box
	solver solver
	jac    *linalg.Sparse
	x, r   []float64
	// slope is Jᵀr, half the gradient.
	slope []float64
	// norms holds the lengths of J's columns, and scale, which is D, the greatest that each has had.
	norms, scale []float64
	// lambda is the multiplier of the trust region in the last step.
	lambda float64
	held   []bool

	step, candidate, damping, work, image []float64
	// Factorizations counts the dampings that were tried.
	Factorizations int
}

// Limits connects a Model to its run.
type Limits struct {
	// Reserve is asked before memory is taken, and Bytes is the most that a factor may grow to.
	Reserve func(what string, bytes int64) error
	Bytes   int64
	// Growing, which may be nil, is as in ldl.Factor.
	Growing func(bytes int64)
	// Checkpoint is called during long factorisations, which it may abandon by a panic.
	Checkpoint func()
}

// IsLarge reports whether a Jacobian is large and sparse enough for the sparse factorisation to be the faster.
func IsLarge(jac *linalg.Sparse) bool {
	const fewColumns, denseShare = 64, 0.1
	return jac.Cols > fewColumns && float64(len(jac.Values)) < denseShare*float64(jac.Rows)*float64(jac.Cols)
}

// New returns a model for Jacobians of this pattern. Its error is that of limits.Reserve.
func New(pattern *linalg.Sparse, box kkt.Box, isSparse bool, limits Limits) (*Model, error) {
	solver, err := newSolver(pattern, isSparse, limits)
	if err != nil {
		return nil, err
	}
	vector := func() []float64 { return make([]float64, pattern.Cols) }
	return &Model{
		box: box, solver: solver, slope: vector(), norms: vector(), scale: vector(), held: make([]bool, pattern.Cols),
		step: vector(), candidate: vector(), damping: vector(), work: vector(), image: make([]float64, pattern.Rows),
	}, nil
}

func newSolver(pattern *linalg.Sparse, isSparse bool, limits Limits) (solver, error) {
	jacobians := 2 * 16 * int64(len(pattern.Values))
	if !isSparse {
		if err := limits.Reserve("the QR factorisation", jacobians+int64(min(denseBytes(pattern.Rows, pattern.Cols), 1<<62))); err != nil {
			return nil, err
		}
		return newDense(pattern.Rows, pattern.Cols, limits.Checkpoint), nil
	}
	const perRow = 100 // of the augmented system, while it is ordered
	if err := limits.Reserve("the augmented system", 2*jacobians+perRow*int64(pattern.Rows+pattern.Cols)); err != nil {
		return nil, err
	}
	system := augmentedPattern(pattern)
	plan := ldl.Analyse(system, limits.Checkpoint)
	if err := limits.Reserve("the sparse factorisation", 2*jacobians+plan.Bytes()); err != nil {
		return nil, err
	}
	factor := plan.New()
	factor.Limit, factor.Growing = limits.Bytes, limits.Growing
	return &sparse{system: system, factor: factor, b: make([]float64, system.Rows), x: make([]float64, system.Rows)}, nil
}

// MoveTo makes the model that of the point x, with the residuals r, their Jacobian, and the gradient g = 2Jᵀr.
// They must not change until the next move.
func (m *Model) MoveTo(x, r, g []float64, jac *linalg.Sparse) {
	m.x, m.r, m.jac = x, r, jac
	vec.Scale(m.slope, 0.5, g)
	clear(m.norms)
	for k, j := range jac.Columns {
		m.norms[j] += float64(jac.Values[k] * jac.Values[k])
	}
	vec.Sqrt(m.norms, m.norms)
	for j, norm := range m.norms {
		m.scale[j] = max(m.scale[j], min(norm, 1e150))
		if m.scale[j] == 0 {
			m.scale[j] = 1
		}
	}
	m.solver.linearise(jac, r)
}

// Length returns ‖D·v‖.
func (m *Model) Length(v []float64) float64 {
	vec.Mul(m.work, m.scale, v)
	return vec.Norm(m.work)
}

// Step writes to target a point of the box within about the radius, and returns the fall in ‖r‖² that the model
// predicts there. Bound says that the radius held the step back. If no system could be solved, the fall is NaN.
//
// A step that leaves the box is projected, and the variables that this stops are held while the others are solved for
// again. The best of those points is taken, or the Cauchy point if that is better, which ensures convergence.
func (m *Model) Step(target []float64, radius float64) (fall float64, bound bool) {
	const rounds = 5
	for j, slope := range m.slope {
		m.held[j] = m.box.Fixed(j) || slope != 0 && m.box.Room(j, m.x[j], -slope) == 0
	}
	clear(m.step)
	if !m.solveWithin(radius) {
		return math.NaN(), false
	}
	stopped := m.place(target, m.step)
	fall = m.fall(target)
	if !stopped {
		return fall, m.lambda > 0
	}
	consider := func(step []float64) {
		stopped = m.place(m.candidate, step)
		if other := m.fall(m.candidate); other > fall && m.Length(step) <= 2*radius {
			fall = other
			copy(target, m.candidate)
		}
	}
	for round := 0; stopped && round < rounds && m.solve(m.lambda); round++ {
		consider(m.step)
	}
	m.cauchyStep(radius)
	consider(m.step)
	return fall, m.lambda > 0
}

// place writes x + step, projected. It holds each variable that this stops, and cuts its step short.
func (m *Model) place(point, step []float64) (stopped bool) {
	for j, move := range step {
		point[j] = m.x[j] + move
		if room := m.box.Room(j, m.x[j], move); move != 0 && math.Abs(move) >= room || m.box.Outside(j, point[j]) > 0 {
			stopped = stopped || !m.held[j]
			point[j], step[j], m.held[j] = m.box.Facing(j, move), math.Copysign(room, move), true
		}
	}
	return stopped
}

// fall returns ‖r‖² − ‖r + J·s‖² for the move s to a point, in a form that does not cancel.
func (m *Model) fall(point []float64) float64 {
	vec.Sub(m.work, point, m.x)
	m.jac.Product(m.image, m.work)
	return -float64(2*vec.Dot(m.slope, m.work)) - vec.Dot(m.image, m.image)
}

// cauchyStep minimises the model along scaled steepest descent, up to the radius and the first bound.
func (m *Model) cauchyStep(radius float64) {
	t := math.Inf(1)
	for j, slope := range m.slope {
		m.step[j] = 0
		if room := m.box.Room(j, m.x[j], -slope); room > 0 && slope != 0 {
			m.step[j] = -slope / m.scale[j] / m.scale[j]
			t = min(t, room/math.Abs(m.step[j]))
		}
	}
	m.jac.Product(m.image, m.step)
	t = min(t, radius/m.Length(m.step), -vec.Dot(m.slope, m.step)/vec.Dot(m.image, m.image))
	vec.Scale(m.step, t, m.step)
}

// solve finds the step for the multiplier λ. Even at λ = 0 each column has a trace of damping, so that dependent
// columns give a step of moderate length.
func (m *Model) solve(lambda float64) bool {
	const trace = 1e-13
	vec.Axpby(m.damping, math.Sqrt(lambda), m.scale, trace, m.norms)
	m.Factorizations++
	return m.solver.solve(m.step, m.damping, m.held)
}

// solveWithin finds the Gauss-Newton step if that is within the radius, and else the λ whose step has about that length.
// It applies Newton's method to 1/‖D·s(λ)‖, which is nearly linear (Hebden, 1973), within bounds on λ.
func (m *Model) solveWithin(radius float64) bool {
	const trials, slack = 10, 0.1
	for j, slope := range m.slope {
		m.work[j] = 0
		if !m.held[j] {
			m.work[j] = slope / m.scale[j]
		}
	}
	low, high := 0.0, vec.Norm(m.work)/radius
	previous := m.lambda
	m.lambda = 0
	for trial := 0; ; trial++ {
		solved := m.solve(m.lambda)
		length := m.Length(m.step)
		excess := length - radius
		switch {
		case solved && (math.Abs(excess) <= slack*radius || excess < 0 && trial == 0):
			return true
		case trial == trials:
			vec.Scale(m.step, min(1, radius/length), m.step)
			return solved && !math.IsNaN(length)
		case solved && excess < 0:
			high = m.lambda
		default:
			low = m.lambda
		}
		next := math.NaN()
		if solved {
			vec.Mul(m.work, m.scale, m.work)
			vec.Scale(m.work, 1/length, m.work)
			next = m.lambda + excess/radius/m.solver.inverseForm(m.work)
		}
		if trial == 0 && next > 0 && previous > next && previous < high {
			low, next = next, previous
		}
		if !(next > low && next <= high) {
			next = max(1e-3*high, math.Sqrt(low*high))
		}
		m.lambda = next
	}
}
