package minimize

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/optsweep/optsweep/kernels/internal/aligned"
	"github.com/optsweep/optsweep/kernels/linesearch"
	"github.com/optsweep/optsweep/kernels/problem"
	"github.com/optsweep/optsweep/kernels/vec"
)

// stepper is a method at work. If it has a close method, that is called when the run ends.
type stepper interface {
	// step makes one iteration and allocates nothing. It evaluates only through r.eval, and moves by filling
	// r.trial and calling r.accept, or through a searcher, as often as it likes. An error from endWith ends the run.
	// It never tests for convergence.
	step(r *run) error
}

// A learner is a stepper whose step makes one move and then leaves the previous point alone, in r.trial. The loop
// lets it learn once the move is judged, and so has no need to copy each new best point.
type learner interface{ learnAfterVerdict(r *run) }

// known says what a method has evaluated at a point.
type known uint8

const (
	knownValue known = 1 << iota
	knownGradient
	knownBoth = knownValue | knownGradient
)

// point is a place with what is known there.
type point struct {
	x, g  []float64
	f     float64
	known known
	// gradientNorm is set once the loop has judged the point, and so is valid at the start of step.
	gradientNorm float64

	// The constraints' 1-norm, the part of it that rounding explains, and the multipliers.
	constraintNorm, constraintRounding float64
	multipliers                        []float64
}

// run is the state that the loop shares with a method.
type run struct {
	n int
	// problem is for asking what the problem can do. Evaluations go through eval.
	problem  problem.Problem
	eval     *evaluator
	settings Settings
	method   *Method
	search   func() (linesearch.Rule, error)
	arena    *aligned.Arena

	// at is the current point; methods only read it. trial is theirs to write. Straight after accept it holds the
	// previous point.
	at, trial *point
	startF    float64
	// stepLength is the multiple of the direction in the last move, for the trace.
	stepLength float64
	// unitStepPlaced says that a director has already written at.x + d to trial.x. The searcher clears it.
	unitStepPlaced bool

	iterations, skippedUpdates int
	counters                   map[string]*float64
	// patience is the least number of fruitless iterations that count as a stall. A method may raise it.
	patience int

	// unjudged says that at has changed since the loop last looked.
	unjudged bool
	best     point
	// copiesLate says that the method is a learner, and bestUncopied that best.x has yet to be copied from at.x.
	copiesLate, bestUncopied bool
	verdicts                 verdicts
	observer                 *observer // nil unless a stop rule or the settings need the moves
}

func newRun(ctx context.Context, p problem.Problem, start []float64, settings Settings, method *Method) *run {
	n := len(start)
	nan := math.NaN()
	arena := new(aligned.Arena)
	v := arena.Rows(4, n)
	copy(v[0], start)
	return &run{
		n: n, problem: p, eval: newEvaluator(ctx, p, settings.Stop), settings: settings, method: method,
		at:         &point{x: v[0], g: v[1], f: nan, gradientNorm: nan},
		trial:      &point{x: v[2], g: v[3]},
		arena:      arena,
		startF:     nan,
		stepLength: nan,
		counters:   map[string]*float64{},
		patience:   leastPatience,
		unjudged:   true,
		observer:   newObserver(n, settings),
	}
}

// vectors returns so many vectors of n zeros, for a method's build. They last until the run ends.
func (r *run) vectors(count int) [][]float64 { return r.arena.Rows(count, r.n) }

// counter returns a count that Method.Counters names, to be looked up in build and raised in step.
func (r *run) counter(name string) *float64 {
	if r.counters[name] == nil {
		r.counters[name] = new(float64)
	}
	return r.counters[name]
}

// reserve returns the error that skips the run if what, of so many bytes, would pass the memory limit.
func (r *run) reserve(what string, bytes int64) error {
	if end := overLimit(what, bytes, r.settings.MemoryLimit); end != nil {
		return end
	}
	return nil
}

// errNoMove is the ending of a step too short to change x.
var errNoMove = endWith(Stalled, "the step no longer moves x")

// accept makes r.trial the current point, of which the method has evaluated what has says. The loop evaluates the
// rest for its own test, free of charge, so the method must not read that. It returns errNoMove if x is unchanged.
func (r *run) accept(has known, stepLength float64) error {
	if slices.Equal(r.trial.x, r.at.x) {
		return errNoMove
	}
	r.trial.known = has
	r.at, r.trial = r.trial, r.at
	r.stepLength, r.unjudged = stepLength, true
	return nil
}

// place is how a constrained method reports where it stands, from build and from step. It copies x, multipliers
// and the numbers of p, whose gradientNorm is the reduced gradient's.
func (r *run) place(p point, stepLength float64) {
	p.known = knownBoth
	r.at.copyFrom(&p)
	r.stepLength, r.unjudged = stepLength, true
}

// copyFrom copies all but the gradient.
func (p *point) copyFrom(from *point) {
	x, g, multipliers := append(p.x[:0], from.x...), p.g, append(p.multipliers[:0], from.multipliers...)
	*p = *from
	p.x, p.g, p.multipliers = x, g, multipliers
}

// solve is the one loop.
func (r *run) solve(options Options) *ending {
	var method stepper
	defer func() {
		if closer, ok := method.(interface{ close() }); ok {
			closer.close()
		}
	}()
	end := r.guarded(func() (err error) {
		if method, err = r.begin(options); err != nil {
			method = nil
			return err
		}
		learner, learns := method.(learner)
		r.copiesLate = learns
		for {
			end := r.judge()
			if learns && r.iterations > 0 {
				learner.learnAfterVerdict(r)
			}
			if end != nil {
				return end
			}
			if limit := *r.settings.Stop.Iterations; r.iterations >= limit {
				return endWith(IterationLimit, "reached the limit of %d iterations", limit)
			}
			r.eval.checkDeadline()
			if err := method.step(r); err != nil {
				return err
			}
			r.iterations++
		}
	})
	r.copiesLate = false
	r.copyBest(r.at.x)
	end = r.conclude(end)
	r.release(end.status == Converged || r.best.x == nil)
	return end
}

// release passes the vectors on to other runs, keeping only what the result needs. A user's method may still hold
// its session, so it keeps them all.
func (r *run) release(returnsCurrent bool) {
	if r.method.Run != nil {
		return
	}
	x := r.at.x
	if r.at.x, r.at.g, r.trial = nil, nil, nil; returnsCurrent {
		r.at.x = append(r.best.x[:0], x...)
	}
	r.arena.Release()
}

// begin evaluates the start and builds the method. A constrained method evaluates the start itself.
func (r *run) begin(options Options) (stepper, error) {
	switch {
	case r.method.Constrained:
		method, err := r.method.build(r, options)
		r.startF = r.at.f
		r.eval.arm(r.at.f)
		return method, err
	case r.method.valuesOnly:
		r.at.f, r.at.known = r.eval.Value(r.at.x), knownValue
	default:
		r.at.f, r.at.known = r.eval.ValueGradient(r.at.g, r.at.x), knownBoth
	}
	r.complete()
	r.startF = r.at.f
	method, err := r.method.build(r, options)
	r.eval.arm(r.at.f)
	return method, err
}

// guarded returns the ending that body returns, or that the evaluator raises within it.
func (r *run) guarded(body func() error) (end *ending) {
	defer func() {
		switch raised := recover().(type) {
		case nil:
		case *ending:
			end = raised
		default:
			panic(raised)
		}
	}()
	if err := body(); !errors.As(err, &end) {
		end = endWith(Breakdown, "%v", err)
	}
	return end
}

// complete evaluates what the loop's test needs at r.at and the method did not.
func (r *run) complete() {
	if r.method.Constrained {
		return
	}
	at := r.at
	if at.known&knownValue == 0 {
		at.f = r.problem.Value(at.x)
		*r.counter("check_f_evals")++
	}
	if at.known&knownGradient == 0 {
		r.problem.Gradient(at.g, at.x)
		*r.counter("check_g_evals")++
	}
	at.known, at.gradientNorm = knownBoth, vec.Norm(at.g)
}
