package program

import (
	"fmt"
	"math"

	"github.com/optsweep/optsweep/internal/canon"
	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/kernels/problem"
)

// maxJacobianEntries bounds the matrices of a program's residuals and constraints, which are dense.
const maxJacobianEntries = 50_000_000

// Named is the problem.Source of a program that is known by its name alone, as in a plan. A Remote evaluates it.
type Named string

// Outline has nothing to tell, since only the running program knows its features.
func (Named) Outline(int) (problem.Outline, error) { return problem.Outline{}, nil }

// Build returns a function that is NaN everywhere, to which a Definition can add its bounds.
func (Named) Build(n int) (*problem.Model, error) {
	return &problem.Model{Problem: problem.Func(n, func([]float64) float64 { return math.NaN() }, nil)}, nil
}

// Fingerprint leaves out the name, so that random starts do not depend on the path by which a script is run. A task's
// id has the name.
func (Named) Fingerprint() [32]byte { return canon.New("program").Sum() }

// Build returns the problem that the program has described. Unlike those of other sources, its models share the
// program, so only one may be in use at a time.
func (r *Remote) Build(n int) (*problem.Model, error) {
	if n != r.n {
		return nil, fmt.Errorf("the program was opened with %d variables, not %d", r.n, n)
	}
	if rows := max(r.residuals, r.constraints); rows > maxJacobianEntries/n {
		return nil, fmt.Errorf("the problem has a Jacobian of %d by %d, and a program's may have %s entries", rows, n, display.Count(maxJacobianEntries))
	}
	m := r.objective()
	if r.constraints == 0 {
		return m, nil
	}
	m.Constraints = problem.ConstraintFunc(n, r.constraints, r.function(kindConstraints), r.derivative(offersJacobian, kindJacobian))
	for i, lower := range r.constraintLower {
		upper := r.constraintUpper[i]
		if !(lower <= upper) || math.IsInf(lower, 1) || math.IsInf(upper, -1) {
			return nil, fmt.Errorf("no value of the problem's constraint %d lies between %v and %v", i+1, lower, upper)
		}
		if lower != 0 || upper != 0 {
			m.ConstraintLower, m.ConstraintUpper = r.constraintLower, r.constraintUpper
		}
	}
	return m, nil
}

// objective returns the model without its constraints.
func (r *Remote) objective() *problem.Model {
	gradient := r.derivative(offersGradient, kindGradient)
	if r.residuals == 0 {
		return &problem.Model{Problem: interruptible{problem.Func(r.n, r.value, gradient), r}}
	}
	m := problem.ResidualFunc(r.n, r.residuals, r.function(kindResiduals), r.derivative(offersResidualJacobian, kindResidualJacobian))
	if gradient != nil {
		sumOfSquares := m.Problem
		m.Problem = problem.Func(r.n, sumOfSquares.Value, gradient)
	}
	m.Problem = interruptible{m.Problem, r}
	return m
}

func (r *Remote) value(x []float64) float64 {
	var f [1]float64
	r.evaluate(kindValue, f[:], x)
	return f[0]
}

func (r *Remote) function(request kind) func(dst, x []float64) {
	return func(dst, x []float64) { r.evaluate(request, dst, x) }
}

// derivative is nil, which stands for differences, if the program does not offer it.
func (r *Remote) derivative(offer uint64, request kind) func(dst, x []float64) {
	if r.offers&offer == 0 {
		return nil
	}
	return r.function(request)
}

// interruptible is an objective through which a solver hands the Remote its checkpoint.
type interruptible struct {
	problem.Problem
	remote *Remote
}

var _ interface {
	problem.Checkpointer
	problem.Differenced
	problem.ValueGradienter
} = interruptible{}

func (p interruptible) SetCheckpoint(checkpoint func()) { p.remote.checkpoint = checkpoint }

func (p interruptible) IsDifferenced() bool { return p.Problem.(problem.Differenced).IsDifferenced() }

func (p interruptible) ValueGradient(grad, x []float64) float64 {
	if joint, ok := p.Problem.(problem.ValueGradienter); ok {
		return joint.ValueGradient(grad, x)
	}
	f := p.Value(x)
	p.Gradient(grad, x)
	return f
}
