package minimize

import (
	"github.com/optsweep/optsweep/kernels/internal/kkt"
	"github.com/optsweep/optsweep/kernels/problem"
)

// bend turns a line into the path P(x + t·d), which stays within the bounds. The nil bend leaves it straight.
type bend struct {
	box kkt.Box
	// tangent is the path's direction beyond the last point: d, with zeros for the variables that a bound has stopped.
	tangent []float64
}

func newBend(r *run) *bend {
	if !r.features.Has(problem.Bounds) {
		return nil
	}
	lower, upper := r.bounds()
	return &bend{kkt.Box{Lower: lower, Upper: upper}, r.vectors(1)[0]}
}

// project moves x, a point of the line, to the path, and returns the direction in which the path goes on.
func (b *bend) project(x, d []float64) []float64 {
	if b == nil {
		return d
	}
	lower, upper, tangent := b.box.Lower[:len(x)], b.box.Upper[:len(x)], b.tangent[:len(x)]
	copy(tangent, d)
	for i, value := range x {
		if value <= lower[i] {
			x[i], tangent[i] = lower[i], max(tangent[i], 0)
		} else if value >= upper[i] {
			x[i], tangent[i] = upper[i], min(tangent[i], 0)
		}
	}
	return tangent
}
