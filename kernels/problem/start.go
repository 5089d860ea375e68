package problem

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"sync"

	"github.com/optsweep/optsweep/internal/canon"
	"github.com/optsweep/optsweep/kernels/formula"
	"github.com/optsweep/optsweep/kernels/internal/scalar"
)

// Point describes a vector of any length n.
type Point struct {
	// Repeat holds values that are repeated to length n. It is empty when Formula is set.
	Repeat []float64
	// Formula gives coordinate i, counted from 1, in terms of i, n and the problem's data.
	Formula string
	// First, when set, replaces the first coordinate.
	First *float64
}

// IsZero reports whether the Point describes nothing.
func (p Point) IsZero() bool { return len(p.Repeat) == 0 && p.Formula == "" && p.First == nil }

// Fingerprint hashes the description.
func (p Point) Fingerprint() [32]byte {
	return canon.New("point").Floats(p.Repeat).Text(p.Formula).Optional(p.First).Sum()
}

// Start derives a starting point from a problem's standard one. The zero value is the standard start.
type Start struct {
	// Point, when set, replaces the standard start.
	Point Point
	// Uniform, when set, replaces it with point number Replicate of a Latin hypercube.
	Uniform *Hypercube
	// Scale, when set, multiplies the start.
	Scale *float64
	// Perturb then moves each coordinate at random by up to this share of max(1, |x_i|).
	Perturb float64
	// Seed and Replicate, with the problem's Fingerprint and n, decide the random moves on every machine alike.
	Seed      uint64
	Replicate int
}

// StartAt returns a starting point with n coordinates, all finite.
func (d *Definition) StartAt(n int, start Start) ([]float64, error) { return d.StartFunc(n)(start) }

// StartFunc returns StartAt for one size. It hashes the definition and its data only once, so they must not change.
func (d *Definition) StartFunc(n int) func(Start) ([]float64, error) {
	fingerprint := sync.OnceValue(d.Fingerprint)
	return func(start Start) ([]float64, error) { return d.startAt(n, start, fingerprint) }
}

func (d *Definition) startAt(n int, start Start, fingerprint func() canon.Sum) ([]float64, error) {
	if !(start.Perturb >= 0) {
		return nil, fmt.Errorf("perturb = %v: want a number from 0 up", start.Perturb)
	}
	x, err := d.basePoint(n, start, fingerprint)
	if err != nil {
		return nil, err
	}
	if start.Scale != nil {
		for i := range x {
			x[i] *= *start.Scale
		}
	}
	if start.Perturb > 0 {
		perturb(x, start.Perturb, canon.New("start").Hash(fingerprint()).Uint(start.Seed).Int(n).Int(start.Replicate).Sum())
	}
	return x, d.checkFinite(x)
}

// basePoint returns the start before it is scaled and perturbed.
func (d *Definition) basePoint(n int, start Start, fingerprint func() canon.Sum) ([]float64, error) {
	source, hasOwn := d.Source.(VariableSource)
	switch cube := start.Uniform; {
	case cube != nil:
		lower, upper, err := d.box(n, cube)
		if err != nil {
			return nil, err
		}
		count, replicate := max(cube.Count, 1), max(start.Replicate, 1)
		if replicate > count {
			return nil, fmt.Errorf("the hypercube has %d points, and no number %d", count, replicate)
		}
		seed := canon.New("hypercube").Hash(fingerprint()).Uint(start.Seed).Int(n).Int(count).Sum()
		return hypercubePoint(lower, upper, count, replicate, seed), nil
	case !start.Point.IsZero():
		return d.vector(n, start.Point)
	case hasOwn && d.Start.IsZero():
		return source.Start(n)
	case len(d.Variables) == 0:
		return d.vector(n, d.Start)
	}
	others := d.Start
	if others.IsZero() {
		others.Repeat = []float64{0}
	}
	x, err := d.vector(n, others)
	if err != nil {
		return nil, err
	}
	return x, d.overVariables(x, "start", func(v Variable) Point { return v.Start })
}

// CheckStart returns the error that StartAt would, in little time and memory at any n. To that end it does not
// evaluate a formula of more than a million coordinates, nor draw the random moves.
func (d *Definition) CheckStart(n int, start Start) error {
	const mostEvaluated = 1_000_000
	if d.startsFromSource(n, start) {
		return nil
	}
	if start.Uniform != nil {
		_, _, err := d.box(n, start.Uniform)
		return err
	}
	if start.Point.IsZero() && len(d.Variables) == 0 {
		start.Point = d.Start
	}
	if repeat := start.Point.Repeat; len(repeat) > 0 {
		n = min(n, len(repeat)+1) // one more, since First hides the first value once
	} else if n > mostEvaluated && start.Point.Formula != "" {
		return d.constants(n).CheckArray(start.Point.Formula, []int{n})
	}
	start.Perturb = min(start.Perturb, 0)
	_, err := d.StartAt(n, start)
	return err
}

// startsFromSource reports whether a start needs the point or the bounds of a VariableSource.
func (d *Definition) startsFromSource(n int, start Start) bool {
	source, hasOwn := d.Source.(VariableSource)
	if !hasOwn {
		return false
	}
	if start.Uniform == nil {
		return start.Point.IsZero() && d.Start.IsZero()
	}
	outline, err := source.Outline(n)
	return err == nil && outline.Features.Has(Bounds) && start.Uniform.usesBounds()
}

// MinimizerAt returns the known minimiser with n coordinates, or nil when none is known.
func (d *Definition) MinimizerAt(n int) ([]float64, error) {
	if d.Minimizer.IsZero() {
		return nil, nil
	}
	return d.vector(n, d.Minimizer)
}

// perturb draws from ChaCha8, whose stream is fixed by a specification (c2sp.org/chacha8rand).
func perturb(x []float64, share float64, seed [32]byte) {
	random := rand.NewChaCha8(seed)
	for i, v := range x {
		uniform := float64(float64(int64(random.Uint64())>>10) * 0x1p-53) // exact, in [-1, 1)
		x[i] = v + float64(uniform*share*max(1, math.Abs(v)))
	}
}

// vector returns a point with n finite coordinates.
func (d *Definition) vector(n int, p Point) ([]float64, error) {
	x, err := p.values(d.constants(n), n)
	if err != nil {
		return nil, err
	}
	return x, d.checkFinite(x)
}

// values writes the Point out for an array of the given shape.
func (p Point) values(constants *formula.Scope, shape ...int) (x []float64, err error) {
	n := (formula.Variable{Shape: shape}).Len()
	switch {
	case n < 1 || n > MaxN:
		return nil, fmt.Errorf("n = %d: want 1 to %d", n, MaxN)
	case len(p.Repeat) > 0 && p.Formula != "":
		return nil, errors.New("a point has either values to repeat or a formula, not both")
	case len(p.Repeat) > 0:
		x = make([]float64, n)
		for filled := copy(x, p.Repeat); filled < n; {
			filled += copy(x[filled:], x[:filled])
		}
	case p.Formula != "":
		if x, err = constants.Array(p.Formula, shape); err != nil {
			return nil, err
		}
	default:
		return nil, errors.New("a point needs values to repeat or a formula")
	}
	if p.First != nil {
		x[0] = *p.First
	}
	return x, nil
}

func (d *Definition) checkFinite(x []float64) error {
	if i := scalar.FirstNonFinite(x); i >= 0 {
		return fmt.Errorf("%s comes to %v: want a finite number", d.nameOf(i), x[i])
	}
	return nil
}
