package constrained

import (
	"math"
	"testing"
)

// fenced is a problem whose f is NaN where a test says so.
type fenced struct {
	constrainedProblem
	outside func(x []float64) bool
}

func (p *fenced) Value(x []float64) float64 {
	if p.outside != nil && p.outside(x) {
		return math.NaN()
	}
	return p.constrainedProblem.Value(x)
}

func wantCause(t *testing.T, it *Iterator, want Cause) {
	t.Helper()
	if it.failure == nil || it.failure.Cause != want {
		t.Fatalf("ended with %v after %d iterations at residual %g, want the cause %s", it.Err(), it.counters.Iterations, it.Residual(), want)
	}
}

func TestAFailedSearchIsRetriedFromAFreshMatrix(t *testing.T) {
	forEach(t, allMethods, func(t *testing.T, o Options) {
		// From the fourth iteration, f refuses every trial until the matrix has been reset.
		run := func(o Options) (*Iterator, Counters) {
			p := catalogued(t, "HS79")
			fence := &fenced{constrainedProblem: p.model}
			p.model = fence
			it := p.begin(t, o)
			finish(it, 3, nil)
			before := it.Counters()
			fence.outside = func([]float64) bool { return it.counters.Resets == 0 }
			finish(it, 4, nil)
			return it, before
		}
		it, before := run(o)
		if c := it.Counters(); it.Err() != nil || c.Resets != 1 || c.Iterations != 4 || !it.model.fresh() {
			t.Fatalf("error %v, fresh %v, %+v", it.Err(), it.model.fresh(), c)
		}
		if more := it.counters.Linearisations - before.Linearisations; o.Method != QNR1 && more != 1 {
			t.Errorf("%d linearisations in the iteration, want the retry to reuse its own", more)
		}
		if finish(it, iterationLimit, nil); !it.Converged() || !catalogued(t, "HS79").solvedBy(it) {
			t.Errorf("ended at f = %g with %v", it.F(), it.Err())
		}

		o.Additions.Retries, o.Additions.InfeasibilityTest = false, false
		it, _ = run(o)
		wantCause(t, it, Stalled)
	})
}

func TestAFailedSearchIsRetriedAsARestoration(t *testing.T) {
	forEach(t, allMethods, func(t *testing.T, o Options) {
		// At first f refuses every tangent move. With so few backtracks none vanishes in rounding.
		o.Backtracks = 20
		p := written(t, []float64{0, 3}, "(x[1]-1)^2 + x[2]^2", "x[2]-1")
		fence := &fenced{p.model, func(x []float64) bool { return x[0] != 0 }}
		p.model, p.optimum = fence, 1
		it := p.begin(t, o)
		finish(it, 1, nil)
		near(t, "the first iterate", it.X(), []float64{0, 1}, 0)
		if c := it.Counters(); c.Resets != 0 || c.Rescues != 0 || c.UnitSteps != 1 {
			t.Errorf("want a unit step without a reset of the fresh matrix: %+v", c)
		}
		fence.outside = nil
		finish(it, 2, nil)
		if c := it.Counters(); c.Updates+c.SkippedCurvature+c.SkippedCriterion != 0 {
			t.Errorf("the restoration left an update: %+v", c)
		}
		if finish(it, iterationLimit, nil); !it.Converged() || !p.solvedBy(it) {
			t.Errorf("ended at f = %g with %v", it.F(), it.Err())
		}
	})
}

func TestWhenEveryRetryFailsTheRunStallsWhereItWas(t *testing.T) {
	forEach(t, allMethods, func(t *testing.T, o Options) {
		p := written(t, []float64{0, 1}, "(x[1]-1)^2 + x[2]^2", "x[2]-1")
		p.model = &fenced{p.model, func(x []float64) bool { return x[0] != 0 }}
		it := p.run(t, o)
		wantCause(t, it, Stalled)
		near(t, "x", it.X(), p.start, 0)
		evaluations := it.counters.FEvals
		if err := it.Step(); err == nil || it.counters.FEvals != evaluations {
			t.Errorf("a further step gave %v and evaluated f", err)
		}
	})
}

func TestSQPRetriesAFailedCholesky(t *testing.T) {
	p := catalogued(t, "HS79")
	it := p.begin(t, DefaultOptions(SQP))
	finish(it, 2, nil)
	it.model.(*sqp).b.Scale(-1)
	if finish(it, iterationLimit, nil); !it.Converged() || !p.solvedBy(it) || it.counters.Resets != 1 {
		t.Errorf("f = %g, error %v, %+v", it.F(), it.Err(), it.Counters())
	}
}

func TestAZeroToleranceEndsSoonAfterRoundingTakesOver(t *testing.T) {
	set := append(regular(t), controlInstance(100))
	forEach(t, allMethods, func(t *testing.T, o Options) {
		o.Tolerance = 0
		for _, p := range set {
			it := p.run(t, o)
			if !it.Converged() {
				wantCause(t, it, Stalled)
			}
			if !p.solvedBy(it) {
				t.Errorf("%s: ended at f = %g", p.name, it.F())
			}
		}
	})
}
