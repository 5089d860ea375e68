// Package stall holds the rule by which a run that goes on taking steps is found to be getting nowhere.
package stall

import "math"

const (
	// A run stalls after leastPatience idle iterations plus one for every patienceShare that it has made:
	// the gradient's norm falls erratically, and the longer a problem takes the longer its plateaus are.
	leastPatience, patienceShare = 30, 4
)

// Watch counts the idle iterates since a run last made progress.
type Watch struct {
	// Patience is the least number of idle iterates that count as a stall.
	Patience int
	// Idle counts the iterates, since the last progress, that differed from an earlier one only by rounding.
	Idle int
	// LeastResidual is the least that Progress has seen.
	LeastResidual float64
}

// New returns the watch of a run that has yet to start.
func New() Watch { return Watch{Patience: leastPatience, LeastResidual: math.Inf(1)} }

// Progress notes an iterate, with the residual that the stop rule bounds. It made progress if it improved on the
// others, or if that residual is the least so far.
func (w *Watch) Progress(improved bool, residual float64) bool {
	if residual < w.LeastResidual {
		w.LeastResidual, improved = residual, true
	}
	if improved {
		w.Idle = 0
	}
	return improved
}

// Stalled reports whether a run of so many iterations should end.
func (w *Watch) Stalled(iterations int) bool { return w.Idle > w.Patience+iterations/patienceShare }
