package minimize

import (
	"github.com/optsweep/optsweep/kernels/option"
	"github.com/optsweep/optsweep/kernels/vec"
)

func init() {
	register(Method{
		Name: "gradient", Family: familyGradient,
		Summary: "Steepest descent, with a fixed, variable, optimal or inexact step.",
		Formula: "x₊ = x - t P⁻¹g, with t from the line search and P = I unless preconditioned",
		Cost:    "O(n) work and memory, besides the preconditioner's.",
		Advice: "Choose it as the baseline: its iterations grow in proportion to the condition number. The textbook " +
			"forms are `line_search: {rule: fixed, first: t}`, `halving` for the variable step, and `exact` for the " +
			"optimal step. With `first: auto` a search starts from the step that would have been optimal last time, " +
			"which breaks the zigzag. `ic0_shift` is the share of its diagonal added to the Hessian to factor it.",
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
	slope          float64 // along d, where it was set
	proposal       float64 // the next first trial, or 0 before there is one
}

func newSteepest(r *run, options Options) (*steepest, error) {
	searcher, err := newSearcher(r, options)
	return &steepest{searcher: searcher, preconditioner: &preconditioner{}, d: make([]float64, r.n)}, err
}

// aim sets the direction and its slope at r.at, and returns a first trial.
func (m *steepest) aim(r *run) float64 {
	vec.Neg(m.d, r.at.g)
	if !m.preconditioner.identity() {
		m.preconditioner.apply(m.d, m.d)
	}
	m.slope = vec.Dot(r.at.g, m.d)
	if m.proposal == 0 {
		return blindStep(r, m.d)
	}
	return m.proposal
}

func (m *steepest) step(r *run) error {
	guess := m.aim(r)
	if err := m.searcher.search(m.d, m.slope, guess); err != nil {
		return err
	}
	// The slopes at both ends of the step place the minimum of a parabola.
	m.proposal = r.stepLength * m.slope / (m.slope - vec.Dot(r.at.g, m.d))
	if !(m.proposal > 0 && finite(m.proposal)) {
		m.proposal = 2 * r.stepLength
	}
	return nil
}
