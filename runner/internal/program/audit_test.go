package program

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/optsweep/optsweep/kernels/problem"
)

// auditOf audits f = Σ term(x_j), whose gradient is said to be slope(j, x_j), and counts the values that it takes.
func auditOf(t *testing.T, model *problem.Model, x []float64, term func(float64) float64, slope func(int, float64) float64) (wrong *mistake, values int) {
	a := audit{rows: 1}
	a.values = func(dst, x []float64) {
		values++
		dst[0] = 0
		for j := range x {
			if lower, upper := boundsOf(model, j); !(lower <= x[j] && x[j] <= upper) {
				t.Errorf("%v is outside the bounds", x)
			}
			dst[0] += term(x[j])
		}
	}
	a.jacobian = func(dst, x []float64) {
		for j := range x {
			dst[j] = slope(j, x[j])
		}
	}
	a.place(x, x, model)
	return a.findMistake(), values
}

func TestAuditFindsTheWrongComponent(t *testing.T) {
	for _, scale := range []float64{1e-9, 1, 1e9} {
		for bad := range 7 {
			x := []float64{2 * scale, 2 * scale, 2 * scale, 2 * scale, 2 * scale, 2 * scale, 2 * scale}
			x[bad] = 1.5 * scale // where the wrong gradient vanishes
			wrong, _ := auditOf(t, &problem.Model{Lower: x}, x,
				func(x float64) float64 { return math.Pow(x/scale-2, 2) },
				func(j int, at float64) float64 { return 2 * (at - x[j]) / scale / scale })
			if wrong == nil || wrong.column != bad || math.Abs(wrong.estimated*scale+1) > 1e-3 {
				t.Errorf("scale %v, component %d: found %+v", scale, bad, wrong)
			}
		}
	}
}

func TestAuditAcceptsRightDerivativesOfAwkwardFunctions(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	cosine := func(_ int, x float64) float64 { return math.Cos(x) }
	for name, c := range map[string]struct {
		term  func(float64) float64
		slope func(int, float64) float64
	}{
		"smooth":           {math.Sin, cosine},
		"noisy":            {func(x float64) float64 { return math.Sin(x) + 1e-6*random.NormFloat64() }, cosine},
		"single precision": {func(x float64) float64 { return float64(float32(math.Sin(x))) }, cosine},
		"a large constant": {func(x float64) float64 { return 1e10 + math.Sin(x) }, cosine},
		"a corner":         {math.Abs, func(_ int, x float64) float64 { return math.Copysign(1, x) }},
		"a domain":         {math.Sqrt, func(_ int, x float64) float64 { return 0.5 / math.Sqrt(x) }},
		"an inflection":    {func(x float64) float64 { return x * x * x }, func(_ int, x float64) float64 { return 3 * x * x }},
	} {
		for trial := range 500 {
			x := make([]float64, 1+trial%3)
			for j := range x {
				x[j] = []float64{0, math.Pi / 2, 3 * random.NormFloat64()}[random.IntN(3)]
			}
			if wrong, values := auditOf(t, &problem.Model{}, x, c.term, c.slope); wrong != nil || name == "smooth" && values != 5 {
				t.Errorf("%s at %v: found %+v with %d values", name, x, wrong, values)
			}
		}
	}
}

func TestAuditAcceptsFeaturesNarrowerThanItsSteps(t *testing.T) {
	for name, c := range map[string]struct{ start, centre, width float64 }{
		"a date in seconds":      {1.6e9, 1.6e9, 100},
		"a delay of nanoseconds": {0, 0, 1e-9},
	} {
		pulse := func(x float64) float64 { return math.Exp(-math.Pow((x-c.centre)/c.width, 2)) }
		for _, factor := range []float64{1, 2} {
			a := audit{rows: 1}
			a.values = func(dst, x []float64) { dst[0] = pulse(x[0]) }
			a.jacobian = func(dst, x []float64) { dst[0] = -2 * factor * pulse(x[0]) * (x[0] - c.centre) / c.width / c.width }
			a.place([]float64{c.centre + c.width}, []float64{c.start}, &problem.Model{})
			if wrong := a.findMistake(); (wrong == nil) != (factor == 1) {
				t.Errorf("%s, with %v times the derivative: found %+v", name, factor, wrong)
			}
		}
	}
}
