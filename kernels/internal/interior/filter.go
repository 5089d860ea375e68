package interior

import (
	"math"
	"slices"

	"github.com/optsweep/optsweep/kernels/internal/scalar"
)

// The constants of the filter, as Wächter and Biegler name them in section 2.3.
const (
	gammaTheta, gammaPhi = 1e-5, 1e-8
	sTheta, sPhi         = 1.1, 2.3
	etaPhi               = 1e-8
	gammaAlpha           = 0.05
)

// merit is the pair by which points are compared: the violation θ and the barrier objective φ.
type merit struct{ theta, phi float64 }

// filter holds the pairs that a new point must beat in θ or in φ.
type filter struct {
	entries []merit
	// No point may pass thetaMax. Below thetaMin, a step that promises to lower φ has to.
	thetaMax, thetaMin float64
}

func newFilter(theta float64) filter {
	return filter{entries: make([]merit, 0, 64), thetaMax: 1e4 * max(1, theta), thetaMin: 1e-4 * max(1, theta)}
}

func (f *filter) reset() { f.entries = f.entries[:0] }

// margin returns what a point must reach, in one of the two, to count as better than m.
func (m merit) margin() merit {
	return merit{(1 - gammaTheta) * m.theta, m.phi - float64(gammaPhi*m.theta)}
}

// add bars the points that are no better than m.
func (f *filter) add(m merit) {
	m = m.margin()
	f.entries = slices.DeleteFunc(f.entries, func(e merit) bool { return e.theta >= m.theta && e.phi >= m.phi })
	f.entries = append(f.entries, m)
}

func (f *filter) admits(m merit) bool {
	return m.theta <= f.thetaMax && !slices.ContainsFunc(f.entries, func(e merit) bool { return m.theta > e.theta && m.phi > e.phi })
}

// An origin is the point from which a search sets out, with the slope of φ along its direction.
type origin struct {
	merit
	slope float64
}

// switchingStep returns the step beyond which the promised fall of φ outweighs the violation.
func (o origin) switchingStep() float64 {
	if !(o.slope < 0) {
		return math.Inf(1)
	}
	if o.theta == 0 {
		return 0
	}
	return scalar.Exp(float64(sTheta*scalar.Log(o.theta)) - float64(sPhi*scalar.Log(-o.slope)))
}

// rounding returns the change of φ that means nothing.
func (o origin) rounding() float64 { return float64(10 * epsilon * math.Abs(o.phi)) }

func (o origin) armijo(m merit, alpha float64) bool {
	return m.phi-o.phi <= float64(etaPhi*alpha*o.slope)+o.rounding()
}

// improves reports whether the point at step alpha is sufficiently better than the origin.
func (f *filter) improves(o origin, m merit, alpha float64) bool {
	if o.theta <= f.thetaMin && alpha > o.switchingStep() {
		return o.armijo(m, alpha)
	}
	const largestRise = 1e5
	if m.phi-o.phi > largestRise*max(10, math.Abs(o.phi)) {
		return false
	}
	goal := o.margin()
	return m.theta <= goal.theta && o.theta > 0 || m.phi <= goal.phi+o.rounding()
}

// record bars a return to the origin, unless the step was taken for the sake of φ.
func (f *filter) record(o origin, m merit, alpha float64) {
	if alpha <= o.switchingStep() || !o.armijo(m, alpha) {
		f.add(o.merit)
	}
}

// leastStep returns the step below which the linear models say that no point will do.
func (f *filter) leastStep(o origin) float64 {
	least := gammaTheta
	if o.slope < 0 {
		least = min(least, gammaPhi*o.theta/-o.slope)
		if o.theta <= f.thetaMin {
			least = min(least, o.switchingStep())
		}
	}
	return gammaAlpha * least
}
