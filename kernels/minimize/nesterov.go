package minimize

import (
	"errors"
	"math"

	"github.com/optsweep/optsweep/kernels/option"
	"github.com/optsweep/optsweep/kernels/vec"
)

func init() {
	register(Method{
		Name: "nesterov", Family: familyGradient,
		Summary: "Gradient steps from a point that momentum carries ahead.",
		Formula: "z = x + (k - 1)/(k + 2) (x - x₋), k counting the steps since the last restart\n" +
			"x₊ = z - t g(z), with t from the line search",
		Cost: "One line search and the gradient at z; O(n) work and memory.",
		Advice: "On a convex problem its iterations grow with the square root of the condition number; f does not fall at " +
			"every step. The textbook form is `line_search: {rule: fixed, first: t}` with t at most the reciprocal of the " +
			"gradient's Lipschitz constant. It takes one gradient an iteration. Other rules should keep `c1` near 1/2, " +
			"since momentum amplifies a step past the minimum. `resets` counts the restarts.",
		Options: []option.Spec{
			restartOption("auto", "drop the momentum after this many iterations; `adaptive` does so when g(z)·(x₊ - x) > 0 or f rises; "+
				"`auto` is none with a fixed step and adaptive otherwise", "adaptive", "auto"),
			lineSearchOption("hager-zhang", Options{"c1": 0.49}),
		},
		Counters: []string{"resets"},
		build:    newNesterov,
		numbers:  func(n float64, _ Options) float64 { return 2 * n },
	})
}

// nesterov is the method of Nesterov (1983), with the adaptive restart of O'Donoghue and Candès (2015).
type nesterov struct {
	descent *steepest
	// fixed says that the step is given, so that no value of f is needed.
	fixed, adaptive bool
	period, age     int
	move            []float64 // x − x₋ between iterations; x within one
	unpaid          bool      // whether only the loop has evaluated the gradient at r.at
	resets          *float64
}

func newNesterov(r *run, options Options) (stepper, error) {
	descent, err := newSteepest(r, options)
	fixed, restart := options.Nested("line_search").Word("rule") == "fixed", options.Word("restart")
	return &nesterov{
		descent: descent, fixed: fixed, adaptive: restart == "adaptive" || restart == "auto" && !fixed,
		period: restartPeriod(options, r.n), move: make([]float64, r.n), resets: r.counter("resets"),
	}, err
}

func (m *nesterov) step(r *run) error {
	before := r.at.f
	ahead := m.lookAhead(r)
	if !ahead && m.unpaid {
		r.eval.Gradient(r.at.g, r.at.x)
	}
	m.unpaid = false
	switch err := m.descent.advance(r, 0); {
	case err == nil:
	case ahead && !errors.Is(err, errSearchRunaway):
		m.restart() // z may be the answer, which is for the loop to say
		return nil
	default:
		return err
	}
	m.unpaid = r.at.known&knownGradient == 0
	if r.at.known&knownValue == 0 && !m.fixed {
		r.at.f = r.eval.Value(r.at.x)
		r.at.known |= knownValue
	}
	if m.unpaid && !m.fixed && !r.gradientIsFinite() {
		r.at, r.trial, m.unpaid = r.trial, r.at, false
		if err := m.descent.step(r); err != nil {
			return err
		}
	}
	vec.Sub(m.move, r.at.x, m.move)
	// Steps past the minimum make the iterates swing ever wider, each move downhill from z: only f shows that.
	rose := !m.fixed && r.at.f-before > 1e-12*math.Abs(before)
	if m.age++; m.age == m.period || m.adaptive && (rose || vec.Dot(m.descent.d, m.move) < 0) {
		m.restart()
	}
	return nil
}

// lookAhead leaves x in m.move, and moves the run to z unless that is x or lies outside the domain.
func (m *nesterov) lookAhead(r *run) bool {
	z := r.trial
	vec.AddScaled(z.x, r.at.x, float64(m.age-1)/float64(m.age+2), m.move)
	copy(m.move, r.at.x)
	if m.age < 2 {
		return false
	}
	if m.fixed {
		r.eval.Gradient(z.g, z.x)
		z.gradientNorm = vec.Norm(z.g)
		return r.accept(knownGradient, r.stepLength) == nil
	}
	if z.f = r.eval.ValueGradient(z.g, z.x); !prepareSearch(z) {
		m.restart()
		return false
	}
	return r.accept(knownBoth, r.stepLength) == nil
}

func (m *nesterov) restart() {
	m.age = 0
	*m.resets++
}
