package constrained

import (
	"github.com/optsweep/optsweep/kernels/internal/stall"
	"github.com/optsweep/optsweep/kernels/vec"
)

// A violation has moved when it is down to the share headway, and is well out of trouble at clearFall.
const headway, clearFall = 0.9, 0.01

// watch notices a run that goes on accepting steps without nearing feasibility, and starts a restoration phase.
type watch struct {
	// stall takes a step for idle if it lowers the merit function by no more than rounding.
	stall stall.Watch
	// shortSteps counts the latest steps that took only a sliver of their restoration, and left the violation near
	// shortFrom.
	shortSteps int
	shortFrom  float64
	// sinceLeast counts the iterations since leastViolation last fell, in a run that has never been feasible.
	sinceLeast     int
	leastViolation float64
	// restoring says that lowerViolation is in charge, until the violation is down to goal.
	restoring bool
	goal      float64
	// resumptions counts the times that lowerViolation failed and the method went on.
	resumptions int
}

// watchStep notes an accepted search, which took the given share of its restoration and lowered the merit function by gain.
func (it *Iterator) watchStep(share, gain float64) {
	const sliver = 0.01
	w := &it.watch
	w.stall.Idle++
	if gain > it.meritRounding() {
		w.stall.Idle = 0
	}
	switch {
	case share == 1 || !it.infeasible() || it.trial.violation < headway*w.shortFrom:
		w.shortSteps, w.shortFrom = 0, 0
	case share <= sliver:
		w.shortSteps++
		w.shortFrom = max(w.shortFrom, it.trial.violation)
	}
}

// watchProgress notes the current point, and reports whether the next step should only lower the violation.
func (it *Iterator) watchProgress() bool {
	const mostShortSteps, mostSinceLeast = 10, 50
	w, infeasible := &it.watch, it.infeasible()
	// Once rounding is all that is left of the residual, it sets slight new lows for a long time.
	if residual := it.Residual(); residual < headway*w.stall.LeastResidual {
		w.stall.Progress(false, residual)
	}
	switch {
	case !infeasible:
		w.sinceLeast, w.leastViolation = 0, 0
	case it.y.violation < headway*w.leastViolation:
		w.sinceLeast, w.leastViolation = 0, it.y.violation
	case w.leastViolation > 0:
		w.sinceLeast++
	}
	if !infeasible || it.y.violation <= w.goal {
		w.restoring = false
	}
	if infeasible && !w.restoring && it.options.Additions.InfeasibilityTest {
		switch {
		case w.sinceLeast >= mostSinceLeast, it.runaway() && !it.nearlyFeasible():
			it.beginRestoring(0)
		case w.shortSteps >= mostShortSteps:
			it.beginRestoring(clearFall)
		}
	}
	return w.restoring
}

// beginRestoring hands the run to lowerViolation until only the given share of the violation is left.
func (it *Iterator) beginRestoring(share float64) {
	w := &it.watch
	w.restoring, w.goal, w.shortSteps, w.shortFrom = true, share*it.y.violation, 0, 0
	it.penalty.weight = 0
	it.model.reset() // the multipliers that shaped the matrix were those of a failure, and may have been huge
}

// resume hands a run back to the method when lowerViolation has failed at a violation far above an earlier one.
// That is a trap and no sign of inconsistency, and f may lead out of it.
func (it *Iterator) resume() bool {
	const mostResumptions = 3
	w := &it.watch
	if !it.at.usable || w.resumptions >= mostResumptions || 2*w.leastViolation > it.y.violation {
		return false
	}
	w.restoring, w.sinceLeast = false, 0
	w.resumptions++
	return true
}

// runaway reports that the run has left for infinity.
func (it *Iterator) runaway() bool {
	return it.options.Additions.DivergenceTest && (vec.NormInf(it.y.x) > it.farthest || it.y.f < it.deepest)
}

// nearlyFeasible judges the violation against the size of the constraints' terms, which in a runaway may be huge.
func (it *Iterator) nearlyFeasible() bool {
	const share = 1e-6
	return !it.infeasible() || it.y.violation <= share*max(1, it.at.size)
}
