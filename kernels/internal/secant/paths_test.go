package secant

import (
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"testing"

	"github.com/optsweep/optsweep/kernels/internal/aligned"
	"github.com/optsweep/optsweep/kernels/vec"
)

func onEveryPath(t testing.TB, body func(vec.Path)) {
	defer func(was vec.Path) { _ = vec.Use(was) }(vec.Active())
	for _, p := range vec.Available() {
		if err := vec.Use(p); err != nil {
			t.Fatal(err)
		}
		body(p)
	}
}

// iterate makes some updates as a method would, and returns the last direction.
func iterate(m Matrix, n, count int) []float64 {
	r := rand.New(rand.NewPCG(uint64(n), 5))
	d, move := make([]float64, n), Move{New: random(r, n), Y: make([]float64, n)}
	for range count {
		m.Direction(d, move.New)
		move.S, move.Old, move.New = d, move.New, random(r, n)
		vec.Sub(move.Y, move.New, move.Old)
		move.SBS = -vec.Dot(move.Old, d)
		m.Update(&move)
	}
	m.Direction(d, move.New)
	return d
}

// Changing these bits calls for a new minimize.NumericalVersion.
func TestBitsArePinned(t *testing.T) {
	const want = 0xe9700e0a5bb5d6af
	onEveryPath(t, func(p vec.Path) {
		hash := fnv.New64a()
		for _, name := range []string{"bfgs", "class", "sr1", "broyden", "psb"} {
			for n := 1; n <= 50; n++ {
				fmt.Fprintf(hash, "%x %x", iterate(rules[name].New(new(aligned.Arena), n, false), n, 5), iterate(rules[name].New(new(aligned.Arena), n, true), n, 5))
			}
		}
		if got := hash.Sum64(); got != want {
			t.Errorf("%v: hash %#x, want %#x", p, got, uint64(want))
		}
	})
}

func BenchmarkPass(b *testing.B) {
	for _, n := range []int{10, 100, 1000, 4000} {
		m, x := NewTriangle(new(aligned.Arena), n), make([]float64, n)
		onEveryPath(b, func(p vec.Path) {
			b.Run(fmt.Sprintf("n=%d/%v", n, p), func(b *testing.B) {
				for b.Loop() {
					m.Multiply(x, x)
				}
			})
		})
	}
}

func BenchmarkDirectForms(b *testing.B) {
	for _, name := range []string{"bfgs", "dfp", "sr1", "broyden", "psb"} {
		for _, n := range []int{100, 1000, 3000} {
			b.Run(fmt.Sprintf("%s/n=%d", name, n), func(b *testing.B) {
				r := rand.New(rand.NewPCG(uint64(n), 6))
				m, d := rules[name].New(new(aligned.Arena), n, true), make([]float64, n)
				move := Move{Y: make([]float64, n), New: random(r, n)}
				for b.Loop() {
					m.Direction(d, move.New)
					move.S, move.New = random(r, n), random(r, n)
					vec.AddScaled(move.Y, move.S, 0.1, move.New)
					if rules[name].kind == broydenClass {
						m.Scale(1.01) // as these methods do by default
					}
					m.Update(&move)
				}
			})
		}
	}
}
