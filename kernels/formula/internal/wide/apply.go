package wide

import (
	"math"

	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
	"github.com/optsweep/optsweep/kernels/internal/scalar"
)

// apply is ir.Op.Apply for Numbers.
func (t *Term) apply(op ir.Op, a, b Number) Number {
	switch op {
	case ir.Add:
		return a.Add(b)
	case ir.Sub:
		return a.Add(b.neg())
	case ir.Mul:
		return a.mul(b)
	case ir.Div:
		return a.div(b)
	case ir.Neg:
		return a.neg()
	case ir.Abs:
		return a.abs()
	case ir.Sqrt:
		return a.sqrt()
	case ir.Log:
		return a.log()
	case ir.Exp:
		return t.exp(a)
	case ir.Pow:
		return t.pow(a, b)
	case ir.Gate:
		if a.fraction == 0 {
			return Number{}
		}
		return a.mul(b)
	case ir.Sign:
		return Of(op.Apply(a.flushed().fraction, 0))
	case ir.AtMost, ir.Less, ir.Equal:
		return Of(op.Apply(order(a, b)))
	case ir.Min, ir.Max:
		switch x, y := order(a, b); op.Apply(x, y) {
		case x:
			return a
		case y:
			return b
		}
		return Of(math.NaN())
	}
	if result, far := t.asymptote(op, a); far {
		return result
	}
	return rounded(op.Apply(a.Float(), b.Float()), a, b)
}

// rounded returns the result of a function that was given the float64 nearest to its operands.
func rounded(result float64, a, b Number) Number {
	return Of(result).after(Number{blurred: a.blurred || b.blurred || min(a.exponent, b.exponent) < -negligible}, Number{})
}

// asymptote returns a function's leading term, if a is so far out that the function is no more than that.
func (t *Term) asymptote(op ir.Op, a Number) (_ Number, far bool) {
	const farOut = 600 // for the exponential
	x := a.Float()
	switch op {
	case ir.Sin, ir.Tan, ir.Asin, ir.Atan, ir.Tanh:
		return a, a.tiny()
	case ir.Erf:
		return a.mul(Of(2 / math.SqrtPi)), a.tiny()
	case ir.Log10:
		return a.log().mul(Of(math.Log10E)), !a.Fits()
	case ir.Log1p:
		if a.tiny() {
			return a, true
		}
		return a.log(), a.huge()
	case ir.Expm1:
		if a.tiny() {
			return a, true
		}
		return t.exp(a), x > farOut
	case ir.Sinh:
		if a.tiny() {
			return a, true
		}
		return t.exp(a.abs()).mul(Of(math.Copysign(0.5, x))), math.Abs(x) > farOut
	case ir.Cosh:
		return t.exp(a.abs()).mul(Of(0.5)), math.Abs(x) > farOut
	case ir.Softplus:
		if x > farOut {
			return a, true
		}
		return t.exp(a), x < -farOut
	case ir.Logistic:
		return t.exp(a), x < -farOut
	case ir.LogisticSlope:
		return t.exp(a.abs().neg()), math.Abs(x) > farOut
	case ir.Lgamma:
		return a.abs().log().neg(), a.tiny()
	case ir.Digamma:
		return one.div(a).neg(), a.tiny()
	case ir.Trigamma:
		return one.div(a.mul(a)), a.tiny()
	}
	return Number{}, false
}

func (t *Term) exp(a Number) Number {
	x := a.Float()
	if math.Abs(x) > maxArgument {
		if !t.limits {
			return Of(scalar.Exp(x))
		}
		x = math.Copysign(maxArgument, x)
	}
	return exp(x).after(rounded(1, a, a), Number{})
}

func (t *Term) pow(a, b Number) Number {
	y := b.Float()
	if a.Fits() {
		if power := scalar.Pow(a.fraction, y); isPlain(power) || isSpecial(a.fraction) || math.IsNaN(power) {
			return rounded(power, a, b)
		}
	}
	if a.unknown && y < 1 {
		return Of(math.NaN())
	}
	// |a|^y = |fraction|^y · 2^(y·exponent), and the whole part of that last exponent needs no rounding.
	fraction, exponent := a.split()
	twos := float64(y * float64(exponent-1))
	if !(math.Abs(twos) < maxArgument) {
		return t.exp(b.mul(a.abs().log()))
	}
	whole := math.Round(twos)
	sign := scalar.Pow(math.Copysign(1, fraction), y)
	rest := t.exp(Of(float64(y*scalar.Log(2*math.Abs(fraction))) + float64((twos-whole)*math.Ln2)))
	return scaled(sign, int64(whole)).mul(rest).after(a, b)
}

// raise returns a^k by repeated squaring.
func raise(a Number, k int) Number {
	switch {
	case k == 1:
		return a
	case k%2 == 1:
		return raise(a, k-1).mul(a)
	}
	half := raise(a, k/2)
	return half.mul(half)
}
