package fused

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/optsweep/optsweep/kernels/accel"
	"github.com/optsweep/optsweep/kernels/vec"
)

// A source makes the vectors of one check.
type source struct {
	*rand.Rand
	n int
	// odd is the share of elements that are zero, subnormal, huge or not finite.
	odd   float64
	place func(i int, x []float64) []float64
	made  int
}

func (s *source) number() float64 {
	if s.Float64() < s.odd {
		edges := []float64{0, 1, 0x1p-1070, 1e300, math.Inf(1), math.NaN()}
		return math.Copysign(edges[s.IntN(len(edges))], s.NormFloat64())
	}
	return s.NormFloat64()
}

func (s *source) ofLength(n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = s.number()
	}
	s.made++
	return s.place(s.made-1, x)
}

func (s *source) vector() []float64 { return s.ofLength(s.n) }

func mapped(n int, element func(i int) float64) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = element(i)
	}
	return x
}

// product is the order of summation as the package comment states it.
func product(x, y []float64) float64 {
	var lane [8]float64
	for i := range x {
		lane[i%8] += float64(x[i] * y[i])
	}
	for half := 4; half > 0; half /= 2 {
		for j := range half {
			lane[j] += lane[j+half]
		}
	}
	return lane[0]
}

func list(x ...float64) []float64 { return x }

// Each check returns all that a kernel gave, and the same from plain loops.
var checks = map[string]func(s *source) (got, want []float64){
	"Differences": func(s *source) (got, want []float64) {
		move, change, x, g := s.vector(), s.vector(), s.vector(), s.vector()
		wantS, wantY := mapped(s.n, func(i int) float64 { return x[i] - move[i] }), mapped(s.n, func(i int) float64 { return g[i] - change[i] })
		got = list(Differences(move, change, x, g))
		return slices.Concat(got, move, change), slices.Concat(list(product(wantS, wantY), product(wantY, wantY), product(wantS, g)), wantS, wantY)
	},
	"Conjugate": func(s *source) (got, want []float64) {
		d, beta, z := s.vector(), s.number(), s.vector()
		want = mapped(s.n, func(i int) float64 { return float64(beta*d[i]) - z[i] })
		got = list(Conjugate(d, beta, z))
		return append(got, d...), append(list(product(want, z), product(want, want)), want...)
	},
	"Turn": func(s *source) (got, want []float64) {
		d, g, old := s.vector(), s.vector(), s.vector()
		y := mapped(s.n, func(i int) float64 { return g[i] - old[i] })
		return list(Turn(d, g, old)), list(product(g, g), product(g, y), product(y, y), product(d, g), product(d, y))
	},
	"Slope": func(s *source) (got, want []float64) {
		g, d := s.vector(), s.vector()
		vec.Scale(g, list(1, 1, 1e-160, 1e160)[s.IntN(4)], g)
		slope, norm := Slope(g, d)
		wantNorm := vec.Norm(g)
		if ordinary := wantNorm > 1e-100 && wantNorm < 1e100 && vec.NormInf(d) < 1e100; !ordinary || s.n < 8 || vec.Active() == vec.Off {
			wantNorm = math.NaN()
		}
		return list(slope, norm), list(vec.Dot(g, d), wantNorm)
	},
	"Advance": func(s *source) (got, want []float64) {
		x, moved, g, base, t, d, ad := s.vector(), s.vector(), s.vector(), s.vector(), s.number(), s.vector(), s.vector()
		wantMoved := mapped(s.n, func(i int) float64 { return moved[i] + float64(t*d[i]) })
		wantG := mapped(s.n, func(i int) float64 { return g[i] + float64(t*ad[i]) })
		wantX := mapped(s.n, func(i int) float64 { return base[i] + wantMoved[i] })
		got = list(Advance(x, moved, g, base, t, d, ad))
		return slices.Concat(got, x, moved, g), slices.Concat(list(product(wantG, wantG)), wantX, wantMoved, wantG)
	},
	"UpdateRow": func(s *source) (got, want []float64) {
		row, a, v, x, b, sum := s.vector(), s.number(), s.vector(), s.vector(), s.number(), s.vector()
		wantRow := mapped(s.n, func(i int) float64 { return row[i] + float64(a*v[i]) })
		wantSum := mapped(s.n, func(i int) float64 { return sum[i] + float64(b*wantRow[i]) })
		got = list(UpdateRow(row, a, v, x, b, sum))
		return slices.Concat(got, row, sum), slices.Concat(list(product(wantRow, x)), wantRow, wantSum)
	},
	"Cordellier": checkAitken(Cordellier, accel.AitkenCordellier),
	"Wynn":       checkAitken(Wynn, accel.AitkenWynn),
	"Rows":       checkRows,
	"single":     checkSinglePairs,
	"Products":   checkProducts,
}

func checkAitken(whole func(r, s, t []float64) bool, one func(r, s, t float64) (float64, bool)) func(*source) (got, want []float64) {
	return func(from *source) (got, want []float64) {
		r, s, t, allDefined := from.vector(), from.vector(), from.vector(), true
		switch i := from.IntN(from.n); from.IntN(8) {
		case 0:
			r[i] = s[i]
		case 1:
			t[i] = s[i]
		case 2:
			r[i], s[i], t[i] = 1, 2, 3
		}
		want = mapped(from.n, func(i int) float64 {
			e, defined := one(r[i], s[i], t[i])
			allDefined = allDefined && defined
			return e
		})
		if !allDefined {
			want = nil
		}
		if !whole(r, s, t) {
			return nil, want
		}
		return s, want
	}
}

const mostRows = 2*group + 1

// checkRows goes round the queue, and uses it at every length.
func checkRows(s *source) (got, want []float64) {
	room := []int{1, 3, group, mostRows}[s.IntN(4)]
	vectors := make([][]float64, room)
	for k := range vectors {
		vectors[k] = s.vector()
	}
	m, x, dst := NewRows(vectors), s.vector(), s.vector()
	other := s.vector()
	spare, allWeights, allOut := s.vector(), s.ofLength(room), s.ofLength(room)
	var rows [][]float64
	for push := range room + 5 {
		if push == room+3 {
			m.Clear()
			rows = nil
		}
		row := mapped(s.n, func(int) float64 { return s.number() })
		copy(spare, row)
		spare, rows = m.Push(spare), append(rows[max(0, len(rows)+1-room):], row)
		a, weights, out := s.number(), allWeights[room-m.Len():], allOut[room-m.Len():]
		combined := func(a float64) []float64 {
			return mapped(s.n, func(i int) float64 {
				sum := float64(a * x[i])
				for k, row := range rows {
					sum += float64(weights[k] * row[i])
				}
				return sum
			})
		}
		products := func(x []float64) []float64 {
			return mapped(len(rows), func(k int) float64 { return product(rows[k], x) })
		}

		m.Dots(out, x)
		m.Combine(dst, a, x, weights)
		got, want = append(got, slices.Concat(out, dst)...), append(want, slices.Concat(products(x), combined(a))...)
		copy(dst, x)
		m.CombineStep(other, row, dst, a, weights)
		d := combined(a)
		got, want = append(got, slices.Concat(dst, other)...), append(want, slices.Concat(d, mapped(s.n, func(i int) float64 { return row[i] + d[i] }))...)
		copy(dst, x)
		copy(other, rows[0])
		move, change, pairs := slices.Clone(dst), slices.Clone(other), Pairs{S: m}
		got = append(got, slices.Concat(list(pairs.Propose(out[1:], dst, other, spare, row)), out[1:], dst, other)...)
		want = append(want, slices.Concat(list(Differences(move, change, spare, row)), products(row)[1:], move, change)...)
		square, q := m.CombineDots(dst, out, x, weights), combined(1)
		got, want = append(got, slices.Concat(out, dst, list(square))...), append(want, slices.Concat(products(q), q, list(product(q, q)))...)
	}
	return got, want
}

func checkEverything(t *testing.T, place func(i int, x []float64) []float64) {
	lengths := []int{257}
	for n := 1; n <= 50; n++ {
		if !testing.Short() || n%9 == 1 {
			lengths = append(lengths, n)
		}
	}
	same := func(x, y float64) bool {
		return math.Float64bits(x) == math.Float64bits(y) || math.IsNaN(x) && math.IsNaN(y)
	}
	defer func(was vec.Path) { _ = vec.Use(was) }(vec.Active())
	for _, path := range vec.Available() {
		if err := vec.Use(path); err != nil {
			t.Fatal(err)
		}
		for name, check := range checks {
			for _, n := range lengths {
				for _, odd := range []float64{0, 0.3 / float64(n), 0.5} {
					s := &source{Rand: rand.New(rand.NewPCG(uint64(n), math.Float64bits(odd))), n: n, odd: odd, place: place}
					if got, want := check(s); !slices.EqualFunc(got, want, same) {
						t.Fatalf("%s on %v, n = %d: got %v, want %v", name, path, n, got, want)
					}
				}
			}
		}
	}
}

func TestKernelsEqualPlainLoops(t *testing.T) {
	checkEverything(t, func(i int, x []float64) []float64 { return append(make([]float64, i%8), x...)[i%8:] })
}
