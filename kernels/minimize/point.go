package minimize

import (
	"github.com/optsweep/optsweep/kernels/internal/kkt"
	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/vec"
)

// known says what has been evaluated at a point.
type known uint8

const (
	knownValue known = 1 << iota
	knownGradient
	knownConstraints
	knownJacobian
	knownMultipliers
	// knownMeasures is the judge's mark that it has seen the point.
	knownMeasures
	// knownNorm is a search's mark that x is finite and gradientNorm is ‖g‖₂, which spares the judge two passes.
	knownNorm

	knownBoth = knownValue | knownGradient
	knownAll  = knownBoth | knownConstraints | knownJacobian | knownMultipliers
)

// point is a place with what is known there.
type point struct {
	x, g  []float64
	f     float64
	known known

	// c and multipliers have an entry for each row of the constraints. The multipliers are λ of f + λ·c. Those of
	// the bounds follow from them, so a method does not report any.
	c, multipliers []float64
	// jacobian may be the method's own matrix, which the judge reads before the next step.
	jacobian *linalg.Sparse

	// The judge sets the measures, so they are valid at the start of step.
	measures
}

// measures is how far a point is from being a solution: see kkt.Measures.
type measures struct {
	// gradientNorm is ‖g‖₂ without restrictions, ‖P(x − g) − x‖₂ with bounds alone, and else the Lagrangian's.
	gradientNorm float64
	// gradientMax is kept only when a stop rule needs it.
	gradientMax                        float64
	constraintNorm, constraintRounding float64
	// penalty makes up for what f may have gained by violating the constraints.
	penalty float64
}

func (p *point) violation() float64 { return max(0, p.constraintNorm-p.constraintRounding) }

// isFinite looks at those of f and g that which names.
func (p *point) isFinite(which known) bool {
	return (which&knownValue == 0 || scalar.Finite(p.f)) && (which&knownGradient == 0 || scalar.Finite(vec.NormInf(p.g)))
}

func (p *point) kkt() kkt.Point { return kkt.Point{X: p.x, G: p.g, C: p.c, Jacobian: p.jacobian} }

// copyFrom copies the place, f, the multipliers and the measures.
func (p *point) copyFrom(from *point) {
	p.x = append(p.x[:0], from.x...)
	p.multipliers = append(p.multipliers[:0], from.multipliers...)
	p.f, p.known, p.measures = from.f, from.known, from.measures
}
