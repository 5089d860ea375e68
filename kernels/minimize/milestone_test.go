package minimize

import (
	"math"
	"testing"
)

func TestPowerOfTenBelow(t *testing.T) {
	for x, want := range map[float64]float64{1: 0.1, 1.0001: 1, 1e-6: 1e-7, 9.9e-7: 1e-7, 1.1e-6: 1e-6, 0: -1, math.MaxFloat64: 1e308, 3e-290: math.Pow10(-290)} {
		if got := powerOfTenBelow(x); got != want {
			t.Errorf("below %g: got %g, want %g", x, got, want)
		}
	}
	for exponent := -299; exponent <= 308; exponent++ {
		power := math.Pow10(exponent)
		if at, above := powerOfTenBelow(power), powerOfTenBelow(math.Nextafter(power, math.Inf(1))); at != math.Pow10(exponent-1) || above != power {
			t.Errorf("below %g: got %g, and just above it %g", power, at, above)
		}
	}
}
