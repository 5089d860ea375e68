package vec

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func loop(f func(float64) float64) func(args) {
	return func(v args) {
		for i, x := range v.x {
			v.d[i] = f(x)
		}
	}
}

// peers do a kernel's work with gonum/floats or math.
var peers = map[string]func(v args){
	"Dot":       func(v args) { floats.Dot(v.x, v.y) },
	"Sum":       func(v args) { floats.Sum(v.x) },
	"Norm":      func(v args) { floats.Norm(v.x, 2) },
	"Norm1":     func(v args) { floats.Norm(v.x, 1) },
	"NormInf":   func(v args) { floats.Norm(v.x, math.Inf(1)) },
	"Add":       func(v args) { floats.AddTo(v.d, v.x, v.y) },
	"Mul":       func(v args) { floats.MulTo(v.d, v.x, v.y) },
	"Div":       func(v args) { floats.DivTo(v.d, v.x, v.y) },
	"Scale":     func(v args) { floats.ScaleTo(v.d, v.a, v.x) },
	"Axpy":      func(v args) { floats.AddScaled(v.d, v.a, v.x) },
	"AddScaled": func(v args) { floats.AddScaledTo(v.d, v.x, v.a, v.y) },
	"Exp":       loop(math.Exp),
	"Log":       loop(math.Log),
	"Sin":       loop(math.Sin),
	"Cos":       loop(math.Cos),
	"Tan":       loop(math.Tan),
	"Atan":      loop(math.Atan),
	"Tanh":      loop(math.Tanh),
	"Pow":       loop(func(x float64) float64 { return math.Pow(x, 1.7) }),
}

// compare times run on every path, and then peer, if any.
func compare(b *testing.B, name string, n int, run, peer func()) {
	repeat := func(f func()) func(*testing.B) {
		return func(b *testing.B) {
			for b.Loop() {
				f()
			}
		}
	}
	b.Run(fmt.Sprintf("%s/n=%d", name, n), func(b *testing.B) {
		onEveryPath(b, repeat(run))
		if peer != nil {
			b.Run("peer", repeat(peer))
		}
	})
}

func BenchmarkKernels(b *testing.B) {
	for _, k := range append([]kernel{{name: "Norm", run: func(v args) float64 { return Norm(v.x) }}}, kernels...) {
		for _, n := range []int{2, 4, 10, 100, 1000} {
			v := source(positive).args(rand.New(rand.NewPCG(1, 1)), n)
			var peer func()
			if p := peers[k.name]; p != nil {
				peer = func() { p(v) }
			}
			compare(b, k.name, n, func() { k.run(v) }, peer)
		}
	}
}

func BenchmarkStrides(b *testing.B) {
	const n = 256
	for _, stride := range []int{2, 3, 4} {
		short, long := make([]float64, n), make([]float64, n*stride)
		compare(b, fmt.Sprint("Gather/stride=", stride), n, func() { Gather(short, long, 1, stride) }, nil)
		compare(b, fmt.Sprint("ScatterAdd/stride=", stride), n, func() { ScatterAdd(long, 1, stride, short) }, nil)
	}
}
