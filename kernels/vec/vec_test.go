package vec

import (
	"hash/fnv"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/optsweep/optsweep/internal/testenv"
)

// A placer copies the i-th vector of a call to the memory under test.
type placer func(i int, x []float64) []float64

// check compares a kernel, working on placed vectors, with its plain loop.
func (k kernel) check(t *testing.T, v args, place placer, alias func(*args)) {
	t.Helper()
	got, want := v, v
	for i, x := range v.vectors() {
		*got.vectors()[i], *want.vectors()[i] = place(i, *x), slices.Clone(*x)
	}
	if alias != nil {
		alias(&got)
		alias(&want)
	}
	requireSame(t, k.name, []float64{k.run(got)}, []float64{k.want(want)})
	for i, x := range want.vectors() {
		requireSame(t, k.name, *got.vectors()[i], *x)
	}
}

func clone(_ int, x []float64) []float64 { return slices.Clone(x) }

func TestKernelsEqualPlainLoops(t *testing.T) {
	const margin = 16
	sentinel := math.Float64frombits(0x7ff8dead0000beef) // a NaN, which spoils any sum that reads it
	onEveryPath(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(1, 1))
		var buffers [5][]float64
		var margins [][]float64
		misalign := func(i int, x []float64) []float64 {
			at := margin + r.IntN(8)
			buffers[i] = append(buffers[i][:0], slices.Repeat([]float64{sentinel}, at+len(x)+margin)...)
			margins = append(margins, buffers[i][:at], buffers[i][at+len(x):])
			return buffers[i][at : at+copy(buffers[i][at:], x)]
		}
		for _, n := range lengths() {
			for _, s := range sources {
				v := s.args(r, n)
				for _, k := range kernels {
					margins = margins[:0]
					k.check(t, v, misalign, nil)
					for _, x := range slices.Concat(margins...) {
						if math.Float64bits(x) != math.Float64bits(sentinel) {
							t.Fatalf("%s wrote outside %d elements", k.name, n)
						}
					}
				}
			}
		}
	})
}

func TestDestinationMayBeAnInput(t *testing.T) {
	onEveryPath(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(2, 2))
		for _, n := range []int{3, 15, 127, 300} {
			for _, k := range kernels {
				for _, alias := range []func(*args){
					func(v *args) { v.d = v.x },
					func(v *args) { v.d = v.y },
					func(v *args) { v.d = v.z },
					func(v *args) { v.d, v.y, v.z = v.x, v.x, v.x },
				} {
					k.check(t, source(sprinkled).args(r, n), clone, alias)
				}
			}
			v := source(sprinkled).args(r, n)
			Cos(v.e, v.x)
			SinCos(v.d, v.x, v.x)
			requireSame(t, "SinCos in place", v.x, v.e)
		}
	})
}

// Rare arguments send their neighbours to the scalar code too, so each edge is
// tried in a vector of its own.
func TestEveryPairOfEdges(t *testing.T) {
	both := slices.Concat(edges, edges)
	Neg(both[:len(edges)], edges)
	onEveryPath(t, func(t *testing.T) {
		v := source(ordinary).args(rand.New(rand.NewPCG(3, 3)), 9)
		for _, x := range both {
			for _, y := range both {
				Fill(v.x, x)
				Fill(v.y, y)
				v.a = y
				for _, k := range kernels {
					if testenv.Full() || x == y {
						k.check(t, v, clone, nil)
					}
				}
			}
		}
	})
}

func TestUnequalLengthsPanicBeforeWriting(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	for _, k := range kernels {
		var used []int // the vectors that the plain loop cannot do without
		for i := range 5 {
			v := source(ordinary).args(r, 20)
			*v.vectors()[i] = nil
			if panics(func() { k.want(v) }) {
				used = append(used, i)
			}
		}
		for _, i := range used {
			for _, n := range []int{19, 21} {
				v := source(ordinary).args(r, 20)
				*v.vectors()[i] = make([]float64, n)
				before := slices.Concat(v.d, v.e)
				if !panics(func() { k.run(v) }) {
					t.Errorf("%s took vector %d with length %d", k.name, i, n)
				}
				requireSame(t, k.name, slices.Concat(v.d, v.e), before)
			}
		}
	}
}

func TestNothingAllocates(t *testing.T) {
	onEveryPath(t, func(t *testing.T) {
		v := source(sprinkled).args(rand.New(rand.NewPCG(5, 5)), 5000)
		all := func() {
			for _, k := range kernels {
				k.run(v)
			}
			Norm(v.x)
		}
		if allocations := testing.AllocsPerRun(2, all); allocations != 0 {
			t.Errorf("%v allocations", allocations)
		}
	})
}

// Stored results stay comparable only while these bits hold, on every machine
// and path. Changing them calls for a new minimize.NumericalVersion.
func TestBitsArePinned(t *testing.T) {
	const want = 0xb3f7ce4ad5db5adf
	onEveryPath(t, func(t *testing.T) {
		hash := fnv.New64a()
		for _, k := range kernels {
			r := rand.New(rand.NewPCG(6, 6))
			for _, s := range sources {
				for _, n := range []int{5, 29, 1003} {
					v := s.args(r, n)
					var text []byte
					for _, x := range slices.Concat([]float64{Norm(v.x), Distance(v.x, v.y), k.run(v)}, v.d, v.e) {
						text = strconv.AppendUint(text, canonical(x), 16)
					}
					hash.Write(text)
				}
			}
		}
		if got := hash.Sum64(); got != want {
			t.Errorf("hash %#x, want %#x", got, uint64(want))
		}
	})
}

func TestNormsAcrossTheRange(t *testing.T) {
	onEveryPath(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(7, 7))
		for exponent := -1074; exponent < 1016; exponent += 3 {
			x, squares := make([]float64, 1+r.IntN(70)), new(big.Float).SetPrec(300)
			for i := range x {
				x[i] = math.Ldexp(ordinary(r), exponent)
				square := big.NewFloat(x[i]).SetPrec(106)
				squares.Add(squares, square.Mul(square, square))
			}
			want, _ := squares.Sqrt(squares).Float64()
			if got := Norm(x); !(math.Abs(got-want) <= 2*(math.Nextafter(want, math.Inf(1))-want)) {
				t.Fatalf("Norm near 2^%d = %x, want %x", exponent, got, want)
			}
			y := source(ordinary).fill(r, make([]float64, len(x)))
			Scale(y, x[0], y)
			distance := Distance(x, y)
			Sub(y, x, y)
			requireSame(t, "Distance", []float64{distance}, []float64{Norm(y)})
		}
		inf, nan := math.Inf(1), math.NaN()
		for _, c := range [][3]float64{
			{0, 0, 0}, {-inf, 1, inf}, {nan, inf, nan}, {0, nan, nan},
			{math.MaxFloat64, 0, math.MaxFloat64}, {math.MaxFloat64, math.MaxFloat64, inf}, {-0x1p-1074, 0, 0x1p-1074},
		} {
			for _, zeros := range []int{0, 40} {
				requireSame(t, "Norm", []float64{Norm(append(make([]float64, zeros), c[0], c[1]))}, c[2:])
			}
		}
	})
}
