package vec

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/optsweep/optsweep/internal/testenv"
	"github.com/optsweep/optsweep/kernels/internal/scalar"
)

// args holds the operands of any kernel: d and e are written, the rest are read.
type args struct {
	d, e, x, y, z []float64
	a, b          float64
}

// A kernel is a function of the package beside the plain loop that it equals.
type kernel struct {
	name      string
	run, want func(v args) float64
}

func mapping(name string, run func(v args), element func(v args, i int) float64) kernel {
	return kernel{
		name,
		func(v args) float64 { run(v); return 0 },
		func(v args) float64 {
			for i := range v.d {
				v.d[i] = element(v, i)
			}
			return 0
		},
	}
}

func unary(name string, run func(dst, x []float64), f func(float64) float64) kernel {
	return mapping(name, func(v args) { run(v.d, v.x) }, func(v args, i int) float64 { return f(v.x[i]) })
}

func binary(name string, run func(dst, x, y []float64), f func(x, y float64) float64) kernel {
	return mapping(name, func(v args) { run(v.d, v.x, v.y) }, func(v args, i int) float64 { return f(v.x[i], v.y[i]) })
}

func reduction(name string, run func(v args) float64, term func(v args, i int) float64) kernel {
	return kernel{name, run, func(v args) float64 { return orderedSum(len(v.x), func(i int) float64 { return term(v, i) }) }}
}

// orderedSum is the summation order as the package comment states it.
func orderedSum(n int, term func(i int) float64) float64 {
	var lane [32]float64
	for i := range n {
		lane[i%32] += float64(term(i))
	}
	for half := 16; half > 0; half /= 2 {
		for j := range half {
			lane[j] += lane[j+half]
		}
	}
	return lane[0]
}

var kernels = []kernel{
	binary("Add", Add, func(x, y float64) float64 { return x + y }),
	binary("Sub", Sub, func(x, y float64) float64 { return x - y }),
	binary("Mul", Mul, func(x, y float64) float64 { return x * y }),
	binary("Div", Div, func(x, y float64) float64 { return x / y }),
	binary("Min", Min, func(x, y float64) float64 { return min(x, y) }),
	binary("Max", Max, func(x, y float64) float64 { return max(x, y) }),
	binary("Pow", Pow, scalar.Pow),
	unary("Sqrt", Sqrt, math.Sqrt),
	unary("Abs", Abs, math.Abs),
	unary("Neg", Neg, func(x float64) float64 { return -x }),
	unary("Exp", Exp, scalar.Exp),
	unary("Log", Log, scalar.Log),
	unary("Sin", Sin, scalar.Sin),
	unary("Cos", Cos, scalar.Cos),
	unary("Tan", Tan, scalar.Tan),
	unary("Atan", Atan, scalar.Atan),
	unary("Tanh", Tanh, scalar.Tanh),
	mapping("SinCos", func(v args) { SinCos(v.d, v.e, v.x) }, func(v args, i int) float64 {
		v.e[i] = scalar.Cos(v.x[i])
		return scalar.Sin(v.x[i])
	}),
	mapping("Fill", func(v args) { Fill(v.d, v.a) }, func(v args, _ int) float64 { return v.a }),
	mapping("Scale", func(v args) { Scale(v.d, v.a, v.x) }, func(v args, i int) float64 { return v.a * v.x[i] }),
	mapping("Shift", func(v args) { Shift(v.d, v.a, v.x) }, func(v args, i int) float64 { return v.a + v.x[i] }),
	mapping("Axpy", func(v args) { Axpy(v.d, v.a, v.x) }, func(v args, i int) float64 { return v.d[i] + float64(v.a*v.x[i]) }),
	mapping("AddScaled", func(v args) { AddScaled(v.d, v.x, v.a, v.y) },
		func(v args, i int) float64 { return v.x[i] + float64(v.a*v.y[i]) }),
	mapping("Axpby", func(v args) { Axpby(v.d, v.a, v.x, v.b, v.y) },
		func(v args, i int) float64 { return float64(v.a*v.x[i]) + float64(v.b*v.y[i]) }),
	mapping("MulAdd", func(v args) { MulAdd(v.d, v.x, v.y, v.z) },
		func(v args, i int) float64 { return float64(v.x[i]*v.y[i]) + v.z[i] }),

	reduction("Dot", func(v args) float64 { return Dot(v.x, v.y) }, func(v args, i int) float64 { return v.x[i] * v.y[i] }),
	reduction("Sum", func(v args) float64 { return Sum(v.x) }, func(v args, i int) float64 { return v.x[i] }),
	reduction("Norm1", func(v args) float64 { return Norm1(v.x) }, func(v args, i int) float64 { return math.Abs(v.x[i]) }),
	reduction("squaredDistance",
		func(v args) float64 { checkLen(len(v.x), v.y); return squaredDistance(v.x, v.y) },
		func(v args, i int) float64 { return (v.x[i] - v.y[i]) * (v.x[i] - v.y[i]) }),
	reduction("AxpyDot", func(v args) float64 { return AxpyDot(v.d, v.a, v.x, v.z) }, func(v args, i int) float64 {
		v.d[i] += float64(v.a * v.x[i])
		return v.d[i] * v.z[i]
	}),
	{"NormInf", func(v args) float64 { return NormInf(v.x) }, func(v args) (largest float64) {
		for _, x := range v.x {
			largest = max(largest, math.Abs(x))
		}
		return largest
	}},
}

// A source draws test data, with the same bits on every machine.
type source func(*rand.Rand) float64

func ordinary(r *rand.Rand) float64 { return binade(r, r.IntN(10)-6) }
func positive(r *rand.Rand) float64 { return math.Abs(ordinary(r)) }
func wide(r *rand.Rand) float64     { return binade(r, r.IntN(64)-40) }
func anyBits(r *rand.Rand) float64  { return math.Float64frombits(r.Uint64()) }
func minusZero(*rand.Rand) float64  { return math.Copysign(0, -1) }

// binade draws a number of either sign between 2^exponent and twice that.
func binade(r *rand.Rand, exponent int) float64 {
	return math.Float64frombits(r.Uint64()&^(0x7ff<<52) | uint64(exponent+1023)<<52)
}

var edges = []float64{
	0, 1, 2, 3, 0.5, 7.0 / 16, 5.0 / 8, 11.0 / 16, 19.0 / 16, 39.0 / 16, math.Pi, math.Pi / 2, math.Sqrt2, 1 + 0x1p-52,
	708.5, 709.78, 709.79, 710, 730, 745.1, 745.2, 746, 0x1p20, 0x1p20 - 0x1p-33, 0x1p53, 0x1p64, 0x1p65, 1e22, 1e300,
	0x1p-1074, 0x1p-1030, 0x1p-1022, math.MaxFloat64, math.Inf(1), math.NaN(),
}

func edge(r *rand.Rand) float64 { return math.Copysign(edges[r.IntN(len(edges))], ordinary(r)) }

func positiveEdge(r *rand.Rand) float64 { return math.Abs(edge(r)) }

// sprinkled is mostly ordinary, so that one odd element decides a whole sum.
func sprinkled(r *rand.Rand) float64 {
	if r.IntN(40) == 0 {
		return edge(r)
	}
	return positive(r)
}

var sources = []source{ordinary, positive, wide, anyBits, minusZero, edge, positiveEdge, sprinkled}

func (s source) fill(r *rand.Rand, x []float64) []float64 {
	for i := range x {
		x[i] = s(r)
	}
	return x
}

func (s source) args(r *rand.Rand, n int) args {
	next := func() []float64 { return s.fill(r, make([]float64, n)) }
	return args{next(), next(), next(), next(), next(), s(r), s(r)}
}

func (v *args) vectors() []*[]float64 { return []*[]float64{&v.d, &v.e, &v.x, &v.y, &v.z} }

// lengths covers every remainder of every unrolled loop.
func lengths() []int {
	all := []int{255, 256, 257, 1000}
	for n := range 140 {
		if testenv.Full() || n < 18 || n%16 == 15 {
			all = append(all, n)
		}
	}
	return all
}

func onEveryPath[T interface {
	testing.TB
	Run(string, func(T)) bool
}](t T, body func(T)) {
	defer func(was Path) { _ = Use(was) }(Active())
	for _, p := range Available() {
		if err := Use(p); err != nil {
			t.Fatal(err)
		}
		t.Run(p.String(), body)
	}
}

// canonical returns the bits of x, the same for every NaN.
func canonical(x float64) uint64 {
	if math.IsNaN(x) {
		x = math.NaN()
	}
	return math.Float64bits(x)
}

func requireSame(t *testing.T, name string, got, want []float64) {
	t.Helper()
	for i := range want {
		if canonical(got[i]) != canonical(want[i]) {
			t.Fatalf("%s: element %d of %d is %x, want %x", name, i, len(want), got[i], want[i])
		}
	}
}

func panics(f func()) (did bool) {
	defer func() { did = recover() != nil }()
	f()
	return false
}
