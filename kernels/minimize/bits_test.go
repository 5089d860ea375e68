package minimize_test

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/optsweep/optsweep/internal/testenv/bitrecord"
	"github.com/optsweep/optsweep/kernels/formula"
	"github.com/optsweep/optsweep/kernels/linesearch"
	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/option"
	"github.com/optsweep/optsweep/kernels/problem"
)

// instance is a problem with its start.
type instance struct {
	problem problem.Problem
	start   []float64
}

func withEqualities(t testing.TB, n int, objective string, rows ...string) problem.Problem {
	t.Helper()
	m, err := (&problem.Definition{Minimize: objective, SubjectTo: rows}).Build(n)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// recordedInstances has problems of each kind, and the troubles that the safeguards are for. A change here moves
// every digest, so it needs a numerical version that is not yet released.
func recordedInstances(t *testing.T) (all []instance) {
	for _, name := range []string{"wood", "tridia", "extended-psc1", "raydan-1", "trigonometric", "HS56", "HS61", "HS77", "BT7", "MARATOS2"} {
		definition, err := problem.Lookup(name)
		if err != nil {
			t.Fatal(err)
		}
		p, start := constrainedCase(t, definition, definition.Size.Fit(36))
		all = append(all, instance{p, start})
	}
	banded, start := constrainedCatalogued(t, "control", 56)
	inf := math.Inf(1)
	box := &problem.Model{Problem: all[0].problem, Lower: []float64{-4, -inf, -3, -2}, Upper: []float64{0.5, inf, 2, 0.9}}
	constraints, err := formula.CompileConstraints([]string{"prod(i=1..4, x[i])", "sum(i=1..4, x[i]^2)"}, 4, nil)
	if err != nil {
		t.Fatal(err)
	}
	general := &problem.Model{
		Problem: compileContract(t, "x[1]*x[4]*(x[1]+x[2]+x[3]) + x[3]", 4), Lower: []float64{1, 1, 1, 1}, Upper: []float64{5, 5, 5, 5},
		Constraints: constraints, ConstraintLower: []float64{25, 40}, ConstraintUpper: []float64{inf, 40},
	}
	return append(all,
		instance{banded, start},
		instance{box, all[0].start},
		instance{general, []float64{1, 5, 5, 1}},
		instance{compileContract(t, "x[1] - log(x[1]) + cos(x[2])", 2), []float64{50, 0.1}},
		instance{withEqualities(t, 3, "x[1]^4 + x[2]^2 + x[3]^2", "x[1]*x[2] = 1", "2*x[1]*x[2] = 2"), []float64{3, 1, 2}},
		instance{withEqualities(t, 2, "x[1]", "x[1]^2 + x[2]^2 + 1"), []float64{3, 1}},
		instance{withEqualities(t, 2, "-x[1]^3", "x[2] = 1"), []float64{3, 0}},
	)
}

// outcomes runs a few iterations on each instance that the solver takes.
func outcomes(t *testing.T, solver *minimize.Solver, instances []instance) (all []any) {
	for _, in := range instances {
		stop := minimize.Stop{Iterations: new(20)}
		if len(in.start) < 10 { // on to where rounding decides
			stop = minimize.Stop{Iterations: new(70), Gradient: new(0.0)}
		}
		got := runContract(t, solver, in.problem, in.start, minimize.Settings{Stop: stop})
		if got.Status != minimize.Skipped {
			all = append(all, got.Status, got.AtFloor, got.F, got.GradientNorm, got.ConstraintNorm, got.X, got.Multipliers,
				got.Iterations, got.FEvals, got.GEvals, got.HEvals, got.SkippedUpdates)
		}
	}
	return all
}

// choices lists every word and switch that a schema allows, and samples of its numbers.
func choices(t *testing.T, schema map[string]any) (values []any) {
	words, _ := schema["enum"].([]string)
	for _, word := range words {
		values = append(values, word)
	}
	alternatives, _ := schema["anyOf"].([]any)
	for _, alternative := range alternatives {
		values = append(values, choices(t, alternative.(map[string]any))...)
	}
	switch schema["type"] {
	case "boolean":
		values = append(values, true, false)
	case "integer":
		values = append(values, 3)
	case "number":
		values = append(values, 0.03, 0.7, 3)
	case "array":
		values = append(values, []any{0.03, 0.7})
	}
	if len(values) == 0 {
		t.Fatalf("no values are known for the schema %v", schema)
	}
	return values
}

// variants lists the options that each set one of specs to one of its choices. Not all need be valid.
func variants(t *testing.T, specs []option.Spec) (all [][]minimize.Options) {
	for _, spec := range specs {
		var values []any
		if spec.Name == "line_search" {
			for _, rule := range linesearch.Rules() {
				values = append(values, map[string]any(withRule(rule, minimize.Options{})))
			}
		} else {
			values = choices(t, spec.Type.Schema)
		}
		var ofSpec []minimize.Options
		for _, value := range values {
			options := minimize.Options{spec.Name: value}
			if spec.Only != nil {
				options[spec.Only.Name] = spec.Only.Value
			}
			ofSpec = append(ofSpec, options)
		}
		all = append(all, ofSpec)
	}
	return all
}

// withRule completes the options of a line search with its name and those that it requires.
func withRule(rule linesearch.Info, options minimize.Options) minimize.Options {
	options["rule"] = rule.Name
	for _, spec := range rule.Options {
		if _, set := options[spec.Name]; spec.Required && !set {
			options[spec.Name] = 0.001
		}
	}
	return options
}

// recordVariants adds a line for each valid variant of one option. Every option must have one.
func recordVariants(t *testing.T, record *bitrecord.Record, method string, ofOption []minimize.Options, instances []instance) {
	defaults, valid := option.Format(mustSolver(t, method, nil).Options()), false
	for _, options := range ofOption {
		solver, err := minimize.New(method, options)
		if err != nil {
			continue
		}
		valid = true
		if option.Format(solver.Options()) != defaults {
			record.Add(option.Format(options), outcomes(t, solver, instances)...)
		}
	}
	if !valid {
		t.Errorf("%s takes none of %v, so that option is not recorded", method, ofOption)
	}
}

func TestBitsOfEveryMethod(t *testing.T) {
	instances := recordedInstances(t)
	for _, method := range minimize.Methods() {
		if !method.Portable {
			continue
		}
		t.Run(method.Name, func(t *testing.T) {
			var record bitrecord.Record
			record.Add("defaults", outcomes(t, mustSolver(t, method.Name, nil), instances)...)
			for _, ofOption := range variants(t, method.Options) {
				recordVariants(t, &record, method.Name, ofOption, instances)
			}
			record.Check(t, "testdata/bits/"+method.Name+".txt", minimize.NumericalVersion, *update)
		})
	}
}

// The options of the line searches are recorded under one method, whose steps are badly scaled.
func TestBitsOfEveryLineSearch(t *testing.T) {
	instances := slices.DeleteFunc(recordedInstances(t), func(in instance) bool { return in.problem.Dim() > 4 })
	var record bitrecord.Record
	for _, rule := range linesearch.Rules() {
		for _, ofOption := range variants(t, rule.Options) {
			for i, options := range ofOption {
				ofOption[i] = minimize.Options{"line_search": withRule(rule, options)}
			}
			recordVariants(t, &record, "cg", ofOption, instances)
		}
	}
	record.Check(t, "testdata/bits/line-searches.txt", minimize.NumericalVersion, *update)
}

// What belongs to the loop and to no method: the stop rules, noise, differences, and the judge's own multipliers.
func TestBitsOfTheLoop(t *testing.T) {
	instances, lbfgs := recordedInstances(t), mustSolver(t, "lbfgs", nil)
	var record bitrecord.Record
	add := func(label string, solver *minimize.Solver, settings minimize.Settings, wrap func(problem.Problem) problem.Problem) {
		var all []any
		for _, in := range instances {
			settings.Stop.Iterations, settings.Diagnostics = new(30), true
			got := runContract(t, solver, wrap(in.problem), in.start, settings)
			if got.Status != minimize.Skipped {
				all = append(all, got.Status, got.AtFloor, got.F, got.GradientNorm, got.X, got.Multipliers, got.BoundMultipliers,
					got.ActiveBounds, got.ActiveConstraints, got.FEvals, got.History, *got.Diagnostics)
			}
		}
		record.Add(label, all...)
	}
	same := func(p problem.Problem) problem.Problem { return p }
	rules := reflect.TypeFor[minimize.Stop]()
	for i := range rules.NumField() {
		var stop minimize.Stop
		if bound, ok := reflect.ValueOf(&stop).Elem().Field(i).Addr().Interface().(**float64); ok && bound != &stop.Distance {
			*bound = new(1e-3)
			add(rules.Field(i).Name, lbfgs, minimize.Settings{Stop: stop}, same)
		}
	}
	add("noise", lbfgs, minimize.Settings{Noise: minimize.Noise{Relative: 1e-3, Absolute: 1e-5}, Seed: 1}, same)
	add("estimated multipliers", standingSolver(), minimize.Settings{}, same)
	add("differences", lbfgs, minimize.Settings{}, func(p problem.Problem) problem.Problem {
		model := *problem.ModelOf(p)
		model.Problem = problem.Func(p.Dim(), p.Value, nil)
		return &model
	})
	record.Check(t, "testdata/bits/loop.txt", minimize.NumericalVersion, *update)
}
