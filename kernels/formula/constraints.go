package formula

import (
	"math"
	"slices"

	"github.com/optsweep/optsweep/kernels/formula/internal/lower"
	"github.com/optsweep/optsweep/kernels/formula/internal/syntax"
	"github.com/optsweep/optsweep/kernels/linalg"
)

// Constraints is a compiled system lower ≤ c(x) ≤ upper. It has the methods of Constrainer in kernels/problem, which
// says nothing of the ranges: a caller must pass on those of inequalities.
//
// As with a Function, only one goroutine may use it at a time, and only the first Jacobian allocates.
type Constraints struct {
	system       *system
	lower, upper []float64 // nil while there is no inequality
}

// ConstraintSummary describes a system of constraints.
type ConstraintSummary struct {
	Rows int
	// Equalities and Inequalities count the rows of each kind. A range whose ends are equal is an equality.
	Equalities, Inequalities int
}

// CompileConstraints returns the system whose rows are those of the sources, in order. A source is
//
//   - an equation "left = right", whose row is left - right, or an expression, which is to be zero;
//   - an inequality with "<=" or ">=", whose row is the side that depends on x, or left - right if both do;
//   - a range "lower <= row <= upper"; or
//   - a family of one of those, such as "for i=1..n-1: x[i+1] = 2*x[i]" or "for i=1..3, j=1..i: u[i,j] >= 0".
func (s *Scope) CompileConstraints(sources []string) (*Constraints, error) {
	return compiled(s.readConstraints(sources, true))
}

// CheckConstraints describes the system, or returns the error that CompileConstraints would, without building code.
func (s *Scope) CheckConstraints(sources []string) (ConstraintSummary, error) {
	c, err := s.readConstraints(sources, true)
	if err != nil {
		return ConstraintSummary{}, err
	}
	summary := ConstraintSummary{Rows: c.system.count}
	for k := range c.lower {
		if c.lower[k] != c.upper[k] {
			summary.Inequalities++
		}
	}
	summary.Equalities = summary.Rows - summary.Inequalities
	return summary, nil
}

func compiled(c *Constraints, err error) (*Constraints, error) {
	if err == nil {
		c.system.compile()
	}
	return c, err
}

func (s *Scope) readConstraints(sources []string, inequalities bool) (*Constraints, error) {
	names, err := s.resolve()
	if err != nil {
		return nil, err
	}
	c := &Constraints{system: newSystem(names)}
	for k, source := range sources {
		err := located(place{Source: source, Constraint: k + 1}, func() {
			f, first := syntax.Parse(source, syntax.Constraint, names.Symbols), c.system.count
			if f.Inequality() && !inequalities {
				syntax.Fail(f.Relation, "only equality constraints are supported by this function; a Scope takes inequalities")
			}
			c.system.add(f, "constraints")
			if f.Inequality() {
				c.addRanges(names, f, first)
			}
		})
		if err != nil {
			return nil, err
		}
	}
	if c.lower != nil {
		c.padRanges(c.system.count)
	}
	return c, nil
}

// padRanges gives the equations among the first rows their ranges.
func (s *Constraints) padRanges(rows int) {
	s.lower = append(s.lower, make([]float64, rows-len(s.lower))...)
	s.upper = append(s.upper, make([]float64, rows-len(s.upper))...)
}

// addRanges works out the ranges of an inequality, whose rows are those from first on.
func (s *Constraints) addRanges(names *resolved, f *syntax.Formula, first int) {
	count := s.system.count - first
	limits := func(e *syntax.Expr, open float64) []float64 {
		if e == nil || count == 0 {
			return slices.Repeat([]float64{open}, count)
		}
		context := names.newContext()
		return evaluate(context.Graph, context.Lower(&syntax.Formula{Body: e, Family: f.Family}, lower.Options{}))
	}
	least, greatest := limits(f.Lower, math.Inf(-1)), limits(f.Upper, math.Inf(1))
	for k := range count {
		switch possible := least[k] <= greatest[k] && least[k] < math.Inf(1) && greatest[k] > math.Inf(-1); {
		case possible:
		case f.Family == nil:
			syntax.Fail(f.Relation, "the range is %v to %v, and holds no number", least[k], greatest[k])
		default:
			syntax.Fail(f.Relation, "the range of member %d of the family is %v to %v, and holds no number", k+1, least[k], greatest[k])
		}
	}
	s.padRanges(first)
	s.lower, s.upper = append(s.lower, least...), append(s.upper, greatest...)
}

// NumConstraints returns the number of rows.
func (s *Constraints) NumConstraints() int { return s.system.count }

// Ranges returns the least and greatest value of each row, infinite on an open side and 0 for an equation. Both are
// nil if all rows are equations. The caller must not change them.
func (s *Constraints) Ranges() (least, greatest []float64) { return s.lower, s.upper }

// SetCheckpoint is as for a Function.
func (s *Constraints) SetCheckpoint(checkpoint func()) { s.system.machine.Checkpoint = checkpoint }

// Constraints writes c(x) to c.
func (s *Constraints) Constraints(c, x []float64) { s.system.values("c", c, x) }

// JacobianTerms returns how many terms add up to the Jacobian's entries, without finding those.
func (s *Constraints) JacobianTerms() int { return s.system.contributions }

// NewJacobian returns a zero matrix, one row a constraint, with every entry that can be non-zero.
func (s *Constraints) NewJacobian() *linalg.Sparse { return s.system.newJacobian() }

// Jacobian writes the derivatives of c at x to the values of a matrix from NewJacobian.
func (s *Constraints) Jacobian(jac *linalg.Sparse, x []float64) { s.system.derivatives(jac, x) }
