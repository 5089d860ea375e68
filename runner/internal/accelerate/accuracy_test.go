package accelerate

import (
	"math"
	"slices"
	"testing"
)

func sums(count int, term func(n float64) float64) (s []float64) {
	total := 0.0
	for n := range count {
		total += term(float64(n + 1))
		s = append(s, total)
	}
	return s
}

func TestEstimatesAndTheirErrors(t *testing.T) {
	const angle = math.Pi / 20
	cosines := func(n float64) float64 { return math.Cos(n*angle) / (n * n) }
	arctangent := func(n float64) float64 { return math.Round(math.Sin(n*math.Pi/2)) / n } // every other term is 0
	for name, c := range map[string]struct {
		method        string
		terms         []float64
		limit, within float64
		warning       string
	}{
		"alternating":      {"epsilon", sums(11, func(n float64) float64 { return -math.Cos(n*math.Pi) / n }), math.Ln2, 1e-8, ""},
		"linear, but slow": {"epsilon", sums(16, func(n float64) float64 { return math.Pow(0.8, n) / n }), math.Log(5), 1e-5, ""},
		"one zero term":    {"epsilon", sums(12, cosines), math.Pi*math.Pi/6 - math.Pi*angle/2 + angle*angle/4, 0.011, unsettledWarning},
		"many zero terms":  {"epsilon", sums(22, arctangent), math.Pi / 4, 1e-8, ""},
		"the same by Δ²":   {"aitken", sums(22, arctangent), math.Pi / 4, 1e-4, ""},
		"and as vectors":   {"vector-epsilon", sums(22, arctangent), math.Pi / 4, 1e-8, ""},
		"logarithmic":      {"epsilon", sums(15, func(n float64) float64 { return 1 / (n * n) }), math.Pi * math.Pi / 6, 0.02, logarithmicWarning},
		"logarithmic, Δ²":  {"aitken", sums(500, func(n float64) float64 { return math.Pow(n, -1.5) }), 2.612375348685488, 0.1, logarithmicWarning},
		"harmonic":         {"epsilon", sums(20, func(n float64) float64 { return 1 / n }), 0, math.Inf(1), divergentWarning},
	} {
		method := Methods[slices.IndexFunc(Methods, func(m Method) bool { return m.Name == c.method })]
		result, err := method.Apply([]Sequence{{"s", c.terms}}, Options{Form: "cordellier"})
		if err != nil {
			t.Fatal(name, err)
		}
		estimate, _, _ := result.tables[0].Estimate()
		wrong, a := math.Abs(estimate-c.limit), method.accuracyOf(result.tables[0])
		if wrong > c.within || !(a.error >= wrong) || a.error > 100*c.within || a.warning != c.warning {
			t.Errorf("%s: %v is wrong by %.2g, and said to be by %.2g; %q", name, estimate, wrong, a.error, a.warning)
		}
	}
}

// The value is Shanks's transformation of the twelve terms, in exact arithmetic.
func TestEpsilonPassesTwoTermsThatAreEqualOrNearly(t *testing.T) {
	terms := sums(12, func(n float64) float64 { return math.Cos(n*math.Pi/20) / (n * n) })
	for _, tenth := range []float64{terms[8], math.Nextafter(terms[8], 2)} {
		terms[9] = tenth
		result, err := Methods[slices.IndexFunc(Methods, func(m Method) bool { return m.Name == "epsilon" })].Apply([]Sequence{{"s", terms}}, Options{})
		if err != nil {
			t.Fatal(err)
		}
		if estimate, k, _ := result.tables[0].Estimate(); k != 10 || math.Abs(estimate-1.394561) > 1e-6 {
			t.Errorf("got %v from column %d", estimate, k)
		}
	}
}
