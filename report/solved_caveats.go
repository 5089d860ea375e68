package report

import (
	"math"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/internal/stoprule"
)

// The caveats here say where the count of solved instances may not mean what it seems to.

// instancesWith counts the instances on which some run has a property, and names the first problem among them.
func (c *Comparison) instancesWith(has func(run int, outcome Outcome, t *target) bool) (count int, such string) {
	for i, instance := range c.Instances {
		for s := range c.Solvers {
			if has(c.runs[c.index(i, s)], c.Outcome(i, s), &c.targets[i]) {
				count++
				if such == "" || instance.Problem < such {
					such = instance.Problem
				}
				break
			}
		}
	}
	return count, such
}

// describe gives a count of instances with an example.
func describe(count int, such string) string {
	if count == 1 {
		return "1 instance of " + such
	}
	return display.Plural(count, "instance") + ", such as " + such + ","
}

func (c *Comparison) uncomparedValues() caveat {
	lacking := c.solversWith(func(run int) bool { return c.table.status(run) == Converged && math.IsNaN(c.judge.f.at(run)) })
	switch {
	case len(lacking) == 0:
	case c.judge.f == nil:
		return warn("Final values were not compared, since the results have none: a solver that stopped early at a worse point " +
			"counts as having solved its instance. If a column holds them, name it with --column f=HEADING.")
	default:
		return warn("Final values were not compared for runs of %s that have none.", list(lacking, "and"))
	}
	if c.SolvedBy != ByStop && c.SolvedBy != ByOptimum {
		return caveat{}
	}
	count, _ := c.instancesWith(func(run int, outcome Outcome, t *target) bool {
		return outcome == Solved && c.judge.outcome(ByBest, run, t) != Solved
	})
	if count == 0 {
		return caveat{}
	}
	return warn("Final values were not compared with each other under the rule %q. On %s a run counts as solved that the rule %q would not accept.",
		c.SolvedBy, display.Plural(count, "instance"), ByBest)
}

// withWrongDerivative returns the instances on which some run, compared or not, found the problem's derivatives wrong.
// That explains a run that stopped short there, so the problem's scale is not to be blamed.
func (t *runTable) withWrongDerivative() map[int32]bool {
	wrong := map[int32]bool{}
	for _, run := range t.runs {
		if run.wrongDerivative {
			wrong[run.instance] = true
		}
	}
	return wrong
}

func (c *Comparison) wrongDerivatives() caveat {
	wrong := c.table.withWrongDerivative()
	count, such := c.instancesWith(func(run int, _ Outcome, _ *target) bool { return wrong[c.table.runs[run].instance] })
	if count == 0 {
		return caveat{}
	}
	return warn("On %s %s, so a run may stall, or meet the stop rule short of a minimum. The column message says which derivative to correct.",
		describe(count, such), stoprule.WrongDerivative)
}

// tinyValues reports a run that met an absolute bound on the gradient that is no test for its problem: the gradient
// was still large beside the whole fall in f.
func (j *judge) tinyValues(run int, t *target) bool {
	bound := j.gradientBound(run)
	if j.conditionsOf(run).Stop == "" {
		bound = stoprule.DefaultGradient
	}
	gradient := j.gradient.at(run)
	if j.status(run) != Converged || !(gradient <= bound) || j.atMinimum(run, t) {
		return false
	}
	if t.constrained {
		return j.stoodStill(run, t) || math.Abs(t.start) < closeness && t.start != 0 && j.outcome(ByBest, run, t) == Elsewhere
	}
	doubted := math.IsNaN(t.optimum) || j.outcome(ByBest, run, t) == Elsewhere
	return doubted && gradient > 1e-2*(t.start-t.best(t.found)) && math.Abs(t.start) < 1
}

func (c *Comparison) tinyValues() caveat {
	wrong := c.table.withWrongDerivative()
	count, such := c.instancesWith(func(run int, _ Outcome, t *target) bool {
		return c.judge.tinyValues(run, t) && !wrong[c.table.runs[run].instance]
	})
	if count == 0 {
		return caveat{}
	}
	return warn("On %s %s: its values are so small that the gradient meets the bound far from a minimum. "+
		"Write %s in its place, or scale f up.", describe(count, such), stoprule.BadScale, stoprule.ForTinyValues)
}

// hugeValues leaves the bound to the rows' messages, since only a run knows one that is in reach but not too loose.
func (c *Comparison) hugeValues() caveat {
	count, such := c.instancesWith(func(run int, _ Outcome, _ *target) bool {
		return c.table.atFloor(run) && c.judge.gradientBound(run) > 0
	})
	if count == 0 {
		return caveat{}
	}
	found := warn("On %s %s: rounding keeps the gradient above the bound, even at a minimum.", describe(count, such), stoprule.BadScale)
	if c.SolvedBy == ByStop || c.SolvedBy == ByOptimum {
		found.warning += " Under this rule such runs, which are at_floor, count as failures."
	}
	if rule, advised := c.advisedRule(such); advised {
		found.warning += " The message of each such row says what to write, such as " + rule.String() + "."
	}
	return found
}

// advisedRule chooses among the rules that a problem's runs at the floor propose: a relative one before an absolute
// one, and then the loosest, which the most runs would have met.
func (c *Comparison) advisedRule(problem string) (chosen stoprule.Rule, found bool) {
	loosest := 0.0
	for k, run := range c.runs {
		if !c.table.atFloor(run) || c.Instances[k/len(c.Solvers)].Problem != problem {
			continue
		}
		rule, bound, advised := stoprule.Advised(c.table.run(run).Message)
		if advised && (rule.Key > chosen.Key || rule.Key == chosen.Key && bound > loosest) {
			chosen, loosest, found = rule, bound, true
		}
	}
	return chosen, found
}

// unconfirmedBest finds instances whose best known value no run has shown to be a minimum.
func (c *Comparison) unconfirmedBest() caveat {
	if c.SolvedBy != ByBest {
		return caveat{}
	}
	j, unfinished, steep := c.judge, 0, 0
	for i := range c.Instances {
		t, outcomes := &c.targets[i], c.outcomes[i*len(c.Solvers):][:len(c.Solvers)]
		if !math.IsNaN(t.optimum) || t.short {
			continue
		}
		var solved, stationary, beaten bool
		for s, outcome := range outcomes {
			run := c.runs[c.index(i, s)]
			flat := j.atFloor(run) || !(j.gradient.at(run) > 1e-2*max(1, math.Abs(j.f.at(run))))
			stop := j.conditionsOf(run).Stop
			byMoves := strings.Contains(stop, "step=") || strings.Contains(stop, "f_change=")
			solved = solved || outcome == Solved
			stationary = stationary || outcome == Solved && (flat || !byMoves)
			beaten = beaten || outcome == Elsewhere && !j.isClose(run, t, t.found)
		}
		if solved && !stationary {
			steep++
		} else if !solved && beaten {
			unfinished++
		}
	}
	var found caveat
	if unfinished > 0 {
		found = warn("On %s the best f comes from a run that did not converge or is not compared, so those that converged "+
			"to a worse one have not solved it. ", display.Plural(unfinished, "instance"))
	}
	if steep > 0 {
		found.warning += warn("On %s the best known f may be no minimum: the runs that reached it stopped on a small step or change "+
			"of f, with a large gradient. Give stop a gradient alone, or the problem its optimum.", display.Plural(steep, "instance")).warning
	}
	return found
}

func (c *Comparison) stoppedShort() caveat {
	wrong := c.table.withWrongDerivative()
	count, such := c.instancesWith(func(run int, _ Outcome, t *target) bool { return t.short && !wrong[c.table.runs[run].instance] })
	if count == 0 {
		return caveat{}
	}
	return warn("On %s even the best run met the stop rule short of a minimum: the column better_f has a better value from beside its point. "+
		"If the gradient is 0 there, choose another start. Otherwise %s in its place.", describe(count, such), stoprule.ForTinyValues.Advice())
}

func (c *Comparison) judgedUnderNoise() caveat {
	failing := c.solversWith(func(run int) bool {
		return c.table.conditionsOf(run).Noise != "" && c.judge.ran(run) && !c.judge.settled(run)
	})
	if c.SolvedBy == ByValue || len(failing) == 0 {
		return caveat{}
	}
	return warn("Under noise a solver may come close to the best f and never meet the stop rule, which is tested on the exact numbers. " +
		"To judge all by f alone, give --solved-by value.")
}

func (c *Comparison) unbounded() caveat {
	count, such := c.instancesWith(func(_ int, _ Outcome, t *target) bool { return t.unbounded && math.IsNaN(t.optimum) })
	if count == 0 || c.SolvedBy != ByBest {
		return caveat{}
	}
	return warn("On %s some run found f to be unbounded, so the best known f there is only a local minimum.", describe(count, such))
}

func (c *Comparison) judgedByGradient() caveat {
	if c.SolvedBy == ByValue {
		return caveat{}
	}
	free := c.derivativeFree()
	failing := c.solversWith(func(run int) bool { return c.judge.ran(run) && !c.judge.settled(run) })
	free = slices.DeleteFunc(free, func(solver string) bool { return !slices.Contains(failing, solver) })
	if len(free) == 0 {
		return caveat{}
	}
	return warn("A solver that uses no derivatives, such as %s, may reach the best f and never meet the stop rule. "+
		"To judge all by f alone, give --solved-by value.", free[0])
}

// costsToLevel says where a cost under ByValue is not exactly that up to the level.
func (c *Comparison) costsToLevel() caveat {
	if c.SolvedBy != ByValue || c.Measure.isAccuracy() {
		return caveat{}
	}
	whole := 0
	for k, outcome := range c.outcomes {
		if outcome == Solved && math.IsNaN(c.toLevel[k]) {
			whole++
		}
	}
	switch {
	case whole > 0:
		return warn("The cost of %s is that of the whole run, for want of a history. A run's folder or JSON Lines has histories.",
			display.Plural(whole, "solved run"))
	case c.Measure.Name != "evaluations" && (c.Measure.Name != "f_evals" || !c.noneUsesDerivatives()):
		return warn("Only evaluations are recorded along a run, so %s up to the level is estimated in proportion to them.", c.Measure.Name)
	}
	return caveat{}
}
