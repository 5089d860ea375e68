package constrained

// A run has stalled after leastPatience idle iterations plus one for every patienceShare that it has made.
const leastPatience, patienceShare = 30, 4

// watch notices a run that goes on accepting steps without getting anywhere.
type watch struct {
	// idle counts the latest steps that gained no more than rounding, with no new low of the residual.
	idle          int
	leastResidual float64
	// cramped counts the latest steps that took only a sliver of their restoration, and left the violation near crampedFrom.
	cramped     int
	crampedFrom float64
	// goal is the violation at which the method takes over again from lowerViolation, or 0 while it is in charge.
	goal float64
}

// watchStep notes an accepted search, which took the given share of its restoration and lowered the merit function by gain.
func (it *Iterator) watchStep(share, gain float64) {
	const sliver, headway = 0.01, 0.9
	w := &it.watch
	if w.idle++; gain > it.meritRounding() {
		w.idle = 0
	}
	switch {
	case share == 1 || !it.infeasible() || it.trial.violation < headway*w.crampedFrom:
		w.cramped, w.crampedFrom = 0, 0
	case share <= sliver:
		w.cramped++
		w.crampedFrom = max(w.crampedFrom, it.trial.violation)
	}
}

// watchProgress notes the current point, and reports whether the next step should only lower the violation.
func (it *Iterator) watchProgress() bool {
	const mostCramped = 10
	w := &it.watch
	if residual := it.Residual(); residual < w.leastResidual {
		w.idle, w.leastResidual = 0, residual
	}
	if w.cramped >= mostCramped && it.options.Additions.InfeasibilityTest {
		it.beginRestoring()
	}
	if it.y.violation <= w.goal || !it.infeasible() {
		w.goal = 0
	}
	return w.goal > 0
}

// beginRestoring hands the run to lowerViolation until the violation has clearly fallen.
func (it *Iterator) beginRestoring() {
	const share = 0.01
	w := &it.watch
	w.goal, w.cramped, w.crampedFrom = share*it.y.violation, 0, 0
	it.penalty.weight = 0
	it.model.reset()
}
