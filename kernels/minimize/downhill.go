package minimize

import (
	"fmt"
	"math"
	"slices"

	"github.com/optsweep/optsweep/kernels/internal/kkt"
	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/vec"
)

// A stop rule can hold far from any minimum: at a start that is a maximum or a saddle, on a plateau, where f is tiny
// or x is vast, beside a bound, and after a short step. Where that may be so, the judge looks for a lower f downhill of
// the point. What it finds proves that the point is no minimum. Finding nothing proves nothing.

// leastGradientFall is the share of the start's gradient above which a run has shown no convergence of its own.
const leastGradientFall = 0.01

// visibleShare is the part of |f| that a first-order change must exceed to be worth a search.
const visibleShare = 1e-3

// mayHaveStoppedShort reports whether p, which met the stop rule, is worth a search.
func (r *run) mayHaveStoppedShort(p *point) bool {
	if p.known&knownGradient == 0 {
		return false
	}
	// Under constraints the start's gradient is no yardstick, since the start may be infeasible.
	return r.iterations == 0 || r.m == 0 && (p.gradientNorm > leastGradientFall*r.startGradient || slopesInVastVariable(p))
}

// slopesInVastVariable reports a derivative that is small only because of its variable's unit: to first order,
// doubling that variable would still change f by a visible share.
func slopesInVastVariable(p *point) bool {
	const vast = 1e3
	if vec.NormInf(p.x) < vast {
		return false
	}
	for j, x := range p.x {
		if math.Abs(x) >= vast && math.Abs(x*p.g[j]) > visibleShare*math.Abs(p.f) {
			return true
		}
	}
	return false
}

// searchDownhill sets r.shortBy for p, which is the point last measured. It tries steepest descent, Newton's step
// and a direction of little or negative curvature, each on the moves that the binding limits leave open.
func (r *run) searchDownhill(p *point) {
	const mostEntries = 2_000_000
	r.check.armed = true
	t := &floorTest{r: r, p: p, x: make([]float64, r.n)}
	t.invisible = floorMargin * t.rounding()
	c, ok := r.curvatureAt(r.check, p, mostEntries)
	if !ok || c.n == 0 {
		return
	}
	if r.m > 0 && c.space.Weak { // such a limit may block the way back to the constraints
		return
	}
	gradient := slices.Clone(r.lagrangianGradient(p))[:c.n]
	if c.space != nil {
		c.space.Reduce(gradient, r.lagrangianGradient(p))
	}
	directions := [][]float64{negated(gradient)}
	var flattest []float64
	if step, _ := c.newtonStep(gradient, math.Inf(1), r); step != nil {
		directions = append(directions, step)
		flattest, _ = c.newtonStep(irregular(c.n), math.Inf(1), r) // a step of inverse iteration
	} else {
		flattest = c.negativeDirection()
	}
	if flattest != nil {
		directions = append(directions, flattest, negated(flattest))
	}
	for _, move := range directions {
		if c.space != nil {
			reduced := move
			move = make([]float64, r.n)
			c.space.Expand(move, reduced)
		}
		t.noteFall(t.fallAlong(move))
	}
}

// searchTowardsBound sets r.shortBy for a variable that passed for active only because it is tiny. The projected
// gradient is at most the distance to the bound, so a concentration of 1e-7 meets the default rule whatever its
// derivative. If f is higher on the bound itself, that bound is not active, and a lower f lies between.
func (r *run) searchTowardsBound(p *point) {
	const halvings = 30
	if r.conditions == nil || r.m > 0 || p.known&knownGradient == 0 {
		return
	}
	steepest, reach, gain := -1, 0.0, visibleShare*math.Abs(p.f)
	for j, slope := range p.g {
		downhill := math.Copysign(1, -slope)
		room := r.conditions.Variables.Room(j, p.x[j], downhill)
		if room < math.Abs(slope) && room*math.Abs(slope) > gain {
			steepest, reach, gain = j, downhill*room, room*math.Abs(slope)
		}
	}
	if steepest < 0 {
		return
	}
	r.check.armed = true
	t := &floorTest{r: r, p: p, x: make([]float64, r.n)}
	move := make([]float64, r.n)
	move[steepest] = reach
	if t.valueAt(1, move) <= p.f {
		return
	}
	t.invisible = floorMargin * t.rounding()
	for k := range halvings {
		t.noteFall(p.f - t.valueAt(math.Ldexp(0.5, -k), move))
	}
}

// noteFall keeps the greatest fall that rounding cannot explain.
func (t *floorTest) noteFall(fall float64) {
	if r := t.r; scalar.Finite(fall) && fall > max(t.invisible, r.shortBy) {
		r.shortBy = fall
		r.obstacle = fmt.Sprintf("the point is no local optimum, since f improves by %.3g beside it", fall)
	}
}

func negated(v []float64) []float64 {
	minus := make([]float64, len(v))
	vec.Neg(minus, v)
	return minus
}

func irregular(n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = kkt.Irregular(i)
	}
	return v
}

// negativeDirection returns the first direction without positive curvature that conjugate gradients meet from an
// irregular vector, or nil.
func (c curvature) negativeDirection() []float64 {
	const mostSteps = 100
	residual, image := irregular(c.n), make([]float64, c.n)
	direction, squares := slices.Clone(residual), vec.Dot(residual, residual)
	for range min(mostSteps, 2*c.n) {
		c.product(image, direction)
		bend := vec.Dot(direction, image)
		if bend <= 0 {
			return direction
		}
		vec.Axpy(residual, -squares/bend, image)
		previous := squares
		squares = vec.Dot(residual, residual)
		vec.AddScaled(direction, residual, squares/previous, direction)
	}
	return nil
}

// fallAlong doubles a step until f visibly rises, so as not to cross into another basin, and returns the greatest fall.
// The first step moves some variable by a thousandth of its size or of 1: a minimum nearer than that has been reached.
func (t *floorTest) fallAlong(move []float64) (fall float64) {
	const first, doublings = 0x1p-10, 20
	reach := 0.0
	for j, change := range move {
		reach = max(reach, math.Abs(change)/max(1, math.Abs(t.p.x[j])))
	}
	length := first / reach
	if !scalar.Finite(length) {
		return 0
	}
	for range doublings {
		next := t.p.f - t.valueAt(length, move) - t.constraintsCost()
		if !scalar.Finite(next) || next < fall-t.invisible {
			break
		}
		fall, length = max(fall, next), 2*length
	}
	return fall
}

// constraintsCost returns λ·(c(x) − c(p)) at the last trial x. To second order, that is what f changes by on the way
// back from the tangent space to the binding constraints. It is NaN if x breaks any other.
func (t *floorTest) constraintsCost() (cost float64) {
	if t.r.m == 0 {
		return 0
	}
	c, rows := make([]float64, t.r.m), t.r.conditions.Rows
	t.r.check.Constraints(c, t.x)
	for i, multiplier := range t.p.multipliers {
		if rows.Outside(i, c[i]) > 0 && !rows.Binds(i, t.p.c[i], multiplier) {
			return math.NaN()
		}
		cost += float64(multiplier * (c[i] - t.p.c[i]))
	}
	return cost
}
