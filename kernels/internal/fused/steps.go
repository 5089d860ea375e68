package fused

import (
	"github.com/optsweep/optsweep/kernels/accel"
	"github.com/optsweep/optsweep/kernels/internal/simd"
	"github.com/optsweep/optsweep/kernels/vec"
)

// Differences turns the previous point and gradient, in s and y, into their changes: s = x - s and y = g - y.
func Differences(s, y, x, g []float64) (sy, yy, sg float64) {
	if n := len(s); simd.On() {
		return differencesSIMD(&s[0], first(y, n), first(x, n), first(g, n), n)
	}
	var sums [3]lanes
	for i := range s {
		move, change := x[i]-s[i], g[i]-y[i]
		s[i], y[i] = move, change
		sums[0].add(i, move, change)
		sums[1].add(i, change, change)
		sums[2].add(i, move, g[i])
	}
	return sums[0].total(), sums[1].total(), sums[2].total()
}

// Conjugate sets d = beta·d - z, and returns the products of the new d.
func Conjugate(d []float64, beta float64, z []float64) (dz, dd float64) {
	if n := len(d); simd.On() {
		return conjugateSIMD(&d[0], beta, first(z, n), n)
	}
	var sums [2]lanes
	for i := range d {
		v := float64(beta*d[i]) - z[i]
		d[i] = v
		sums[0].add(i, v, z[i])
		sums[1].add(i, v, v)
	}
	return sums[0].total(), sums[1].total()
}

// Turn returns the products from which every β of conjugate gradients is made, for y = g - old.
func Turn(d, g, old []float64) (gg, gy, yy, dg, dy float64) {
	if n := len(d); simd.On() {
		return turnSIMD(&d[0], first(g, n), first(old, n), n)
	}
	var sums [5]lanes
	for i, di := range d {
		gi, y := g[i], g[i]-old[i]
		sums[0].add(i, gi, gi)
		sums[1].add(i, gi, y)
		sums[2].add(i, y, y)
		sums[3].add(i, di, gi)
		sums[4].add(i, di, y)
	}
	return sums[0].total(), sums[1].total(), sums[2].total(), sums[3].total(), sums[4].total()
}

// Advance takes a step on a quadratic: moved += t·d, g += t·ad and x = base + moved. It returns the new g·g.
func Advance(x, moved, g, base []float64, t float64, d, ad []float64) (gg float64) {
	if n := len(x); simd.On() {
		return advanceSIMD(&x[0], first(moved, n), first(g, n), first(base, n), t, first(d, n), first(ad, n), n)
	}
	var sum lanes
	for i := range x {
		m, v := moved[i]+float64(t*d[i]), g[i]+float64(t*ad[i])
		x[i], moved[i], g[i] = base[i]+m, m, v
		sum.add(i, v, v)
	}
	return sum.total()
}

// UpdateRow is one row's share of a rank-one update and of products from both sides: row += a·v, and then
// sum += b·row. It returns row·x.
func UpdateRow(row []float64, a float64, v, x []float64, b float64, sum []float64) float64 {
	if n := len(row); simd.On() {
		return updateRowSIMD(&row[0], a, first(v, n), first(x, n), b, first(sum, n), n)
	}
	vec.Axpy(row, a, v)
	vec.Axpy(sum, b, row)
	return dotGo(row, x)
}

// Cordellier sets s[i] to accel.AitkenCordellier(r[i], s[i], t[i]) if every one is defined. Otherwise it spoils s.
func Cordellier(r, s, t []float64) (defined bool) {
	return aitken(cordellierSIMD, accel.AitkenCordellier, r, s, t)
}

// Wynn is Cordellier for accel.AitkenWynn.
func Wynn(r, s, t []float64) (defined bool) {
	return aitken(wynnSIMD, accel.AitkenWynn, r, s, t)
}

func aitken(whole func(s, r, t *float64, n int) (flaws float64), one func(r, s, t float64) (float64, bool), r, s, t []float64) (defined bool) {
	if n := len(s); simd.On() {
		return whole(&s[0], first(r, n), first(t, n), n) == 0
	}
	for i := range s {
		if s[i], defined = one(r[i], s[i], t[i]); !defined {
			break
		}
	}
	return defined
}
