package native

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
	"github.com/optsweep/optsweep/kernels/vec"
)

// forPaths runs a test on each path that has machine code here.
func forPaths(t *testing.T, test func(t *testing.T, path vec.Path)) {
	paths := slices.DeleteFunc(vec.Available(), func(path vec.Path) bool { return !Supported(path) })
	if len(paths) == 0 {
		t.Skip("this build or processor has no native loops")
	}
	for _, path := range paths {
		t.Run(path.String(), func(t *testing.T) { test(t, path) })
	}
}

func install(t *testing.T, k *Kernel) {
	t.Helper()
	if err := Install([]*Kernel{k}); err != nil {
		t.Fatal(err)
	}
}

func run(k *Kernel, n int, scalars []float64, arrays ...[]float64) {
	streams := make([]*float64, len(arrays))
	for j, array := range arrays {
		streams[j] = &array[0]
	}
	k.Run(n, streams, scalars)
}

func random(seed, n int) []float64 {
	r, x := rand.New(rand.NewPCG(uint64(seed), 0)), make([]float64, n)
	for i := range x {
		x[i] = r.NormFloat64()
	}
	return x
}

func wantBits(t *testing.T, what any, got, want []float64) {
	t.Helper()
	for i := range want {
		if math.Float64bits(got[i]) != math.Float64bits(want[i]) && (!math.IsNaN(got[i]) || !math.IsNaN(want[i])) {
			t.Fatalf("%v: element %d of %d is %v, want %v", what, i, len(want), got[i], want[i])
		}
	}
}

func TestOperationsHaveTheBitsOfApply(t *testing.T) {
	special := []float64{0, math.Copysign(0, -1), 1, -1, -2.5, 0.1, 5e-324, -1e-310, 1e308, math.Inf(1), math.Inf(-1), math.NaN(), 3}
	var a, b []float64
	for _, u := range special {
		for _, v := range special {
			a, b = append(a, u), append(b, v)
		}
	}
	forPaths(t, func(t *testing.T, path vec.Path) {
		for op := range ir.Power {
			if !Computes(op) {
				continue
			}
			k := New(path, 1000)
			k.Store(2, k.Apply(op, k.Load(0, 1, 0), k.Load(1, 1, 0)))
			install(t, k)
			got, want := make([]float64, len(a)), make([]float64, len(a))
			for i := range want {
				want[i] = op.Apply(a[i], b[i])
			}
			run(k, len(a), nil, a, b, got)
			wantBits(t, op, got, want)
		}
	})
}

// Each row is turned by one column and delayed by one point, and its first column is summed.
func TestStridesCarriesAndSumsAtEveryLength(t *testing.T) {
	forPaths(t, func(t *testing.T, path vec.Path) {
		for _, stride := range []int{1, 2, 4} {
			k, row := New(path, 1000), make([]Value, stride)
			for j := range row {
				row[j] = k.Previous(k.Load(0, stride, (j+1)%stride), 1, stride, j)
			}
			k.Store(1, row...)
			k.Sum(2, k.Load(0, stride, 0))
			install(t, k)
			for n := 1; n < 140; n++ {
				x, got, total := random(n, stride*n), random(0, stride*(n+1)+8), []float64{0.5}
				want, terms := slices.Clone(got), make([]float64, n)
				for i := range x {
					want[stride+i] = x[i-i%stride+(i+1)%stride]
				}
				for i := range terms {
					terms[i] = x[stride*i]
				}
				run(k, n, nil, x, got, total)
				wantBits(t, "rows", got, want)
				wantBits(t, "sum", total, []float64{0.5 + vec.Sum(terms)})
			}
		}
	})
}

// crowded has more streams, values and sums than any processor has registers, and offsets in the frame, the scalars
// and the streams that are too large for the immediates of arm64. Sum j is that of scalars[far·j]·x[i + far·j] over
// the points i, times 1 + 1/2 + ... + 1/factors.
func crowded(path vec.Path, sums, far, factors int) *Kernel {
	k := New(path, 1000)
	for j := range sums {
		term := k.Apply(ir.Mul, k.Load(j, 1, far*j), k.Scalar(int32(far*j)))
		parts := make([]Value, factors)
		for f := range parts {
			parts[f] = k.Apply(ir.Div, term, k.Number(float64(f+1)))
		}
		total := k.Number(0)
		for _, part := range parts {
			total = k.Apply(ir.Add, total, part)
		}
		k.Sum(sums+j, total)
	}
	return k
}

func TestCrowdedKernel(t *testing.T) {
	const sums, far, factors, n = 20, 4099, 300, 77
	x, scalars, want := random(1, far*sums+n), random(2, far*sums), make([]float64, sums)
	for j := range want {
		terms := make([]float64, n)
		for i := range terms {
			for f := range factors {
				terms[i] += float64(x[i+far*j]*scalars[far*j]) / float64(f+1)
			}
		}
		want[j] = vec.Sum(terms)
	}
	forPaths(t, func(t *testing.T, path vec.Path) {
		k, got := crowded(path, sums, far, factors), make([]float64, sums)
		install(t, k)
		arrays := slices.Repeat([][]float64{x}, sums)
		for j := range got {
			arrays = append(arrays, got[j:])
		}
		run(k, n, scalars, arrays...)
		wantBits(t, "sums", got, want)
	})
}

func TestRunningSumInBothDirections(t *testing.T) {
	const n = 104
	forPaths(t, func(t *testing.T, path vec.Path) {
		for _, backwards := range []bool{false, true} {
			k, first := New(path, n), 0
			x, got, want, total := random(1, n), make([]float64, n), make([]float64, n), []float64{0.5}
			order, running := slices.All(x), total[0]
			if backwards {
				k.Reverse()
				order, first = slices.Backward(x), n-k.width
			}
			for i, term := range order {
				want[i], running = running, running+term
			}
			k.Store(1, k.RunningSum(k.Load(0, 1, 0), 2))
			install(t, k)
			run(k, n, nil, x[first:], got[first:], total)
			wantBits(t, backwards, append(got, total...), append(want, running))
		}
	})
}
