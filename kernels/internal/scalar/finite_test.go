package scalar

import (
	"math"
	"testing"
)

// Fused into x - x, a product would leave its rounding error, and seem not to be finite.
func TestFiniteOfAProduct(t *testing.T) {
	for _, c := range []struct {
		a, b float64
		want bool
	}{{0.1, 0.3, true}, {math.MaxFloat64, -1, true}, {1e200, 1e200, false}, {math.Inf(1), 0, false}} {
		if Finite(c.a*c.b) != c.want {
			t.Errorf("Finite(%g·%g) is %v", c.a, c.b, !c.want)
		}
	}
}
