package interior

import (
	"math"

	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/vec"
)

// primalDual holds the unknowns w with the multipliers y of the rows and z of the bounds, or a step in them.
type primalDual struct{ w, y, z []float64 }

func (f *form) newPrimalDual() primalDual {
	return primalDual{f.arena.Vector(f.n + len(f.slackRow)), f.arena.Vector(f.m), f.arena.Vector(len(f.bounds))}
}

// A point is an iterate with what has been evaluated there.
type point struct {
	primalDual
	// x is the beginning of w, and f and c are the model's own values there.
	x, c []float64
	f    float64
	// residual holds the form's constraints, and theta is their 1-norm.
	residual []float64
	theta    float64
	// gap is the distance from each bound, and logGaps the sum of its logarithms.
	gap     []float64
	logGaps float64
	// lagrangian is the gradient of the form's objective plus Aᵀy, without the bounds' terms.
	lagrangian []float64
}

func (f *form) newPoint() *point {
	v := f.newPrimalDual()
	return &point{
		primalDual: v, x: v.w[:f.n], c: f.arena.Vector(f.m), residual: f.arena.Vector(f.m),
		gap: f.arena.Vector(len(v.z)), lagrangian: f.arena.Vector(len(v.w)),
	}
}

func (p *point) copyFrom(from *point) {
	copy(p.w, from.w)
	copy(p.y, from.y)
	copy(p.z, from.z)
	copy(p.c, from.c)
	copy(p.residual, from.residual)
	copy(p.gap, from.gap)
	copy(p.lagrangian, from.lagrangian)
	p.f, p.theta, p.logGaps = from.f, from.theta, from.logGaps
}

// evaluateAlong evaluates the trial point at the current one plus alpha·dw, and reports whether it is finite there.
func (s *Solver) evaluateAlong(alpha float64, dw []float64) bool {
	vec.AddScaled(s.trial.w, s.at.w, alpha, dw)
	return s.evaluate(s.trial)
}

// evaluate finds the values at p.w, and reports whether they are finite.
func (s *Solver) evaluate(p *point) bool {
	if !scalar.Finite(vec.NormInf(p.w)) {
		return false
	}
	s.project(p.w)
	p.f = s.model.Value(p.x)
	if s.m > 0 {
		s.model.Constraints.Constraints(p.c, p.x)
	}
	return s.measure(p)
}

// measure derives the residuals and the gaps from p.w and p.c, and reports whether all is finite.
func (s *Solver) measure(p *point) bool {
	vec.Mul(p.residual, s.rowScale, p.c)
	vec.Sub(p.residual, p.residual, s.target)
	for k, i := range s.slackRow {
		p.residual[i] -= p.w[s.n+k]
	}
	p.theta = vec.Norm1(p.residual)
	for k, b := range s.bounds {
		p.gap[k] = b.gap(p.w)
	}
	vec.Log(s.logs, p.gap)
	p.logGaps = vec.Sum(s.logs)
	return scalar.Finite(p.f) && scalar.Finite(p.theta) && scalar.Finite(p.logGaps)
}

// differentiate evaluates the first derivatives at p, and reports whether they are finite.
func (s *Solver) differentiate(p *point) bool {
	s.model.Gradient(s.gradient, p.x)
	if s.m > 0 {
		s.model.Constraints.Jacobian(s.jacobian, p.x)
	}
	s.addTransposed(p.lagrangian, s.objectiveScale, p.y)
	return scalar.Finite(vec.NormInf(p.lagrangian))
}

// feasibleWithin reports whether each residual of the current point is within the tolerance, in the model's own
// units, or no more than rounding explains.
func (s *Solver) feasibleWithin(tolerance float64) bool {
	for i, residual := range s.at.residual {
		if math.Abs(residual) <= tolerance*s.rowScale[i] {
			continue
		}
		terms := math.Abs(s.at.c[i])
		columns, values := s.jacobian.Row(i)
		for k, j := range columns {
			terms += math.Abs(float64(values[k] * s.at.x[j]))
		}
		if !(math.Abs(residual) <= 10*epsilon*terms*s.rowScale[i]) {
			return false
		}
	}
	return true
}

func (s *Solver) feasible() bool { return s.feasibleWithin(s.tolerance * 0.1) }

// violation returns the largest distance of a constraint from its range, in the model's own units.
func (s *Solver) violation(p *point) float64 {
	worst := 0.0
	for i, c := range p.c {
		lower, upper := s.model.Range(i)
		worst = max(worst, lower-c, c-upper)
	}
	return worst
}
