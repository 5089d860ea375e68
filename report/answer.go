package report

import (
	"cmp"
	"math"
	"slices"
	"strings"
)

// Answer is what the runs found out about one problem, with its parameters, at one size, from all its starts.
type Answer struct {
	Problem, Parameters string
	N                   int64
	Maximize            bool
	// Best is the feasible run with the best f, or else the run that came nearest to feasible. It is nil if no run has
	// a finite f. Its X is whole, whatever its length, if the run had one and Results had room for it.
	Best *Run
	// Feasible says that Best is, and Confirmed that some run converged to its value or is AtFloor there.
	Feasible, Confirmed bool
	// Runs counts the runs of each of Results.Solvers, less those that were skipped.
	Runs []int
	// Minima are the distinct values of the feasible runs that converged or are AtFloor, best first. Values are one
	// minimum if they are close to the best of them, in the sense of ByBest.
	Minima []Minimum
}

// Minimum is a value at which runs ended.
type Minimum struct {
	F float64
	// Runs counts those of each of Results.Solvers.
	Runs []int
}

// maxCoordinates bounds the coordinates that the incumbents hold between them.
const maxCoordinates = 1 << 23

// incumbent is the best run so far of a variant.
type incumbent struct {
	position int
	// violation is 0 for a feasible run, and value is that of the function that is minimised.
	violation, value float64
	x                []float64
}

// offerAsIncumbent takes the run that was added last.
func (r *Results) offerAsIncumbent(variant int32, run *Run) {
	f, hasValue := run.Figures["f"]
	if !hasValue || !finite(f) || !tookPlace(run.Status) {
		return
	}
	next := incumbent{position: len(r.runs) - 1, value: f}
	if run.Conditions.Maximize {
		next.value = -f
	}
	violation := run.Figures["constraint_norm"]
	if violation > 0 && !isFeasible(violation, ending{run.Status, run.AtFloor}, gradientBoundIn(run.Conditions.Stop)) {
		next.violation = violation
	}
	last, known := r.incumbents[variant]
	if known && r.compareIncumbents(next, last) >= 0 {
		return
	}
	r.coordinates -= len(last.x)
	if len(run.X) > keptCoordinates && r.coordinates+len(run.X) <= maxCoordinates {
		next.x = slices.Clone(run.X)
	}
	r.coordinates += len(next.x)
	r.incumbents[variant] = next
}

// compareIncumbents breaks ties by cost and then by name, so that the order of the runs cannot matter.
func (r *Results) compareIncumbents(a, b incumbent) int {
	if order := cmp.Or(cmp.Compare(a.violation, b.violation), cmp.Compare(a.value, b.value)); order != 0 {
		return order
	}
	_, evaluations := r.measure("evaluations")
	first, second := r.runs[a.position], r.runs[b.position]
	one, other := r.instance(first.instance), r.instance(second.instance)
	return cmp.Or(cmp.Compare(evaluations(a.position), evaluations(b.position)),
		strings.Compare(r.solvers.values[first.solver], r.solvers.values[second.solver]),
		strings.Compare(one.Start, other.Start), cmp.Compare(one.Repeat, other.Repeat))
}

// NumAnswers returns how many Answers there are.
func (r *Results) NumAnswers() int { return len(r.variants.values) }

// Answers returns one for each problem, parameters and size, in the order first seen.
func (r *Results) Answers() []Answer {
	j := newJudge(&r.runTable)
	targets := j.targets(nil)
	answers, settled := make([]Answer, r.NumAnswers()), make([][]int, r.NumAnswers())
	for k, v := range r.variants.values {
		answers[k] = Answer{Problem: v.problem, Parameters: v.parameters, N: v.n, Runs: make([]int, len(r.solvers.values))}
	}
	for run, stored := range r.runs {
		v, t := r.instances.values[stored.instance].variant, &targets[stored.instance]
		answers[v].Maximize = t.sign < 0
		if j.status(run) != statusSkipped {
			answers[v].Runs[stored.solver]++
		}
		if j.settled(run) && finite(j.f.at(run)) && j.feasible(run) && !j.stoppedShort(run, t) && (!j.stoodStill(run, t) || j.atMinimum(run, t)) {
			settled[v] = append(settled[v], run)
		}
	}
	for v, best := range r.incumbents {
		a := &answers[v]
		a.Best, a.Feasible = new(r.run(best.position)), best.violation == 0
		if best.x != nil {
			a.Best.X = slices.Clone(best.x)
		}
		a.Minima = j.groupMinima(settled[v], targets)
		a.Confirmed = a.Feasible && slices.ContainsFunc(settled[v], func(run int) bool {
			return j.isClose(run, &targets[r.runs[run].instance], best.value)
		})
	}
	return answers
}

// groupMinima takes runs of one variant.
func (j *judge) groupMinima(runs []int, targets []target) (minima []Minimum) {
	targetOf := func(run int) *target { return &targets[j.runs[run].instance] }
	value := func(run int) float64 { return targetOf(run).sign * j.f.at(run) }
	slices.SortFunc(runs, func(a, b int) int { return cmp.Compare(value(a), value(b)) })
	// One scale serves all starts, or a start that lies near a minimum would split it in two.
	scale := target{start: math.NaN()}
	for _, run := range runs {
		t := targetOf(run)
		scale.sign, scale.constrained, scale.start = t.sign, scale.constrained || t.constrained, -lesser(-scale.start, -t.start)
	}
	least := math.NaN()
	for _, run := range runs {
		if len(minima) == 0 || !j.isClose(run, &scale, least) {
			least = value(run)
			minima = append(minima, Minimum{j.f.at(run), make([]int, len(j.solvers.values))})
		}
		minima[len(minima)-1].Runs[j.runs[run].solver]++
	}
	return minima
}
