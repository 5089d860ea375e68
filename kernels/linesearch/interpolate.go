package linesearch

import "math"

// The interpolations return NaN or a point out of range when their model has no minimum; callers check the result.

// secantStep returns the zero of the line through the slopes at a and b.
func secantStep(a, b Sample) float64 {
	if math.Abs(b.Slope) < math.Abs(a.Slope) {
		a, b = b, a // the correction to the nearer point rounds less
	}
	return a.Step + float64(a.Slope/(a.Slope-b.Slope)*(b.Step-a.Step))
}

// quadraticStep returns the vertex of the parabola with the value and slope of a and the value of b.
func quadraticStep(a, b Sample) float64 {
	width := b.Step - a.Step
	return a.Step + float64(a.Slope/((a.Value-b.Value)/width+a.Slope)/2*width)
}

// cubicStep returns the local minimiser of the cubic with the values and slopes of a and b. It is most accurate near a.
func cubicStep(a, b Sample) float64 {
	width := b.Step - a.Step
	theta := 3*(a.Value-b.Value)/width + a.Slope + b.Slope
	scale := max(math.Abs(theta), math.Abs(a.Slope), math.Abs(b.Slope)) // so that the squares cannot overflow
	theta, p, q := theta/scale, a.Slope/scale, b.Slope/scale
	gamma := math.Copysign(math.Sqrt(float64(theta*theta)-float64(p*q)), width)
	sum := gamma + theta
	if gamma*theta < 0 {
		sum = p * q / (theta - gamma) // the same without the cancellation, which is total after a huge step
	}
	return a.Step + float64((sum-p)/(gamma-p+gamma+q)*width)
}

// split bisects [lo, hi], by the exponent while its ends differ in magnitude.
func split(lo, hi float64) float64 {
	if lo > 0 && hi > 16*lo {
		return float64(math.Sqrt(lo) * math.Sqrt(hi))
	}
	return midpoint(lo, hi)
}

// retreat shortens a step by 2, 4, 16, 256, ..., so that one which is 1e300 times too long costs some 15 trials.
type retreat struct{ factor float64 }

func (r *retreat) from(t float64) float64 {
	if r.factor == 0 {
		r.factor = 0.5
	} else {
		r.factor = max(r.factor*r.factor, 0x1p-128)
	}
	return float64(t * r.factor)
}

// collapsed reports that the steps lo ≤ hi agree to 13 digits, so that only rounding tells their samples apart.
func collapsed(lo, hi float64) bool { return hi-lo <= 0x1p-43*hi }

// whole reports whether the sample's value and slope are both finite.
func whole(s Sample) bool { return finite(s.Value) && finite(s.Slope) }
