package ir

import (
	"math"
	"testing"
)

// A constant is folded by Apply and a variable goes through Expand, so the two must agree.
func TestExpansionsHaveTheBitsOfApply(t *testing.T) {
	values := []float64{0, 1, -1, 1e-300, -1e-17, 40, -40, 800, -800, 1e308, math.Inf(1), math.Inf(-1), math.NaN()}
	for k := range 500 {
		values = append(values, 5*math.Sin(float64(k)))
	}
	g := NewGraph()
	a := g.Load(g.NewArray(Array{Len: len(values), Data: values}), Affine{Coef: [MaxDepth]int{1}})
	for _, op := range []Op{Log1p, Softplus, Logistic, LogisticSlope} {
		expanded := g.Expand(g.Unary(op, a))
		for k, value := range values {
			got, want := expanded.Eval(&Point{Index: [MaxDepth]int{k}}), op.Apply(value, 0)
			if got != want && (!math.IsNaN(got) || !math.IsNaN(want)) {
				t.Errorf("operation %d of %v is %v expanded, and %v applied", op, value, got, want)
			}
		}
	}
}
