package minimize

import (
	"math"
	"slices"

	"github.com/optsweep/optsweep/kernels/internal/scalar"
)

// outcome is what the judge finds at the returned point, beyond its measures.
type outcome struct {
	// hasIterate says that the returned point is a finite one.
	hasIterate bool
	// degenerate says that atFloor rests on the constraints, and obstacle why the point is not at the floor.
	atFloor, degenerate bool
	obstacle            string
	// shortBy is the fall in f that was found downhill of a point that met the stop rule.
	shortBy float64

	boundMultipliers                []float64
	activeBounds, activeConstraints []int
}

// conclude makes r.best the point to return, has a last look at it, and completes the message.
func (r *run) conclude(end *ending) *ending {
	if end.cancelled != nil || end.status == Skipped {
		return end
	}
	r.concluding = true
	// The judge's own evaluations may meet a limit, which leaves the ending as it was.
	cut := guarded(func() error {
		end = r.judgeLastMove(end)
		switch {
		case end.status == Converged:
			r.best.copyFrom(r.judged)
			r.findActive(r.judged)
			if r.mayHaveStoppedShort(r.judged) {
				explore(func() { r.searchDownhill(r.judged) })
			}
			r.searchTowardsBound(r.judged)
		case end.trial != nil:
			r.best.copyFrom(end.trial)
			r.best.gradientNorm = math.NaN()
			r.best.copyFrom(r.revisit())
		case r.best.x != nil:
			end = r.reexamine(end)
		}
		return nil
	})
	if cut != nil && cut.cancelled != nil {
		return cut
	}
	r.hasIterate = r.best.x != nil
	if !r.hasIterate {
		r.best.copyFrom(r.judged)
	}
	if remarks := r.remarks(end.status); remarks != "" {
		return &ending{status: end.status, message: end.message + remarks}
	}
	return end
}

// judgeLastMove judges a move that the ending cut short, and a stall that counts as a move of length zero.
func (r *run) judgeLastMove(end *ending) *ending {
	if end.status == Converged {
		return end
	}
	if r.unjudged && (r.at.known != 0 || r.best.x != nil) {
		if r.best.x != nil {
			r.iterations++
		}
		if last := r.judge(); last != nil && (last.status == Converged || r.best.x == nil) {
			return last
		}
	}
	if o := r.observer; end.settled && o != nil {
		o.stepNorm, o.valueChange, o.relativeChange = 0, 0, 0
		if last := r.converged(r.judged, true); last != nil {
			return last
		}
	}
	return end
}

// reexamine gives the best point of a run that did not converge what was too costly for every iterate: a
// differenced gradient, the best multipliers in place of the method's, and the test for the floor.
func (r *run) reexamine(end *ending) *ending {
	unmeasured := r.best.known&knownGradient == 0
	mayBeAtFloor := r.mayBeAtFloor(end.status)
	if r.conditions == nil && !unmeasured && !mayBeAtFloor || end.status == Unbounded {
		return end
	}
	p := r.revisit()
	if p.known&knownGradient == 0 {
		return end
	}
	if r.m > 0 && r.feasible(p) && end.status != TimeLimit {
		r.estimate(p)
	}
	if unmeasured || p.gradientNorm < r.best.gradientNorm {
		r.best.copyFrom(p)
	} else if r.m > 0 {
		copy(p.multipliers, r.best.multipliers)
		r.setMeasures(p, r.conditions.Check(p.kkt(), p.multipliers))
	}
	r.findActive(p)
	if last := r.converged(p, false); last != nil {
		return last
	}
	if mayBeAtFloor && scalar.Finite(p.gradientNorm) {
		r.check.armed = true
		explore(func() {
			r.examineFloor(p)
			if !r.atFloor && r.isDegenerateSolution(p) {
				r.atFloor, r.degenerate, r.obstacle = true, true, ""
			}
		})
	}
	return end
}

// explore runs trials at points of the judge's own choosing, until the problem refuses one. That must not cost the run
// its result, since the method never went there. A problem refuses a point by a panic whose value says so.
func explore(trials func()) {
	defer func() {
		raised := recover()
		if failure, ok := raised.(interface{ RefusesPoint() bool }); raised != nil && (!ok || !failure.RefusesPoint()) {
			panic(raised)
		}
	}()
	trials()
}

// mayBeAtFloor spares the test where no time or evaluations are left for it, or f was still falling.
func (r *run) mayBeAtFloor(status Status) bool {
	switch status {
	case Stalled, LineSearchFailed, Breakdown:
		return r.feasible(&r.best)
	case IterationLimit:
		const resting = 5
		return r.feasible(&r.best) && (r.flat || r.iterations >= r.bestIteration+resting || r.m > 0)
	}
	return false
}

// revisit returns the best point with its derivatives, measured afresh.
func (r *run) revisit() *point {
	v := r.vectors(2)
	p := r.newPoint(v[0], v[1])
	p.copyFrom(&r.best)
	p.known = knownValue | knownMultipliers
	if last := r.judged; last.known&knownGradient != 0 && slices.Equal(last.x, p.x) {
		copy(p.g, last.g)
		p.known |= knownGradient
	}
	r.complete(p)
	return p
}

// findActive reads the active set and the bounds' multipliers off p, which is the point last measured.
func (r *run) findActive(p *point) {
	if r.conditions == nil || p.known&knownGradient == 0 {
		return
	}
	for i, multiplier := range p.multipliers {
		if r.conditions.Rows.Active(i, p.c[i], multiplier) {
			r.activeConstraints = append(r.activeConstraints, i)
		}
	}
	box := r.conditions.Variables
	if box.Lower == nil {
		return
	}
	r.boundMultipliers = make([]float64, r.n)
	for j, slope := range r.lagrangianGradient(p) {
		if box.Active(j, p.x[j], -slope) {
			r.activeBounds = append(r.activeBounds, j)
		}
		if box.Binds(j, p.x[j], -slope) {
			r.boundMultipliers[j] = 0 - slope
		}
	}
}

// lagrangianGradient returns ∇f + Aᵀλ at p, which is the point last measured.
func (r *run) lagrangianGradient(p *point) []float64 {
	if r.m == 0 {
		return p.g
	}
	return r.conditions.Lagrangian()
}
