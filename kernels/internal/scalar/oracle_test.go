package scalar

import (
	"math"
	"math/big"
	"sync"
)

// The oracle sums Taylor series in math/big. It shares no constant and no
// method with the code under test.

const (
	precision   = 160
	piPrecision = 1024 + 2*precision // enough to reduce the largest float64
)

func exact(x float64) *big.Float     { return new(big.Float).SetPrec(precision).SetFloat64(x) }
func add(a, b *big.Float) *big.Float { return new(big.Float).Add(a, b) }
func sub(a, b *big.Float) *big.Float { return new(big.Float).Sub(a, b) }
func mul(a, b *big.Float) *big.Float { return new(big.Float).Mul(a, b) }
func quo(a, b *big.Float) *big.Float { return new(big.Float).Quo(a, b) }
func neg(a *big.Float) *big.Float    { return new(big.Float).Neg(a) }

// series sums first + first·z·ratio(1) + first·z²·ratio(1)·ratio(2) + ...
func series(first, z *big.Float, ratio func(k float64) (num, den float64)) *big.Float {
	sum, term := first, first
	for k := 1.0; term.Sign() != 0 && term.MantExp(nil) > sum.MantExp(nil)-int(sum.Prec()); k++ {
		num, den := ratio(k)
		term = quo(mul(mul(term, z), big.NewFloat(num)), big.NewFloat(den))
		sum = add(sum, term)
	}
	return sum
}

func oddRatio(k float64) (num, den float64) { return 2*k - 1, 2*k + 1 }
func atanSeries(x *big.Float) *big.Float    { return series(x, neg(mul(x, x)), oddRatio) }
func atanhSeries(x *big.Float) *big.Float   { return series(x, mul(x, x), oddRatio) }

var bigLn2 = sync.OnceValue(func() *big.Float { return mul(exact(2), atanhSeries(quo(exact(1), exact(3)))) })

// bigHalfPi is from Machin's formula.
var bigHalfPi = sync.OnceValue(func() *big.Float {
	one := exact(1).SetPrec(piPrecision)
	return sub(mul(exact(8), atanSeries(quo(one, exact(5)))), mul(exact(2), atanSeries(quo(one, exact(239)))))
})

func bigExp(x *big.Float) *big.Float {
	k, _ := quo(x, bigLn2()).Int64()
	r := sub(x, mul(exact(float64(k)), bigLn2()))
	y := series(exact(1), r, func(k float64) (float64, float64) { return 1, k })
	return y.SetMantExp(y, int(k))
}

func bigLog(x float64) *big.Float {
	m, k := math.Frexp(x)
	if m < 0.7 {
		m, k = 2*m, k-1
	}
	s := quo(sub(exact(m), exact(1)), add(exact(m), exact(1)))
	return add(mul(exact(2), atanhSeries(s)), mul(exact(float64(k)), bigLn2()))
}

// bigSin returns sin(x + quadrants·π/2).
func bigSin(x float64, quadrants int64) *big.Float {
	k, _ := add(quo(exact(x), bigHalfPi()), exact(math.Copysign(0.5, x))).Int(nil)
	r := sub(exact(x), mul(new(big.Float).SetInt(k), bigHalfPi())).SetPrec(precision)
	quadrant := k.Mod(k.Add(k, big.NewInt(quadrants)), big.NewInt(4)).Int64()
	first, odd := r, 1.0
	if quadrant%2 == 1 {
		first, odd = exact(1), 0
	}
	y := series(first, neg(mul(r, r)), func(k float64) (float64, float64) { return 1, (2*k + odd) * (2*k + odd - 1) })
	if quadrant >= 2 {
		return neg(y)
	}
	return y
}

func bigAtan(x float64) *big.Float {
	t := exact(x)
	for range 3 { // halve the angle
		t = quo(t, add(exact(1), new(big.Float).Sqrt(add(exact(1), mul(t, t)))))
	}
	return mul(exact(8), atanSeries(t))
}

func bigTanh(x float64) *big.Float {
	if math.Abs(x) < 0x1p-50 {
		return exact(x)
	}
	e := bigExp(exact(2 * x))
	return quo(sub(e, exact(1)), add(e, exact(1)))
}

// ulps returns the error of got in units of the last place of want.
func ulps(got float64, want *big.Float) float64 {
	if nearest, _ := want.Float64(); got == nearest && math.IsInf(got, 0) {
		return 0
	}
	if math.IsNaN(got) {
		return math.Inf(1)
	}
	place := -1074
	if want.Sign() != 0 {
		place = max(want.MantExp(nil)-53, place)
	}
	diff := sub(exact(got), want)
	err, _ := diff.SetMantExp(diff, -place).Float64()
	return math.Abs(err)
}
