package minimize

import (
	"fmt"
	"math"
	"slices"

	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/problem"
	"github.com/optsweep/optsweep/kernels/vec"
)

const (
	// Between two iterates a method may make leastCalls, or callsPerVariable·n, or its budget of evaluations.
	leastCalls, callsPerVariable = 1_000_000, 100
	// mostRepeats is how often it may report one point before it has stalled. A trust region that halves at each
	// rejected step falls through 60 orders of magnitude meanwhile.
	mostRepeats = 200
	// lateCalls is how many calls after the end show that a method will never notice it.
	lateCalls = 10_000
)

// Session is what a method of your own works through during one run. It counts the evaluations, enforces the
// budgets and judges the iterates, as the loop does for a built-in method. One goroutine at a time may call it.
//
// Once the run has ended, Iterate returns false and every evaluation gives NaN: the method should then return. If
// it keeps calling, a panic unwinds it, which Solve catches.
type Session struct {
	r     *run
	start []float64
	end   *ending
	// startCharged says that the loop has charged for the value at the start, and the method has yet to ask for it.
	startCharged bool
	// calls counts those since the last iterate, or since the end.
	calls int
	// repeats counts the reports in a row of the current point.
	repeats int
	// lowest is the point of least f, kept only until the method reports an iterate.
	lowest point
	// paidAtIterate is what the method itself had evaluated at its last iterate.
	paidAtIterate known
	// origin is where the last line search began, and curvature is s·y / s·s of its step, or 0 if it failed.
	origin    point
	curvature float64

	matrix, products, lagrangianHessian *hessian
	lagrangian                          lagrangian
	jacobian, residualJacobian          *linalg.Sparse
	// residuals holds the last that were evaluated, at residualsAt.
	residuals, residualsAt []float64
}

var _ interface {
	problem.Problem
	problem.ValueGradienter
	problem.HessianProducter
} = (*Session)(nil)

// Dim returns the number of variables.
func (s *Session) Dim() int { return s.r.n }

// Seed returns the number from which a random method should draw.
func (s *Session) Seed() uint64 { return s.r.settings.Seed }

// Tolerance returns the 2-norm of the gradient at which the run converges, or 0 if no rule is on the gradient.
// Only a method that does not report its iterates needs it.
func (s *Session) Tolerance() float64 { return s.r.tolerance() }

// Ended reports whether the run is over.
func (s *Session) Ended() bool { return s.end != nil }

// Count adds to one of the method's own counters. "skipped_updates" is Result.SkippedUpdates.
func (s *Session) Count(name string, amount float64) {
	if name == "skipped_updates" {
		s.r.skippedUpdates += int(amount)
	} else {
		*s.r.counter(name) += amount
	}
}

// Iterate reports the point that an iteration has accepted, and returns whether the method should go on. The stop
// rules apply to these points alone. One equal to the last is no iteration.
func (s *Session) Iterate(x []float64) bool { return s.IterateWithMultipliers(x, nil) }

// IterateWithMultipliers is Iterate with the method's estimate of λ in the Lagrangian f + λ·c, which is positive at a
// row's upper limit and negative at its lower one. The judge then checks these, and saves the work of finding its own.
func (s *Session) IterateWithMultipliers(x, lambda []float64) bool {
	if lambda != nil {
		s.checkLength(lambda, s.r.m)
	}
	return s.serve(x, func() {
		r := s.r
		if slices.Equal(x, r.at.x) && (len(lambda) == 0 || slices.Equal(lambda, r.at.multipliers)) {
			s.repeat()
			return
		}
		trial := s.visit(x)
		has := trial.known & knownBoth
		if len(lambda) > 0 && scalar.Finite(vec.NormInf(lambda)) {
			copy(trial.multipliers, lambda)
			has |= knownMultipliers
		}
		if r.accept(has, math.NaN()) != nil {
			s.repeat()
			return
		}
		r.iterations++
		s.calls, s.repeats, s.paidAtIterate = 0, 0, has
		if end := r.review(); end != nil {
			panic(end)
		}
	})
}

func (s *Session) repeat() {
	s.repeats++
	if s.repeats > mostRepeats {
		panic(errNoMove)
	}
	s.r.eval.checkDeadline()
}

// Value returns f(x).
func (s *Session) Value(x []float64) float64 {
	f := math.NaN()
	s.serve(x, func() {
		defer s.refund(x)()
		f = s.sawValue(x, s.r.eval.Value(x))
	})
	return f
}

// Gradient writes ∇f(x) to grad.
func (s *Session) Gradient(grad, x []float64) {
	s.fill(grad, s.r.n, x, func() {
		s.r.eval.Gradient(grad, x)
		s.sawGradient(x, grad)
	})
}

// ValueGradient writes ∇f(x) to grad and returns f(x). It counts as one evaluation of each.
func (s *Session) ValueGradient(grad, x []float64) float64 {
	f := math.NaN()
	s.fill(grad, s.r.n, x, func() {
		defer s.refund(x)()
		f = s.sawValue(x, s.r.eval.ValueGradient(grad, x))
		s.sawGradient(x, grad)
	})
	return f
}

// serve does the work of one call, and reports whether the run goes on.
func (s *Session) serve(x []float64, work func()) bool {
	s.checkLength(x, s.r.n)
	s.calls++
	most := max(leastCalls, callsPerVariable*s.r.n)
	if budget := s.r.settings.Stop.Evaluations; budget != nil && *budget > most {
		most = *budget
	}
	switch {
	case s.end != nil && s.calls > lateCalls:
		panic(s.end)
	case s.end != nil:
	case s.calls > most:
		s.end, s.calls = endWith(EvaluationLimit, "%d calls brought no new iterate; a larger budget of evaluations raises this limit", most), 0
	default:
		s.attempt(work)
	}
	return s.end == nil
}

// attempt keeps the evaluator's panics out of the method, which may be calling from a goroutine of its own.
func (s *Session) attempt(work func()) {
	if end := guarded(func() error { work(); return nil }); end != nil {
		s.end, s.calls = end, 0
	}
}

// fill is serve for work that writes to dst.
func (s *Session) fill(dst []float64, length int, x []float64, work func()) {
	s.checkLength(dst, length)
	if !s.serve(x, work) {
		fillNaN(dst)
	}
}

func fillNaN(v []float64) {
	for i := range v {
		v[i] = math.NaN()
	}
}

func (*Session) checkLength(v []float64, want int) {
	if len(v) != want {
		panic(fmt.Sprintf("minimize: a vector has %d elements: want %d", len(v), want))
	}
}

// refund takes back the loop's charge for the start when the method asks for that value itself. The function that
// it returns restores the charge if a budget refused the evaluation.
func (s *Session) refund(x []float64) (settle func()) {
	if !s.startCharged || !slices.Equal(x, s.start) {
		return func() {}
	}
	s.startCharged = false
	eval := s.r.eval
	if eval.differenced { // every call counts, so the loop's own goes to the judge
		eval.values--
		s.r.check.values++
		return func() {}
	}
	charged := eval.values
	eval.values--
	return func() { eval.values = charged }
}

// visit returns the trial point, moved to x. What is known there spares the loop an evaluation if x is accepted.
func (s *Session) visit(x []float64) *point {
	trial := s.r.trial
	if !slices.Equal(trial.x, x) {
		copy(trial.x, x)
		trial.known = 0
	}
	return trial
}

func (s *Session) sawValue(x []float64, f float64) float64 {
	trial := s.visit(x)
	trial.f, trial.known = f, trial.known|knownValue
	lower := scalar.Finite(f) && (s.lowest.x == nil || f < s.lowest.f)
	if s.r.iterations == 0 && lower && s.r.m == 0 && s.r.eval.box.Violation(x) == 0 {
		s.lowest.x, s.lowest.f = append(s.lowest.x[:0], x...), f
	}
	return f
}

func (s *Session) sawGradient(x, grad []float64) {
	trial := s.visit(x)
	copy(trial.g, grad)
	trial.known |= knownGradient
}
