package constrained

import (
	"math"
	"slices"
	"testing"

	"github.com/optsweep/optsweep/kernels/problem"
)

var (
	allMethods     = []Method{SQP, RQN, QNR1, QNR2, QNR3}
	reducedMethods = allMethods[1:]
	allBases       = []Basis{Orthogonal, Partition}
)

type constrainedProblem interface {
	problem.Problem
	problem.Constrainer
}

// instance is a problem with its start and, where a test needs it, its least value.
type instance struct {
	name    string
	model   constrainedProblem
	start   []float64
	optimum float64
}

func at(x ...float64) []float64 { return x }

func written(t testing.TB, start []float64, objective string, constraints ...string) instance {
	t.Helper()
	p, err := (&problem.Definition{Minimize: objective, SubjectTo: constraints}).Build(len(start))
	if err != nil {
		t.Fatal(err)
	}
	return instance{model: p.(constrainedProblem), start: start}
}

func catalogued(t testing.TB, name string) instance {
	t.Helper()
	d, err := problem.Lookup(name)
	if err != nil {
		t.Fatal(err)
	}
	n := d.Size.Default()
	start, err := d.StartAt(n, problem.Start{})
	if err != nil {
		t.Fatal(err)
	}
	p := written(t, start, d.Minimize, d.SubjectTo...)
	if p.optimum, _, err = d.OptimumAt(n); err != nil {
		t.Fatal(err)
	}
	p.name = name
	return p
}

// equalitySet returns the catalogue's constrained problems of fixed size.
func equalitySet(t testing.TB) (set []instance) {
	t.Helper()
	definitions, err := problem.Set("equality")
	if err != nil {
		t.Fatal(err)
	}
	for _, d := range definitions {
		if d.Size.Fixed() {
			set = append(set, catalogued(t, d.Name))
		}
	}
	return set
}

func optionsFor(method Method, basis Basis) Options {
	o := DefaultOptions(method)
	o.Basis = basis
	return o
}

// forEach runs a subtest for each of the methods with each basis.
func forEach(t *testing.T, methods []Method, test func(t *testing.T, o Options)) {
	for _, method := range methods {
		for _, basis := range allBases {
			t.Run(string(method)+"/"+string(basis), func(t *testing.T) { test(t, optionsFor(method, basis)) })
		}
	}
}

func (p instance) begin(t testing.TB, o Options) *Iterator {
	t.Helper()
	it, err := New(p.model, p.start, o)
	if err != nil {
		t.Fatal(err)
	}
	return it
}

// finish steps until the run converges, fails or has made limit iterations, and calls visit, if any, after each step.
func finish(it *Iterator, limit int, visit func()) {
	for !it.Converged() && it.Counters().Iterations < limit && it.Step() == nil {
		if visit != nil {
			visit()
		}
	}
}

const iterationLimit = 500

func (p instance) run(t testing.TB, o Options) *Iterator {
	t.Helper()
	it := p.begin(t, o)
	finish(it, iterationLimit, nil)
	return it
}

// path returns the iterates after the start.
func (p instance) path(t testing.TB, o Options) (path [][]float64) {
	t.Helper()
	it := p.begin(t, o)
	finish(it, iterationLimit, func() { path = append(path, slices.Clone(it.X())) })
	return path
}

func (p instance) solvedBy(it *Iterator) bool {
	return it.ConstraintNorm() <= 1e-6 && it.F() <= p.optimum+1e-6*max(1, math.Abs(p.optimum))
}

// solve fails the test unless the run converges to the optimum.
func (p instance) solve(t testing.TB, o Options) *Iterator {
	t.Helper()
	it := p.run(t, o)
	if !it.Converged() || !p.solvedBy(it) {
		t.Errorf("%s: f = %.10g, want %.10g; residual %.3g, error %v, %+v", p.name, it.F(), p.optimum, it.Residual(), it.Err(), it.Counters())
	}
	return it
}

func near(t testing.TB, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= tolerance }) {
		t.Errorf("%s = %.10g, want %.10g within %g", what, got, want, tolerance)
	}
}
