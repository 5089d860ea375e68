// Package wide works out again the terms of a formula that floating point has spoilt. Its numbers have the precision
// of a float64 and an exponent that does not overflow, so e^800/(1 + e^800)² is small and not ∞/∞. For derivatives it
// also replaces a zero at which a root, power, logarithm or quotient is singular by an infinitesimal, which gives
// the limit that 0·∞ stands for.
package wide

import (
	"math"

	"github.com/optsweep/optsweep/kernels/internal/scalar"
)

const (
	// A magnitude from Least to Greatest is held as a float64, and is far enough from overflow to be added up.
	Least, Greatest = 0x1p-1000, 0x1p1000
	plainExponent   = 1000

	// The infinitesimal is 2^-limitExponent. Its power 0.005 still rounds to 0, and its other powers keep ten digits.
	limitExponent = 1 << 18
	// A number below 2^-negligible compares as 0.
	negligible = 1 << 12
	// Past maxArgument, the exponential has no correct digit.
	maxArgument = 1 << 44
	maxExponent = 1 << 60
)

// Number is fraction·2^exponent. The exponent is 0 for zero, infinity and NaN, and from Least to Greatest.
type Number struct {
	fraction float64
	exponent int64
	// blurred is set when rounding has dropped an infinitesimal, as in 1 + ε. If such numbers cancel, what is left
	// is unknown: it is only known to be negligible beside them, and is NaN unless it stays so.
	blurred, unknown bool
}

var (
	infinitesimal = scaled(1, -limitExponent)
	one           = Number{fraction: 1}
)

// Of returns x as a Number.
func Of(x float64) Number {
	if isPlain(x) {
		return Number{fraction: x}
	}
	return scaled(x, 0)
}

func isPlain(x float64) bool { return math.Abs(x) >= Least && math.Abs(x) < Greatest }

func isSpecial(x float64) bool { return x == 0 || !(math.Abs(x) <= math.MaxFloat64) }

// scaled returns x·2^exponent.
func scaled(x float64, exponent int64) Number {
	if isSpecial(x) {
		return Number{fraction: x}
	}
	fraction, shift := math.Frexp(x)
	exponent += int64(shift)
	if exponent > -plainExponent && exponent <= plainExponent {
		return Number{fraction: math.Ldexp(fraction, int(exponent))}
	}
	return Number{fraction: fraction, exponent: min(max(exponent, -maxExponent), maxExponent)}
}

// Float returns the nearest float64.
func (a Number) Float() float64 {
	x := a.fraction
	if a.exponent != 0 {
		x = math.Ldexp(x, int(min(max(a.exponent, -negligible), negligible)))
	}
	if a.unknown && x != 0 {
		return math.NaN()
	}
	return x
}

// Fits reports whether a float64 holds all that is known of a.
func (a Number) Fits() bool { return a.exponent == 0 }

func (a Number) tiny() bool { return a.exponent < 0 }
func (a Number) huge() bool { return a.exponent > 0 }

// split returns a's fraction, from 1/2 to 1, and its exponent.
func (a Number) split() (float64, int64) {
	fraction, shift := math.Frexp(a.fraction)
	return fraction, a.exponent + int64(shift)
}

// after returns a with the doubts of two operands. An exact zero has none.
func (a Number) after(b, c Number) Number {
	if a.fraction != 0 {
		a.blurred = a.blurred || b.blurred || c.blurred
		a.unknown = a.unknown || b.unknown || c.unknown
	}
	return a
}

func (a Number) neg() Number {
	a.fraction = -a.fraction
	return a
}

func (a Number) abs() Number {
	a.fraction = math.Abs(a.fraction)
	return a
}

// Add returns a + b.
func (a Number) Add(b Number) Number {
	switch sum := a.fraction + b.fraction; {
	case a.Fits() && b.Fits() && isPlain(sum):
		return Number{fraction: sum}.after(a, b)
	case b.fraction == 0:
		return a
	case a.fraction == 0:
		return b
	case isSpecial(a.fraction) || isSpecial(b.fraction):
		return Number{fraction: sum}
	}
	x, high := a.split()
	y, low := b.split()
	if high < low {
		a, b, x, y, high, low = b, a, y, x, low, high
	}
	if high-low > plainExponent {
		a.blurred = a.blurred || high-low > negligible
		return a
	}
	sum := x + math.Ldexp(y, int(low-high))
	if sum == 0 && (a.blurred || b.blurred) {
		rest := scaled(0.5, high-negligible-plainExponent)
		rest.unknown = true
		return rest
	}
	return scaled(sum, high).after(a, b)
}

func (a Number) mul(b Number) Number {
	if product := float64(a.fraction * b.fraction); a.Fits() && b.Fits() && isPlain(product) {
		return Number{fraction: product}.after(a, b)
	}
	x, i := a.split()
	y, j := b.split()
	return scaled(float64(x*y), i+j).after(a, b)
}

func (a Number) div(b Number) Number {
	if b.unknown {
		return Of(math.NaN())
	}
	x, i := a.split()
	y, j := b.split()
	return scaled(x/y, i-j).after(a, b)
}

func (a Number) sqrt() Number {
	x, k := a.split()
	return scaled(math.Sqrt(math.Ldexp(x, int(k&1))), k>>1).after(a, a)
}

func (a Number) log() Number {
	if a.unknown {
		return Of(math.NaN())
	}
	return Of(scalar.Log(a.fraction)+float64(float64(a.exponent)*math.Ln2)).after(a, a)
}

// exp returns e^x, for x within maxArgument, as 2^k·e^(x - k·ln 2).
func exp(x float64) Number {
	if !(math.Abs(x) > 690) {
		return Of(scalar.Exp(x))
	}
	const ln2Hi = 0x1.62e42fp-1 // has few bits, so that its product with k is exact for all but absurd x
	k := math.Round(x * math.Log2E)
	return scaled(scalar.Exp((x-float64(k*ln2Hi))-float64(k*(math.Ln2-ln2Hi))), int64(k))
}

// flushed returns a, or 0 if it is negligible.
func (a Number) flushed() Number {
	if a.exponent < -negligible {
		return Number{}
	}
	return Number{fraction: a.fraction, exponent: a.exponent}
}

// order returns two float64 that compare as a and b do.
func order(a, b Number) (x, y float64) {
	a, b = a.flushed(), b.flushed()
	if a.Fits() && b.Fits() {
		return a.fraction, b.fraction
	}
	return a.Add(b.neg()).fraction, 0
}
