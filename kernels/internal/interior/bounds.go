package interior

import (
	"math"

	"github.com/optsweep/optsweep/kernels/vec"
)

// A bound is sign·(w[index] − limit) ≥ 0.
type bound struct {
	index       int
	sign, limit float64
	// oneSided says that the unknown has no other bound, so the barrier alone would push it away without end.
	oneSided bool
}

// gap returns the distance from the bound, and a few units in its last place, so that w may round to the bound itself.
func (b bound) gap(w []float64) float64 {
	return float64(b.sign*(w[b.index]-b.limit)) + float64(2*epsilon*math.Abs(b.limit))
}

// project undoes any rounding that took w past a bound.
func (f *form) project(w []float64) {
	for _, b := range f.bounds {
		if b.sign*(w[b.index]-b.limit) < 0 {
			w[b.index] = b.limit
		}
	}
}

// barrierTerms returns Σ (pull·gap − log gap). The pull keeps an unknown with one bound from running away.
func barrierTerms(p *point, pull []float64) float64 { return vec.Dot(pull, p.gap) - p.logGaps }

// addBarrierGradient adds the gradient of mu·barrierTerms to dst.
func (s *Solver) addBarrierGradient(dst []float64, mu float64, pull []float64) {
	for k, b := range s.bounds {
		dst[b.index] += float64(b.sign * mu * (pull[k] - 1/s.at.gap[k]))
	}
}

// phi returns the objective of the barrier problem.
func (s *Solver) phi(p *point) float64 {
	return float64(s.objectiveScale*p.f) + float64(s.mu*barrierTerms(p, s.pull))
}

// addBoundCurvature adds Σ = z/gap to a diagonal.
func (s *Solver) addBoundCurvature(diagonal, z []float64) {
	for k, b := range s.bounds {
		diagonal[b.index] += z[k] / s.at.gap[k]
	}
}

// longestStep returns the largest step up to 1 along dw that uses at most the share tau of any gap.
func (s *Solver) longestStep(dw []float64, tau float64) float64 {
	alpha := 1.0
	for k, b := range s.bounds {
		if fall, room := -b.sign*dw[b.index], tau*s.at.gap[k]; alpha*fall > room {
			alpha = room / fall
		}
	}
	return alpha
}

// boundMultiplierStep writes the Newton step for gap·z = mu to dz, and returns the largest step up to 1 along it that
// uses at most the share tau of any z.
func (s *Solver) boundMultiplierStep(dz, z, dw []float64, mu, tau float64) float64 {
	alpha := 1.0
	for k, b := range s.bounds {
		dz[k] = (mu-float64(z[k]*b.sign*dw[b.index]))/s.at.gap[k] - z[k]
		if room := tau * z[k]; -alpha*dz[k] > room {
			alpha = -room / dz[k]
		}
	}
	return alpha
}

// keepNearCentre keeps each z within a wide factor of mu/gap, on which the proof of convergence rests.
func keepNearCentre(z, gap []float64, mu float64) {
	const factor = 1e10
	for k, g := range gap {
		if product := z[k] * g; product > factor*mu {
			z[k] = factor * mu / g
		} else if product < mu/factor {
			z[k] = mu / factor / g
		}
	}
}
