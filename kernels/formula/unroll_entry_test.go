package formula_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/optsweep/optsweep/internal/eager"
	"github.com/optsweep/optsweep/kernels/formula"
	"github.com/optsweep/optsweep/kernels/formula/internal/native"
	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/vec"
)

func needNativeCode(t *testing.T) {
	t.Helper()
	if !native.Supported(vec.Active()) {
		t.Skip("this build or path has no native code")
	}
}

// runsUntilDirect evaluates f until it is unrolled, and gives up at most.
func runsUntilDirect(f *formula.Function, most int) (runs int) {
	x, grad := wave(f.Dim()), spoilt(f.Dim())
	for ; !f.Direct() && runs < most; runs++ {
		f.ValueGradient(grad, x)
	}
	return runs
}

func TestOnlySmallFormulasInFrequentUseAreUnrolled(t *testing.T) {
	needNativeCode(t)
	const most = 30_000
	for _, n := range []int{2, 10, 30} {
		if runs := runsUntilDirect(mustCompile(t, rosenbrock, n, nil), most); runs < 100 || runs == most {
			t.Errorf("at n = %d the code is unrolled after %d runs, want some hundreds or thousands", n, runs)
		}
	}
	large := mustCompile(t, rosenbrock, 1500, nil)
	large.Gradient(spoilt(1500), wave(1500))
	if large.Unroll() > 0 {
		t.Error("a loop over 1500 variables is unrolled")
	}
}

func TestUnrolledFormulaKeepsItsContract(t *testing.T) {
	needNativeCode(t)
	defer vec.Use(vec.Active())
	const n = 10
	f, x, grad, want := mustCompile(t, rosenbrock, n, nil), wave(n), spoilt(n), spoilt(n)
	value := f.ValueGradient(want, x)
	runsUntilDirect(f, 30_000)
	for _, path := range slices.Repeat(vec.Available(), 2) {
		if err := vec.Use(path); err != nil {
			t.Fatal(err)
		}
		allocations := testing.AllocsPerRun(3, func() {
			vec.Fill(grad, 0)
			if f.ValueGradient(grad, x) != value || !slices.Equal(grad, want) {
				t.Errorf("the results differ on the path %v", path)
			}
		})
		if allocations != 0 || f.Direct() != native.Supported(path) {
			t.Errorf("on the path %v an evaluation allocates %v times, and its being direct is %v", path, allocations, f.Direct())
		}
		for _, lengths := range [][2]int{{n - 1, n}, {n, n - 1}, {n + 1, n + 1}, {0, 0}} {
			if !panics(func() { f.ValueGradient(spoilt(lengths[0]), wave(lengths[1])) }) {
				t.Errorf("vectors of the lengths %v are taken", lengths)
			}
		}
	}
}

func panics(body func()) (raised bool) {
	defer func() { raised = recover() != nil }()
	body()
	return false
}

// The code has its own copies of these functions, for every number of lanes.
func TestInlinedFunctionsHaveTheBitsOfThePlainOnes(t *testing.T) {
	needNativeCode(t)
	defer vec.Use(vec.Active())
	r := rand.New(rand.NewPCG(15, 16))
	anySize := func() float64 { return math.Ldexp(1+r.Float64(), r.IntN(2098)-1074) }
	angle := func() float64 {
		return []float64{r.NormFloat64(), float64(r.IntN(2000)-1000) * (math.Pi / 4), 0x1.01p20 * r.Float64(), -anySize()}[r.IntN(31)/10]
	}
	for _, function := range []struct {
		name     string
		plain    func(float64) float64
		argument func() float64
	}{
		{"exp", scalar.Exp, func() float64 { return []float64{r.NormFloat64(), 711 - 1465*r.Float64(), -anySize()}[r.IntN(3)] }},
		{"log", scalar.Log, func() float64 { return []float64{2 * r.Float64(), 1 + 1e-9*r.NormFloat64(), anySize()}[r.IntN(3)] }},
		{"sin", scalar.Sin, angle},
		{"cos", scalar.Cos, angle},
	} {
		for _, n := range []int{1, 2, 3, 7, 13} {
			s, x, c := mustConstrain(t, []string{"for i=1..n: " + function.name + "(x[i])"}, n, nil), wave(n), spoilt(n)
			for _, path := range vec.Available() {
				if err := vec.Use(path); err != nil {
					t.Fatal(err)
				}
				if s.Constraints(c, x); s.Unroll() == 0 && native.Supported(path) {
					t.Fatalf("%s is not unrolled at n = %d on the path %v", function.name, n, path)
				}
				for range 2000 {
					for k := range x {
						x[k] = function.argument()
					}
					s.Constraints(c, x)
					for k, got := range c {
						if want := function.plain(x[k]); !sameNumber(got, want) {
							t.Fatalf("%s(%v) = %v on the path %v, want %v", function.name, x[k], got, path, want)
						}
					}
				}
			}
		}
	}
}

// Otherwise the first solver to be timed on a problem would evaluate it more slowly than the next.
func TestTimedSolvesUnrollAtOnce(t *testing.T) {
	needNativeCode(t)
	used := mustCompile(t, rosenbrock, 10, nil)
	runsUntilDirect(used, 5)
	eager.Begin()
	defer eager.End()
	for _, f := range []*formula.Function{used, mustCompile(t, rosenbrock, 10, nil)} {
		if runs := runsUntilDirect(f, 100); runs != 1 {
			t.Errorf("the code is unrolled after %d runs", runs)
		}
	}
}
