package minimize

import (
	"math"

	"github.com/optsweep/optsweep/kernels/internal/scalar"
)

const (
	// brentAccuracy is the share of a move to which it is sought. The next direction undoes any more than this.
	brentAccuracy = 1e-2
	// brentTrials ends a search that creeps towards a kink at step 0, where no relative accuracy can be had.
	brentTrials = 40
	// goldenCut is (3 − √5)/2.
	goldenCut = 0.3819660112501051
)

// brent narrows a bracket by the vertices of parabolas through the three lowest points, and by golden section when
// those converge slowly (Brent, "Algorithms for Minimization without Derivatives", 1973, chapter 5). It ends when the
// vertex promises no gain, without first closing the bracket around it. Steps closer than grain are the same point.
func brent(s *valueSearch, lo, best, hi probe, grain float64) probe {
	second, third := lo, hi
	if third.f < second.f {
		second, third = third, second
	}
	last, beforeLast := hi.t-lo.t, hi.t-lo.t // moves from the best point
	for tried := range brentTrials {
		tolerance := float64(brentAccuracy*math.Abs(best.t)) + grain
		if hi.t-lo.t <= 2*tolerance {
			break
		}
		move, gain := vertex(best, second, third)
		idle := math.Abs(move) <= tolerance || gain <= 0x1p-54*math.Abs(best.f)
		// The first parabola may agree with the best point by symmetry alone.
		if tried > 0 && (idle || best.f == second.f && best.f == third.f) {
			break
		}
		t := best.t + move
		if !(lo.t < t && t < hi.t && t != best.t && math.Abs(move) < math.Abs(beforeLast)/2) {
			if last = hi.t - best.t; best.t-lo.t > last {
				last = lo.t - best.t
			}
			move = float64(goldenCut * last)
		}
		last, beforeLast = move, last
		trial := s.at(best.t + move)
		if trial.f < best.f {
			trial, best = best, trial
		}
		if trial.t < best.t {
			lo = trial
		} else {
			hi = trial
		}
		if trial.f <= second.f {
			second, third = trial, second
		} else if trial.f <= third.f {
			third = trial
		}
	}
	return best
}

// vertex returns the move from a to the minimum of the parabola through three points, and the fall that it predicts.
// Both are NaN when there is no minimum.
func vertex(a, b, c probe) (move, gain float64) {
	toB, toC := (b.f-a.f)/(b.t-a.t), (c.f-a.f)/(c.t-a.t)
	bend := (toC - toB) / (c.t - b.t)
	if !(bend > 0 && scalar.Finite(bend)) {
		return math.NaN(), math.NaN()
	}
	move = float64((b.t - a.t - toB/bend) / 2)
	return move, bend * move * move
}
