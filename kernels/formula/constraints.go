package formula

import (
	"github.com/optsweep/optsweep/kernels/formula/internal/derive"
	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
	"github.com/optsweep/optsweep/kernels/formula/internal/lower"
	"github.com/optsweep/optsweep/kernels/formula/internal/machine"
	"github.com/optsweep/optsweep/kernels/formula/internal/sparsity"
	"github.com/optsweep/optsweep/kernels/formula/internal/syntax"
	"github.com/optsweep/optsweep/kernels/linalg"
)

// maxContributions bounds the number of terms in a Jacobian, and so of its entries. Their places fit an int32.
const maxContributions = 200_000_000

// Constraints is a compiled system of equations c(x) = 0. It has the methods of Constrainer in kernels/problem.
//
// As with a Function, only one goroutine may use it at a time, and only the first Jacobian allocates.
type Constraints struct {
	count           int
	x, c, entries   *ir.Array
	valueSteps      []ir.Step
	rows            []sparsity.Rows
	machine         *machine.Machine
	value, jacobian *machine.Program
	pattern         sparsity.Pattern
}

// CompileConstraints returns the system whose rows are those of the sources, in order. A source is an equation
// "left = right", whose row is left - right; an expression, which is to be zero; or a family of either, such as
// "for i=1..n-1: x[i+1] = 2*x[i]".
func CompileConstraints(sources []string, n int, data Data) (*Constraints, error) {
	s, err := readConstraints(sources, n, data)
	if err != nil {
		return nil, err
	}
	s.value = s.machine.Compile(s.valueSteps)
	return s, nil
}

// CheckConstraints returns the number of rows or the error that CompileConstraints would, without building code.
func CheckConstraints(sources []string, n int, data Data) (rows int, err error) {
	s, err := readConstraints(sources, n, data)
	if err != nil {
		return 0, err
	}
	return s.count, nil
}

func readConstraints(sources []string, n int, data Data) (*Constraints, error) {
	c, err := newContext(n, data)
	if err != nil {
		return nil, err
	}
	g := c.Graph
	s := &Constraints{x: c.X, c: boundArray(g, 0), entries: boundArray(g, 0), machine: machine.New(g)}
	contributions := 0
	for k, source := range sources {
		err := located(source, k+1, func() {
			f := syntax.Parse(source, syntax.Constraint, data)
			model := c.Lower(f, lower.Options{Output: s.c, Offset: s.count})
			s.valueSteps = append(s.valueSteps, model.Steps...)
			rows := sparsity.Rows{First: s.count, Family: f.From != nil}
			if s.count += model.Result().Domain.Count(); s.count > MaxDim {
				syntax.Fail(0, "this brings the constraints to %d: the limit is %d", s.count, MaxDim)
			}
			if rows.Family {
				model = c.Lower(f, lower.Options{Output: s.c, Apart: true})
			}
			rows.Steps = derive.Gradient(g, model, s.x, s.entries)
			if contributions += rows.Contributions(s.entries); contributions > maxContributions {
				syntax.Fail(0, "this brings the Jacobian to %d terms at n = %d: the limit is %d", contributions, n, maxContributions)
			}
			s.rows = append(s.rows, rows)
		})
		if err != nil {
			return nil, err
		}
	}
	return s, nil
}

// NumConstraints returns the number of rows.
func (s *Constraints) NumConstraints() int { return s.count }

// SetCheckpoint is as for a Function.
func (s *Constraints) SetCheckpoint(checkpoint func()) { s.machine.Checkpoint = checkpoint }

// Constraints writes c(x) to c.
func (s *Constraints) Constraints(c, x []float64) {
	mustHave("x", x, s.x.Len)
	mustHave("c", c, s.count)
	s.machine.Bind(s.x, x)
	s.machine.Bind(s.c, c)
	s.value.Run()
}

func (s *Constraints) prepareJacobian() {
	if s.jacobian == nil {
		var steps []ir.Step
		s.pattern, steps = sparsity.Jacobian(s.rows, s.count, s.entries)
		s.jacobian = s.machine.Compile(steps)
	}
}

// NewJacobian returns a zero matrix, one row a constraint, with every entry that can be non-zero.
func (s *Constraints) NewJacobian() *linalg.Sparse {
	s.prepareJacobian()
	return s.pattern.Matrix(s.x.Len)
}

// Jacobian writes the derivatives of c at x to the values of a matrix from NewJacobian.
func (s *Constraints) Jacobian(jac *linalg.Sparse, x []float64) {
	s.prepareJacobian()
	mustHave("x", x, s.x.Len)
	mustHave("jac.Values", jac.Values, len(s.pattern.Columns))
	s.machine.Bind(s.x, x)
	s.machine.Bind(s.entries, jac.Values)
	clear(jac.Values)
	s.jacobian.Run()
}
