package main

import (
	"math"

	"github.com/optsweep/optsweep/kernels/vec"
)

func init() {
	register(comparison{name: "elementary", title: "exp, log, sin and cos against Go's math", run: elementary})
}

func elementary(s *session, t *table) {
	const n = 1000
	// The arguments rise, so that the branches of package math are well predicted.
	x, y := samples(0, n), samples(0, n)
	for i := range x {
		x[i] = 10 * float64(i+1) / n
	}
	each := func(name string, f func()) contestant {
		c := measured(name, func(repeats int) (func(), func() float64) {
			return func() {
				for range repeats {
					f()
				}
			}, func() float64 { return vec.Sum(y) }
		})
		return c.per(n)
	}
	for _, f := range []struct {
		name   string
		ours   func(dst, x []float64)
		theirs func(float64) float64
	}{{"exp", vec.Exp, math.Exp}, {"log", vec.Log, math.Log}, {"sin", vec.Sin, math.Sin}, {"cos", vec.Cos, math.Cos}} {
		if s.skips(f.name, false) {
			continue
		}
		peer := each("math", func() {
			for i, v := range x {
				y[i] = f.theirs(v)
			}
		})
		s.versus(t, heat{f.name, each(f.name, func() { f.ours(y, x) }), []contestant{peer}, singlePrecision})
	}
}
