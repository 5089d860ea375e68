package report

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/internal/output/column"
)

// Measure describes the cost by which solvers are compared.
type Measure struct {
	// Name is that of a figure of the runs, or "evaluations".
	Name string
	// Meaning is the cost in terms of the figures; often just the name.
	Meaning string
	// Floor is the least cost. A lower one is raised to it, so that ratios exist.
	Floor float64
	// Shift is that of the shifted geometric mean, which damps the cheapest instances.
	Shift float64
}

// Half a count keeps none ahead of one.
const countFloor, countShift = 0.5, 10

// usualMeasures come first among the measures, and accuracyMeasures last.
var (
	usualMeasures = []Measure{
		{"evaluations", "f_evals + g_evals + h_evals", countFloor, countShift},
		{"iterations", "iterations", countFloor, countShift},
		{"cpu_seconds", "cpu_seconds", 1e-6, 1e-3},
		{"wall_seconds", "wall_seconds", 1e-6, 1e-3},
		{"f_evals", "f_evals", countFloor, countShift},
		{"g_evals", "g_evals", countFloor, countShift},
		{"h_evals", "h_evals", countFloor, countShift},
	}
	accuracyMeasures = []Measure{
		{"gradient_norm", "gradient_norm", 1e-16, 0},
		{"constraint_norm", "constraint_norm", 1e-16, 0},
		{"f", "(f - least f) / max(1, |least f|)", 1e-12, 0},
	}
	fixedMeasures   = slices.Concat(usualMeasures, accuracyMeasures)
	evaluationKinds = []string{"f_evals", "g_evals", "h_evals"}
)

func fixedMeasure(name string) (Measure, bool) {
	if i := slices.IndexFunc(fixedMeasures, func(m Measure) bool { return m.Name == name }); i >= 0 {
		return fixedMeasures[i], true
	}
	return Measure{}, false
}

// Measures returns the names of the costs that some run has, the most usual first.
func (r *Results) Measures() []string { return r.measures() }

func (t *runTable) measures() []string {
	var names []string
	add := func(measures []Measure) {
		for _, m := range measures {
			if t.has(m.Name) {
				names = append(names, m.Name)
			}
		}
	}
	add(usualMeasures)
	for _, name := range slices.Sorted(maps.Keys(t.figures)) {
		c, _ := column.Named(name)
		if _, fixed := fixedMeasure(name); !fixed && c.Kind != column.Reference {
			names = append(names, name)
		}
	}
	add(accuracyMeasures)
	return names
}

func (t *runTable) has(name string) bool {
	return t.figures[name] != nil || name == "evaluations" && slices.ContainsFunc(evaluationKinds, t.has)
}

// measure describes a cost, and returns the function that gives it for a run: NaN if the run lacks it.
func (t *runTable) measure(name string) (Measure, func(run int) float64) {
	values := t.figures[name]
	m, fixed := fixedMeasure(name)
	switch {
	case t.isSum(name):
		return t.sum(name)
	case name == "evaluations":
		if !slices.ContainsFunc(evaluationKinds, t.has) && values != nil {
			m.Meaning = name
		}
		return m, sumOf(values, t.figures["f_evals"], t.figures["g_evals"], t.figures["h_evals"])
	case name == "unit_steps": // more of them are better
		iterations := t.figures["iterations"]
		return Measure{name, "iterations - unit_steps", countFloor, countShift},
			func(run int) float64 { return iterations.at(run) - values.at(run) }
	case fixed:
		return m, values.at
	}
	meaning := name
	if name == "cost" {
		meaning = "the number given"
	}
	// Nothing is known of the unit, so the values decide: counts, or else a floor under the least of them.
	least, whole := math.Inf(1), true
	for _, value := range values {
		if value > 0 {
			least, whole = min(least, value), whole && value == math.Trunc(value)
		}
	}
	if whole {
		return Measure{name, meaning, countFloor, countShift}, values.at
	}
	return Measure{name, meaning, max(least/2, math.SmallestNonzeroFloat64), 0}, values.at
}

// sumOf gives a run's total if it has one, and else adds the parts that it has.
func sumOf(total series, parts ...series) func(run int) float64 {
	return func(run int) float64 {
		sum := total.at(run)
		if !math.IsNaN(sum) {
			return sum
		}
		for _, part := range parts {
			if value := part.at(run); math.IsNaN(sum) {
				sum = value
			} else if !math.IsNaN(value) {
				sum += value
			}
		}
		return sum
	}
}

// IsTime reports whether the name suggests a time, which depends on the machine.
func (m Measure) IsTime() bool {
	name := strings.ToLower(m.Name)
	return strings.Contains(name, "seconds") || strings.Contains(name, "time")
}

// isAccuracy reports a measure of the final point, as against one of the work that led there.
func (m Measure) isAccuracy() bool {
	return slices.ContainsFunc(accuracyMeasures, func(other Measure) bool { return other.Name == m.Name })
}
