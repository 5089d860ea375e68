package minimize

import (
	"fmt"
	"math"
	"slices"

	"github.com/optsweep/optsweep/kernels/internal/kkt"
	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/vec"
)

// A point is at the floor when it is a local minimum as closely as floating point allows. The evidence is local, and
// owes nothing to the method or to the way in which it ended:
//
//  1. The rounding of f is measured near the point. A fall of up to floorMargin times that is invisible.
//  2. The Hessian is positive definite on the moves that the binding limits leave open.
//  3. The fall that Newton's step predicts, with that of closing the slack in those limits, is invisible.
//  4. Trials along that step and along the flattest variables find no visible fall either.
//
// The margin is for methods that compare values: in a narrow valley they stop seeing a fall along their own
// directions while Newton's still has one.
const floorMargin = 1000

// floorTest examines one point.
type floorTest struct {
	r *run
	p *point
	// x is scratch space for trials.
	x []float64
	// invisible is the greatest fall of f that counts as none.
	invisible float64
}

// examineFloor sets r.atFloor for p, which is feasible and the point last measured, or else r.obstacle.
func (r *run) examineFloor(p *point) {
	const mostEntries, mostShare = 2_000_000, 1e-6
	t := &floorTest{r: r, p: p, x: make([]float64, r.n)}
	var gap, rounding float64
	if r.conditions != nil {
		gap, rounding = r.conditions.Gap(p.kkt(), p.multipliers)
	}
	// Beside a pole f itself is mostly rounding. A minimum differs in that f rises on both sides.
	t.invisible = min(floorMargin*(rounding+t.rounding()), mostShare*max(math.Abs(p.f), t.rise()))
	if !(gap <= t.invisible) {
		return
	}
	c, ok := r.curvatureAt(r.check, p, mostEntries)
	if !ok {
		return
	}
	gradient := slices.Clone(r.lagrangianGradient(p))
	if c.space != nil {
		c.space.Reduce(gradient[:c.n], r.lagrangianGradient(p))
	}
	step, fall := c.newtonStep(gradient[:c.n], t.invisible, r)
	switch {
	case step == nil:
	case !(gap+fall <= t.invisible):
		r.obstacle = fmt.Sprintf("second derivatives predict that f can still fall by %.3g", gap+fall)
	default:
		// Under constraints a trial would leave them, and its f would say nothing.
		r.atFloor = r.m > 0 || !t.fallsAlongStep(c, step) && !t.fallsAlongFlatVariables(c)
	}
}

// valueAt returns f at p + length·move, within the bounds, or NaN if the problem refuses that point.
func (t *floorTest) valueAt(length float64, move []float64) float64 {
	vec.AddScaled(t.x, t.p.x, length, move)
	if t.r.conditions != nil {
		t.r.conditions.Variables.Project(t.x)
	}
	f := math.NaN()
	explore(func() { f = t.r.check.Value(t.x) })
	return f
}

// inward returns a move towards 0 by an irregular part of the given share of each variable that has room for
// several. Its multiples add to x without rounding.
func (t *floorTest) inward(share float64) []float64 {
	const moves = 16
	move := make([]float64, len(t.x))
	for j, value := range t.p.x {
		move[j] = float64(value*(1-float64(share*kkt.Irregular(j)))) - value
		if c := t.r.conditions; c != nil && min(c.Variables.Room(j, value, 1), c.Variables.Room(j, value, -1)) < moves*math.Abs(move[j]) {
			move[j] = 0
		}
	}
	return move
}

// rounding estimates the standard deviation of the rounding in f, from the third differences of values at equal
// steps so short that the smooth part of f leaves none (Moré and Wild, SIAM Journal on Scientific Computing 33, 2011).
// It lengthens the steps while most values are equal.
func (t *floorTest) rounding() float64 {
	const points, thirdDifferenceVariance = 9, 20
	deviation := 0x1p-53 * math.Abs(t.p.f)
	for k, share := range []float64{0x1p-48, 0x1p-41, 0x1p-34, 0x1p-27} {
		move, values, changes := t.inward(share), []float64{t.p.f}, 0
		for i := 1; i < points; i++ {
			values = append(values, t.valueAt(float64(i), move))
			if values[i] != values[i-1] {
				changes++
			}
		}
		for range 3 {
			last := len(values) - 1
			for i := range last {
				values[i] = values[i+1] - values[i]
			}
			values = values[:last]
		}
		deviation = max(deviation, vec.Norm(values)/math.Sqrt(thirdDifferenceVariance*float64(len(values))))
		if k > 0 && 2*changes >= points {
			break
		}
	}
	return deviation
}

// rise returns the less of the changes of f in two opposite moves by about a millionth of x.
func (t *floorTest) rise() float64 {
	move := t.inward(0x1p-20)
	if rise := min(t.valueAt(1, move), t.valueAt(-1, move)) - t.p.f; scalar.Finite(rise) {
		return rise
	}
	return 0
}

// fallsAlongStep tries Newton's step, and longer ones until f clearly rises, since a shift may have shortened it.
func (t *floorTest) fallsAlongStep(c curvature, step []float64) bool {
	const trials, growth = 8, 8
	move := step
	if c.space != nil {
		move = make([]float64, len(t.x))
		c.space.Expand(move, step)
	}
	length := 1.0
	for range trials {
		change := t.valueAt(length, move) - t.p.f
		if !(math.Abs(change) <= t.invisible) {
			return change < 0
		}
		length *= growth
	}
	return false
}

// fallsAlongFlatVariables tries the variables whose curvature would let them move far before f visibly rose. The
// model says little of those: the point may be on a plateau or at an inflection.
func (t *floorTest) fallsAlongFlatVariables(c curvature) bool {
	const visible, far, mostVariables = 100, 1e-3, 20
	if c.matrix == nil {
		return false
	}
	move, tried := make([]float64, len(t.x)), 0
	for i, end := range c.matrix.RowStart[1:] {
		j := i
		if c.space != nil {
			j = c.space.Free[i]
		}
		scale := t.r.check.scale(j, t.p.x[j])
		length := min(max(1, scale), math.Sqrt(2*visible*t.invisible/c.matrix.Values[end-1]))
		if length < far*scale || tried == mostVariables {
			continue
		}
		tried++
		move[j] = 1
		if t.valueAt(length, move) < t.p.f-t.invisible || t.valueAt(-length, move) < t.p.f-t.invisible {
			return true
		}
		move[j] = 0
	}
	return false
}
