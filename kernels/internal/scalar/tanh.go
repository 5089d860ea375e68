package scalar

import "math"

// Tanh returns the hyperbolic tangent of x, within 2 ulp.
func Tanh(x float64) float64 {
	a := math.Abs(x)
	if a >= 5.0/8 {
		return flip(1-2/(Exp(a+a)+1), math.Float64bits(x))
	}
	// Near zero that formula cancels.
	z := float64(a * a)
	z2 := float64(z * z)
	z4 := float64(z2 * z2)
	p0 := mulAdd(mulAdd(tanh3, z, tanh2), z2, mulAdd(tanh1, z, tanh0))
	p4 := mulAdd(mulAdd(tanh7, z, tanh6), z2, mulAdd(tanh5, z, tanh4))
	p8 := mulAdd(mulAdd(tanh11, z, tanh10), z2, mulAdd(tanh9, z, tanh8))
	p := mulAdd(p8, z4*z4, mulAdd(p4, z4, p0))
	return flip(mulAdd(p, z*a, a), math.Float64bits(x))
}
