package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/optsweep/optsweep/internal/display"
)

// Rule says when a run has solved its instance. The empty Rule is ByValue when no solver uses derivatives, and
// otherwise ByBest.
type Rule string

// The rules.
const (
	// ByBest wants a run that converged or is AtFloor, at a feasible point whose f is close to the best known: the
	// optimum, or else the best that any run of that problem, parameters and size found from the same start.
	ByBest Rule = "best"
	// ByStop wants a run that converged, wherever.
	ByStop Rule = "stop"
	// ByValue wants a run of any status that reached the level of the data profile. Its cost is that up to then.
	ByValue Rule = "value"
	// ByOptimum wants a run that converged, and at most 1e-4·max(1, |optimum|) above the optimum if that is known.
	ByOptimum Rule = "optimum"
)

// Rules returns the names of the rules.
func Rules() []string {
	return []string{string(ByBest), string(ByStop), string(ByValue), string(ByOptimum)}
}

// DefaultTolerance is that of the rule ByValue, unless Options give another.
const DefaultTolerance = 1e-3

// Outcome sorts runs by what they achieved. Only a Solved run has a finite cost.
type Outcome uint8

// The outcomes.
const (
	// Solved is a run that met the Rule.
	Solved Outcome = iota
	// Elsewhere is a run that converged or is AtFloor, but at a point that the Rule does not accept.
	Elsewhere
	// Failed is a run that ended in any other way but the next two.
	Failed
	// Skipped is a pairing of solver and problem that could not run.
	Skipped
	// Errored is a run that itself failed, for instance by crashing.
	Errored
)

func (o Outcome) String() string {
	return [...]string{"solved", "elsewhere", "failed", "skipped", "error"}[min(o, Errored)]
}

func (o Outcome) converged() bool { return o == Solved || o == Elsewhere }

// Outcome returns what the run achieved under ByBest, with no other run to go by.
func (r Run) Outcome() Outcome {
	var alone Results
	r.Problem, r.Solver, r.Trace, r.X = "problem", "solver", nil, nil
	_ = alone.Add(r) // it has its names, and is the first
	j := newJudge(&alone.runTable)
	return j.outcome(ByBest, 0, &j.targets(nil)[0])
}

// Criterion says in a sentence what it took to solve an instance. Every format shows these words.
func (c *Comparison) Criterion() string {
	if c.judge.f == nil && c.SolvedBy != ByValue {
		return "Solved: converged."
	}
	switch c.SolvedBy {
	case ByStop:
		return "Solved: converged, wherever."
	case ByValue:
		return fmt.Sprintf("Solved: came within %g of the way from the start's f to the best known, at a feasible point; "+
			"the cost is that up to then.", c.tolerance)
	case ByOptimum:
		return "Solved: converged, and close to the optimum if that is known."
	}
	return "Solved: converged or at the floor of rounding, with a feasible f close to the best known."
}

// Meaning explains an outcome that its name does not, in the words that every format shows.
func (o Outcome) Meaning() string {
	if o == Elsewhere {
		return "Elsewhere: converged, but not at the best known f."
	}
	return ""
}

func (c *Comparison) chooseRule(options Options) error {
	c.SolvedBy, c.tolerance = options.SolvedBy, options.Tolerance
	if c.tolerance == 0 {
		c.tolerance = DefaultTolerance
	}
	if err := checkTolerance(c.tolerance); err != nil {
		return err
	}
	hasStarts := slices.ContainsFunc(c.runs, func(run int) bool {
		return !math.IsNaN(c.judge.startF.at(run)) || c.table.runs[run].detail.hasHistory()
	})
	switch {
	case c.SolvedBy == ByValue && c.gradient != 0:
		return fmt.Errorf("the rule %q goes by f alone, so it takes no gradient", ByValue)
	case c.SolvedBy == "" && c.gradient == 0 && hasStarts && c.noneUsesDerivatives():
		c.SolvedBy = ByValue
	case c.SolvedBy == "":
		c.SolvedBy = ByBest
	case c.SolvedBy == ByValue && !hasStarts && len(c.Instances) > 0:
		return fmt.Errorf("the rule %q needs f at the start, and no run has start_f or a history", ByValue)
	}
	if err := display.CheckChoice(string(c.SolvedBy), Rules()); err != nil {
		return fmt.Errorf("the rule %q: %w", c.SolvedBy, err)
	}
	return nil
}

func checkTolerance(tolerance float64) error {
	if !(tolerance > 0 && tolerance < 1) {
		return fmt.Errorf("tolerance %g: want a number between 0 and 1", tolerance)
	}
	return nil
}

func (c *Comparison) noneUsesDerivatives() bool {
	ran := c.solversWith(func(run int) bool { return c.judge.ran(run) })
	return len(ran) > 0 && len(c.derivativeFree()) == len(ran)
}

// derivativeFree returns the solvers that ran, and are known to have asked for values alone.
func (c *Comparison) derivativeFree() []string {
	figures := c.table.figures
	values, gradients, hessians := figures["f_evals"], figures["g_evals"], figures["h_evals"]
	others := c.solversWith(func(run int) bool { return c.judge.ran(run) && (gradients.at(run) != 0 || hessians.at(run) > 0) })
	searched := c.solversWith(func(run int) bool { return values.at(run) > 0 })
	return slices.DeleteFunc(searched, func(solver string) bool { return slices.Contains(others, solver) })
}

// solversWith returns the solvers of which some run has a property.
func (c *Comparison) solversWith(has func(run int) bool) (solvers []string) {
	for s, solver := range c.Solvers {
		for k := s; k < len(c.runs); k += len(c.Solvers) {
			if has(c.runs[k]) {
				solvers = append(solvers, solver)
				break
			}
		}
	}
	return solvers
}

// findOutcomes applies the rule to every run.
func (c *Comparison) findOutcomes() {
	width := len(c.Solvers)
	c.outcomes = make([]Outcome, len(c.runs))
	if c.SolvedBy == ByValue {
		c.toLevel = make([]float64, len(c.runs))
	}
	for i := range c.Instances {
		for k := i * width; k < (i+1)*width; k++ {
			if c.SolvedBy == ByValue {
				c.outcomes[k], c.toLevel[k] = c.judge.outcomeByValue(c.runs[k], &c.targets[i], c.tolerance)
			} else {
				c.outcomes[k] = c.judge.outcome(c.SolvedBy, c.runs[k], &c.targets[i])
			}
		}
		if !slices.Contains(c.outcomes[i*width:][:width], Solved) {
			c.Unsolved++
		}
	}
}

// EvaluationsToLevel returns the evaluations after which a run had solved its instance under ByValue. It is NaN for
// any other run, and where that is not known.
func (c *Comparison) EvaluationsToLevel(instance, solver int) float64 {
	if c.toLevel == nil {
		return math.NaN()
	}
	return c.toLevel[c.index(instance, solver)]
}
