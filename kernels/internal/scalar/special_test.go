package scalar

import (
	"math"
	"math/big"
	"math/rand/v2"
	"sync"
	"testing"
)

func bigLogOf(x *big.Float) *big.Float {
	nearest, _ := x.Float64()
	return add(bigLog(nearest), mul(exact(2), atanhSeries(quo(sub(x, exact(nearest)), add(x, exact(nearest))))))
}

func bigLog1p(x *big.Float) *big.Float {
	if x.MantExp(nil) < -2 {
		return mul(exact(2), atanhSeries(quo(x, add(x, exact(2)))))
	}
	return bigLogOf(add(exact(1), x))
}

func bigExpm1(x float64) *big.Float {
	if math.Abs(x) < 0.5 {
		return series(exact(x), exact(x), func(k float64) (float64, float64) { return 1, k + 1 })
	}
	return sub(bigExp(exact(x)), exact(1))
}

// bigAngle returns the angle of (x, y), for y > 0, by halving it until the series converges quickly.
func bigAngle(y, x *big.Float) *big.Float {
	if x.Sign() < 0 {
		return sub(mul(exact(2), bigHalfPi()), bigAngle(y, neg(x)))
	}
	for range 4 {
		x = add(x, new(big.Float).Sqrt(add(mul(x, x), mul(y, y))))
	}
	return mul(exact(16), atanSeries(quo(y, x)))
}

func bigComplement(x float64) *big.Float {
	return new(big.Float).Sqrt(sub(exact(1), mul(exact(x), exact(x))))
}

// bigErf sums e^(-x²)·(2/√π)·Σ 2^k·x^(2k+1) / (2k+1)!!, whose terms have one sign.
func bigErf(x float64) *big.Float {
	square := mul(exact(x), exact(x))
	sum := series(exact(2*x), square, func(k float64) (float64, float64) { return 2, 2*k + 1 })
	return quo(mul(sum, bigExp(neg(square))), new(big.Float).Sqrt(mul(exact(2), bigHalfPi()).SetPrec(precision)))
}

// spougeTerms makes Spouge's formula for Γ (SIAM J. Numer. Anal. 31, 1994) good to 32 digits.
const spougeTerms = 40

var spouge = sync.OnceValue(func() []*big.Float {
	c, factorial := []*big.Float{new(big.Float).Sqrt(mul(exact(4), bigHalfPi()).SetPrec(precision))}, exact(1)
	for k := 1.0; k < spougeTerms; k++ {
		c = append(c, quo(bigExp(add(mul(exact(k-0.5), bigLog(spougeTerms-k)), exact(spougeTerms-k))), factorial))
		factorial = mul(factorial, exact(-k))
	}
	return c
})

// bigLgamma returns log |Γ(x)| and its two derivatives, from Γ(x+1) = (x+a)^(x+1/2)·e^(-x-a)·(c₀ + Σ cₖ/(x+k)).
func bigLgamma(at float64) (derivatives [3]*big.Float) {
	x, one := exact(at), exact(1)
	product, steps, squares := exact(1), exact(0), exact(0)
	for ; ; x = add(x, one) {
		product, steps, squares = mul(product, x), add(steps, quo(one, x)), add(squares, quo(one, mul(x, x)))
		if x.Sign() > 0 {
			break
		}
	}
	s, s1, s2 := spouge()[0], exact(0), exact(0)
	for k, c := range spouge()[1:] {
		d := add(x, exact(float64(k+1)))
		term := quo(c, d)
		s, s1, s2 = add(s, term), sub(s1, quo(term, d)), add(s2, quo(add(term, term), mul(d, d)))
	}
	shifted := add(x, exact(spougeTerms))
	log, ratio, slope := bigLogOf(shifted), quo(exact(spougeTerms-0.5), shifted), quo(s1, s)
	return [3]*big.Float{
		sub(add(sub(mul(add(x, exact(0.5)), log), shifted), bigLogOf(s)), bigLogOf(product.Abs(product))),
		sub(add(sub(log, ratio), slope), steps),
		add(add(quo(add(one, ratio), shifted), sub(quo(s2, s), mul(slope, slope))), squares),
	}
}

func TestAccuracyOfSpecialFunctions(t *testing.T) {
	half := func(x *big.Float) *big.Float { return mul(x, exact(0.5)) }
	logistic := func(x float64) *big.Float { return quo(exact(1), add(exact(1), bigExp(exact(-x)))) }
	exponents := []sampler{uniform(-2, 2), uniform(-40, 40), uniform(-712, 712), uniform(708, 711), signed(binades(-1074, 0))}
	unit := []sampler{uniform(0, 1), binades(-1000, -1), func(r *rand.Rand) float64 { return 1 - binades(-53, -2)(r) }}
	positive := []sampler{uniform(0, 3), uniform(2, 12), binades(-500, 500), binades(-4, 12), func(r *rand.Rand) float64 {
		return float64(1+r.IntN(2)) + signed(binades(-30, -1))(r)
	}}
	gamma := func(k int) func(float64) *big.Float { return func(x float64) *big.Float { return bigLgamma(x)[k] } }
	for _, c := range []struct {
		name         string
		f            func(float64) float64
		oracle       func(float64) *big.Float
		bound, floor float64 // the error is in ulp of the greater of the result and floor
		ranges       []sampler
	}{
		{"Expm1", Expm1, bigExpm1, 1.5, 0, exponents},
		{"Sinh", Sinh, func(x float64) *big.Float { return half(sub(bigExpm1(x), bigExpm1(-x))) }, 2.5, 0, exponents},
		{"Cosh", Cosh, func(x float64) *big.Float { return half(add(bigExp(exact(x)), bigExp(exact(-x)))) }, 2, 0, exponents},
		{"Log1p", Log1p, func(x float64) *big.Float { return bigLog1p(exact(x)) }, 1.5, 0, []sampler{uniform(-1, 2), signed(binades(-70, 0)), binades(-1074, 1023)}},
		{"Log10", Log10, func(x float64) *big.Float { return quo(bigLog(x), bigLog(10)) }, 1, 0, []sampler{uniform(0.3, 11), nearOne, binades(-1074, 1024)}},
		{"Softplus", Softplus, func(x float64) *big.Float { return add(exact(max(x, 0)), bigLog1p(bigExp(exact(-math.Abs(x))))) }, 2.5, 0, exponents},
		{"Logistic", Logistic, logistic, 3.5, 0, exponents},
		{"LogisticSlope", LogisticSlope, func(x float64) *big.Float { return mul(logistic(x), logistic(-x)) }, 6, 0, exponents},
		{"Asin", Asin, func(x float64) *big.Float { return bigAngle(exact(x), bigComplement(x)) }, 3, 0, unit},
		{"Acos", Acos, func(x float64) *big.Float { return bigAngle(bigComplement(x), exact(x)) }, 3, 0, append(unit, uniform(-1, 0))},
		{"Atan2", func(x float64) float64 { return Atan2(0.7, x) }, func(x float64) *big.Float { return bigAngle(exact(0.7), exact(x)) }, 2, 0, []sampler{uniform(-9, 9), signed(binades(-1000, 1000))}},
		{"Erf", Erf, bigErf, 2, 0, []sampler{uniform(-1.2, 1.2), uniform(-7, 7), signed(binades(-1074, 0))}},
		{"Lgamma", Lgamma, gamma(0), 6, 0, positive},
		{"NegativeLgamma", Lgamma, gamma(0), 8, 4, []sampler{uniform(-6, 0), uniform(-60, 0)}},
		{"Digamma", Digamma, gamma(1), 8, 1, positive},
		{"NegativeDigamma", Digamma, gamma(1), 8, 4, []sampler{uniform(-30, 0)}},
		{"Trigamma", Trigamma, gamma(2), 8, 0, positive},
		{"NegativeTrigamma", Trigamma, gamma(2), 8, 0, []sampler{uniform(-30, 0)}},
	} {
		r, worst := rand.New(rand.NewPCG(1, 2)), 0.0
		for _, draw := range c.ranges {
			for range sampleCount() / 10 {
				x := draw(r)
				got, want := c.f(x), c.oracle(x)
				err := ulps(got, want)
				if math.Abs(got) < c.floor {
					difference, _ := sub(exact(got), want).Float64()
					err = math.Abs(difference) / (c.floor * 0x1p-52)
				}
				if err > c.bound {
					t.Errorf("%s(%v) = %v, off by %.3g ulp", c.name, x, got, err)
					break
				}
				worst = max(worst, err)
			}
		}
		t.Logf("%s: worst error %.3f ulp", c.name, worst)
	}
}

func TestEdgesOfSpecialFunctionsFollowMath(t *testing.T) {
	values := []float64{0, math.Copysign(0, -1), 1, -1, 2, -2, 1e4, -1e4, math.Inf(1), math.Inf(-1), math.NaN()}
	agree := func(got, want float64) bool { return got == want || same(got, want) || math.Abs(got/want-1) < 1e-14 }
	lgamma := func(x float64) float64 {
		value, _ := math.Lgamma(x)
		return value
	}
	for _, x := range values {
		for name, f := range map[string][2]func(float64) float64{
			"Expm1": {Expm1, math.Expm1}, "Log1p": {Log1p, math.Log1p}, "Log10": {Log10, math.Log10}, "Sinh": {Sinh, math.Sinh},
			"Cosh": {Cosh, math.Cosh}, "Asin": {Asin, math.Asin}, "Acos": {Acos, math.Acos}, "Erf": {Erf, math.Erf},
			"Lgamma": {Lgamma, lgamma},
		} {
			if got, want := f[0](x), f[1](x); !agree(got, want) {
				t.Errorf("%s(%v) = %v, want %v", name, x, got, want)
			}
		}
		for _, y := range values {
			if got, want := Atan2(y, x), math.Atan2(y, x); !agree(got, want) {
				t.Errorf("Atan2(%v, %v) = %v, want %v", y, x, got, want)
			}
		}
	}
	for k := -300; k <= 300; k++ {
		if got := Log10(math.Pow10(k)); got != float64(k) {
			t.Errorf("Log10(1e%d) = %v", k, got)
		}
	}
	for _, c := range [][3]float64{{7, 3, 1}, {-1, 5, 4}, {1, -5, -4}, {-7, -3, -1}, {-6, 3, 0}, {5.5, 2, 1.5}, {1, 0, math.NaN()}} {
		if got := Mod(c[0], c[1]); !same(got, c[2]) {
			t.Errorf("Mod(%v, %v) = %v, want %v", c[0], c[1], got, c[2])
		}
	}
}
