package minimize

import (
	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/option"
	"github.com/optsweep/optsweep/kernels/vec"
)

func init() {
	register(Method{
		Name: "gradient", Family: familyGradient,
		Summary: "Steepest descent, with a fixed, variable, optimal or inexact step.",
		Formula: "x₊ = x - t P⁻¹g, with t from the line search and P = I unless preconditioned",
		Cost:    "O(n) work and memory, besides the preconditioner's.",
		Advice: "Choose it as the baseline: its iterations grow in proportion to the condition number. The textbook forms are " +
			"`line_search: {rule: fixed, first: t}`, `halving` for the variable step, and `exact` for the optimal step. " +
			"With `first: auto` a search starts from the step that would have been optimal last time, which breaks the " +
			"zigzag. `ic0_shift` is the multiple of its diagonal that had to be added to the Hessian to factor it.",
		Options:  []option.Spec{preconditionerOption(), lineSearchOption("hager-zhang", nil)},
		Counters: []string{"ic0_shift"},
		build: func(r *run, options Options) (stepper, error) {
			m, err := newSteepest(r, options)
			if err == nil {
				m.preconditioner, err = newPreconditioner(r, options)
			}
			return m, err
		},
	})
}

// steepest takes steps against the gradient (Cauchy, 1847), as a method and as a part of others.
type steepest struct {
	searcher       *searcher
	preconditioner *preconditioner
	d              []float64
	proposal       float64 // the next first trial, or 0 before there is one
}

func newSteepest(r *run, options Options) (*steepest, error) {
	searcher, err := newSearcher(r)
	return &steepest{searcher: searcher, preconditioner: &preconditioner{}, d: r.vectors(1)[0]}, err
}

func (m *steepest) step(r *run) error { return m.advance(r, knownBoth) }

// advance takes one step. At the new point it evaluates what want names, if the rule has not.
func (m *steepest) advance(r *run, want known) error {
	vec.Neg(m.d, r.at.g)
	if !m.preconditioner.identity() {
		m.preconditioner.apply(m.d, m.d)
	}
	if m.proposal == 0 {
		m.proposal = firstTrialStep(r, m.d)
	}
	slope := vec.Dot(r.at.g, m.d)
	step, err := m.searcher.find(m.d, slope, m.proposal)
	if err != nil {
		return err
	}
	if step, err = m.searcher.finish(step, want); err != nil {
		return err
	}
	line := &m.searcher.line
	m.proposal = 2 * step
	if line.has&knownGradient != 0 {
		// The slopes at both ends of the step place the minimum of a parabola.
		if vertex := step * slope / (slope - vec.Dot(r.trial.g, m.d)); vertex > 0 && scalar.Finite(vertex) {
			m.proposal = vertex
		}
	}
	return r.accept(line.has, step)
}

// prepareSearch reports whether a search can start from a point that the loop has not judged, and readies it for one.
func prepareSearch(p *point) bool {
	p.gradientNorm = vec.Norm(p.g)
	return scalar.Finite(p.f) && scalar.Finite(p.gradientNorm)
}
