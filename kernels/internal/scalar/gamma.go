package scalar

import "math"

// Lgamma returns log |Γ(x)|, within 6 ulp for x > 0. For x < 0 its error is within 8 ulp of the greater of the
// result and 4. It is +Inf at the poles 0, -1, -2, ...
func Lgamma(x float64) float64 {
	nearTwo := func(t float64) float64 { return float64(t * polynomial(lgammaNearTwo, t)) }
	switch {
	case math.IsInf(x, 0):
		return x
	case x < -0.5: // Γ(x)·Γ(1-x) = π / sin πx
		sin, _ := sinCosPi(x)
		return -Log(math.Abs(sin*x)/math.Pi) - Lgamma(-x)
	case x < 0.5:
		return nearTwo(x) - Log1p(x) - Log(math.Abs(x))
	case x < 1.5:
		return nearTwo(x-1) - Log(x)
	case x < asymptotic:
		product := 1.0
		for x > 2.5 {
			x--
			product *= x
		}
		return nearTwo(x-2) + Log(product)
	}
	series := polynomial(lgammaSeries, 1/(x*x)) / x
	return mulAdd(x-0.5, Log(x)-1, (halfLogTwoPi-0.5)+series)
}

// Digamma returns ψ(x), the derivative of Lgamma. For x > 0 its error is within 8 ulp of the greater of the result and 1.
func Digamma(x float64) float64 {
	if x < 0 {
		sin, cos := sinCosPi(x)
		return Digamma(1-x) - math.Pi*cos/sin
	}
	steps := 0.0
	for ; x < asymptotic; x++ {
		steps += 1 / x
	}
	z := 1 / (x * x)
	return Log(x) - mulAdd(z, polynomial(digammaSeries, z), 0.5/x) - steps
}

// Trigamma returns ψ′(x), within 8 ulp for x > 0.
func Trigamma(x float64) float64 {
	if x < 0 {
		sin, _ := sinCosPi(x)
		return math.Pi*math.Pi/(sin*sin) - Trigamma(1-x)
	}
	steps := 0.0
	for ; x < asymptotic; x++ {
		steps += 1 / x / x
	}
	z := 1 / (x * x)
	return steps + (1+mulAdd(z, polynomial(trigammaSeries, z), 0.5/x))/x
}

// sinCosPi returns sin πx and cos πx, perhaps both negated. It takes the nearest whole number from x first, which is exact.
func sinCosPi(x float64) (sin, cos float64) { return SinCos(float64(math.Pi * (x - math.Round(x)))) }
