package accel

import (
	"encoding/csv"
	"fmt"
	"math"
	"math/big"
	"os"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/kernels/vec"
)

func tabulate[T any](m int, term func(n float64) T) []T {
	s := make([]T, m)
	for n := range s {
		s[n] = term(float64(n))
	}
	return s
}

// must unwraps a result whose arguments are known to be good.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// numbers reads fractions and decimals, separated by spaces.
func numbers(text string) (values []float64) {
	for field := range strings.FieldsSeq(text) {
		exact, ok := new(big.Rat).SetString(field)
		if !ok {
			panic("not a number: " + field)
		}
		value, _ := exact.Float64()
		values = append(values, value)
	}
	return values
}

func checkEntry(t *testing.T, table *Table[float64], k, n int, want, tolerance float64) {
	t.Helper()
	if got, defined := table.At(k, n); !defined || !(math.Abs(got-want) <= tolerance) {
		t.Errorf("entry [%d][%d] = %v (defined: %v), want %v within %g", k, n, got, defined, want, tolerance)
	}
}

var (
	grandi       = numbers("1 0 1 0 1 0 1 0")                    // partial sums of 1 − 1 + 1 − …
	growing      = numbers("1 -1 2 -2 3 -3 4 -4")                // of 1 − 2 + 3 − …
	logTwo       = numbers("1 1/2 5/6 7/12 47/60 37/60 319/420") // of 1 − 1/2 + 1/3 − …
	aitkenLogTwo = "7/10 29/42 25/36 457/660 541/780"
)

func TestWorkedColumns(t *testing.T) {
	polygons := must(Richardson(
		tabulate(4, func(n float64) float64 { return math.Pow(2, n+1) * math.Sin(math.Pi/math.Pow(2, n+1)) }),
		tabulate(4, func(n float64) float64 { return math.Pow(4, -n) })))
	epsilon := must(Epsilon(logTwo))
	for _, test := range []struct {
		name      string
		table     *Table[float64]
		k         int
		want      string
		tolerance float64
	}{
		{"H1", must(Holder(grandi[:6], 1)), 1, "1 1/2 2/3 1/2 3/5 1/2", 0},
		{"H1", must(Holder(growing, 1)), 1, "1 0 2/3 0 3/5 0 4/7 0", 0},
		{"C1", must(Cesaro(growing, 1)), 1, "1 0 2/3 0 3/5 0 4/7 0", 0},
		{"H2", must(Holder(growing[:6], 2)), 1, "1 1/2 5/9 5/12 34/75 17/45", 1e-15},
		{"C2", must(Cesaro(growing[:6], 2)), 1, "1 1/3 1/2 3/10 2/5 2/7", 1e-15},
		{"C3", must(Cesaro(growing[:6], 3)), 1, "1 1/2 1/2 2/5 2/5 5/14", 1e-15},
		{"E1", must(Euler(grandi[:4], 1)), 1, "1 1/2 1/2 1/2", 0},
		{"E2", must(Euler(grandi[:5], 2)), 1, "1 2/3 5/9 14/27 41/81", 1e-15},
		{"E1", must(Euler(growing[:5], 1)), 1, "1 0 1/4 1/4 1/4", 0},
		{"E1", must(Euler(logTwo[:6], 1)), 1, "1 3/4 17/24 67/96 667/960 111/160", 1e-15},
		{"Richardson", polygons, 0, "2 2.828427124746 3.061467458921 3.121445152258", 1e-12},
		{"Richardson", polygons, 1, "3.104569499662 3.139147570312 3.141437716704", 1e-12},
		{"Richardson", polygons, 2, "3.141452775022 3.141590393130", 1e-12},
		{"Richardson", polygons, 3, "3.141592577544", 1e-12},
		{"Cordellier", must(Aitken(logTwo, AitkenCordellier)), 1, aitkenLogTwo, 1e-15},
		{"Wynn", must(Aitken(logTwo, AitkenWynn)), 1, aitkenLogTwo, 1e-15},
		{"difference", must(Aitken(logTwo, AitkenDifference)), 1, aitkenLogTwo, 1e-15},
		{"epsilon", epsilon, 1, "-2 3 -4 5 -6 7", 1e-13},
		{"epsilon", epsilon, 2, aitkenLogTwo, 1e-15},
		{"epsilon", epsilon, 3, "-102 248 -490 852", 1e-9},
		{"epsilon", epsilon, 4, "52/75 341/492 2537/3660", 1e-15},
		{"epsilon", epsilon, 5, "-3852 12015", 1e-7},
		{"epsilon", epsilon, 6, "1073/1548", 1e-15},
	} {
		t.Run(test.name, func(t *testing.T) {
			want := numbers(test.want)
			if got := test.table.Len(test.k); got != len(want) {
				t.Fatalf("column %d has %d entries, want %d", test.k, got, len(want))
			}
			for n := range want {
				checkEntry(t, test.table, test.k, n, want[n], test.tolerance)
			}
		})
	}
}

func TestWorkedVectors(t *testing.T) {
	s := tabulate(5, func(n float64) []float64 { return []float64{1 + math.Pow(0.5, n), 2 + math.Pow(-0.25, n)} })
	for name, test := range map[string]struct {
		table *Table[[]float64]
		want  string // e[2][0], then e[4][0]
	}{
		"Euclidean": {must(VectorEpsilon(s)), "1.351014040562 2.056162246490 1 2"},
		"sum":       {must(NormedEpsilon(s, vec.Norm1)), "1.346779545135 2.091174163969 1.014081471510 1.997639210681"},
		"max":       {must(NormedEpsilon(s, vec.NormInf)), "1.36 2 1.007826235436 1.950538911830"},
	} {
		for i, want := range numbers(test.want) {
			k := 2 + i/2*2
			if got, defined := test.table.At(k, 0); !defined || !(math.Abs(got[i%2]-want) <= 1e-12) {
				t.Errorf("%s: e[%d][0] = %v, want component %d to be %v", name, k, got, i%2, want)
			}
		}
	}
}

// The rows hold the published figures, an independent float64 run, and how closely that run can be matched.
func TestPublishedValues(t *testing.T) {
	x1 := tabulate(5, func(n float64) float64 { return math.Pow(1.1, n) })
	examples := map[string]struct{ s, x []float64 }{
		"1.1a":        {s: grandi},
		"1.1b":        {s: growing},
		"brezinski-1": {tabulate(5, func(n float64) float64 { return 1 + 3*math.Exp(-1.4*x1[int(n)]) }), x1},
		"brezinski-2": {
			tabulate(37, func(n float64) float64 { return (n + 1) * math.Sin(1/(n+1)) }),
			tabulate(37, func(n float64) float64 { return math.Log(n + 2) }),
		},
	}
	transforms := map[string]func(s, x []float64) (*Table[float64], error){
		"holder-1":     func(s, _ []float64) (*Table[float64], error) { return Holder(s, 1) },
		"holder-2":     func(s, _ []float64) (*Table[float64], error) { return Holder(s, 2) },
		"none":         func(s, _ []float64) (*Table[float64], error) { return Epsilon(s) },
		"epsilon":      func(s, _ []float64) (*Table[float64], error) { return Epsilon(s) },
		"epsilon-gen1": EpsilonGen1,
		"epsilon-gen2": EpsilonGen2,
	}
	rows := must(csv.NewReader(strings.NewReader(string(must(os.ReadFile("testdata/sequences.csv"))))).ReadAll())[1:]
	if len(rows) != 33 {
		t.Fatalf("%d rows, want 33", len(rows))
	}
	for _, row := range rows {
		example, transform, entry, published, run, status, rule := examples[row[0]], row[1], row[2], row[3], row[4], row[5], row[6]
		t.Run(strings.Join(row[:3], " "), func(t *testing.T) {
			table := must(transforms[transform](example.s, example.x))
			var k, n int
			must(fmt.Sscanf(strings.NewReplacer("S", "e[0]", "V", "e[1]").Replace(entry), "e[%d][%d]", &k, &n))
			want, tolerance := numbers(run)[0], 0.0
			if _, err := fmt.Sscanf(rule, "abs %g", &tolerance); err != nil {
				must(fmt.Sscanf(rule, "within %g of %g", &tolerance, &want))
			}
			checkEntry(t, table, k, n, want, tolerance)
			if status == "exact" {
				if _, decimals, ok := strings.Cut(published, "."); ok {
					tolerance = math.Pow10(-len(decimals))
				}
				checkEntry(t, table, k, n, numbers(published)[0], tolerance)
			}
		})
	}
}
