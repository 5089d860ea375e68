package minimize

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/optimize"

	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/option"
	"github.com/optsweep/optsweep/kernels/vec"
)

const baselineAdvice = "This is gonum's own code with its own defaults, run under optsweep's stop rule and counting. A trial point " +
	"outside the problem's domain is rejected. Results may differ between processors."

func init() {
	register(Method{
		Name: "gonum-lbfgs", Family: familyBaseline,
		Summary: "gonum's L-BFGS.", Formula: "optimize.LBFGS with its bisection search for strong Wolfe steps",
		Cost: "O(mn) work; 2mn numbers.", Advice: baselineAdvice,
		Options: []option.Spec{memoryOption(15)}, numbers: pairNumbers,
		build: func(r *run, options Options) (stepper, error) {
			return newGonumDescent(r, &optimize.LBFGS{Store: options.Int("memory")}, &optimize.Bisection{}), nil
		},
	})
	register(Method{
		Name: "gonum-bfgs", Family: familyBaseline,
		Summary: "gonum's dense BFGS.", Formula: "optimize.BFGS with its bisection search for strong Wolfe steps",
		Cost: "O(n²) work; n² numbers.", Advice: baselineAdvice, numbers: squareNumbers,
		build: func(r *run, _ Options) (stepper, error) {
			return newGonumDescent(r, &optimize.BFGS{}, &optimize.Bisection{}), nil
		},
	})
	register(Method{
		Name: "gonum-cg", Family: familyBaseline,
		Summary: "gonum's nonlinear conjugate gradients.", Formula: "optimize.CG: Hestenes-Stiefel with Moré-Thuente steps",
		Cost: "O(n) work and storage.", Advice: baselineAdvice,
		build: func(r *run, _ Options) (stepper, error) {
			method := &optimize.CG{
				Variant: &optimize.HestenesStiefel{}, InitialStep: &optimize.FirstOrderStepSize{},
				IterationRestartFactor: 6, AngleRestartThreshold: -0.9,
			}
			return newGonumDescent(r, method, &optimize.MoreThuente{CurvatureFactor: 0.1}), nil
		},
	})
}

func squareNumbers(n float64, _ Options) float64 { return n * n }

// gonumDescent drives one of gonum's line-search methods by reverse communication. optimize.Minimize would make
// the same iterates, but on other goroutines, out of reach of the loop and of the thread's clock.
type gonumDescent struct {
	method   optimize.LinesearchMethod
	location optimize.Location
	guard    *domainGuard
	started  bool
}

func newGonumDescent(r *run, direction optimize.NextDirectioner, search optimize.Linesearcher) *gonumDescent {
	guard := &domainGuard{search: search}
	return &gonumDescent{
		guard:    guard,
		method:   optimize.LinesearchMethod{NextDirectioner: direction, Linesearcher: guard},
		location: optimize.Location{X: append([]float64(nil), r.at.x...), F: r.at.f, Gradient: append([]float64(nil), r.at.g...)},
	}
}

func (m *gonumDescent) step(r *run) error {
	const requests = 2200 // gonum has no cap; this lets a bisection halve through every exponent
	at := &m.location
	for range requests {
		operation, err := m.next()
		switch {
		case errors.Is(err, optimize.ErrNoProgress):
			return errNoMove
		case errors.Is(err, optimize.ErrNonDescentDirection):
			return errNotDescent
		case errors.Is(err, optimize.ErrLinesearcherFailure): // its bracket has collapsed
			return errSearchRounding
		case err != nil:
			return endWith(LineSearchFailed, "gonum: %v", err)
		case operation == optimize.MajorIteration:
			copy(r.trial.x, at.X)
			copy(r.trial.g, at.Gradient)
			r.trial.f = at.F
			return r.accept(knownBoth, math.NaN())
		case operation == optimize.GradEvaluation:
			r.eval.Gradient(at.Gradient, at.X)
		case operation == optimize.FuncEvaluation:
			at.F = r.eval.Value(at.X)
		default:
			at.F = r.eval.ValueGradient(at.Gradient, at.X)
		}
		if operation&optimize.GradEvaluation != 0 && !scalar.Finite(vec.NormInf(at.Gradient)) {
			m.guard.rejects = true
		}
	}
	return errSearchTrials
}

// next asks gonum what to do. It panics on steps and slopes that it dislikes, which is a failure of the search.
func (m *gonumDescent) next() (operation optimize.Operation, err error) {
	defer func() {
		switch raised := recover().(type) {
		case nil:
		case string:
			err = errors.New(raised)
		default:
			panic(raised)
		}
	}()
	if !m.started {
		m.started = true
		return m.method.Init(&m.location)
	}
	return m.method.Iterate(&m.location)
}

// domainGuard rejects a trial whose value or gradient is not finite, as our own rules do, by starting gonum's search again
// from a shorter step. Left alone, gonum's Moré-Thuente would interpolate NaN for ever.
type domainGuard struct {
	search       optimize.Linesearcher
	value, slope float64
	// step is the trial being evaluated, and inside the last one that had a finite value.
	step, inside float64
	// rejects says that the gradient at the trial is not finite.
	rejects bool
}

func (g *domainGuard) Init(value, slope, step float64) optimize.Operation {
	g.value, g.slope, g.step, g.inside = value, slope, step, 0
	return g.search.Init(value, slope, step)
}

func (g *domainGuard) Iterate(value, slope float64) (operation optimize.Operation, step float64, err error) {
	if !scalar.Finite(value) || g.rejects {
		if g.inside == g.step { // its value was accepted before its gradient was seen
			g.inside = 0
		}
		g.rejects = false
		g.step = float64((g.inside + g.step) / 2)
		return g.search.Init(g.value, g.slope, g.step), g.step, nil
	}
	g.inside = g.step
	operation, g.step, err = g.search.Iterate(value, slope)
	return operation, g.step, err
}
