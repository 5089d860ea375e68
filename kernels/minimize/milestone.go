package minimize

import (
	"math"

	"github.com/optsweep/optsweep/kernels/internal/scalar"
)

// Milestone is the first iterate at which the measure that Stop.Gradient bounds was within another power of ten. A run
// with that power as its tolerance would have ended there, unless its method looks at the tolerance.
type Milestone struct {
	// Stationarity is the gradient's norm, joined with any violation as the stop rule joins them.
	Stationarity, F                    float64
	Iterations, FEvals, GEvals, HEvals int
}

// milestones collects them for a run. The zero value is ready.
type milestones struct {
	entries []Milestone
	// next is the greatest power of ten that no entry has reached.
	next float64
}

const usualMilestones = 16

// markMilestone records p if it is one.
func (r *run) markMilestone(p *point) {
	m, stationarity := &r.milestones, r.residual(p, p.gradientNorm)
	if len(m.entries) > 0 && !(stationarity <= m.next) {
		return
	}
	if p.known&knownGradient == 0 || !scalar.Finite(stationarity) || !scalar.Finite(p.f) || r.m == 0 && !r.feasible(p) {
		return
	}
	m.entries = append(m.entries, Milestone{stationarity, p.f, r.iterations, r.eval.values, r.eval.gradients, r.eval.hessians})
	m.next = powerOfTenBelow(stationarity)
}

// powerOfTenBelow returns the greatest power of ten that is less than x, and -1 if x is all but 0.
func powerOfTenBelow(x float64) float64 {
	if x < 1e-300 {
		return -1
	}
	// x is below 2^binary. The shift rounds down, and the factor is log10(2) closely enough for every such power.
	binary := int(math.Float64bits(x)>>52) - 1022
	exponent := binary * 78913 >> 18
	for math.Pow10(exponent) >= x {
		exponent--
	}
	return math.Pow10(exponent)
}
