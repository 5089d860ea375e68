package linesearch_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/optsweep/optsweep/kernels/linesearch"
)

type function = func(float64) float64

var intervalSearches = map[string]func(f function, a, b, length float64) (linesearch.Interval, error){
	"dichotomy": func(f function, a, b, length float64) (linesearch.Interval, error) {
		return linesearch.Dichotomy(f, a, b, length, length/50, 5000)
	},
	"fibonacci": func(f function, a, b, length float64) (linesearch.Interval, error) {
		return linesearch.Fibonacci(f, a, b, length, length/50)
	},
	"golden":  linesearch.Golden,
	"forward": linesearch.FibonacciForward,
}

func ExampleGolden() {
	found, err := linesearch.Golden(math.Cos, 0, 6, 1e-6)
	fmt.Printf("%.5f after %d evaluations, %v\n", found.Midpoint(), found.Evaluations, err)
	// Output: 3.14159 after 34 evaluations, <nil>
}

func TestIntervalSearchesOnAParabola(t *testing.T) {
	for name, want := range map[string]struct {
		rightEnds   []float64
		evaluations int
	}{
		"dichotomy": {[]float64{1.51, 0.765, 0.3925}, 6},
		"golden":    {[]float64{1.8541019662, 1.1458980338, 0.7082039325, 0.4376941013}, 5},
		"fibonacci": {[]float64{15.0 / 8, 9.0 / 8, 3.0 / 4, 0.385}, 5},
		"forward":   {[]float64{2, 6.0 / 5, 3.0 / 4, 6.0 / 13}, 8},
	} {
		var points []float64
		got, err := intervalSearches[name](func(x float64) float64 {
			points = append(points, x)
			return 5*x*x - 3*x + 4
		}, 0, 3, 0.5)
		last := want.rightEnds[len(want.rightEnds)-1]
		if err != nil || got.Lo != 0 || math.Abs(got.Hi-last) > 1e-10 || got.Evaluations != want.evaluations || len(points) != want.evaluations {
			t.Errorf("%s: %+v, %v after %v", name, got, err, points)
		}
		for _, end := range want.rightEnds {
			gap := math.Inf(1)
			for _, x := range points {
				gap = min(gap, math.Abs(x-end))
			}
			if gap > 1e-10 {
				t.Errorf("%s never tried %v: %v", name, end, points)
			}
		}
	}
}

func fibonacciNumber(n int) float64 {
	return math.Round(math.Pow(math.Phi, float64(n+1)) / math.Sqrt(5))
}

func TestIntervalSearchesKeepTheMinimiserAtTheirKnownRates(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 2000 {
		a, width := 10*random.NormFloat64(), math.Exp(2*random.NormFloat64())
		b, length := a+width, width*math.Pow(10, -6*random.Float64())
		minimiser, steepness := a+width*min(1, max(0, 1.2*random.Float64()-0.1)), math.Exp(random.NormFloat64())
		f := func(x float64) float64 { return max(minimiser-x, steepness*(x-minimiser)) }
		for name, search := range intervalSearches {
			got, err := search(f, a, b, length)
			n, offset, left := got.Evaluations, length/50, got.Hi-got.Lo
			want := map[string]float64{
				"dichotomy": math.Ldexp(width-2*offset, -n/2) + 2*offset,
				"golden":    width / math.Pow(math.Phi, float64(n-1)),
				"forward":   2 * width / fibonacciNumber(n/2+2),
				"fibonacci": width / fibonacciNumber(n),
			}[name]
			if name == "fibonacci" {
				if n > 2 && width/fibonacciNumber(n-1)+offset < length {
					t.Fatalf("fibonacci: %d evaluations are more than %g of %g needs", n, length, width)
				}
				if left > want+offset/2 {
					want += offset
				}
			}
			if err != nil || got.Lo > minimiser || got.Hi < minimiser || left >= length || math.Abs(left-want) > 1e-4*want {
				t.Fatalf("%s on [%g, %g] to %g: %+v, %v; want length %g around %g", name, a, b, length, got, err, want, minimiser)
			}
		}
	}
}

func TestIntervalSearchesAtTheLimitOfRounding(t *testing.T) {
	for _, name := range []string{"golden", "fibonacci", "forward"} {
		for _, minimiser := range []float64{0, 1e-100, 0.3} {
			got, err := intervalSearches[name](func(x float64) float64 { return math.Abs(x - minimiser) }, -1, 2, 1e-300)
			if err != nil || math.Abs(got.Midpoint()-minimiser) > 1e-300+1e-15*minimiser || got.Evaluations > 3000 {
				t.Errorf("%s towards %g: %+v, %v", name, minimiser, got, err)
			}
		}
	}
}

func TestIntervalSearchesAvoidNaNAndKeepTheLeftOfATie(t *testing.T) {
	for name, search := range intervalSearches {
		for want, f := range map[float64]function{
			1:  func(x float64) float64 { return x - math.Log(x) },
			-1: func(x float64) float64 { return -x - math.Log(-x) },
			-3: func(float64) float64 { return 7 },
		} {
			if got, err := search(f, -3, 3, 1e-4); err != nil || math.Abs(got.Midpoint()-want) > 1e-4 {
				t.Errorf("%s: %+v, %v; want %g", name, got, err, want)
			}
		}
	}
}

func TestIntervalSearchesRefuseBadArguments(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	for name, search := range intervalSearches {
		for _, c := range [][3]float64{{1, 1, 0.1}, {2, 1, 0.1}, {nan, 1, 0.1}, {0, inf, 0.1}, {-1e308, 1e308, 1}, {0, 1, -1}, {0, 1, nan}} {
			if _, err := search(math.Cos, c[0], c[1], c[2]); err == nil {
				t.Errorf("%s accepts %v", name, c)
			}
		}
	}
	for _, offset := range []float64{0, -1, 0.5, nan} {
		if _, err := linesearch.Dichotomy(math.Cos, 0, 1, 0.1, offset, 10); err == nil {
			t.Errorf("Dichotomy accepts the offset %g", offset)
		}
		if _, err := linesearch.Fibonacci(math.Cos, 0, 1, 0.1, offset); err == nil {
			t.Errorf("Fibonacci accepts the offset %g", offset)
		}
	}
}
