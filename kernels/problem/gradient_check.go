package problem

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/optsweep/optsweep/internal/canon"
	"github.com/optsweep/optsweep/kernels/internal/difference"
	"github.com/optsweep/optsweep/kernels/internal/scalar"
)

// GradientError is a component of a gradient that disagrees with the differences of the function's values.
type GradientError struct {
	// Component indexes the gradient, from 0.
	Component int
	// At is the point where they disagree.
	At []float64
	// Given is the problem's derivative there, and Estimated the one from its values.
	Given, Estimated float64
}

func (e *GradientError) Error() string {
	return fmt.Sprintf("grad[%d] is %.9g at a point with x[%d] = %.9g, but the values of f give %.9g",
		e.Component, e.Given, e.Component, e.At[e.Component], e.Estimated)
}

// CheckGradient compares a hand-written gradient with central differences, at x and at three points near it: at a
// start such as all zeros or all ones many mistakes vanish. It returns a *GradientError for the first wrong component.
// A ValueGradienter must also agree with Value and Gradient.
//
// It finds relative errors down to about 1e-5, unless f is so large that its rounding hides the component's effect.
// It takes about 8n values of f, so check a scalable problem at a small size.
func CheckGradient(p Problem, x []float64) error {
	if p == nil || len(x) != p.Dim() {
		return errors.New("the gradient check needs a problem, and a point with as many coordinates as it has variables")
	}
	if f := p.Value(x); !scalar.Finite(f) {
		return fmt.Errorf("f is %v at the given point: check the gradient where f is finite", f)
	}
	const nearPoints = 3
	for k := range 1 + nearPoints {
		at := slices.Clone(x)
		if k > 0 {
			at = nearPoint(p, x, k)
		}
		if err := checkGradientAt(p, at); err != nil {
			return err
		}
	}
	return nil
}

// nearPoint returns the k-th of a fixed series of points around x, drawn closer until f is finite there.
func nearPoint(p Problem, x []float64, k int) []float64 {
	for share := 0.25; share > 1e-9; share /= 10 {
		at := slices.Clone(x)
		if perturb(at, share, canon.New("gradient check").Int(k).Sum()); scalar.Finite(p.Value(at)) {
			return at
		}
	}
	return slices.Clone(x)
}

func checkGradientAt(p Problem, x []float64) error {
	const tolerance, margin = 1e-6, 10
	// NaN shows a component that the problem adds to, or leaves, instead of writing it.
	grad := slices.Repeat([]float64{math.NaN()}, len(x))
	p.Gradient(grad, x)
	for i, given := range grad {
		allowed := float64(tolerance * math.Abs(given))
		if quick, _ := centralDifference(p, x, i, 1e-5); scalar.Finite(given) && math.Abs(quick-given) <= allowed {
			continue
		}
		estimate, doubt := derivative(p, x, i)
		if scalar.Finite(doubt) && !(scalar.Finite(given) && math.Abs(estimate-given) <= allowed+float64(margin*doubt)) {
			return &GradientError{Component: i, At: x, Given: given, Estimated: estimate}
		}
	}
	return checkTogether(p, x, grad)
}

func checkTogether(p Problem, x, grad []float64) error {
	both, ok := p.(ValueGradienter)
	if !ok {
		return nil
	}
	together := slices.Repeat([]float64{math.NaN()}, len(x))
	if f, apart := both.ValueGradient(together, x), p.Value(x); f != apart {
		return fmt.Errorf("ValueGradient gives f = %v and Value gives %v: want the same bits", f, apart)
	}
	for i := range grad {
		if cmp.Compare(together[i], grad[i]) != 0 {
			return fmt.Errorf("ValueGradient gives grad[%d] = %v and Gradient gives %v: want the same bits", i, together[i], grad[i])
		}
	}
	return nil
}

// derivative estimates ∂f/∂x_i and its error. No one step suits every function, so it shrinks the step for as long
// as successive estimates draw closer, as Ridders' method does. The error is infinite
// when no step keeps f finite.
func derivative(p Problem, x []float64, i int) (estimate, doubt float64) {
	doubt = math.Inf(1)
	previous := math.NaN()
	for step := 1e-3; step > 1e-11; step /= 7 {
		current, rounding := centralDifference(p, x, i, step)
		if change := math.Abs(current-previous) + rounding; change < doubt {
			estimate, doubt = current, change
		} else if scalar.Finite(doubt) {
			break
		}
		previous = current
	}
	return estimate, doubt
}

// centralDifference returns the central difference for a relative step, and what the rounding of f contributes to it.
func centralDifference(p Problem, x []float64, i int, step float64) (slope, rounding float64) {
	const epsilon = 0x1p-52
	centre := x[i]
	h := float64(step * max(difference.Typical(centre), math.Abs(centre)))
	right, left := centre+h, centre-h
	x[i] = right
	above := p.Value(x)
	x[i] = left
	below := p.Value(x)
	x[i] = centre
	return (above - below) / (right - left), epsilon * (math.Abs(above) + math.Abs(below)) / (right - left)
}
