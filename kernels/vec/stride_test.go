package vec

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// checkStrides compares Gather and ScatterAdd with plain loops, on a placed
// vector that begins and ends with a strided element.
func checkStrides(t *testing.T, r *rand.Rand, n int, place placer) {
	t.Helper()
	for _, stride := range []int{-4, -1, 0, 1, 2, 3, 4, 9} {
		span := max(n-1, 0) * stride
		start := max(-span, 0)
		long := place(0, source(edge).fill(r, make([]float64, max(span, -span)+1)))
		short := place(1, make([]float64, n))
		wantShort, wantLong := make([]float64, n), slices.Clone(long)
		for i := range wantShort {
			wantShort[i] = long[start+i*stride]
		}
		Gather(short, long, start, stride)
		requireSame(t, "Gather", short, wantShort)

		for i, x := range source(ordinary).fill(r, short) {
			wantLong[start+i*stride] += x
		}
		ScatterAdd(long, start, stride, short)
		requireSame(t, "ScatterAdd", long, wantLong)
	}
}

func TestStrides(t *testing.T) {
	onEveryPath(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(9, 9))
		for _, n := range lengths() {
			checkStrides(t, r, n, clone)
		}
	})
}

func TestStridesOutOfRangePanic(t *testing.T) {
	long, short := make([]float64, 33, 100), make([]float64, 17)
	for _, c := range [][2]int{{1, 2}, {-1, 1}, {33, 0}, {15, -1}, {17, 1}, {0, math.MaxInt/8 + 1}, {32, math.MinInt}} {
		if !panics(func() { Gather(short, long, c[0], c[1]) }) || !panics(func() { ScatterAdd(long, c[0], c[1], short) }) {
			t.Errorf("start %d and stride %d did not panic", c[0], c[1])
		}
	}
}
