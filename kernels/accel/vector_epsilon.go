package accel

import (
	"errors"
	"fmt"
	"slices"

	"github.com/optsweep/optsweep/kernels/vec"
)

// VectorEpsilon runs the vector epsilon algorithm (Wynn, 1962): [Epsilon] with y/‖y‖² as the inverse of a vector,
// in the Euclidean norm. For complex vectors give the real and imaginary parts as components of their own; the
// even columns are then those of the complex algorithm.
func VectorEpsilon(s [][]float64) (*Table[[]float64], error) { return NormedEpsilon(s, vec.Norm) }

// NormedEpsilon is [VectorEpsilon] in any norm, such as [vec.Norm1] or [vec.NormInf].
func NormedEpsilon(s [][]float64, norm func([]float64) float64) (*Table[[]float64], error) {
	if norm == nil {
		return nil, errors.New("the norm is nil")
	}
	if err := checkCount(len(s), 3); err != nil {
		return nil, err
	}
	for n, term := range s {
		switch {
		case len(term) == 0:
			return nil, fmt.Errorf("term S[%d] has no components", n)
		case len(term) != len(s[0]):
			return nil, fmt.Errorf("term S[%d] has %d components and S[0] has %d: want vectors of one length", n, len(term), len(s[0]))
		case !allFinite(term):
			return nil, fmt.Errorf("term S[%d] has a component that is not finite", n)
		}
	}
	return epsilonTable[[]float64](slices.Concat(s...), len(s[0]), func(y []float64, _, _ int) {
		length := orUndefined(norm(y))
		for i := range y {
			y[i] = y[i] / length / length // the square could leave the range of float64
		}
	}, nil)
}
