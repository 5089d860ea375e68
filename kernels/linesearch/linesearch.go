// Package linesearch chooses a step along a line, and minimises functions of one variable on an interval.
package linesearch

import "errors"

// Line is φ(t) = f(x + t·d). Each call is an evaluation that the caller pays for, so a rule asks only for what it
// needs. A NaN or +Inf rejects that trial and no more.
type Line interface {
	// Value returns φ(t).
	Value(t float64) float64
	// Slope returns φ'(t). Straight after Value(t) it costs a gradient and no second value.
	Slope(t float64) float64
	// ValueSlope returns both, more cheaply than one after the other.
	ValueSlope(t float64) (value, slope float64)
}

// Curved is a Line that may know its second derivative.
type Curved interface {
	Line
	// Curvature returns φ''(t), or false when the function has no second derivatives.
	Curvature(t float64) (float64, bool)
	// IsQuadratic reports whether φ'' is known to be constant.
	IsQuadratic() bool
}

// Sample is a point of a Line. Value and Slope are NaN where they were not evaluated.
type Sample struct {
	Step, Value, Slope float64
}

// Rule chooses steps. It keeps nothing from one search to the next and allocates nothing.
type Rule interface {
	// Search returns an acceptable step, trying first first. The origin is the sample at step 0.
	// A failure is one of this package's errors, and comes with the origin or a trial on the way down from it.
	Search(line Line, origin Sample, first float64) (Sample, error)
}

// The ways in which a search fails.
var (
	ErrNotDescent = errors.New("the direction does not descend")
	ErrTrials     = errors.New("no acceptable step within the limit on trials")
	ErrRounding   = errors.New("rounding leaves no acceptable step")
	ErrUnbounded  = errors.New("f keeps falling as the step grows")
	ErrCurvature  = errors.New("the curvature along the direction is not positive")
)
