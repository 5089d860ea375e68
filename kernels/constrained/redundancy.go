package constrained

import (
	"math"

	"github.com/optsweep/optsweep/kernels/internal/dense"
	"github.com/optsweep/optsweep/kernels/internal/lq"
	"github.com/optsweep/optsweep/kernels/vec"
)

// Dependent rows of the Jacobian are harmless when restoring the other constraints restores theirs too. These are the
// shares of their violation that a restoration may leave, to first order.
const (
	// A repeated, scaled or summed constraint leaves none, while a point where the rank drops by accident does.
	exactAgreement = 0
	// A dependence that is only approached must show itself clearly.
	closeAgreement = 0.01
	// Once a dependence is known to last, it is enough that they fall with the others, as when one constraint is a
	// function of another.
	looseAgreement = 0.5
)

// redundancy is what a run has learnt about its dependent constraints.
type redundancy struct {
	// rescuedRank is the rank at the last rescue, or -1. A deficiency that outlives a rescue is no accident of the point.
	rescuedRank int
	// doubts counts the times that constraints set aside, or nearly, turned out to be needed.
	doubts int
	// large is scratch for preferModestRows.
	large []bool
}

// factorConstraints factorises the Jacobian at the current point, with the dependent constraints set aside.
// It reports whether the method can work with the rest.
func (it *Iterator) factorConstraints(l *linearisation) bool {
	if !it.options.Additions.Redundancy {
		it.factor(l, nil, dependence)
		return !l.deficient()
	}
	// Staying with one choice keeps the merit function fixed.
	if it.anchor != nil && it.anchor.deficient() {
		it.factor(l, it.anchor.aside, dependence)
		if it.agrees(l, looseAgreement) {
			return true
		}
		it.redundancy.doubts++
	}
	it.factor(l, nil, dependence)
	if tolerance := it.suspectTolerance(l); l.rank.Weakest <= tolerance {
		it.factor(l, nil, tolerance)
		if l.deficient() && it.agrees(l, closeAgreement) {
			return true
		}
		it.redundancy.doubts++
		it.factor(l, nil, dependence)
	}
	if l.deficient() {
		it.preferModestRows(l)
	}
	if it.lasting(l) {
		return it.agrees(l, looseAgreement)
	}
	return it.agrees(l, exactAgreement)
}

// preferModestRows sets aside the much larger of dependent constraints, if that loses no rank. One penalty weighs them
// all, and a magnified copy would force short steps.
func (it *Iterator) preferModestRows(l *linearisation) {
	const muchLarger = 100
	modest := math.Inf(1)
	for i, aside := range l.aside {
		if size := lq.RowSize(l.jac, i); aside && size > 0 {
			modest = min(modest, max(1, size))
		}
	}
	rank, found := l.rank.Kept, false
	large := dense.Resize(it.redundancy.large, it.m)
	for i, aside := range l.aside {
		large[i] = lq.RowSize(l.jac, i) > muchLarger*modest
		found = found || large[i] && !aside
	}
	it.redundancy.large = large
	if !found {
		return
	}
	it.factor(l, large, dependence)
	if l.rank.Kept < rank {
		it.factor(l, nil, dependence)
	}
}

// lasting reports that a rescue cannot be expected to raise the rank.
func (it *Iterator) lasting(l *linearisation) bool {
	return l.rank.Kept <= it.redundancy.rescuedRank || l.rank.Kept == it.n
}

// suspectTolerance returns the independence up to which a row may be redundant although it is not yet dependent.
//
// A constraint such as x·c(x) beside c(x) is dependent only where c = 0. Its independence falls in step with the
// distance from there, and until it is set aside it takes a degree of freedom that the problem does have: the run
// would seem to converge at the first feasible point.
func (it *Iterator) suspectTolerance(l *linearisation) float64 {
	const mostDoubts, largest, perDistance = 6, 1e-3, 1000
	if it.redundancy.doubts >= mostDoubts || l.rank.Weakest > largest {
		return 0
	}
	distance := 0.0
	for i, value := range it.y.c {
		if !l.aside[i] {
			distance = max(distance, math.Abs(value)/lq.RowSize(l.jac, i))
		}
	}
	return min(largest, perDistance*distance)
}

// agrees reports whether restoring the kept constraints leaves at most the given share of the others' violation.
func (it *Iterator) agrees(l *linearisation, share float64) bool {
	if !l.deficient() {
		return true
	}
	move, change := it.arc.u, it.trial.c
	l.restoration(move, it.y.c)
	l.jac.Product(change, move)
	before, after := 0.0, 0.0
	for i, value := range it.y.c {
		if l.aside[i] {
			before, after = before+math.Abs(value), after+math.Abs(value+change[i])
		}
	}
	const solveError = 1e-8
	atPoint, _ := l.sizes(it.y.x)
	ofMove, _ := l.sizes(move)
	return after <= float64(share*before)+float64(solveError*it.y.violation)+it.negligibleViolation(atPoint+ofMove)
}

// negligibleViolation bounds the ‖c‖₁ that is no sign of inconsistency, for constraints whose terms have the given size.
func (it *Iterator) negligibleViolation(size float64) float64 {
	const leastTolerance = 1e-8
	return float64(max(it.options.Tolerance, leastTolerance)/2) + float64(roundingMargin*unitRoundoff*size)
}

func (it *Iterator) infeasible() bool { return it.y.violation > it.negligibleViolation(it.at.size) }

// leaveDeficiency steps from a point whose dependent constraints cannot be set aside.
func (it *Iterator) leaveDeficiency() *Failure {
	const mostRescues = 10
	additions := &it.options.Additions
	if additions.Rescue && it.counters.Rescues < mostRescues && (!additions.Redundancy || !it.lasting(it.at)) {
		it.redundancy.rescuedRank = it.at.rank.Kept
		if it.rescue() {
			return nil
		}
	}
	switch {
	case additions.Redundancy && it.infeasible():
		return it.lowerViolation()
	case additions.Redundancy:
		return fail(RankDeficient, nil, "so many constraints are dependent %s that more than %d degrees of freedom remain, "+
			"which is past the memory limit", it.where(), it.mostFree)
	case additions.Rescue:
		return it.rankDeficient("and no rescue step changed that")
	}
	return it.rankDeficient("and both rescue and redundancy are off")
}

// rescue takes a steepest-descent step on f + ‖c‖²/2, which needs no factorisation, and forgets the basis and the matrix.
func (it *Iterator) rescue() bool {
	merit := func(p *point) float64 { return p.f + float64(vec.Dot(p.c, p.c)/2) }
	uphill := it.arc.u
	it.at.lagrangianGradient(uphill, it.y.c)
	slope, before := vec.Dot(uphill, uphill), merit(&it.y)
	if !(slope > 0) {
		return false
	}
	rho := min(1, it.reach()/vec.NormInf(uphill))
	for range it.options.Backtracks + 1 {
		if !it.moveTrial(-rho, uphill) {
			break
		}
		if it.evaluate(&it.trial) && merit(&it.trial) <= before-float64(it.options.Decrease*rho*slope) && it.differentiate(it.trial.x) {
			it.counters.Rescues++
			it.stepLength, it.anchor = rho, nil
			it.model.reset()
			return true
		}
		rho *= it.options.Shrink
	}
	return false
}

// reach is the scale of a long move from the current point, in the largest variable.
func (it *Iterator) reach() float64 { return max(1, vec.NormInf(it.y.x)) }
