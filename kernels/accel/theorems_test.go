package accel

import (
	"math"
	"math/big"
	"math/cmplx"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/optsweep/optsweep/kernels/vec"
)

// forSeeds runs a property on draws from (lo, hi).
func forSeeds(t *testing.T, property func(draw func(lo, hi float64) float64)) {
	t.Helper()
	for seed := range uint64(100) {
		random := rand.New(rand.NewPCG(seed, 1))
		if property(func(lo, hi float64) float64 { return lo + (hi-lo)*random.Float64() }); t.Failed() {
			t.Fatalf("with seed %d", seed)
		}
	}
}

func binomial(n, k int) float64 {
	value, _ := new(big.Int).Binomial(int64(n), int64(k)).Float64()
	return value
}

func triangle(m int, weight func(n, j int) float64) [][]float64 {
	return tabulate(m, func(n float64) []float64 {
		return tabulate(int(n)+1, func(j float64) float64 { return weight(int(n), int(j)) })
	})
}

func cesaroMatrix(m, k int) [][]float64 {
	return triangle(m, func(n, j int) float64 { return binomial(n-j+k-1, k-1) / binomial(n+k, k) })
}

func eulerMatrix(m int, q float64) [][]float64 {
	return triangle(m, func(n, j int) float64 { return binomial(n, j) * math.Pow(q, float64(n-j)) / math.Pow(q+1, float64(n)) })
}

func checkColumnsAgree(t *testing.T, a *Table[float64], ka int, b *Table[float64], kb int, tolerance float64) {
	t.Helper()
	for n := range max(a.Len(ka), b.Len(kb)) {
		want, _ := b.At(kb, n)
		checkEntry(t, a, ka, n, want, tolerance)
	}
}

func TestMeansEqualTheirMatrices(t *testing.T) {
	forSeeds(t, func(draw func(lo, hi float64) float64) {
		const m = 20
		s, k, q := tabulate(m, func(float64) float64 { return draw(-1, 1) }), int(draw(1, 9)), draw(0.1, 5)
		checkColumnsAgree(t, must(Cesaro(s, k)), 1, must(Toeplitz(s, cesaroMatrix(m, k))), 1, 1e-14)
		checkColumnsAgree(t, must(Euler(s, q)), 1, must(Toeplitz(s, eulerMatrix(m, q))), 1, 1e-14)
	})
}

func TestMeansAreRegular(t *testing.T) {
	forSeeds(t, func(draw func(lo, hi float64) float64) {
		const m = 400
		limit, ratio := draw(-5, 5), draw(-0.6, 0.6)
		s := tabulate(m, func(n float64) float64 { return limit + math.Pow(ratio, n) })
		checkEntry(t, must(Holder(s, 2)), 1, m-1, limit, 0.05)
		checkEntry(t, must(Cesaro(s, 3)), 1, m-1, limit, 0.02)
		checkEntry(t, must(Euler(s, draw(0.5, 3))), 1, m-1, limit, 1e-11)
	})
}

func TestHighOrdersDoNotOverflow(t *testing.T) {
	ones := tabulate(2000, func(float64) float64 { return 1 })
	checkEntry(t, must(Cesaro(ones, 1000)), 1, 1999, 1, 1e-11) // C(2999, 1000) is about 1e827
	checkEntry(t, must(Euler(ones, 1)), 1, 1999, 1, 0)
}

func TestRichardsonIsExactOnPolynomials(t *testing.T) {
	forSeeds(t, func(draw func(lo, hi float64) float64) {
		degree, ratio := int(draw(1, 6)), draw(0.2, 0.6)
		c := tabulate(degree+1, func(float64) float64 { return draw(-2, 2) })
		x := tabulate(8, func(n float64) float64 { return math.Pow(ratio, n) })
		table := must(Richardson(tabulate(8, func(n float64) (sum float64) {
			for power := range c {
				sum += c[power] * math.Pow(x[int(n)], float64(power))
			}
			return sum
		}), x))
		for k := degree; k < 8; k++ {
			for n := range 8 - k {
				checkEntry(t, table, k, n, c[0], 1e-12)
			}
		}
	})
}

func TestRichardsonNeedsGeometricDecay(t *testing.T) {
	const m = 30
	s := tabulate(m, func(n float64) float64 { return math.Pow(-1, n) / (n + 1) })
	checkEntry(t, must(Richardson(s, tabulate(m, func(n float64) float64 { return math.Pow(2, -n) }))), m-1, 0, 0, 0.4)
	if wild, _, _ := must(Richardson(s, tabulate(m, func(n float64) float64 { return 1 / (n + 1) }))).Estimate(); math.Abs(wild) < 1e6 {
		t.Errorf("with x = 1/(n+1) the diagonal is at %v, want it to diverge", wild)
	}
}

func TestRichardsonGainsOnlyWhenTheRatiosMatch(t *testing.T) {
	const m = 16
	x := tabulate(m, func(n float64) float64 { return math.Pow(2, -n) })
	for power, wantGain := range map[float64]bool{1: true, 0.5: false} {
		s := tabulate(m, func(n float64) float64 { return math.Expm1(math.Pow(x[int(n)], power)) })
		v, _ := must(Richardson(s, x)).At(1, m-2)
		if ratio := math.Abs(v / s[m-2]); (ratio < 1e-3) != wantGain {
			t.Errorf("an error like x^%v shrinks by %v", power, ratio)
		}
	}
}

func TestAitkenIsExactOnGeometricErrorsAndAcceleratesLinearOnes(t *testing.T) {
	forSeeds(t, func(draw func(lo, hi float64) float64) {
		limit, c, ratio := draw(-3, 3), draw(1, 2), []float64{draw(-3, -0.3), draw(0.3, 0.8), draw(1.3, 3)}[int(draw(0, 3))]
		geometric := tabulate(5, func(n float64) float64 { return limit + c*math.Pow(ratio, n) })
		slow := draw(0.5, 0.8)
		linear := tabulate(60, func(n float64) float64 { return math.Pow(slow, n) * (1 + c/(n+1)) })
		for _, form := range []func(r, s, t float64) (float64, bool){AitkenCordellier, AitkenWynn, AitkenDifference} {
			for n := range 3 {
				checkEntry(t, must(Aitken(geometric, form)), 1, n, limit, 1e-11)
			}
			checkEntry(t, must(Aitken(linear, form)), 1, 57, 0, 1e-3*linear[57])
			checkColumnsAgree(t, must(Aitken(linear, form)), 1, must(Epsilon(linear)), 2, 1e-11)
		}
	})
}

func TestCordellierSurvivesTheCancellationThatRuinsWynn(t *testing.T) {
	const limit = 1000.1
	stable, _ := AitkenCordellier(limit+4e-7, limit+2e-7, limit+1e-7)
	cancelled, _ := AitkenWynn(limit+4e-7, limit+2e-7, limit+1e-7)
	if math.Abs(stable-limit) > 1e-11 || math.Abs(cancelled-limit) < 1e-6 {
		t.Errorf("errors %g and %g, want the first at rounding and the second far above", stable-limit, cancelled-limit)
	}
}

func TestEpsilonIsExactOnSumsOfGeometricSequences(t *testing.T) {
	forSeeds(t, func(draw func(lo, hi float64) float64) {
		limit, k := draw(-3, 3), int(draw(1, 4))
		ratios := []float64{draw(-0.9, -0.5), draw(0.3, 0.6), draw(1.5, 2)}[:k]
		table := must(Epsilon(tabulate(2*k+2, func(n float64) float64 {
			sum := limit
			for _, ratio := range ratios {
				sum += math.Pow(ratio, n)
			}
			return sum
		})))
		// A draw can bring two entries of a lower column close, and their difference then costs half the digits.
		checkEntry(t, table, 2*k, 0, limit, 0x1p-26)
		checkEntry(t, table, 2*k, 1, limit, 0x1p-26)
	})
}

// Moments of a positive measure on (0, 1) are totally monotone, and with alternating signs totally oscillating.
func TestEpsilonConvergesOnTotallyMonotoneAndOscillatingSequences(t *testing.T) {
	forSeeds(t, func(draw func(lo, hi float64) float64) {
		shift, sign := draw(1, 3), math.Copysign(1, draw(-1, 1))
		table := must(Epsilon(tabulate(12, func(n float64) float64 { return math.Pow(sign, n) / (n + shift) })))
		for k := 2; k <= 6; k += 2 {
			for n := range table.Len(k) - 1 {
				left, _ := table.At(k-2, n)
				above, _ := table.At(k, n)
				checkEntry(t, table, k, n, 0, math.Abs(left))
				checkEntry(t, table, k, n+1, 0, math.Abs(above))
			}
		}
	})
}

func TestEpsilonDoesNotAccelerateTheHarmonicSequence(t *testing.T) {
	table := must(Epsilon(tabulate(40, func(n float64) float64 { return 1 / (n + 1) })))
	for n := range 38 {
		checkEntry(t, table, 2, n, 1/(2*float64(n+2)), 1e-12) // half of S[n+1], for ever
	}
}

func TestEpsilonVariantsReduceToTheScalarAlgorithm(t *testing.T) {
	forSeeds(t, func(draw func(lo, hi float64) float64) {
		scale := math.Pow10(int(draw(-250, 250)))
		s := tabulate(9, func(float64) float64 { return scale * draw(-1, 1) })
		count, vectors := tabulate(9, func(n float64) float64 { return n }), tabulate(9, func(n float64) []float64 { return s[int(n):][:1] })
		for i, columns := range [][][]float64{
			must(EpsilonGen1(s, count)).columns, must(EpsilonGen2(s, count)).columns, must(VectorEpsilon(vectors)).columns,
			must(NormedEpsilon(vectors, vec.Norm1)).columns, must(NormedEpsilon(vectors, vec.NormInf)).columns,
		} {
			if want := must(Epsilon(s)).columns; !reflect.DeepEqual(columns, want) {
				t.Errorf("variant %d gives %v, want %v", i, columns, want)
			}
		}
	})
}

func TestVectorAlgorithmsGainOnNearlyGeometricErrors(t *testing.T) {
	forSeeds(t, func(draw func(lo, hi float64) float64) {
		const m = 30
		a, y := draw(0.5, 0.8), []float64{draw(1, 2), draw(-2, -1)}
		product := 1.0
		varying := tabulate(m, func(n float64) []float64 {
			product *= a + math.Pow(0.5, n+4)
			return []float64{product * y[0], product * y[1]}
		})
		perturbed := tabulate(m, func(n float64) []float64 {
			return []float64{math.Pow(a, n) * (y[0] + math.Pow(0.5, n)), math.Pow(a, n) * (y[1] + math.Pow(-0.4, n))}
		})
		for _, s := range [][][]float64{varying, perturbed} {
			for _, norm := range []func([]float64) float64{vec.Norm, vec.Norm1, vec.NormInf} {
				if e, defined := must(NormedEpsilon(s, norm)).At(2, m-3); !defined || vec.NormInf(e) > 1e-4*vec.NormInf(s[m-1]) {
					t.Errorf("e[2] = %v is no great gain on %v", e, s[m-1])
				}
			}
		}
	})
}

func TestPairsOfComponentsAreComplexNumbers(t *testing.T) {
	limit, ratio := complex(1, -2), cmplx.Rect(0.8, 1)
	z := tabulate(3, func(n float64) complex128 { return limit + cmplx.Pow(ratio, complex(n, 0)) + complex(1/(n+1), 0) })
	want := z[1] + 1/(1/(z[2]-z[1])-1/(z[1]-z[0]))
	got, _, _ := must(VectorEpsilon(tabulate(3, func(n float64) []float64 { return []float64{real(z[int(n)]), imag(z[int(n)])} }))).Estimate()
	if cmplx.Abs(complex(got[0], got[1])-want) > 1e-14 {
		t.Errorf("got %v, want %v", got, want)
	}
}
