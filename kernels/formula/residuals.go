package formula

import (
	"errors"

	"github.com/optsweep/optsweep/kernels/formula/internal/syntax"
	"github.com/optsweep/optsweep/kernels/linalg"
)

// LeastSquares is a Function that is a sum of squared residuals. It also has the methods of Residualer in
// kernels/problem.
type LeastSquares struct {
	*Function
	system *system
}

// CompileResiduals returns the sum of the squares of the sources' rows. A source is an expression, an equation
// "left = right", whose residual is left - right, or a family of either, such as "for i=1..rows: y[i] - a*t[i]".
func (s *Scope) CompileResiduals(sources []string) (*LeastSquares, error) {
	rows, o, err := s.readResiduals(sources)
	if err != nil {
		return nil, err
	}
	rows.compile()
	return &LeastSquares{Function: o.compile(), system: rows}, nil
}

// CheckResiduals returns the number of residuals or the error that CompileResiduals would, without building code.
func (s *Scope) CheckResiduals(sources []string) (count int, err error) {
	rows, _, err := s.readResiduals(sources)
	if err != nil {
		return 0, err
	}
	return rows.count, nil
}

func (s *Scope) readResiduals(sources []string) (*system, *objective, error) {
	names, err := s.resolve()
	if err != nil {
		return nil, nil, err
	}
	if len(sources) == 0 {
		return nil, nil, errors.New("there are no residuals")
	}
	rows := newSystem(names)
	var total *syntax.Expr
	for k, source := range sources {
		err := located(place{Source: source, Residual: k + 1}, func() {
			f := syntax.Parse(source, syntax.Residual, names.Symbols)
			rows.add(f, "residuals")
			if k == 0 {
				total = f.SumOfSquares()
			} else {
				total = syntax.Apply("+", syntax.Span{End: total.End + len(source)}, total, f.SumOfSquares())
			}
		})
		if err != nil {
			return nil, nil, err
		}
	}
	// Each source has passed by itself, so only a limit on the whole can fail now.
	var o *objective
	if mistake := syntax.Catch(func() { o = names.objective(total) }); mistake != nil {
		return nil, nil, &Error{Source: sources[0], Residual: 1, Cause: "in the sum of the squares, " + mistake.Cause}
	}
	return rows, o, nil
}

// SetCheckpoint is as for a Function.
func (f *LeastSquares) SetCheckpoint(checkpoint func()) {
	f.Function.SetCheckpoint(checkpoint)
	f.system.machine.Checkpoint = checkpoint
}

// NumResiduals returns the length of r.
func (f *LeastSquares) NumResiduals() int { return f.system.count }

// Residuals writes r(x) to r.
func (f *LeastSquares) Residuals(r, x []float64) { f.system.values("r", r, x) }

// JacobianTerms returns how many terms add up to the Jacobian's entries, without finding those.
func (f *LeastSquares) JacobianTerms() int { return f.system.contributions }

// NewResidualJacobian returns a zero matrix, one row a residual, with every entry that can be non-zero.
func (f *LeastSquares) NewResidualJacobian() *linalg.Sparse { return f.system.newJacobian() }

// ResidualJacobian writes the derivatives of r at x to the values of a matrix from NewResidualJacobian.
func (f *LeastSquares) ResidualJacobian(jac *linalg.Sparse, x []float64) {
	f.system.derivatives(jac, x)
}
