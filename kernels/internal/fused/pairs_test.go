package fused

import (
	"math"
	"slices"
	"testing"

	"github.com/optsweep/optsweep/kernels/internal/aligned"
)

// to24Bits returns to - from, rounded to float32's precision but not to its range.
func to24Bits(from, to []float64) []float64 {
	return mapped(len(to), func(i int) float64 {
		fraction, exponent := math.Frexp(to[i] - from[i])
		return math.Ldexp(math.RoundToEven(fraction*0x1p24), exponent-24)
	})
}

// checkSinglePairs holds pairs in single precision to Rows of the rounded vectors in double. Their sizes leap between
// 1e-120 and 1e120, and some are proposed but not kept.
func checkSinglePairs(s *source) (got, want []float64) {
	s.odd = 0
	memory := []int{1, 3, group, mostRows}[s.IntN(4)]
	pairs := NewPairs(new(aligned.Arena), memory, s.n, true)
	plain := NewPairs(new(aligned.Arena), memory, s.n, false)
	oldX, oldG, x, g, dst, next := s.vector(), s.vector(), s.vector(), s.vector(), s.vector(), s.vector()
	allWeights, allOut := s.ofLength(memory), s.ofLength(memory)
	use := func(m *Rows) []float64 {
		weights, out := allWeights[memory-m.Len():], allOut[memory-m.Len():]
		m.Dots(out, g)
		m.Combine(dst, 3, x, weights)
		all := slices.Concat(out, dst)
		m.CombineStep(next, x, dst, -2, weights)
		all = slices.Concat(all, next, dst)
		all = slices.Concat(all, list(m.CombineDots(dst, out, g, weights)), out, dst)
		m.Column(out, s.n/2)
		return slices.Concat(all, out, m.Row(m.Len()/2, dst))
	}
	xSize, gSize := 1.0, 1.0
	for push := range memory + 6 {
		if s.IntN(3) == 0 {
			xSize, gSize = math.Ldexp(1, s.IntN(800)-400), math.Ldexp(1, s.IntN(800)-400)
		}
		for i := range x {
			oldX[i], x[i], oldG[i], g[i] = xSize*s.number(), xSize*s.number(), gSize*s.number(), gSize*s.number()
		}
		move, change := to24Bits(oldX, x), to24Bits(oldG, g)
		out := allOut[memory-min(pairs.Len(), memory-1):]
		got = append(append(got, list(pairs.Propose(out, oldX, oldG, x, g))...), out...)
		plain.S.Dots(out, g)
		want = append(append(want, product(move, change), product(change, change), product(move, g)), out...)
		if push%5 != 2 {
			pairs.Keep(oldX, oldG)
			plain.Keep(move, change)
		}
		got, want = slices.Concat(got, use(&pairs.S), use(&pairs.Y)), slices.Concat(want, use(&plain.S), use(&plain.Y))
	}
	return got, want
}

// One vector may span far more than float32's 38 decades on either side of 1, wherever it lies among the float64s.
func TestSinglePairsKeepSmallElementsBesideLargeOnes(t *testing.T) {
	pairs, zero := NewPairs(new(aligned.Arena), 1, 3, true), make([]float64, 3)
	for _, size := range []float64{1, 1e-9, 1e300, 1e150, 1e-150, 1e-250, 1e9} {
		v := list(size, -size*1e-20, size*1e-55)
		pairs.Propose(nil, zero, zero, v, v)
		pairs.Keep(zero, zero)
		if got, want := pairs.Y.Row(0, make([]float64, 3)), to24Bits(zero, v); !slices.Equal(got, want) {
			t.Errorf("stored %v, want %v", got, want)
		}
	}
}

func TestSinglePairsReportChangesThatAreZeroOrNotFinite(t *testing.T) {
	pairs, zero, x := NewPairs(new(aligned.Arena), 1, 2, true), list(0, 0), list(1, 2)
	for _, change := range []float64{0, math.Inf(1), math.NaN(), 3} {
		if sy, _, _ := pairs.Propose(nil, zero, zero, x, list(change, 0)); sy != change && !(math.IsNaN(sy) && math.IsNaN(change)) {
			t.Errorf("s·y is %g, want %g", sy, change)
		}
	}
}
