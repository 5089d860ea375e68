package scalar

import (
	"flag"
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/optsweep/optsweep/internal/testenv"
)

var samples = flag.Int("samples", 2000, "random arguments per function and range")

func sampleCount() int {
	if !testenv.Full() {
		return *samples / 10
	}
	return *samples
}

type sampler func(*rand.Rand) float64

func uniform(lo, hi float64) sampler {
	return func(r *rand.Rand) float64 { return lo + (hi-lo)*r.Float64() }
}

// binades draws numbers between 2^lo and 2^hi, each exponent equally often.
func binades(lo, hi int) sampler {
	return func(r *rand.Rand) float64 { return math.Ldexp(1+r.Float64(), lo+r.IntN(hi-lo)) }
}

func signed(s sampler) sampler {
	return func(r *rand.Rand) float64 { return flip(s(r), r.Uint64()) }
}

func nearOne(r *rand.Rand) float64 { return 1 + signed(binades(-53, -1))(r) }

// nearQuadrant draws the float64 nearest to a multiple of π/2.
func nearQuadrant(r *rand.Rand) float64 {
	x, _ := mul(exact(math.Floor(binades(0, 40)(r))), bigHalfPi()).Float64()
	return x
}

func oneOf(values ...float64) sampler {
	return func(r *rand.Rand) float64 { return values[r.IntN(len(values))] }
}

func TestAccuracy(t *testing.T) {
	angles := []sampler{
		uniform(-7, 7), signed(binades(-1074, 0)), signed(binades(0, 22)), signed(binades(20, 1024)), nearQuadrant,
		// The float64 closest to a multiple of π/2, close ones below trigMax, and the seams.
		oneOf(6381956970095103*0x1p797, 0x1.6c6cbc45dc8dep5, 0x1.39c6fd67805a7p18, 0x1.39c6fd67805a7p19,
			trigMax, math.Nextafter(trigMax, 0), math.MaxFloat64),
	}
	for _, c := range []struct {
		name   string
		f      func(float64) float64
		oracle func(float64) *big.Float
		bound  float64
		ranges []sampler
	}{
		{"Exp", Exp, func(x float64) *big.Float { return bigExp(exact(x)) }, 1, []sampler{
			uniform(-2, 2), uniform(-750, 712), uniform(-746, -707), uniform(709, 710), signed(binades(-1074, 0)),
			oneOf(709.782712893384, 709.7827128933841, -745.1332191019411, -745.1332191019412),
		}},
		{"Log", Log, bigLog, 1, []sampler{uniform(0.3, 3), nearOne, binades(-1074, 1024), binades(-1074, -1020)}},
		{"Sin", Sin, func(x float64) *big.Float { return bigSin(x, 0) }, 1, angles},
		{"Cos", Cos, func(x float64) *big.Float { return bigSin(x, 1) }, 1, angles},
		{"Tan", Tan, func(x float64) *big.Float { return quo(bigSin(x, 0), bigSin(x, 1)) }, 2, angles},
		{"Atan", Atan, bigAtan, 1, []sampler{uniform(-3, 3), signed(binades(-9, 9)), signed(binades(-1074, 1024))}},
		{"Tanh", Tanh, bigTanh, 2, []sampler{uniform(-1, 1), uniform(-25, 25), signed(binades(-1074, 12))}},
	} {
		t.Run(c.name, func(t *testing.T) {
			r, worst := rand.New(rand.NewPCG(1, 2)), 0.0
			for _, draw := range c.ranges {
				for range sampleCount() {
					x := draw(r)
					err := ulps(c.f(x), c.oracle(x))
					if err > c.bound {
						t.Fatalf("%s(%x) = %x, off by %.3g ulp", c.name, x, c.f(x), err)
					}
					worst = max(worst, err)
				}
			}
			t.Logf("worst error %.3f ulp", worst)
		})
	}
}

func TestPowAccuracy(t *testing.T) {
	r, worst := rand.New(rand.NewPCG(3, 4)), 0.0
	for _, base := range []sampler{uniform(0.5, 2), uniform(1.4, 1.43), nearOne, binades(-1074, 1024)} {
		for _, logResult := range []sampler{uniform(-3, 3), uniform(-750, 712)} {
			for range sampleCount() {
				x := base(r)
				if x == 1 {
					continue
				}
				y := logResult(r) / math.Log(x)
				err := ulps(Pow(x, y), bigExp(mul(exact(y), bigLog(x))))
				if err > 1 {
					t.Fatalf("Pow(%x, %x) = %x, off by %.3g ulp", x, y, Pow(x, y), err)
				}
				worst = max(worst, err)
			}
		}
	}
	t.Logf("worst error %.3f ulp", worst)
}

func TestPowIsExactOnIntegers(t *testing.T) {
	for x := -300.0; x <= 300; x++ {
		for y, want := 1.0, x; math.Abs(want) < 0x1p53 && y < 60; y, want = y+1, want*x {
			if got := Pow(x, y); got != want {
				t.Errorf("Pow(%v, %v) = %v, want %v", x, y, got, want)
			}
		}
		if got := Pow(x*x, 0.5); got != math.Abs(x) {
			t.Errorf("Pow(%v, 0.5) = %v", x*x, got)
		}
	}
	for k := -1074; k < 1024; k++ {
		if got := Pow(2, float64(k)); got != math.Ldexp(1, k) {
			t.Errorf("Pow(2, %d) = %x", k, got)
		}
	}
}

func TestHypotAccuracy(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	for range sampleCount() {
		x := signed(binades(-1074, 1020))(r)
		y := x * signed(binades(-30, 3))(r)
		want := new(big.Float).Sqrt(add(mul(exact(x), exact(x)), mul(exact(y), exact(y))))
		if err := ulps(Hypot(x, y), want); err > 1.5 {
			t.Fatalf("Hypot(%x, %x) is off by %.3g ulp", x, y, err)
		}
	}
}

func same(a, b float64) bool {
	return math.Float64bits(a) == math.Float64bits(b) || math.IsNaN(a) && math.IsNaN(b)
}

func TestSpecialCasesFollowMath(t *testing.T) {
	values := []float64{0, 0x1p-1074, 0.5, 1, 2, 3, 1001, 0x1p53 - 1, 0x1p53, 1e300, math.MaxFloat64, math.Inf(1), math.NaN()}
	for _, v := range values {
		values = append(values, -v)
	}
	// Ordinary results may differ in the last places.
	agree := func(got, want float64) bool {
		return same(got, want) || want != 0 && math.Abs(got/want-1) < 1e-12
	}
	for name, f := range map[string][2]func(float64) float64{
		"Exp": {Exp, math.Exp}, "Log": {Log, math.Log}, "Sin": {Sin, math.Sin}, "Cos": {Cos, math.Cos},
		"Tan": {Tan, math.Tan}, "Atan": {Atan, math.Atan}, "Tanh": {Tanh, math.Tanh},
	} {
		for _, x := range []float64{0, math.Copysign(0, -1), 1, -1, 1e4, -1e4, math.Inf(1), math.Inf(-1), math.NaN()} {
			if got, want := f[0](x), f[1](x); !agree(got, want) {
				t.Errorf("%s(%v) = %v, want %v", name, x, got, want)
			}
		}
	}
	for _, x := range values {
		for _, y := range values {
			if got, want := Pow(x, y), math.Pow(x, y); !agree(got, want) {
				t.Errorf("Pow(%v, %v) = %v, want %v", x, y, got, want)
			}
			if got, want := Hypot(x, y), math.Hypot(x, y); !agree(got, want) {
				t.Errorf("Hypot(%v, %v) = %v, want %v", x, y, got, want)
			}
		}
	}
}

func TestSinCosEqualsSinAndCos(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 8))
	for range sampleCount() {
		x := signed(binades(-5, 30))(r)
		if sin, cos := SinCos(x); !same(sin, Sin(x)) || !same(cos, Cos(x)) {
			t.Fatalf("SinCos(%x) = %x, %x, want %x, %x", x, sin, cos, Sin(x), Cos(x))
		}
	}
}
