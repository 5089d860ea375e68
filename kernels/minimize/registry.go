package minimize

import (
	"cmp"
	"slices"

	"github.com/optsweep/optsweep/kernels/option"
	"github.com/optsweep/optsweep/kernels/problem"
)

// Method is an entry of the registry. Its texts are plain sentences with `code` in backquotes; they feed
// `coordinator list` and the manual.
type Method struct {
	Name, Family string
	// Summary says in one line what the method is.
	Summary string
	// Formula states one iteration, in a few short lines of plain text.
	Formula string
	// Cost gives the work of an iteration and the memory.
	Cost string
	// Advice says when to choose the method, which options give the textbook form, and what its counters mean.
	Advice  string
	Options []option.Spec
	// Counters names the method's own counts in Result.Counters; "skipped_updates" stands for Result.SkippedUpdates.
	Counters []string
	// Handles holds those of problem.Restrictions that the method respects, and Needs what a problem must offer it.
	// On a problem that does not fit, the run is Skipped.
	Handles, Needs problem.Features
	// Constrained is short for problem.Equalities in Handles.
	Constrained bool
	// Portable reports that results have the same bits on every machine.
	Portable bool
	// Run is the whole of a method of your own, and nil for a built-in one. It gets the start in x, evaluates through
	// the Session, and reports each iterate there until told to stop. If it stops by itself, it leaves its answer
	// in x, or says why it gave up. Several runs may call it at once.
	Run func(s *Session, x []float64, options Options) error

	// build prepares a run; r.at is the evaluated start, which need not be finite. It allocates all that the
	// iterations need. An error from endWith ends the run, as Skipped for a problem that the method cannot take.
	build func(r *run, options Options) (stepper, error)
	// check, when set, refuses resolved options that do not go together. It returns an *option.Error or nil.
	check func(options Options) error
	// numbers, when set, counts the float64s that the method holds beyond a few vectors.
	numbers func(n float64, options Options) float64
	// valuesOnly marks a method that never reads a gradient, and so is not charged for the start's.
	valuesOnly bool
	// evaluatesStart marks a method whose build evaluates f at the start before anything else, and accepts that point.
	evaluatesStart bool
}

// The families, in the order of the manual.
const (
	familyGradient       = "Gradient"
	familyEpsilon        = "Epsilon descent"
	familyCG             = "Conjugate gradient"
	familyNewton         = "Newton"
	familyQuasiNewton    = "Quasi-Newton"
	familyDerivativeFree = "Derivative-free"
	familyConstrained    = "Equality-constrained"
	familyGeneral        = "Bounds and general constraints"
	familyBaseline       = "Baselines from gonum/optimize"
	familyOwn            = "Your own"
)

var families = []string{
	familyGradient, familyEpsilon, familyCG, familyNewton, familyQuasiNewton,
	familyDerivativeFree, familyConstrained, familyGeneral, familyBaseline,
}

var registry []*Method

// register adds a method, from the init function of its file.
func register(m Method) {
	m.Portable = m.Family != familyBaseline
	m.Constrained = m.Handles.Has(problem.Equalities)
	registry = append(registry, &m)
	slices.SortFunc(registry, func(a, b *Method) int {
		return cmp.Or(slices.Index(families, a.Family)-slices.Index(families, b.Family), cmp.Compare(a.Name, b.Name))
	})
}

// Methods lists the built-in methods by family and name, and then those that were registered.
func Methods() []Method {
	methods := make([]Method, len(registry))
	for i, m := range registry {
		methods[i] = *m
	}
	return methods
}

func findMethod(name string) *Method {
	if i := slices.Index(methodNames(), name); i >= 0 {
		return registry[i]
	}
	return nil
}

func methodNames() []string {
	names := make([]string, len(registry))
	for i, m := range registry {
		names[i] = m.Name
	}
	return names
}

func (m *Method) resolve(given Options) (Options, error) {
	resolved, err := option.Resolve(m.Name, m.Options, given)
	if err == nil && m.check != nil {
		err = m.check(resolved)
	}
	return resolved, err
}
