package minimize

import (
	"fmt"
	"math"

	"github.com/optsweep/optsweep/kernels/internal/kkt"
	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/vec"
)

// An iterate this near another, relatively, in f or in x, differs from it by little more than rounding.
const nearInValue, nearInPlace = 1e-12, 1e-13

// judgement is the judge's part of a run. It is the same for every method, built in or not.
type judgement struct {
	// check evaluates what the judge needs and the method did not ask for.
	check *evaluator
	// conditions is nil if nothing restricts x. The jacobian and the last estimated multipliers serve it.
	conditions *kkt.Judge
	jacobian   *linalg.Sparse
	estimated  []float64
	// countsRounding says that rounding in the constraints is not excused.
	countsRounding bool

	// judged is r.at itself, or under noise its twin with the true values.
	judged *point
	// unjudged says that r.at has changed since the judge last looked, and concluding that the method has ended.
	unjudged, concluding bool
	startGradient        float64

	// best has no x until a finite iterate is judged. bestUncopied says that its x has yet to be copied from r.at.
	best          point
	bestUncopied  bool
	bestIteration int
	// flat says that f and the violation are all but those of the iterate before.
	previousF, previousViolation float64
	flat                         bool

	observer *observer // nil unless a stop rule or the settings need the moves
	outcome
}

func (r *run) prepareJudge() {
	r.judged, r.unjudged, r.startGradient = r.at, true, math.NaN()
	r.observer = newObserver(r.n, r.settings)
	if r.eval.noise != nil {
		v := r.vectors(2)
		r.judged = r.newPoint(v[0], v[1])
		copy(r.judged.x, r.at.x)
	}
	if r.conditions != nil {
		r.conditions.Checkpoint, r.conditions.MemoryLimit = r.eval.checkDeadline, r.settings.MemoryLimit
	}
}

// judge looks at the current iterate and returns the run's ending, if this is it.
func (r *run) judge() *ending {
	moved := r.unjudged && r.iterations > 0
	r.unjudged = false
	r.measure()
	p := r.judged
	if r.observer != nil {
		r.observer.observe(r)
	}
	if end := r.nonFinite(p); end != nil {
		r.copyBest(r.trial.x)
		return end
	}
	r.remember(p)
	if end := r.converged(p, moved); end != nil {
		return end
	}
	if p.f < r.eval.floor && r.feasible(p) {
		return endWith(Unbounded, "f fell to %.3g, below %.3g", p.f, r.eval.floor)
	}
	if r.stall.Stalled(r.iterations) {
		return endWith(Stalled, "%d iterations lowered neither f nor the gradient beyond rounding", r.stall.Idle)
	}
	return nil
}

// nonFinite names what is not finite at p. After the start, the gradient is no matter to a method that asks for none.
func (r *run) nonFinite(p *point) *ending {
	ignoresGradient := p.known&knownGradient == 0 || r.iterations > 0 && r.eval.gradients == 0 && !r.eval.askedGradient
	finiteX := p.known&knownNorm != 0 || scalar.Finite(vec.NormInf(p.x))
	if finiteX && scalar.Finite(p.f) && scalar.Finite(p.constraintNorm) && (scalar.Finite(p.gradientNorm) || ignoresGradient) {
		return nil
	}
	where := "at the start"
	if r.iterations > 0 {
		where = fmt.Sprintf("at iteration %d", r.iterations)
	}
	what, _ := kkt.NonFinite(p.kkt(), p.f)
	return endWith(NonFinite, "%s %s", what, where)
}

// better orders points by feasibility, then f with its penalty, then gradient.
func (r *run) better(p, than *point) bool {
	if bothFeasible := r.feasible(p) && r.feasible(than); !bothFeasible && p.violation() != than.violation() {
		return p.violation() < than.violation()
	}
	mine, theirs := p.f+p.penalty, than.f+than.penalty
	return mine < theirs || mine == theirs && p.gradientNorm < than.gradientNorm
}

// remember keeps the best iterate, the history and the count that detects a stall.
func (r *run) remember(p *point) {
	first := r.best.x == nil
	if first {
		r.startGradient = p.gradientNorm
	}
	if r.feasible(p) {
		r.eval.history.add(r.eval.spent(), p.f)
	}
	improved := first || r.conditions == nil && p.f < r.best.f || r.better(p, &r.best)
	if improved {
		r.bestIteration = r.iterations
	} else {
		r.copyBest(r.trial.x)
	}
	r.flat, r.previousF = !first && near(p.f, r.previousF), p.f
	if r.conditions != nil {
		r.flat, r.previousViolation = r.flat && near(p.violation(), r.previousViolation), p.violation()
	}
	if !r.stall.Progress(improved, r.residual(p, p.gradientNorm)) && r.idle(p) {
		r.stall.Idle++
	}
	switch {
	case improved && !first && r.learner != nil && r.m == 0 && p == r.at:
		best := &r.best
		best.f, best.gradientNorm, best.gradientMax, best.constraintNorm = p.f, p.gradientNorm, p.gradientMax, p.constraintNorm
		r.bestUncopied = true
	case improved:
		r.best.copyFrom(p)
	}
}

func near(a, b float64) bool { return math.Abs(a-b) <= nearInValue*math.Abs(a) }

// idle reports whether p, which made no progress, is all but the best point. With constraints a run can come to
// rest away from that, so there it is enough to be all but the previous one.
func (r *run) idle(p *point) bool {
	if r.m > 0 && r.flat || near(p.f, r.best.f) && (r.m == 0 || r.feasible(p)) {
		return true
	}
	return vec.Distance(p.x, r.best.x) <= nearInPlace*vec.Norm(p.x)
}

// copyBest makes the copy that remember put off, from where the best point now is.
func (r *run) copyBest(x []float64) {
	if r.bestUncopied {
		copy(r.best.x, x)
		r.bestUncopied = false
	}
}
