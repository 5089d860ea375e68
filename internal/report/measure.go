package report

import (
	"slices"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/kernels/minimize"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// Measure is the cost by which solvers are ranked. The zero Measure counts evaluations, which are the same on
// every machine. A pointer to it can be a command-line flag.
type Measure struct{ name string }

// A cost below its floor is raised to it, so that ratios exist. Half a count keeps none ahead of one.
const (
	countFloor   = 0.5
	secondsFloor = 1e-6
	normFloor    = 1e-16
	gapFloor     = 1e-12
)

type result = optsweepv1.Result

// cost is the definition behind a Measure.
type cost struct {
	name    string
	meaning string // for the legend; empty when the name says it all
	floor   float64
	// of returns false for a solver that does not keep the figure.
	of func(*result) (float64, bool)
	// fromLeast measures from the instance's least value, for a figure that has no natural zero.
	fromLeast bool
}

func evaluations(r *result) int64 { return r.GetFEvals() + r.GetGEvals() + r.GetHEvals() }

func column[T int64 | float64](get func(*result) T) func(*result) (float64, bool) {
	return func(r *result) (float64, bool) { return float64(get(r)), true }
}

func counter(name string) func(*result) (float64, bool) {
	return func(r *result) (float64, bool) {
		count, kept := r.GetCounters()[name]
		return count, kept
	}
}

// shortenedSteps turns unit steps, of which more is better, into a cost.
func shortenedSteps(r *result) (float64, bool) {
	unit, kept := r.GetCounters()["unit_steps"]
	return float64(r.GetIterations()) - unit, kept
}

func costs() []cost {
	all := []cost{
		{name: "evaluations", meaning: "f_evals + g_evals + h_evals", floor: countFloor, of: column(evaluations)},
		{name: "iterations", floor: countFloor, of: column((*result).GetIterations)},
		{name: "f_evals", floor: countFloor, of: column((*result).GetFEvals)},
		{name: "g_evals", floor: countFloor, of: column((*result).GetGEvals)},
		{name: "h_evals", floor: countFloor, of: column((*result).GetHEvals)},
		{name: "cpu_seconds", floor: secondsFloor, of: column((*result).GetCpuSeconds)},
		{name: "wall_seconds", floor: secondsFloor, of: column((*result).GetWallSeconds)},
		{name: "f", meaning: "(f - least f) / max(1, |least f|)", floor: gapFloor, of: column((*result).GetF), fromLeast: true},
		{name: "gradient_norm", floor: normFloor, of: column((*result).GetGradientNorm)},
		{name: "constraint_norm", floor: normFloor, of: column((*result).GetConstraintNorm)},
		{name: "unit_steps", meaning: "iterations - unit_steps", floor: countFloor, of: shortenedSteps},
	}
	for _, name := range counterNames() {
		if !slices.ContainsFunc(all, func(c cost) bool { return c.name == name }) {
			all = append(all, cost{name: name, floor: countFloor, of: counter(name)})
		}
	}
	return all
}

// counterNames lists the counters of all methods, some more than once.
func counterNames() []string {
	names := slices.Clone(counterColumns)
	for _, method := range minimize.Methods() {
		names = append(names, method.Counters...)
	}
	return names
}

// Measures returns the names that a Measure can take.
func Measures() []string {
	var names []string
	for _, c := range costs() {
		names = append(names, c.name)
	}
	return names
}

func (m *Measure) cost() cost { return costs()[max(0, slices.Index(Measures(), m.name))] }

func (m *Measure) String() string { return m.cost().name }

// Type names the flag's value in help.
func (m *Measure) Type() string { return "measure" }

// Set chooses a measure by name.
func (m *Measure) Set(name string) error {
	if err := display.CheckChoice(name, Measures()); err != nil {
		return err
	}
	m.name = name
	return nil
}
