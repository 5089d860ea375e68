package main

import "math"

// byHand holds ten catalogue problems, chosen for their variety of structure before any was timed. Each has the
// loop that a careful programmer would write for f and its gradient together: as few passes as can be, each element
// of g stored once where that is possible, and no division or call that can be spared.
var byHand = []struct {
	name, structure string
	loop            func(g, x []float64) float64
}{
	{"tridia", "a chain, weighted by the index", tridia},
	{"extended-rosenbrock", "pairs", extendedRosenbrock},
	{"extended-powell", "fours, with fourth powers", extendedPowell},
	{"raydan-1", "separable, with exp", raydan1},
	{"bdqrtic", "a band of four and a dense column", bdqrtic},
	{"dixmaanf", "four sums, with far couplings", dixmaanf},
	{"perturbed-quadratic", "the square of a whole sum", perturbedQuadratic},
	{"extended-psc1", "pairs, with sin and cos", extendedPSC1},
	{"discrete-integral-equation", "running sums both ways", discreteIntegralEquation},
	{"edensch", "a nonlinear chain", edensch},
}

func tridia(g, x []float64) float64 {
	g = g[:len(x)]
	f, own, weight := (x[0]-1)*(x[0]-1), 2*(x[0]-1), 1.0
	for i := 1; i < len(x); i++ {
		weight++
		r := 2*x[i] - x[i-1]
		w := weight * r
		f += w * r
		g[i-1], own = own-2*w, 4*w
	}
	g[len(x)-1] = own
	return f
}

func extendedRosenbrock(g, x []float64) (f float64) {
	g = g[:len(x)]
	for i := 1; i < len(x); i += 2 {
		u := x[i-1]
		r, s := x[i]-u*u, 1-u
		w := 100 * r
		f += w*r + s*s
		g[i-1], g[i] = -4*w*u-2*s, 2*w
	}
	return f
}

func extendedPowell(g, x []float64) (f float64) {
	g = g[:len(x)]
	for i := 3; i < len(x); i += 4 {
		a, b, c, d := x[i-3]+10*x[i-2], x[i-1]-x[i], x[i-2]-2*x[i-1], x[i-3]-x[i]
		b5, c3, d3 := 5*b, c*c*c, 10*d*d*d
		f += a*a + b5*b + c3*c + d3*d
		g[i-3], g[i-2], g[i-1], g[i] = 2*a+4*d3, 20*a+4*c3, 2*b5-8*c3, -2*b5-4*d3
	}
	return f
}

func raydan1(g, x []float64) (f float64) {
	g = g[:len(x)]
	for i, v := range x {
		w, e := 0.1*float64(i+1), math.Exp(v)
		f += w * (e - v)
		g[i] = w * (e - 1)
	}
	return f
}

func bdqrtic(g, x []float64) (f float64) {
	n := len(x)
	g = g[:n]
	last, s0, s1, s2 := 5*x[n-1]*x[n-1], x[0]*x[0], x[1]*x[1], x[2]*x[2]
	var q1, q2, q3, total float64 // the inner sums of the three terms before, and of all
	for i := range n - 4 {
		s3, r := x[i+3]*x[i+3], 3-4*x[i]
		q := s0 + 2*s1 + 3*s2 + 4*s3 + last
		f += r*r + q*q
		total += q
		g[i] = 4*x[i]*(q+2*q1+3*q2+4*q3) - 8*r
		s0, s1, s2, q1, q2, q3 = s1, s2, s3, q, q1, q2
	}
	g[n-4], g[n-3], g[n-2], g[n-1] = 4*x[n-4]*(2*q1+3*q2+4*q3), 4*x[n-3]*(3*q1+4*q2), 16*x[n-2]*q1, 20*x[n-1]*total
	return f
}

func dixmaanf(g, x []float64) float64 {
	const c = 0.0625
	n, m := len(x), len(x)/3
	g = g[:n]
	f, own, step := 1.0, 0.0, 1/float64(n)
	for i := 1; i < n; i++ {
		u, v := x[i-1], x[i]
		w, p := step*float64(i)*u, v+v*v
		cup := c * u * p
		f += u * (w + cup*p)
		g[i-1], own = own+2*(w+cup*p), 2*cup*u*(1+2*v)
	}
	f += x[n-1] * x[n-1]
	g[n-1] = own + 2*x[n-1]
	far, farG := x[m:], g[m:]
	for i, v := range far {
		t := c * x[i] * v * v * v
		f += t * x[i] * v
		g[i] += 2 * t * v
		farG[i] += 4 * t * x[i]
	}
	far, farG = x[2*m:], g[2*m:]
	for i, v := range far {
		w := c * step * float64(i+1)
		f += w * v * x[i]
		g[i] += w * v
		farG[i] += w * x[i]
	}
	return f
}

func perturbedQuadratic(g, x []float64) (f float64) {
	g = g[:len(x)]
	total, weight := 0.0, 0.0
	for _, v := range x {
		total += v
	}
	shared := total / 50
	for i, v := range x {
		weight++
		w := weight * v
		f += w * v
		g[i] = 2*w + shared
	}
	return f + total*total/100
}

func extendedPSC1(g, x []float64) (f float64) {
	g = g[:len(x)]
	for i := 1; i < len(x); i += 2 {
		u, v := x[i-1], x[i]
		q := u*u + v*v + u*v
		sinU, cosU := math.Sincos(u)
		sinV, cosV := math.Sincos(v)
		f += q*q + sinU*sinU + cosV*cosV
		g[i-1], g[i] = 2*(q*(2*u+v)+sinU*cosU), 2*(q*(2*v+u)-sinV*cosV)
	}
	return f
}

// discreteIntegralEquation keeps its running sums in g, and the residuals in integralScratch.
func discreteIntegralEquation(g, x []float64) (f float64) {
	n := len(x)
	if len(integralScratch) < n {
		integralScratch = make([]float64, n)
	}
	g, residuals, h := g[:n], integralScratch[:n], 1/float64(n+1)
	var below, above, before, after float64
	for i := n - 1; i >= 0; i-- {
		t := h * float64(i+1)
		u := x[i] + t + 1
		g[i], above = above, above+(1-t)*u*u*u
	}
	for i, v := range x {
		t := h * float64(i+1)
		u := v + t + 1
		below += t * u * u * u
		r := v + 0.5*h*((1-t)*below+t*g[i])
		f += r * r
		residuals[i], g[i], before = r, before, before+t*r
	}
	for i := n - 1; i >= 0; i-- {
		t := h * float64(i+1)
		u := x[i] + t + 1
		after += (1 - t) * residuals[i]
		g[i] = 2*residuals[i] + 3*h*u*u*(t*after+(1-t)*g[i])
	}
	return f
}

var integralScratch []float64

func edensch(g, x []float64) float64 {
	g = g[:len(x)]
	f, own := 16.0, 0.0
	for i := 1; i < len(x); i++ {
		a, v := x[i-1]-2, x[i]
		a3, b, c := a*a*a, a*v, v+1
		f += a3*a + b*b + c*c
		g[i-1], own = own+4*a3+2*b*v, 2*(b*a+c)
	}
	g[len(x)-1] = own
	return f
}
