package sif

import (
	"errors"
	"fmt"
	"slices"

	"github.com/optsweep/optsweep/internal/sif/internal/decode"
	"github.com/optsweep/optsweep/internal/sif/internal/shape"
	"github.com/optsweep/optsweep/kernels/formula"
	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/problem"
)

func (s *Source) compile(p *decode.Problem) (*problem.Model, error) {
	written, err := shape.Write(p)
	if err != nil {
		return nil, err
	}
	f, err := written.Scope.Compile(written.Objective)
	if err != nil {
		return nil, beyondLimit(err)
	}
	m := &problem.Model{Problem: f}
	if hasBounds(p) {
		m.Lower, m.Upper = p.Lower, p.Upper
	}
	if count := shape.SumOfSquares(p); count > 0 {
		m.Residuals = &residuals{source: s, count: count}
	}
	if len(written.Rows) == 0 {
		return m, nil
	}
	c, err := written.Scope.CompileConstraints(written.Rows)
	if err != nil {
		return nil, beyondLimit(err)
	}
	m.Constraints, m.Lagrangian = inFileOrder(c, written.Order), formula.NewLagrangian(f, c)
	if !slices.IsSorted(written.Order) {
		m.Lagrangian = &reorderedLagrangian{m.Lagrangian, written.Order, make([]float64, len(written.Order))}
	}
	if s.Summary.Features.Has(problem.Inequalities) {
		for _, g := range p.Groups {
			if g.Kind != 'N' {
				m.ConstraintLower, m.ConstraintUpper = append(m.ConstraintLower, g.Lower), append(m.ConstraintUpper, g.Upper)
			}
		}
	}
	return m, nil
}

// beyondLimit words an error of the compiler. The user never saw the formula, so it is not quoted.
func beyondLimit(err error) error {
	if mistake, ok := errors.AsType[*formula.Error](err); ok {
		return fmt.Errorf("the problem cannot be compiled: %s", mistake.Cause)
	}
	return err
}

// residuals are the roots of the groups of f. Few methods want them, so they are compiled on first use.
type residuals struct {
	source     *Source
	count      int
	rows       problem.Constrainer
	checkpoint func()
}

func (r *residuals) compiled() problem.Constrainer {
	if r.rows != nil {
		return r.rows
	}
	rows, err := r.compile()
	if err != nil {
		panic(fmt.Errorf("the residuals of a SIF file whose sum of squares has been compiled: %w", err))
	}
	r.rows = rows
	r.SetCheckpoint(r.checkpoint)
	return r.rows
}

func (r *residuals) compile() (problem.Constrainer, error) {
	p, err := r.source.decode(r.source.N)
	if err != nil {
		return nil, err
	}
	written, err := shape.Residuals(p)
	if err != nil {
		return nil, err
	}
	rows, err := written.Scope.CompileConstraints(written.Rows)
	if err != nil {
		return nil, beyondLimit(err)
	}
	return inFileOrder(rows, written.Order), nil
}

func (r *residuals) SetCheckpoint(checkpoint func()) {
	r.checkpoint = checkpoint
	if r.rows != nil {
		r.rows.(problem.Checkpointer).SetCheckpoint(checkpoint)
	}
}

func (r *residuals) NumResiduals() int                   { return r.count }
func (r *residuals) Residuals(values, x []float64)       { r.compiled().Constraints(values, x) }
func (r *residuals) NewResidualJacobian() *linalg.Sparse { return r.compiled().NewJacobian() }

func (r *residuals) JacobianTerms() int { return r.compiled().(problem.JacobianSizer).JacobianTerms() }

func (r *residuals) ResidualJacobian(jac *linalg.Sparse, x []float64) { r.compiled().Jacobian(jac, x) }
