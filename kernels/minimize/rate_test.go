package minimize

import (
	"math"
	"testing"
)

func TestRateAndOrderOfKnownSequences(t *testing.T) {
	estimate := func(terms int, term func(k float64) float64) (rate, order float64) {
		tail := newDiagnoser(nil).gradients
		for k := 1; k <= terms; k++ {
			tail.add(term(float64(k)))
		}
		return tail.estimate()
	}
	halving := func(k float64) float64 { return math.Exp2(-k) }
	if rate, order := estimate(100, halving); math.Abs(rate-0.5) > 1e-12 || math.Abs(order-1) > 1e-12 {
		t.Errorf("2^-k: rate %v, order %v", rate, order)
	}
	if _, order := estimate(10, func(k float64) float64 { return math.Exp2(-math.Exp2(k)) }); math.Abs(order-2) > 1e-12 {
		t.Errorf("2^-2^k: order %v", order)
	}
	if rate, order := estimate(30, func(k float64) float64 { return 1 / math.Gamma(k+1) }); rate > 0.08 || order <= 1 || order > 1.05 {
		t.Errorf("1/k!: rate %v, order %v", rate, order)
	}
	if rate, _ := estimate(10000, func(k float64) float64 { return 1 / k }); rate < 0.9998 || rate >= 1 {
		t.Errorf("1/k: rate %v", rate)
	}
	if rate, order := estimate(3, halving); !math.IsNaN(rate) || !math.IsNaN(order) {
		t.Errorf("two ratios gave rate %v and order %v, want neither", rate, order)
	}
}
