package main

import (
	"math"
	"time"

	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"github.com/optsweep/optsweep/kernels/internal/aligned"
	"github.com/optsweep/optsweep/kernels/internal/factor"
	"github.com/optsweep/optsweep/kernels/internal/secant"
	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/vec"
)

// This file holds the kernels as contestants, on the same data as native/openblas.cc.

func sample(salt, i int) float64 { return float64((i*7919+salt*104729)%1009)/1009 - 0.5 }

func samples(salt, n int) []float64 {
	x := aligned.Vector(n)
	for i := range x {
		x[i] = sample(salt, i)
	}
	return x
}

// measured makes a contestant that does its own repeating, and may prepare and answer outside its time.
func measured(name string, prepare func(repeats int) (work func(), answer func() float64)) contestant {
	return contestant{name: name, local: true, run: func(repeats int) (float64, outcome) {
		work, answer := prepare(repeats)
		began := time.Now()
		work()
		seconds := time.Since(began).Seconds()
		// The repeats differ between paths, and with them the last bits.
		return seconds, outcome{1, float64(float32(answer()))}
	}}
}

func dot(n int) contestant {
	return measured("dot", func(repeats int) (func(), func() float64) {
		x, y, product := samples(1, n), samples(2, n), 0.0
		return func() {
			for range repeats {
				product = vec.Dot(x, y)
			}
		}, func() float64 { return product }
	})
}

func axpy(n int) contestant {
	return measured("axpy", func(repeats int) (func(), func() float64) {
		x, y, a := samples(1, n), samples(2, n), 1/float64(repeats)
		return func() {
			for range repeats {
				vec.Axpy(y, a, x)
			}
		}, func() float64 { return vec.Dot(x, y) }
	})
}

// denseUpdate adds s uᵀ + u sᵀ to the identity in equal shares, and multiplies by g each time.
func denseUpdate(n int) contestant {
	h := secant.NewTriangle(new(aligned.Arena), n)
	return measured("update", func(repeats int) (func(), func() float64) {
		s, u, g, hg := samples(1, n), samples(2, n), samples(3, n), samples(3, n)
		vec.Scale(s, 1/float64(repeats), s)
		h.SetIdentity()
		a, p, b, q := h.Pending()
		return func() {
			for range repeats {
				copy(a, s)
				copy(p, u)
				copy(b, u)
				copy(q, s)
				h.Multiply(hg, g)
			}
		}, func() float64 { return vec.Dot(g, hg) }
	})
}

func denseEntry(n, i, j int) float64 {
	if i == j {
		return float64(n) / 8
	}
	return sample(j, i*(j+1))
}

// lastPivot is the answer of a factorisation: the reciprocal of the inverse's last entry.
func lastPivot(n int, solve func(x []float64)) float64 {
	x := make([]float64, n)
	x[n-1] = 1
	solve(x)
	return 1 / x[n-1]
}

func cholesky(n int) contestant {
	var entries []linalg.Entry
	for i := range n {
		for j := range i + 1 {
			entries = append(entries, linalg.Entry{Row: i, Col: j, Value: denseEntry(n, i, j)})
		}
	}
	a := must(linalg.NewSymmetric(n, entries))
	c := factor.PlanCholesky(a).New()
	return factoring("cholesky", n, func() bool { return c.FactorDefinite(a, 0) }, c.Solve)
}

func gonumCholesky(n int) contestant {
	a := mat.NewSymDense(n, nil)
	for i := range n {
		for j := range i + 1 {
			a.SetSym(i, j, denseEntry(n, i, j))
		}
	}
	// Not mat.Cholesky's Factorize, which also estimates the condition number.
	upper := mat.NewSymDense(n, nil)
	return factoring("gonum", n, func() bool {
		upper.CopySym(a)
		_, ok := lapack64.Potrf(upper.RawSymmetric())
		return ok
	}, func(x []float64) { x[n-1] /= math.Pow(upper.At(n-1, n-1), 2) })
}

func factoring(name string, n int, factor func() bool, solve func(x []float64)) contestant {
	return measured(name, func(repeats int) (func(), func() float64) {
		return func() {
			for range repeats {
				if !factor() {
					fail("%s found no factor", name)
				}
			}
		}, func() float64 { return lastPivot(n, solve) }
	})
}
