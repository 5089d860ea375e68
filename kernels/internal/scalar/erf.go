package scalar

import "math"

// Erf returns the error function of x, within 2 ulp.
func Erf(x float64) float64 {
	switch a := math.Abs(x); {
	case a >= 6:
		return math.Copysign(1, x)
	case a >= 1:
		square, err := twoProduct(a, a)
		complement := expSum(-square, -err) * polynomial(erfFar, 1/a-0.625) / a
		return math.Copysign(1-complement, x)
	}
	return mulAdd(x, polynomial(erfNear, float64(x*x)), x)
}
