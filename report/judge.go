package report

import (
	"math"
	"strconv"
	"strings"

	"github.com/optsweep/optsweep/internal/output/column"
)

// judge decides what the runs of a table achieved.
type judge struct {
	*runTable
	f, startF, optimum, gradient, violation, constraintEvals, iterations, toLevel series

	evaluations func(run int) float64
	// gradientBounds holds, for each of the conditions, the absolute bound of the stop rule on the gradient: NaN if it has none.
	gradientBounds []float64
}

func newJudge(t *runTable) *judge {
	figures := t.figures
	j := &judge{
		runTable: t, f: figures["f"], startF: figures["start_f"], optimum: figures["optimum"], gradient: figures["gradient_norm"],
		violation: figures["constraint_norm"], constraintEvals: figures["c_evals"], iterations: figures["iterations"],
		toLevel: figures[column.EvalsToLevel],
	}
	_, j.evaluations = t.measure("evaluations")
	for _, conditions := range t.conditions.values {
		j.gradientBounds = append(j.gradientBounds, gradientBoundIn(conditions.Stop))
	}
	return j
}

// valueIn finds a name in a list such as "a=1 b=2".
func valueIn(list, name string) (value string, found bool) {
	for item := range strings.FieldsSeq(list) {
		if key, value, _ := strings.Cut(item, "="); key == name {
			return value, true
		}
	}
	return "", false
}

func boundIn(stop, rule string) float64 {
	text, _ := valueIn(stop, rule)
	if bound, err := strconv.ParseFloat(text, 64); err == nil {
		return bound
	}
	return math.NaN()
}

func gradientBoundIn(stop string) float64 {
	return lesser(boundIn(stop, "gradient"), boundIn(stop, "gradient_max"))
}

func (j *judge) gradientBound(run int) float64 { return j.gradientBounds[j.runs[run].conditions] }

func (j *judge) ran(run int) bool { return tookPlace(j.status(run)) }

// settled reports a run that ended at what it took for a solution.
func (j *judge) settled(run int) bool { return j.status(run) == Converged || j.atFloor(run) }

// startOf returns f at a run's start. A result that does not give it may show it in other ways.
func (j *judge) startOf(run int) float64 {
	if start := j.startF.at(run); !math.IsNaN(start) {
		return start
	}
	for point := range j.runs[run].detail.history() {
		return point.F
	}
	if j.iterations.at(run) == 0 && j.status(run) == Converged && !math.IsNaN(j.gradient.at(run)) {
		return j.f.at(run)
	}
	return math.NaN()
}

func (j *judge) feasible(run int) bool {
	return isFeasible(j.violation.at(run), j.endings.values[j.runs[run].ending], j.gradientBound(run))
}

// isFeasible holds a run that converged to the tolerance of its own stop rule, which may scale with the problem. Any
// other run must be feasible enough that breaking the constraints cannot have bought it a visibly lower f.
func isFeasible(violation float64, end ending, gradientBound float64) bool {
	const strict, loose = 1e-6, 1e-4
	switch {
	case !(violation > strict), end.atFloor:
		return true
	case end.status != Converged:
		return false
	default:
		return violation <= loose || violation <= math.MaxFloat64 && gradientBound > 0
	}
}

// stoodStill reports a run that found no better point than its start, to speak of.
func (j *judge) stoodStill(run int, t *target) bool {
	if t.constrained {
		return j.iterations.at(run) == 0
	}
	return t.start-t.sign*j.f.at(run) <= 1e-6*math.Abs(t.start)
}

// atMinimum weighs the evidence for a point that no descent led to. A gradient that is small beside f is evidence,
// but one that is merely small is not, since all the problem's values may be.
func (j *judge) atMinimum(run int, t *target) bool {
	value := t.sign * j.f.at(run)
	if j.atFloor(run) || value <= t.optimum+1e-13*math.Abs(t.optimum) {
		return true
	}
	limit := 1e-3
	if bound := j.gradientBound(run); bound > limit {
		limit = bound
	}
	return !(j.gradient.at(run) > min(1e-5*math.Abs(value), limit))
}

// isClose reports whether a run's f is close to a best value. An unknown value is taken to be close.
func (j *judge) isClose(run int, t *target, best float64) bool {
	return !(t.sign*j.f.at(run)-best > t.margin(best))
}

func (j *judge) failure(run int) Outcome {
	switch j.status(run) {
	case statusSkipped:
		return Skipped
	case statusError:
		return Errored
	}
	return Failed
}

// outcome applies any rule but ByValue.
func (j *judge) outcome(rule Rule, run int, t *target) Outcome {
	if !j.settled(run) || rule != ByBest && j.status(run) != Converged {
		return j.failure(run)
	}
	accepted := true
	switch rule {
	case ByOptimum:
		accepted = !(t.sign*j.f.at(run)-t.optimum > looseMargin(t.optimum))
	case ByBest:
		accepted = j.feasible(run) && j.isClose(run, t, t.best(t.found)) && (!j.stoodStill(run, t) || j.atMinimum(run, t))
	}
	if accepted {
		return Solved
	}
	return Elsewhere
}

// level returns Moré and Wild's fL + tolerance·(f0 - fL).
func (t *target) level(tolerance float64) float64 {
	least := t.optimum
	if math.IsNaN(least) {
		least = t.seen
	}
	if t.constrained { // an infeasible start may lie below the solution, or level with it
		return least + max(float64(tolerance*math.Abs(t.start-least)), 1e-8*max(1, math.Abs(least)))
	}
	return least + float64(tolerance*(t.start-least))
}

// reach returns whether a run reached the level at a feasible point, and after how many evaluations: NaN if it has no
// history. A history does not say which of its points were feasible, so with constraints only the last point counts.
func (j *judge) reach(run int, t *target, tolerance float64) (evaluations float64, reached bool) {
	level, history := t.level(tolerance), j.runs[run].detail
	// Where nothing better than the start is known, the level is the start's own value.
	if !t.constrained && math.IsNaN(t.optimum) && level >= t.start && (math.IsNaN(j.gradient.at(run)) || !j.atMinimum(run, t)) {
		return math.NaN(), false
	}
	if t.constrained || !history.hasHistory() {
		evaluations = math.NaN()
		if t.constrained {
			evaluations = j.evaluations(run)
		}
		return evaluations, j.ran(run) && j.feasible(run) && t.sign*j.f.at(run) <= level
	}
	for point := range history.history() {
		if t.sign*point.F <= level {
			return float64(point.Evaluations), true
		}
	}
	return math.NaN(), false
}

func (j *judge) outcomeByValue(run int, t *target, tolerance float64) (outcome Outcome, evaluations float64) {
	evaluations, reached := j.reach(run, t, tolerance)
	recorded := j.toLevel.at(run)
	switch {
	case reached && math.IsNaN(evaluations):
		return Solved, recorded
	case reached:
		return Solved, evaluations
	case j.settled(run):
		return Elsewhere, math.NaN()
	}
	return j.failure(run), math.NaN()
}
