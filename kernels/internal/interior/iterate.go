package interior

import (
	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/vec"
)

// What the caller may read of the current point is in the model's own units, and is valid until the next Step.

// X returns the point.
func (s *Solver) X() []float64 { return s.at.x }

// F returns the objective.
func (s *Solver) F() float64 { return s.at.f }

// Gradient returns the objective's gradient.
func (s *Solver) Gradient() []float64 { return s.gradient }

// Constraints returns c and its Jacobian.
func (s *Solver) Constraints() ([]float64, *linalg.Sparse) { return s.at.c, s.jacobian }

// Multipliers returns the λ of the Lagrangian f + λ·c.
func (s *Solver) Multipliers() []float64 {
	if vec.NormInf(s.gradient) == 0 { // then zeros are exact, while the barrier's own may grow without end
		clear(s.multipliers)
		return s.multipliers
	}
	for i, y := range s.at.y {
		s.multipliers[i] = y * s.rowScale[i] / s.objectiveScale
	}
	return s.multipliers
}

// StepLength returns the multiple of the direction in the last move.
func (s *Solver) StepLength() float64 { return s.stepLength }
