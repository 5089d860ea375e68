package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/internal/display"
)

// caveat is something that weakens a comparison. If it would make any verdict mislead, reason completes the sentence
// "There is no verdict, since".
type caveat struct{ warning, reason string }

func warn(format string, args ...any) caveat { return caveat{warning: fmt.Sprintf(format, args...)} }

// firstPair returns the first two runs of one instance that ran and have a property, and the number of instances that
// have such a pair. Only runs that are known are set beside each other.
func (c *Comparison) firstPair(known func(run int) bool, differ func(a, b int) bool) (first [2]int, instances int) {
	for i := range c.Instances {
		runs := c.runs[i*len(c.Solvers):][:len(c.Solvers)]
		s := slices.IndexFunc(runs, func(run int) bool { return known(run) && c.judge.ran(run) })
		if s < 0 {
			continue
		}
		other := slices.IndexFunc(runs, func(run int) bool { return known(run) && c.judge.ran(run) && differ(runs[s], run) })
		if other < 0 {
			continue
		}
		if instances == 0 {
			first = [2]int{runs[s], runs[other]}
		}
		instances++
	}
	return first, instances
}

func (c *Comparison) solverOf(run int) string {
	return c.table.solvers.values[c.table.runs[run].solver]
}

// withoutBudgets returns the part of a stop rule that decides convergence.
func withoutBudgets(stop string) string {
	return strings.Join(slices.DeleteFunc(strings.Fields(stop), func(item string) bool {
		name, _, _ := strings.Cut(item, "=")
		return name == "iterations" || name == "evaluations" || name == "time"
	}), " ")
}

func (c *Comparison) hasStop(run int) bool { return c.table.conditionsOf(run).Stop != "" }

func (c *Comparison) stopRules() caveat {
	stop := func(run int) string { return c.table.conditionsOf(run).Stop }
	pair, instances := c.firstPair(c.hasStop, func(a, b int) bool { return stop(a) != stop(b) })
	if instances == 0 {
		return caveat{}
	}
	criteria, strict := c.firstPair(c.hasStop, func(a, b int) bool {
		return stop(a) != stop(b) && withoutBudgets(stop(a)) != withoutBudgets(stop(b))
	})
	if strict > 0 {
		pair = criteria
	}
	found := warn("The stop rules differ: %s ran with %s, and %s with %s.", c.solverOf(pair[0]), stop(pair[0]), c.solverOf(pair[1]), stop(pair[1]))
	limited := c.solversWith(func(run int) bool { return strings.HasSuffix(c.table.status(run), "_limit") })
	switch {
	case strict > 0 && c.SolvedBy == ByValue:
		found.warning += " A looser rule may have ended a run short of the level."
	case strict > 0:
		found.warning += " Run them under one rule, or judge by a level of f with --solved-by value."
		found.reason = "the solvers ran under different stop rules"
	case len(limited) > 0:
		found.warning += " Run them with one budget."
		found.reason = "the solvers had different budgets, and some ran out"
	default:
		found.warning += " No run reached its budget, so that changed nothing."
	}
	return found
}

func (c *Comparison) unknownStopRules() caveat {
	unknown := c.solversWith(func(run int) bool { return !c.hasStop(run) })
	if len(unknown) == 0 || len(c.solversWith(c.hasStop)) == 0 || len(c.Solvers) == 1 {
		return caveat{}
	}
	return warn("The stop rule of %s is not recorded, and may differ from the others'.", list(unknown, "and"))
}

func (c *Comparison) noise() caveat {
	noise := func(run int) string { return c.table.conditionsOf(run).Noise }
	pair, instances := c.firstPair(c.hasStop, func(a, b int) bool { return noise(a) != noise(b) })
	if instances == 0 {
		return caveat{}
	}
	found := warn("The noise differs: %s ran with %q, and %s with %q.", c.solverOf(pair[0]), noise(pair[0]), c.solverOf(pair[1]), noise(pair[1]))
	found.reason = "the solvers saw different noise"
	return found
}

func (c *Comparison) startingValues() caveat {
	start := c.judge.startF
	pair, instances := c.firstPair(func(run int) bool { return finite(start.at(run)) }, func(a, b int) bool {
		// Another tool's table may have rounded it.
		return math.Abs(start.at(a)-start.at(b)) > 1e-3*max(math.Abs(start.at(a)), math.Abs(start.at(b)))
	})
	if instances == 0 {
		return caveat{}
	}
	found := warn("On %s the solvers began at different values of f, such as %.7g for %s and %.7g for %s on %s. "+
		"Their problems differ, or the seeds of their starts.", display.Plural(instances, "instance"),
		start.at(pair[0]), c.solverOf(pair[0]), start.at(pair[1]), c.solverOf(pair[1]), c.table.instance(c.table.runs[pair[0]].instance))
	found.reason = "the solvers did not begin at the same points"
	return found
}

// problemScripts serves problems that are programs, whose ProblemID does not cover their code.
func (c *Comparison) problemScripts() caveat {
	hash := func(run int) string {
		text, _ := valueIn(c.table.conditionsOf(run).ProblemCode, "sha256")
		return text
	}
	pair, instances := c.firstPair(func(run int) bool { return hash(run) != "" }, func(a, b int) bool { return hash(a) != hash(b) })
	if instances == 0 {
		return caveat{}
	}
	found := warn("The script of the problem %s was edited between the runs of %s and of %s.",
		c.table.instance(c.table.runs[pair[0]].instance).Problem, c.solverOf(pair[0]), c.solverOf(pair[1]))
	found.reason = "the solvers may have run on different problems"
	return found
}

func (c *Comparison) isProgram(run int) bool { return c.table.conditionsOf(run).SolverIsProgram }

// programTimes withholds only a win of a built-in solver: a program that wins despite its handicap has won.
func (c *Comparison) programTimes() caveat {
	programs := c.solversWith(c.isProgram)
	builtIn := c.solversWith(func(run int) bool { return !c.isProgram(run) && c.hasStop(run) })
	if !c.Measure.IsTime() || len(programs) == 0 || len(builtIn) == 0 {
		return caveat{}
	}
	found := warn("The times of %s are those of a separate program, with its language and the messages to and from it, while %s ran "+
		"inside the worker. Rank by evaluations to compare the methods.", list(programs, "and"), list(builtIn, "and"))
	if slices.Contains(builtIn, c.Solvers[c.Standings()[0].Solver]) {
		found.reason = "the times of a program and of a built-in solver do not compare their methods"
	}
	return found
}

// coldTimes distrusts short runs that were timed once. The first solver on a problem pays for cold caches and for
// compiling its derivatives, which is enough for the test to tell a method from its own twin.
func (c *Comparison) coldTimes() caveat {
	const longEnough = 0.01 // seconds
	if !c.Measure.IsTime() || len(c.ranked) < 2 {
		return caveat{}
	}
	times := c.table.figures[c.Measure.Name]
	var solved, short int
	for k, run := range c.runs {
		if c.outcomes[k] != Solved {
			continue
		}
		solved++
		if c.table.conditionsOf(run).TimedOnce && times.at(run) < longEnough {
			short++
		}
	}
	if 2*short <= solved {
		return caveat{}
	}
	found := warn("Most solved runs took under 10 ms and were timed once, which handicaps the solver that came first on each problem. " +
		"Add timings: 5 to the sweep file.")
	found.reason = "single times of such short runs depend on the order of the solvers"
	return found
}

func (c *Comparison) hessianUsers() []string {
	hessians := c.table.figures["h_evals"]
	return c.solversWith(func(run int) bool { return hessians.at(run) > 0 })
}

func (c *Comparison) hessianAsOne() caveat {
	users := c.hessianUsers()
	if c.Measure.Name != "evaluations" || len(users) == 0 || len(c.Solvers) == 1 || c.Unsolved == len(c.Instances) {
		return caveat{}
	}
	return warn("Evaluations count each Hessian or Hessian product of %s as one, whatever it cost. Check with --rank-by cpu_seconds.", list(users, "and"))
}

// timeContradicts looks for solvers that are clearly faster than the leader by evaluations.
func (c *Comparison) timeContradicts() caveat {
	if c.Measure.Name != "evaluations" || len(c.ranked) < 2 || !c.table.has("cpu_seconds") {
		return caveat{}
	}
	timed, err := c.WithMeasure("cpu_seconds")
	if err != nil { // a negative time
		return caveat{}
	}
	leader, programs := c.Standings()[0].Solver, c.solversWith(c.isProgram)
	name, leaderTimes := c.Solvers[leader], timed.costsOf(leader)
	var faster []string
	for _, s := range timed.ranked {
		if s == leader || !timed.keeps[leader] || slices.Contains(programs, c.Solvers[s]) != slices.Contains(programs, name) {
			continue
		}
		advantages := c.Sample.advantages(timed.costsOf(s), leaderTimes)
		test := pairedTest(s, leader, advantages)
		// Times vary from run to run, so a small difference would come and go.
		const clear = 0.15
		if test.A == s && test.P*float64(len(timed.ranked)-1) <= Significance && lowerMedian(advantages) >= clear {
			faster = append(faster, c.Solvers[s])
		}
	}
	if len(faster) == 0 {
		return caveat{}
	}
	found := warn("Time contradicts this ranking: by cpu_seconds %s loses to %s. Evaluations are the better guide only "+
		"for problems that cost more to evaluate than these.", name, list(faster, "and"))
	if slices.Contains(c.hessianUsers(), name) {
		found.reason = fmt.Sprintf("the measures disagree on %s: by evaluations, which count a Hessian as one, %s ranks first, "+
			"but by time it is beaten by %s", &c.Sample, name, list(faster, "and"))
		if c.Problems == 1 {
			found.reason += ". This is about that problem alone"
		}
	}
	return found
}
