package minimize

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"

	"github.com/optsweep/optsweep/kernels/internal/aligned"
	"github.com/optsweep/optsweep/kernels/internal/kkt"
	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/internal/stall"
	"github.com/optsweep/optsweep/kernels/problem"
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

// run is the state that the loop shares with a method.
type run struct {
	n, m int
	// model, its objective and its features are for asking what the problem is. Evaluations go through eval.
	model    *problem.Model
	problem  problem.Problem
	features problem.Features
	eval     *evaluator
	settings Settings
	method   *Method
	search   func() (*stepRule, error)
	arena    *aligned.Arena
	memory   *footprint
	// releaseMethod, if set, gives up the memory that a method holds outside the arena.
	releaseMethod func()

	// at is the current point; methods only read it. trial is theirs to write. Straight after accept it holds the
	// previous point.
	at, trial *point
	// stepLength is the multiple of the direction in the last move, for the trace.
	stepLength float64
	// unitStepPlaced says that a director has already written at.x + d to trial.x. The searcher clears it.
	unitStepPlaced bool

	iterations, skippedUpdates int
	counters                   []counter
	// stall is the loop's watch. A method may raise its Patience.
	stall stall.Watch
	// learner is the method, if it is one.
	learner learner

	// projected counts the variables that started outside their bounds.
	projected int
	// milestones are kept by review, and for the returned point by result.
	milestones milestones
	judgement

	// parts is what the pointers above lead to, so that a run is one piece of memory.
	parts struct {
		arena       aligned.Arena
		points      [2]point
		eval, check evaluator
		counters    [4]counter
		history     [usualHistory]Progress
		milestones  [usualMilestones]Milestone
	}
}

// spareRuns holds the runs that have been released. Allocating one afresh takes as long as ten small iterations.
var spareRuns = sync.Pool{New: func() any { return new(run) }}

func newRun(
	ctx context.Context, model *problem.Model, features problem.Features, start []float64, settings Settings, method *Method, memory *footprint,
) *run {
	r := spareRuns.Get().(*run)
	r.n, r.m, r.model, r.problem, r.features = len(start), model.NumConstraints(), model, model.Problem, features
	r.settings, r.method, r.arena, r.memory = settings, method, &r.parts.arena, memory
	r.stepLength, r.stall, r.milestones.entries = math.NaN(), stall.New(), r.parts.milestones[:0]
	r.counters = r.parts.counters[:0]
	if method.Run == nil {
		*r.arena = aligned.WithSlab()
	}
	v := r.vectors(4)
	r.at, r.trial = r.preparePoint(&r.parts.points[0], v[0], v[1]), r.preparePoint(&r.parts.points[1], v[2], v[3])
	copy(r.at.x, start)
	if features&problem.Restrictions != 0 {
		r.conditions = kkt.New(model, features)
		r.conditions.Reserve = memory.add
		r.projected = r.conditions.Variables.Project(r.at.x)
	}
	r.prepareEvaluators(ctx)
	r.prepareJudge()
	return r
}

func (r *run) newPoint(x, g []float64) *point { return r.preparePoint(new(point), x, g) }

// preparePoint fills in a point that is zero, and returns it.
func (r *run) preparePoint(p *point, x, g []float64) *point {
	p.x, p.g, p.f, p.gradientNorm = x, g, math.NaN(), math.NaN()
	if r.m > 0 {
		p.c, p.multipliers = make([]float64, r.m), make([]float64, r.m)
	}
	return p
}

// vectors returns so many vectors of n zeros, for a method's build. They last until the run ends.
func (r *run) vectors(count int) [][]float64 { return r.arena.Rows(count, r.n) }

// release passes the run's memory, and the run itself, on to the next. Its Result shares nothing with them.
func (r *run) release() {
	r.arena.Release()
	if r.releaseMethod != nil {
		r.releaseMethod()
	}
	*r = run{}
	spareRuns.Put(r)
}

// bounds returns n lower and n upper bounds, infinite where x is free, for a method's build. They are read-only.
func (r *run) bounds() (lower, upper []float64) {
	box := kkt.NewBox(r.n, r.model.Lower, r.model.Upper, math.Inf(1))
	return box.Lower, box.Upper
}

// counter returns a count that Method.Counters names, to be looked up in build and raised in step.
func (r *run) counter(name string) *float64 {
	for _, c := range r.counters {
		if c.name == name {
			return c.count
		}
	}
	count := new(float64)
	r.counters = append(r.counters, counter{name, count})
	return count
}

type counter struct {
	name  string
	count *float64
}

// errNoMove is the ending of a step too short to change x.
var errNoMove = endWith(Stalled, "the step no longer moves x")

// accept makes r.trial the current point, of which the method has filled in what has says. The judge evaluates the
// rest for its own test, free of charge, so the method must not read that. It returns errNoMove if x is unchanged,
// unless there are new multipliers.
func (r *run) accept(has known, stepLength float64) error {
	if has&knownMultipliers == 0 && slices.Equal(r.trial.x, r.at.x) {
		return errNoMove
	}
	r.trial.known = has
	r.at, r.trial = r.trial, r.at
	r.stepLength, r.unjudged = stepLength, true
	return nil
}

// solve is the one loop.
func (r *run) solve(options Options) *ending {
	var method stepper
	defer func() {
		if closer, ok := method.(interface{ close() }); ok {
			closer.close()
		}
	}()
	end := guarded(func() error {
		built, err := r.begin(options)
		if err != nil {
			return err
		}
		method = built
		r.learner, _ = method.(learner)
		for {
			if end := r.review(); end != nil {
				return end
			}
			if err := method.step(r); err != nil {
				return err
			}
			r.iterations++
		}
	})
	r.learner = nil
	r.copyBest(r.at.x)
	return r.conclude(end)
}

// review stands between two iterations, of a built-in method or a user's. It returns the ending, if there is one.
func (r *run) review() *ending {
	end := r.judge()
	r.markMilestone(r.judged)
	if r.learner != nil && r.iterations > 0 {
		r.learner.learnAfterVerdict(r)
	}
	if end != nil {
		return end
	}
	if limit := *r.settings.Stop.Iterations; r.iterations >= limit {
		return endWith(IterationLimit, "reached the limit of %d iterations", limit)
	}
	r.eval.checkDeadline()
	return nil
}

// begin evaluates the start, which no budget prevents, and builds the method.
func (r *run) begin(options Options) (stepper, error) {
	at := r.at
	switch {
	case r.method.evaluatesStart:
		return r.beginInBuild(options)
	case r.method.valuesOnly || r.eval.differenced:
		at.f, at.known = r.eval.Value(at.x), knownValue
	default:
		at.f, at.known = r.eval.ValueGradient(at.g, at.x), knownBoth
	}
	if r.eval.differenced { // this gradient is many calls, so the budgets hold for it
		r.eval.armed = true
		if !r.method.valuesOnly && scalar.Finite(at.f) {
			r.eval.Gradient(at.g, at.x)
			at.known = knownBoth
		}
	}
	r.measure()
	method, err := r.method.build(r, options)
	r.eval.arm()
	return method, err
}

func (r *run) beginInBuild(options Options) (stepper, error) {
	if r.eval.differenced {
		r.at.f, r.at.known = r.eval.Value(r.at.x), knownValue
		r.eval.armed = true
	}
	method, err := r.method.build(r, options)
	r.eval.arm()
	return method, err
}

// guarded returns the ending that body returns, or that an evaluator raises within it. That is nil if neither does.
func guarded(body func() error) (end *ending) {
	defer func() {
		switch raised := recover().(type) {
		case nil:
		case *ending:
			end = raised
		default:
			panic(raised)
		}
	}()
	err := body()
	end, ended := errors.AsType[*ending](err)
	if err != nil && !ended {
		end = endWith(Breakdown, "%v", err)
	}
	return end
}
