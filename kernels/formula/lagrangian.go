package formula

import (
	"github.com/optsweep/optsweep/kernels/formula/internal/derive"
	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
	"github.com/optsweep/optsweep/kernels/formula/internal/lower"
	"github.com/optsweep/optsweep/kernels/formula/internal/machine"
	"github.com/optsweep/optsweep/kernels/formula/internal/syntax"
	"github.com/optsweep/optsweep/kernels/formula/internal/wide"
	"github.com/optsweep/optsweep/kernels/linalg"
)

// Lagrangian gives the second derivatives of σ·f + λ·c. It has the methods of LagrangianHessianer in kernels/problem.
// It is compiled on first use, and only one goroutine may use it at a time.
type Lagrangian struct {
	objective   *objective
	constraints *system
	checkpoint  func()

	second *secondOrder
	lambda *ir.Array
	sigma  [1]float64
}

// NewLagrangian returns the Lagrangian of an objective and constraints that were compiled in one scope.
func NewLagrangian(f *Function, c *Constraints) *Lagrangian {
	return &Lagrangian{objective: f.objective, constraints: c.system}
}

// prepare lowers the objective and the constraints again, into one graph. They have passed before, so they pass now.
func (l *Lagrangian) prepare() *secondOrder {
	if l.second != nil {
		return l.second
	}
	c := l.objective.names.newContext()
	g, count := c.Graph, l.constraints.count
	model := c.Lower(&syntax.Formula{Body: l.objective.tree}, lower.Options{})
	f, rows := model.Result().Target.Array, boundArray(g, count)
	c.RenewEffort()
	for k, tree := range l.constraints.trees {
		steps := c.Lower(tree, lower.Options{Output: rows, Offset: l.constraints.rows[k].First}).Steps
		model.Steps = append(model.Steps, steps...)
	}
	sigma, grad := boundArray(g, 1), boundArray(g, c.X.Len)
	l.lambda = boundArray(g, count)
	l.second = &secondOrder{graph: g, model: model, machine: machine.New(g), x: c.X, grad: grad, hazards: wide.Analyse(model.Steps)}
	l.second.gradientSteps = derive.LagrangianGradient(g, model, c.X, grad, f, sigma, rows, l.lambda)
	l.second.machine.Checkpoint = l.checkpoint
	l.second.machine.Bind(sigma, l.sigma[:])
	return l.second
}

// SetCheckpoint is as for a Function.
func (l *Lagrangian) SetCheckpoint(checkpoint func()) {
	l.checkpoint = checkpoint
	if l.second != nil {
		l.second.machine.Checkpoint = checkpoint
	}
}

// LagrangianHessianEntries bounds from above the number of entries of NewLagrangianHessian, in O(n) time.
func (l *Lagrangian) LagrangianHessianEntries() int { return l.prepare().structure().Entries() }

// NewLagrangianHessian returns a zero lower triangle with every entry that can be non-zero, and the whole diagonal.
func (l *Lagrangian) NewLagrangianHessian() *linalg.Sparse { return l.prepare().newHessian() }

// LagrangianHessian writes σ∇²f(x) + Σ λ_i ∇²c_i(x) to the values of a matrix from NewLagrangianHessian.
func (l *Lagrangian) LagrangianHessian(hess *linalg.Sparse, x []float64, sigma float64, lambda []float64) {
	s := l.prepare()
	l.sigma[0] = sigma
	bind(s.machine, "lambda", l.lambda, lambda)
	s.hessian(hess, x)
}
