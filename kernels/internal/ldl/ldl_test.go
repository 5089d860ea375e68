package ldl

import (
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optsweep/optsweep/kernels/internal/ordering"
	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/vec"
)

func symmetric(n int, entries []linalg.Entry) *linalg.Sparse {
	a, err := linalg.NewSymmetric(n, entries)
	if err != nil {
		panic(err)
	}
	return a
}

// grid returns the Laplacian of a grid with the given sides.
func grid(sides ...int) *linalg.Sparse {
	n := 1
	for _, side := range sides {
		n *= side
	}
	var entries []linalg.Entry
	for i := range n {
		entries = append(entries, linalg.Entry{Row: i, Col: i, Value: float64(2 * len(sides))})
		step := 1
		for _, side := range sides {
			if i/step%side > 0 {
				entries = append(entries, linalg.Entry{Row: i, Col: i - step, Value: -1})
			}
			step *= side
		}
	}
	return symmetric(n, entries)
}

// random returns a matrix with about perRow entries in a row, some dense rows, and a share of zeros on the diagonal.
func random(rng *rand.Rand, n, perRow, dense int, zeros float64) *linalg.Sparse {
	var entries []linalg.Entry
	for i := range n {
		if rng.Float64() >= zeros {
			entries = append(entries, linalg.Entry{Row: i, Col: i, Value: rng.NormFloat64()})
		}
		for k := range perRow + dense {
			j := rng.IntN(n)
			if k < dense {
				j = k * 7 % n
			}
			if j != i && rng.IntN(8) > 0 {
				entries = append(entries, linalg.Entry{Row: i, Col: j, Value: rng.NormFloat64()})
			}
		}
	}
	return symmetric(n, entries)
}

func eachRandom(check func(rng *rand.Rand, a *linalg.Sparse)) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{1, 2, 3, 5, 9, 17, 40, 150} {
		for _, perRow := range []int{0, 1, 2, 5, n} {
			for _, dense := range []int{0, 3} {
				for _, zeros := range []float64{0, 0.5, 1} {
					check(rng, random(rng, n, perRow, dense, zeros))
				}
			}
		}
	}
}

func eigenvalues(t *testing.T, a *linalg.Sparse) []float64 {
	d := mat.NewSymDense(a.Rows, nil)
	for i := range a.Rows {
		columns, values := a.Row(i)
		for k, j := range columns {
			d.SetSym(i, j, values[k])
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(d, false) {
		t.Fatal("gonum finds no eigenvalues")
	}
	return eigen.Values(nil)
}

// consistent returns A times a random vector.
func consistent(rng *rand.Rand, a *linalg.Sparse) []float64 {
	x, b := make([]float64, a.Rows), make([]float64, a.Rows)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	a.SymmetricProduct(b, x)
	return b
}

func checkResidual(t *testing.T, a *linalg.Sparse, shift float64, x, b []float64, tolerance float64) {
	t.Helper()
	r := make([]float64, len(x))
	a.SymmetricProduct(r, x)
	vec.Axpy(r, shift, x)
	size := (vec.NormInf(a.Values)+math.Abs(shift))*vec.Norm(x) + vec.Norm(b)
	if residual := vec.Distance(r, b); !(residual <= tolerance*size) {
		t.Errorf("n = %d with %d entries: the backward error is %.3g", a.Rows, len(a.Values), residual/size)
	}
}

func TestColumnCountsMatchElimination(t *testing.T) {
	eachRandom(func(_ *rand.Rand, a *linalg.Sparse) {
		g := ordering.NewGraph(a)
		tree := newColumnTree(g, ordering.MinimumDegree(g, func() {}), func() {})
		place, n := inverse(tree.order), a.Rows
		full := make([]bool, n*n)
		for v := range int32(n) {
			for _, u := range g.Neighbours(v) {
				full[int(place[v])*n+int(place[u])] = true
			}
		}
		for j := range n {
			count := int32(1)
			for i := j + 1; i < n; i++ {
				if full[j*n+i] {
					count++
					for k := i; k < n; k++ {
						full[i*n+k] = full[i*n+k] || full[j*n+k]
					}
				}
			}
			if tree.count[j] != count {
				t.Fatalf("n = %d: column %d has %d entries, counted as %d", n, j, count, tree.count[j])
			}
		}
	})
}

func TestInertiaAndSolutionsMatchEigenvalues(t *testing.T) {
	eachRandom(func(rng *rand.Rand, a *linalg.Sparse) {
		var want Inertia
		values, clear := eigenvalues(t, a), true
		for _, v := range values {
			switch {
			case math.Abs(v) < 1e-14:
				want.Zero++
			case math.Abs(v) < 1e-7:
				clear = false
			case v > 0:
				want.Positive++
			default:
				want.Negative++
			}
		}
		f := Analyse(a, nil).New()
		f.Threshold = 0.1
		got, err := f.Factor(a)
		if err != nil || clear && got != want {
			t.Errorf("n = %d with %d entries: inertia %v, %v; want %v", a.Rows, len(a.Values), got, err, want)
		}
		b, x := consistent(rng, a), make([]float64, a.Rows)
		f.SolveRefined(a, x, b)
		checkResidual(t, a, 0, x, b, 1e-13)

		if f.FactorDefinite(a, -values[0]-1e-6) {
			t.Errorf("n = %d: an indefinite matrix passes as definite", a.Rows)
		}
		shift := 1e-6 - values[0]
		if !f.FactorDefinite(a, shift) {
			t.Fatalf("n = %d: a definite matrix is refused", a.Rows)
		}
		copy(x, b)
		f.Solve(x)
		checkResidual(t, a, shift, x, b, 1e-14)
	})
}

// saddle returns [diag(h) Jᵀ; J 0], where J has m independent rows of differences, each given copies times.
func saddle(h []float64, m, copies int) *linalg.Sparse {
	var entries []linalg.Entry
	for j, v := range h {
		entries = append(entries, linalg.Entry{Row: j, Col: j, Value: v})
	}
	for r := range m * copies {
		row, size := len(h)+r, math.Pow(10, float64(r%7-3))
		entries = append(entries, linalg.Entry{Row: row, Col: r % m, Value: size}, linalg.Entry{Row: row, Col: r%m + 1, Value: -size})
	}
	return symmetric(len(h)+m*copies, entries)
}

func TestRedundantConstraintsCountAsZeros(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	h := make([]float64, 3000)
	for j := range h {
		h[j] = math.Pow(10, float64(rng.IntN(9)-4))
	}
	a := saddle(h, 2000, 2)
	f := Analyse(a, nil).New()
	if got, err := f.Factor(a); err != nil || got != (Inertia{3000, 2000, 2000}) {
		t.Errorf("inertia %v, %v", got, err)
	}
	b, x := consistent(rng, a), make([]float64, a.Rows)
	if backward := f.SolveRefined(a, x, b); backward > 1e-13 {
		t.Errorf("the reported error is %g", backward)
	}
	checkResidual(t, a, 0, x, b, 1e-14)
	b[len(b)-1]++
	if backward := f.SolveRefined(a, x, b); backward < 1e-10 {
		t.Errorf("the reported error of a system without a solution is %g", backward)
	}
}

func TestEveryPathGivesTheSameBits(t *testing.T) {
	defer func(p vec.Path) { _ = vec.Use(p) }(vec.Active())
	rng := rand.New(rand.NewPCG(5, 6))
	for _, a := range []*linalg.Sparse{grid(9, 10, 11), random(rng, 300, 2, 2, 0.5), random(rng, 700, 30, 0, 0.9)} {
		b := consistent(rng, a)
		var want []float64
		for _, path := range vec.Available() {
			if err := vec.Use(path); err != nil {
				t.Fatal(err)
			}
			f := Analyse(a, nil).New()
			if _, err := f.Factor(a); err != nil {
				t.Fatal(err)
			}
			x := slices.Clone(b)
			f.Solve(x)
			checkResidual(t, a, 0, x, b, 1e-10)
			if want != nil && !slices.Equal(x, want) {
				t.Errorf("n = %d: %v differs from the first path", a.Rows, path)
			}
			want = x
		}
	}
}

func TestBytesBoundTheMemory(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	for name, c := range map[string]struct {
		a    *linalg.Sparse
		most int64
	}{
		"chain": {grid(50_000), 12e6}, "square": {grid(150, 150), 14e6}, "dense rows": {random(rng, 10_000, 0, 40, 0), 14e6},
	} {
		var before, after runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&before)
		plan := Analyse(c.a, nil)
		f := plan.New()
		if !f.FactorDefinite(c.a, 1e3) {
			t.Errorf("%s is refused", name)
		}
		runtime.GC()
		runtime.ReadMemStats(&after)
		runtime.KeepAlive(f)
		if used := int64(after.HeapAlloc - before.HeapAlloc); used > plan.Bytes() || plan.Bytes() > c.most {
			t.Errorf("%s takes %d bytes, and %d were planned: want at most %d", name, used, plan.Bytes(), c.most)
		}
	}
}

func TestDelayedPivotsRespectTheLimit(t *testing.T) {
	a := random(rand.New(rand.NewPCG(9, 10)), 5000, 0, 2, 1)
	plan := Analyse(a, nil)
	f := plan.New()
	f.Limit = plan.Bytes()
	if _, err := f.Factor(a); !errors.Is(err, ErrMemory) {
		t.Errorf("with no room to spare: %v", err)
	}
	f.Limit = 40e6 // a front of all the rows would take 200 MB
	if _, err := f.Factor(a); err != nil {
		t.Error(err)
	}
}

func TestNonFiniteEntriesAreRefused(t *testing.T) {
	for _, bad := range []float64{math.NaN(), math.Inf(1)} {
		for k := range 12 {
			a := grid(3, 2)
			a.Values[k] = bad
			f := Analyse(a, nil).New()
			if _, err := f.Factor(a); !errors.Is(err, ErrNotFinite) || f.FactorDefinite(a, 0) {
				t.Errorf("%v in entry %d passes", bad, k)
			}
		}
	}
}

func TestCheckpointAbandonsTheWork(t *testing.T) {
	a, armed := grid(60, 60), true
	checkpoint := func() {
		if armed {
			panic("stop")
		}
	}
	stopped := func(work func()) (stopped bool) {
		defer func() { stopped = recover() == "stop" }()
		work()
		return false
	}
	if !stopped(func() { Analyse(a, checkpoint) }) {
		t.Error("the analysis ignores its checkpoint")
	}
	armed = false
	f := Analyse(a, checkpoint).New()
	armed = true
	if !stopped(func() { f.FactorDefinite(a, 0) }) {
		t.Error("the factorisation ignores its checkpoint")
	}
	armed = false
	if !f.FactorDefinite(a, 0) {
		t.Error("the factor is spoilt")
	}
}

func BenchmarkGrids(b *testing.B) {
	for name, sides := range map[string][]int{"chain": {100_000}, "300x300": {300, 300}, "1000x1000": {1000, 1000}, "30x30x30": {30, 30, 30}} {
		b.Run(name, func(b *testing.B) {
			a := grid(sides...)
			plan := Analyse(a, nil)
			f := plan.New()
			for b.Loop() {
				f.FactorDefinite(a, 0)
			}
			b.ReportMetric(plan.Entries(), "entries")
			b.ReportMetric(plan.Operations(), "operations")
		})
	}
}

func TestIndefiniteGrid(t *testing.T) {
	const side, shift = 60, 1.01
	a, below := grid(side, side), 0
	for i := range a.Rows {
		a.Values[a.RowStart[i+1]-1] -= shift
		if 4-2*math.Cos(float64(i/side+1)*math.Pi/(side+1))-2*math.Cos(float64(i%side+1)*math.Pi/(side+1)) < shift {
			below++
		}
	}
	f := Analyse(a, nil).New()
	if got, err := f.Factor(a); err != nil || got != (Inertia{a.Rows - below, below, 0}) {
		t.Errorf("inertia %v, %v; want %d negative", got, err, below)
	}
	b := consistent(rand.New(rand.NewPCG(1, 1)), a)
	x := slices.Clone(b)
	f.Solve(x)
	checkResidual(t, a, 0, x, b, 1e-12)
}
