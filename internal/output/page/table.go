package page

import (
	"cmp"
	"errors"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	columns "github.com/optsweep/optsweep/internal/output/column"
	"github.com/optsweep/optsweep/report"
)

// A figure's name comes from outside, so it gets a prefix that no other column has.
const figurePrefix, costPrefix = "figure ", "cost "

// table holds the numbers that a page has for every instance and for every run.
type table struct {
	// For each instance. Its curves show sign·f - base, and descent is f0 - fL of the data profile. Its size is that of
	// the figure of cost against n.
	problem, n, start, optimum, sign, base, descent, size, unit []float64
	// For each run.
	ending, outcome, machine []float64
	figures                  map[string][]float64
	// costs holds the measures that are not simply the figure of the same name.
	costs map[string][]float64
	// reach holds, for each tolerance, the evaluations that a run needed: NaN outside the data profile.
	reach [][]float64
	// troubled lists the runs that were skipped or crashed, whose message is all that there is to know.
	troubled []int
}

// names numbers values in the order first seen.
type names[T comparable] struct {
	list    []T
	numbers map[T]int
}

func (n *names[T]) number(value T) float64 {
	number, seen := n.numbers[value]
	if !seen {
		if n.numbers == nil {
			n.numbers = map[T]int{}
		}
		number = len(n.list)
		n.numbers[value], n.list = number, append(n.list, value)
	}
	return float64(number)
}

func unknown(length int) []float64 { return slices.Repeat([]float64{math.NaN()}, length) }

func (s *study) tabulate(c *report.Comparison) *table {
	t := &table{figures: map[string][]float64{}, costs: map[string][]float64{}}
	runs := len(c.Instances) * len(c.Solvers)
	var problems, starts, endings names[string]
	var machines names[machine]
	t.ending, t.outcome, t.machine = make([]float64, 0, runs), make([]float64, 0, runs), make([]float64, 0, runs)
	for i, size := range c.Sizes() {
		instance, sign := c.Instances[i], 1.0
		if c.Maximized(i) {
			sign = -1
		}
		optimum, first, least := math.NaN(), math.Inf(-1), math.Inf(1)
		for solver := range c.Solvers {
			run, outcome := c.Run(i, solver), c.Outcome(i, solver)
			if known, ok := run.Figures["optimum"]; ok && math.IsNaN(optimum) {
				optimum = known
			}
			if len(run.History) > 0 {
				first, least = max(first, sign*run.History[0].F), min(least, sign*run.History[len(run.History)-1].F)
			}
			t.addRun(run, outcome, runs)
			t.ending = append(t.ending, endings.number(endingOf(run, outcome)))
			t.machine = append(t.machine, machines.number(machineOf(run)))
		}
		target := sign * optimum
		if math.IsNaN(optimum) {
			target = least
		}
		t.problem, t.start = append(t.problem, problems.number(problemLabel(instance))), append(t.start, starts.number(startLabel(instance)))
		t.n, t.optimum = append(t.n, float64(instance.N)), append(t.optimum, optimum)
		t.size, t.unit, t.sign = append(t.size, float64(size)), append(t.unit, float64(c.Sample.UnitOf(i))), append(t.sign, sign)
		// A published optimum may be rounded upwards.
		t.base, t.descent = append(t.base, min(target, least)), append(t.descent, first-target)
	}
	s.Problems, s.Starts, s.Endings, s.Machines = problems.list, starts.list, endings.list, machines.list
	s.Figures = slices.Sorted(maps.Keys(t.figures))
	return t
}

func problemLabel(in report.Instance) string {
	return report.Instance{Problem: in.Problem, Parameters: in.Parameters}.String()
}

func startLabel(in report.Instance) string {
	switch {
	case in.Repeat == 0:
		return in.Start
	case in.Start == "" || in.Start == "standard":
		return "repeat " + strconv.Itoa(in.Repeat)
	}
	return in.Start + ", repeat " + strconv.Itoa(in.Repeat)
}

func machineOf(run report.Run) machine {
	var code []string
	if run.Conditions.SolverCode != "" {
		code = append(code, run.Solver+": "+run.Conditions.SolverCode)
	}
	if run.Conditions.ProblemCode != "" {
		code = append(code, run.Problem+": "+run.Conditions.ProblemCode)
	}
	m := run.Machine
	return machine{m.Worker, m.Version, m.Processor, m.SIMD, strings.Join(code, "\n")}
}

func (t *table) addRun(run report.Run, outcome report.Outcome, runs int) {
	position := len(t.outcome)
	t.outcome = append(t.outcome, float64(outcome))
	if outcome == report.Skipped || outcome == report.Errored {
		t.troubled = append(t.troubled, position)
	}
	for _, name := range referenceColumns {
		delete(run.Figures, name)
	}
	if _, given := run.Figures["evaluations"]; !given {
		for _, kind := range []string{"f_evals", "g_evals", "h_evals"} {
			if count, kept := run.Figures[kind]; kept {
				run.Figures["evaluations"] += count
			}
		}
	}
	for name, value := range run.Figures {
		values := t.figures[name]
		if values == nil {
			values = unknown(runs)
			t.figures[name] = values
		}
		values[position] = value
	}
}

// endingOf tells in a word or two how a run ended.
func endingOf(run report.Run, outcome report.Outcome) string {
	if outcome == report.Solved || outcome == report.Elsewhere {
		return outcome.String()
	}
	return inWords(run.Status)
}

func inWords(status string) string { return cmp.Or(strings.ReplaceAll(status, "_", " "), "failed") }

// Moré and Wild's tolerances. The page opens with the second.
var usualTolerances = []float64{1e-1, 1e-3, 1e-5, 1e-7}

func (s *study) addDataProfiles(c *report.Comparison, asked []float64, t *table) error {
	const mostAsked = 4
	tolerances := slices.Concat(asked[:min(len(asked), mostAsked)], usualTolerances)
	opening := usualTolerances[1]
	if len(asked) > 0 {
		opening = asked[0]
	}
	slices.Sort(tolerances)
	slices.Reverse(tolerances)
	tolerances = slices.Compact(tolerances)
	reach := make([][]float64, len(tolerances))
	err := eachWithin(len(t.ending), len(tolerances), func(k int) error {
		profile, err := c.DataProfile(tolerances[k])
		if err != nil {
			return err
		}
		reach[k] = unknown(len(t.ending))
		for _, curve := range profile.Curves {
			for j, i := range profile.Instances {
				reach[k][i*len(c.Solvers)+curve.Solver] = math.Round(curve.Budgets[j] * (max(t.n[i], 0) + 1))
			}
		}
		return nil
	})
	if errors.Is(err, report.ErrNoHistory) {
		return nil
	}
	s.Tolerances, s.OpeningTolerance, t.reach = tolerances, slices.Index(tolerances, opening), reach
	return err
}

// pack encodes every column. If thrifty, it rounds the numbers that are neither counts nor values of f.
func (t *table) pack(thrifty bool) []column {
	var lists []list
	for k, reach := range t.reach {
		lists = append(lists, list{"reach " + strconv.Itoa(k), reach, exact})
	}
	add := func(prefix string, figures map[string][]float64) {
		for _, name := range slices.Sorted(maps.Keys(figures)) {
			keep := exact
			if fractions := slices.ContainsFunc(figures[name], isFraction); thrifty && fractions && name != "f" {
				if keep = sixDigits; strings.HasSuffix(name, "_norm") {
					keep = threeDigits
				}
			}
			lists = append(lists, list{prefix + name, figures[name], keep})
		}
	}
	add(figurePrefix, t.figures)
	add(costPrefix, t.costs)
	return packAll(append(lists,
		list{"problem", t.problem, exact}, list{"n", t.n, exact}, list{"start", t.start, exact},
		list{"optimum", t.optimum, exact}, list{"descent", t.descent, threeDigits},
		list{"sign", t.sign, exact}, list{"size", t.size, exact}, list{"unit", t.unit, exact},
		list{"ending", t.ending, exact}, list{"outcome", t.outcome, exact}, list{"machine", t.machine, exact}))
}

func isFraction(x float64) bool { return math.Abs(x-math.Trunc(x)) > 0 }

// referenceColumns hold figures by which runs are judged, and which are no costs to show.
var referenceColumns = columns.OfKind(columns.Reference)
